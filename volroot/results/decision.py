"""A yes-or-no method that is still right when its brackets are forgotten."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any


class _Bound(functools.partial[bool]):
    """A bound method is always true; this is as true as its default call."""

    def __bool__(self) -> bool:
        return self()

    def __eq__(self, other: object) -> bool:
        return self() == other

    def __hash__(self) -> int:
        return hash(self())

    def __repr__(self) -> str:
        return repr(self())


class decision:
    """Decorates a method whose arguments all have defaults."""

    def __init__(self, method: Callable[..., bool]) -> None:
        self.method = method

    def __get__(self, instance: Any, owner: type | None = None) -> Callable[..., bool]:
        if instance is None:
            return self.method
        bound = _Bound(self.method, instance)
        bound.__doc__ = self.method.__doc__
        return bound
