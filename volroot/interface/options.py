"""Checks of scalar arguments, with messages that name the valid values."""

from __future__ import annotations

import difflib
import functools
import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any, ClassVar, ParamSpec, TypeVar, cast

import numpy as np

from volroot.interface.exceptions import OptionError

P = ParamSpec("P")
R = TypeVar("R")
Question = TypeVar("Question", bound=Callable[..., Any])
Fixed = TypeVar("Fixed", bound="FixedOptions")
MOST_ITEMS_SHOWN, MOST_CHOICES = 8, 200
MOST_BYTES = 8e9
NO_ENTITY = (
    "There is no option 'entity' here. Pass the rows of one unit. Or test all units "
    "together with PanelUnitRootTest or ErrorCorrectionTest, or each alone with "
    "MultipleTest(data, test=..., entity=..., time=...)."
)


class UnknownOptionError(OptionError, TypeError):
    """A misspelt keyword, which Python callers know as a ``TypeError``."""


def list_choices(given: object, choices: Iterable[Any]) -> str:
    """Return the valid choices in words, with the nearest to a misspelling."""
    if not (choices := list(choices)):
        return "This call takes none."
    if len(choices) > MOST_CHOICES:
        shown = ", ".join(map(repr, choices[:MOST_ITEMS_SHOWN]))
        return f"Choose from {shown} and {len(choices) - MOST_ITEMS_SHOWN:,} more."
    near = difflib.get_close_matches(str(given), [str(c) for c in choices], n=1)
    hint = f" Did you mean {near[0]!r}?" if near and near[0] != str(given) else ""
    return f"Choose from {', '.join(map(repr, choices))}.{hint}"


def check_choice(name: str, value: Any, choices: Iterable[str]) -> Any:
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


def check_lags_fit(
    lags: int, nobs: int, bytes_per_pair: float, bytes_per_lag: float = 1.0
) -> None:
    """Refuse lags whose cross-products, or whose rows, would exhaust the memory."""
    limit = max(math.isqrt(int(MOST_BYTES / bytes_per_pair)) - 2, 0)
    limit = min(limit, int(MOST_BYTES / bytes_per_lag))
    if lags > limit:
        raise OptionError(
            f"{lags:,} lags would need more than {MOST_BYTES / 1e9:.0f} GB of memory "
            f"in this test. With {nobs:,} observations the limit is {limit:,} lags. "
            "Lower lags or max_lags, or test a lower frequency."
        )


def is_ours(item: Any) -> bool:
    """Whether a class or a function was written in this library."""
    return str(item.__module__).startswith("volroot.")


class FixedOptions:
    """The options of a library class can be assigned only by its constructor."""

    _fixed: ClassVar[frozenset[str]] = frozenset()
    #: The class whose constructor is running, if any.
    _assigner: type | None = None

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "__init__" in vars(cls):
            checked = explain_keywords(cls.__init__)
            cls.__init__ = _assigning(cls, checked)  # type: ignore[method-assign]
        cls._fixed = _options_to_fix(cls) if is_ours(cls) else frozenset()

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self._fixed and self._assigner is None:
            raise AttributeError(
                f"{name} cannot be changed. Make a new {type(self).__name__} instead."
            )
        super().__setattr__(name, value)


def _options_to_fix(cls: type) -> frozenset[str]:
    inherited = (vars(base).get("_fixed", ()) for base in cls.__mro__)
    return frozenset(inspect.signature(cls).parameters).union(*inherited)


def _assigning(owner: type, method: Callable[..., R]) -> Callable[..., R]:
    """Return a method that may assign the fixed options."""

    @functools.wraps(method)
    def run(self: FixedOptions, *arguments: Any, **keywords: Any) -> R:
        outer, vars(self)["_assigner"] = self._assigner, owner
        try:
            return method(self, *arguments, **keywords)
        finally:
            vars(self)["_assigner"] = outer

    return run


def fixed_options(cls: type[Fixed]) -> type[Fixed]:
    """Declare that only a subclass's own methods may change its constructor's options.

    A constructor checks its options and derives other values from them, so a later
    assignment would be ignored. With this decorator it raises ``AttributeError``, as it
    does in the library's own classes.

    Examples
    --------
    >>> import volroot as vr
    >>> from volroot.extending import fixed_options
    >>> @fixed_options
    ... class Smoothed(vr.KernelVolatility):
    ...     def __init__(self, span=20):
    ...         super().__init__(window=span)
    ...         self.span = span
    >>> Smoothed().span = 5
    Traceback (most recent call last):
    AttributeError: span cannot be changed. Make a new Smoothed instead.
    """
    cls._fixed = _options_to_fix(cls)
    for name in (name for name in dir(cls) if not name.endswith("__")):
        member = inspect.getattr_static(cls, name)
        if isinstance(member, property) and member.fset:
            setattr(cls, name, member.setter(_assigning(cls, member.fset)))
        elif inspect.isfunction(member) and not is_ours(member):
            setattr(cls, name, _assigning(cls, member))
    return cls


