"""Checks of scalar arguments, with messages that name the valid values."""

from __future__ import annotations

import difflib
import functools
import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any, ParamSpec, TypeVar

import numpy as np

from volroot.exceptions import OptionError

P = ParamSpec("P")
R = TypeVar("R")
MOST_ITEMS_SHOWN = 8
MOST_BYTES = 8e9


class UnknownOptionError(OptionError, TypeError):
    """A misspelt keyword, which Python callers know as a ``TypeError``."""


def list_choices(given: object, choices: Iterable[Any]) -> str:
    """Return the valid choices in words, with the nearest to a misspelling."""
    choices = list(choices)
    near = difflib.get_close_matches(str(given), [str(c) for c in choices], n=1)
    hint = f" Did you mean {near[0]!r}?" if near and near[0] != str(given) else ""
    return f"Choose from {', '.join(map(repr, choices))}.{hint}"


def check_choice(name: str, value: Any, choices: Iterable[str]) -> str:
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        raise OptionError(
            f"{name}={value!r} is not valid. {list_choices(value, choices)}"
        )
    return value


def check_flag(name: str, value: Any) -> bool:
    if not isinstance(value, (Integral, np.bool_)) or value not in (0, 1):
        raise OptionError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def check_integer(name: str, value: Any, low: int, high: int | None = None) -> int:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not whole or value < low or (high is not None and value > high):
        span = f"of at least {low}" if high is None else f"from {low} to {high:,}"
        raise OptionError(f"{name} must be an integer {span}, not {value!r}.")
    return int(value)


def check_number(
    name: str,
    value: Any,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    closed: bool = False,
) -> float:
    """Check a finite number between two limits, which count only if `closed`."""
    real = isinstance(value, Real) and not isinstance(value, bool)
    if real and math.isfinite(value):
        number = float(value)
        if low < number < high or (closed and number in (low, high)):
            return number
    span = f"[{low:g}, {high:g}]" if closed else f"({low:g}, {high:g})"
    raise OptionError(f"{name} must be a finite number in {span}, not {value!r}.")


def check_lags_fit(lags: int, nobs: int, bytes_per_pair: float) -> None:
    """Refuse lags whose cross-products, of this size each, would exhaust the memory."""
    limit = max(math.isqrt(int(MOST_BYTES / bytes_per_pair)) - 2, 0)
    if lags > limit:
        raise OptionError(
            f"{lags:,} lags would need more than {MOST_BYTES / 1e9:.0f} GB of memory "
            f"in this test. With {nobs:,} observations the limit is {limit:,} lags. "
            "Lower lags or max_lags, or test a lower frequency."
        )


class FixedOptions:
    """Refuses to change an option, which only the constructor acts on."""

    def __setattr__(self, name: str, value: Any) -> None:
        cls: Any = type(self)
        if name in vars(self) and is_shipped(cls) and name in defaults_of(cls):
            raise AttributeError(
                f"{name} cannot be changed. Make a new {cls.__name__} instead."
            )
        super().__setattr__(name, value)


def takes_keyword(function: Callable[..., Any], name: str) -> bool:
    parameters = inspect.signature(function).parameters.values()
    return any(p.name == name or p.kind is p.VAR_KEYWORD for p in parameters)


def check_keywords(function: Callable[..., Any], keywords: Iterable[str]) -> None:
    """Refuse options that are to be passed on to a callable that lacks them."""
    parameters = inspect.signature(function).parameters.values()
    if any(p.kind is p.VAR_KEYWORD for p in parameters):
        return
    valid = [p.name for p in parameters if p.name not in ("self", "endog")]
    for keyword in keywords:
        if keyword not in valid:
            raise UnknownOptionError(
                f"There is no option {keyword!r}. {list_choices(keyword, valid)}"
            ) from None


def explain_keywords(function: Callable[P, R]) -> Callable[P, R]:
    """Make a misspelt keyword list the valid ones."""

    @functools.wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        try:
            return function(*args, **kwargs)
        except TypeError:
            check_keywords(function, kwargs.keys() - {"endog"})
            raise

    return checked


def inherits(item: object, owner: type, *methods: str) -> bool:
    """Whether no subclass has replaced these methods, so that a shortcut is safe."""
    return all(getattr(type(item), m) is getattr(owner, m) for m in methods)


def is_shipped(definition: Any) -> bool:
    """Whether a class or function is the library's own."""
    return str(getattr(definition, "__module__", "")).startswith("volroot.")


def as_keywords(function: Callable[..., Any], options: Mapping[str, Any]) -> list[str]:
    """Return the options that are not the function's defaults, as in a call."""
    defaults = defaults_of(function)
    return [
        f"{name}={brief(value)}"
        for name, value in options.items()
        if name not in defaults or not _is_default(value, defaults[name])
    ]


@functools.lru_cache(maxsize=256)
def defaults_of(function: Callable[..., Any]) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters.values()
    return {p.name: p.default for p in parameters if p.default is not p.empty}


def _is_default(value: Any, default: Any) -> bool:
    return value is default or (isinstance(value, (str, Real)) and value == default)


def brief(value: Any) -> str:
    """Return a value as it would be typed; data are shown by their type and shape."""
    if isinstance(value, type):
        return value.__name__
    if getattr(value, "shape", ()):
        return f"<{type(value).__name__}, {' x '.join(map(str, value.shape))}>"
    if isinstance(value, (list, tuple, dict)) and len(value) > MOST_ITEMS_SHOWN:
        return f"<{type(value).__name__}, {len(value)}>"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{k!r}: {brief(v)}" for k, v in value.items()) + "}"
    if isinstance(value, (list, tuple)):
        items = ", ".join(map(brief, value))
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    return repr(value)
