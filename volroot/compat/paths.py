"""Serving the former paths in ``paths.txt``, to old imports and old pickles alike."""

from __future__ import annotations

import importlib
import sys
from functools import cache, partial, reduce
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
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
    paths = former_paths()
    if f"{module}.{name}" in paths:
        return importlib.import_module(f"{module}.{name}")
    home, _, present = paths.get(f"{module}:{name}", "").partition(":")
    if home or module in paths:
        namespace = vars(importlib.import_module(home or paths[module]))
        if name == "__all__":
            moved = [p.partition(":")[2] for p in paths if p.startswith(f"{module}:")]
            return [n for n in (*namespace, *moved) if not n.startswith("_")]
        first, *fields = (present or name).split(".")
        if not name.startswith("__") and first in namespace:
            return reduce(getattr, fields, namespace[first])
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class _FormerLoader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(find, module.__name__)


class FormerModules:
    """The last of Python's module finders."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        if not name.startswith("volroot.") or name not in former_paths():
            return None
        is_package = any(path.startswith(f"{name}.") for path in former_paths())
        return ModuleSpec(name, _FormerLoader(), is_package=is_package)


def install() -> None:
    sys.meta_path.append(FormerModules())
    # A module that still exists needs to know only if it has lost a name or a module.
    for former in former_paths():
        name = former.partition(":")[0] if ":" in former else former.rpartition(".")[0]
        if name in sys.modules:
            vars(sys.modules[name])["__getattr__"] = partial(find, name)
