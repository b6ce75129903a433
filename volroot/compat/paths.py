"""Serving the former paths in ``paths.txt``, to old imports and old pickles alike."""

from __future__ import annotations

import importlib
import sys
from functools import cache, partial, reduce
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from pathlib import Path
from typing import Any


@cache
def former_paths() -> dict[str, str]:
    """Return the present path of each former module, or ``module:name``."""
    paths = {}
    for line in Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines():
        if not line.startswith("#"):
            former, present, *names = line.split()
            for name in names:
                old, _, new = name.partition("=")
                paths[f"volroot.{former}:{old}"] = f"volroot.{present}:{new or old}"
            if not names:
                paths[f"volroot.{former}"] = f"volroot.{present}"
    return paths


def find(module: str, name: str) -> Any:
    """Return what a module has lost: a name, or a module inside it."""
    paths = former_paths()
    if f"{module}.{name}" in paths:
        return sys.modules[f"{module}.{name}"]
    home, _, present = paths.get(f"{module}:{name}", "").partition(":")
    if (home or module in paths) and (name == "__all__" or not name.startswith("__")):
        namespace = vars(importlib.import_module(home or paths[module]))
        if name == "__all__":
            moved = [p.partition(":")[2] for p in paths if p.startswith(f"{module}:")]
            return [n for n in (*namespace, *moved) if not n.startswith("_")]
        first, *fields = (present or name).split(".")
        if first in namespace:
            return reduce(getattr, fields, namespace[first])
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def install() -> None:
    """Put an empty module at each former path, and let it and its parent `find`."""
    for former in former_paths():
        module, _, name = former.partition(":")
        for each in [module] if name else [module, module.rpartition(".")[0]]:
            if each not in sys.modules:
                sys.modules[each] = module_from_spec(ModuleSpec(each, None))
            vars(sys.modules[each])["__getattr__"] = partial(find, each)
