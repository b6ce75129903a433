"""Errors and warnings."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any


class VolrootError(ValueError):
    """Base of every error the library raises; also a ``ValueError``."""


class DataError(VolrootError):
    """The series or its deterministic terms cannot be tested as given."""


class OptionError(VolrootError):
    """An argument is misspelt, out of range, or does not go with another."""


class VolrootWarning(UserWarning):
    """Base of every warning the library gives."""


class ConvergenceWarning(VolrootWarning):
    """An iteration stopped at its step limit."""


class SeasonalityWarning(VolrootWarning):
    """A series has a seasonal pattern that its deterministic terms leave out."""


# A traceback, and so a pickle, gives each its public name.
for _base in (VolrootError, VolrootWarning):
    for _public in (_base, *_base.__subclasses__()):
        _public.__module__ = "volroot"

Held = list[tuple[str, type[Warning]]]
# Unlike the filters of the warnings module, this belongs to one thread.
_held: ContextVar[Held | None] = ContextVar("held", default=None)


def attempt(step: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Return what a step gives, or else the library's error that it raises."""
    try:
        return step(*arguments, **options)
    except VolrootError as error:
        return error.with_traceback(None)


def warn(message: str, category: type[Warning] = VolrootWarning) -> None:
    """Warn at the user's line, however deep in the library the cause is."""
    if (held := _held.get()) is not None:
        held.append((message, category))
        return
    frame, level = inspect.currentframe(), 1
    inside = ("volroot.", "contextlib", "abc")
    while frame and frame.f_globals.get("__name__", "").startswith(inside):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def holding_warnings() -> Iterator[Held]:
    """Collect the library's warnings instead of giving them."""
    held: Held = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


@contextmanager
def each_warning_once(*silenced: type[Warning]) -> Iterator[None]:
    """Merge repeats, for code that reads the same input several times."""
    try:
        with holding_warnings() as held:
            yield
    finally:
        for text, category in dict.fromkeys(held):
            if category not in silenced:
                warn(text, category)
