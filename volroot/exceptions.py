"""Errors and warnings."""

from __future__ import annotations

import inspect
import warnings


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
    while frame and frame.f_globals.get("__name__", "").startswith("volroot."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
