"""Ways to give a class its former members from outside."""

from __future__ import annotations

import importlib
import inspect
from collections.abc import Callable, Iterable
from functools import wraps
from operator import attrgetter
from types import ModuleType
from typing import Any


def load(module: str) -> ModuleType:
    return importlib.import_module(f"volroot.compat.{module}")


def attach(cls: object, **members: Any) -> None:
    for name, member in members.items():
        setattr(cls, name, member)


class Derived:
    """An attribute that is worked out, unless a subclass assigns its own."""

    def __init__(self, read: Callable[[Any], Any]) -> None:
        self.read = read

    def __get__(self, instance: Any, owner: type) -> Any:
        return self if instance is None else self.read(instance)


class Borrowed:
    """A member of a class in ``methods.py``, which is loaded when it is first used."""

    def __init__(self, home: str, name: str) -> None:
        self.home, self.name = home, name

    def __get__(self, instance: Any, owner: type) -> Any:
        member = vars(getattr(load("methods"), self.home))[self.name]
        return member.__get__(instance, owner)


def accept_keywords(
    cls: Any, names: Iterable[str], translate: Callable[[dict[str, Any]], None]
) -> None:
    """Let a constructor take these keywords too, which `translate` replaces."""
    construct, signature = cls.__init__, inspect.signature(cls.__init__)

    @wraps(construct)
    def accept(self: Any, *arguments: Any, **keywords: Any) -> None:
        translate(keywords)
        construct(self, *arguments, **keywords)

    only = inspect.Parameter.KEYWORD_ONLY
    former = [inspect.Parameter(name, only, default=None) for name in names]
    parameters = [*signature.parameters.values(), *former]
    vars(accept)["__signature__"] = signature.replace(parameters=parameters)
    cls.__init__ = accept


def hide(cls: Any, names: Iterable[str]) -> None:
    """Keep former names from ``dir``, and so from completion in a notebook."""
    listed, hidden = cls.__dir__, set(names)
    attach(cls, __dir__=lambda self: [n for n in listed(self) if n not in hidden])


def rename(cls: type, **present: str) -> None:
    """Let a class take and give some of its arguments under their former names."""

    def translate(keywords: dict[str, Any]) -> None:
        for former in present.keys() & keywords.keys():
            keywords[present[former]] = keywords.pop(former)

    accept_keywords(cls, present, translate)
    attach(cls, **{k: Derived(attrgetter(v)) for k, v in present.items()})
    hide(cls, present)
