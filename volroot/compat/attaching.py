"""Ways to give a class its former members from outside."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterable
from operator import attrgetter
from types import ModuleType
from typing import Any

from volroot.interface.options import explain_keywords

Translator = Callable[[Any, dict[str, Any]], None]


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


def accept_keyword(cls: Any, name: str, translate: Translator) -> None:
    """Let a constructor take this keyword too, which `translate` replaces."""
    if not hasattr(cls.__init__, "former_keywords"):
        cls.__init__ = explain_keywords(cls.__init__)
    cls.__init__.former_keywords[name] = translate


def hide(cls: Any, names: Iterable[str]) -> None:
    """Keep former names from ``dir``, and so from completion in a notebook."""
    listed, hidden = cls.__dir__, set(names)
    attach(cls, __dir__=lambda self: [n for n in listed(self) if n not in hidden])


def rename(cls: type, former: str, present: str) -> None:
    """Let a class take and give an argument under its former name."""

    def translate(_: Any, keywords: dict[str, Any]) -> None:
        keywords[present] = keywords.pop(former)

    accept_keyword(cls, former, translate)
    setattr(cls, former, Derived(attrgetter(present)))
    hide(cls, [former])
