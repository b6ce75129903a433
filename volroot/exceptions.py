"""Errors and warnings."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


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


def warn(message: str, category: type[Warning] = VolrootWarning) -> None:
    """Warn at the user's line, however deep in the library the cause is."""
    frame, level = inspect.currentframe(), 1
    inside = ("volroot.", "contextlib")
    while frame and frame.f_globals.get("__name__", "").startswith(inside):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def each_warning_once() -> Iterator[None]:
    """Merge repeats, for code that reads the same input several times."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", VolrootWarning)
            yield
    finally:
        for text, category in dict.fromkeys(
            (str(w.message), w.category) for w in caught
        ):
            warn(text, category)