def remembered(question: Question) -> Question:
    """Keep each answer with the first argument, which must never change.

    The answers go when that does, and are not stored with it.
    """

    @functools.wraps(question)
    def answer(subject: Any, *arguments: Any) -> Any:
        known = vars(subject).setdefault("_memo", {})
        if (key := (question.__qualname__, *arguments)) not in known:
            known[key] = question(subject, *arguments)
        return known[key]

    return cast(Question, answer)


def takes_keyword(function: Callable[..., Any], name: str) -> bool:
    parameters = inspect.signature(function).parameters.values()
    return any(p.name == name or p.kind is p.VAR_KEYWORD for p in parameters)


def check_keywords(function: Callable[..., Any], keywords: Iterable[str]) -> None:
    """Refuse options that are to be passed on to a callable that lacks them."""
    parameters = inspect.signature(function).parameters.values()
    if any(p.kind is p.VAR_KEYWORD for p in parameters):
        return
    valid = [p.name for p in parameters if p.name not in ("self", "endog")]
    taken = {*valid, *getattr(function, "former_keywords", ())}
    unknown = [keyword for keyword in keywords if keyword not in taken]
    if "entity" in unknown:
        raise UnknownOptionError(NO_ENTITY) from None
    if unknown:
        raise UnknownOptionError(
            f"There is no option {unknown[0]!r}. {list_choices(unknown[0], valid)}"
        ) from None


def check_entity(cls: type, options: Mapping[str, Any]) -> None:
    """Refuse `entity` for a class that takes none, before long data are misread."""
    if "entity" in options and "entity" not in options_of(cls):
        raise UnknownOptionError(NO_ENTITY)


def explain_keywords(function: Callable[P, R]) -> Callable[P, R]:
    """Make a misspelt keyword list the valid ones, and a renamed one still work.

    Each entry of ``former_keywords`` on the result takes the instance and the keywords,
    and replaces its own.
    """
    former: dict[str, Callable[[Any, dict[str, Any]], None]] = {}

    @functools.wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        try:
            return function(*args, **kwargs)
        except TypeError:
            if not (renamed := [name for name in kwargs if name in former]):
                check_keywords(function, kwargs.keys() - {"endog"})
                raise
        former[renamed[0]](args[0], kwargs)
        return checked(*args, **kwargs)

    vars(checked)["former_keywords"] = former
    return checked


def returning(results: type[R], fit: Callable[P, Any]) -> Callable[P, R]:
    """Return a base's ``fit``, annotated with the results that a subclass gives."""
    typed = explain_keywords(inspect.unwrap(fit))
    typed.__annotations__ = {**fit.__annotations__, "return": results}
    signature = inspect.signature(fit).replace(return_annotation=results)
    vars(typed)["__signature__"] = signature
    return typed


def inherits(item: object, owner: type, *methods: str) -> bool:
    """Whether no subclass has replaced these methods, so that a shortcut is safe."""
    return all(getattr(type(item), m) is getattr(owner, m) for m in methods)


def as_keywords(cls: type, options: Mapping[str, Any]) -> list[str]:
    """Return the options that are not the defaults of a class, as in a call."""
    defaults = options_of(cls)
    return [
        f"{name}={brief(value)}"
        for name, value in options.items()
        if name not in defaults or not _is_default(value, defaults[name])
    ]


def options_of(cls: type) -> dict[str, Any]:
    """Return a class's options and defaults, with those passed on as ``**options``."""
    options: dict[str, Any] = {}
    for constructor in (
        vars(c)["__init__"] for c in cls.__mro__ if "__init__" in vars(c)
    ):
        _, *parameters = inspect.signature(constructor).parameters.values()
        named = [
            p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
        ]
        options |= {p.name: p.default for p in named if p.name not in options}
        if all(p.kind is not p.VAR_KEYWORD for p in parameters):
            break
    return options


def _is_default(value: Any, default: Any) -> bool:
    return value is default or (isinstance(value, (str, Real)) and value == default)


def brief(value: Any) -> str:
    """Return a value as it would be typed; data are shown by their type and shape."""
    if isinstance(value, type):
        return value.__name__
    if inspect.ismethod(value):
        return value.__qualname__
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
