"""The ways into `volroot.compat`, which is loaded only when an old program needs it."""

from __future__ import annotations

import importlib
import inspect
from collections.abc import Callable, Mapping
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# The hooks of release 0.3 that have been renamed. Either name may be overridden.
HOOK_ALIASES = {
    "limits": "asymptotic_distributions",
    "limit_is_robust": "asymptotics_are_robust",
    "doubts": "caveats",
    "effort": "relative_cost",
    "trial_type": "_trial_type",
}
# The methods by which release 0.1 ran a test, with their parameters.
METHODS = {
    "evaluate": "y",
    "evaluate_given": "y sigma",
    "long_run_variance": "y",
    "m_statistics": "x variance",
    "increments": "y lags",
    "observe": "",
    "hypotheses": "",
    "sieve": "y observed plan",
    "replicate": "model noise",
    "bootstrap": "y observed plan",
    "simulation": "y observed",
    "replicator": "y observed plan",
    "asymptotic_nulls": "observed",
    "infer": "y observed plan runner",
    "report": "observed inference plan runner",
}
# Names that release 0.1 left free for subclasses to use, and what they hold today.
NEWER_NAMES: dict[str, Callable[[Any], bool]] = {
    "compute": inspect.ismethod,
    "specification": lambda value: hasattr(value, "lag_rule"),
    "null": lambda value: hasattr(value, "against_reversion"),
    "labels": lambda value: isinstance(value, Mapping),
    "effort": lambda value: isinstance(value, int),
    "relative_cost": lambda value: isinstance(value, int),
}


def compat(module: str) -> ModuleType:
    return importlib.import_module(f"volroot.compat.{module}")


class FormerModules:
    """The last of Python's module finders. It serves paths of releases 0.1 and 0.2."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return (
            compat("paths").module_spec(name) if name.startswith("volroot.") else None
        )


def former_names(module: str) -> Callable[[str], Any]:
    """Return the ``__getattr__`` of a module from which released names have moved."""

    def find(name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return compat("paths").find(module, name)

    return find


def _takes(function: Any, count: int) -> list[str] | None:
    """Return a method's parameters, if it can be called with this many arguments."""
    try:
        inspect.signature(function).bind(None, *range(count))
    except (TypeError, ValueError):
        return None
    return list(inspect.signature(function).parameters)[1:]


def _own(cls: type, name: str) -> Any:
    """Return the member of this name that a class has from outside the library."""
    owner = next((c for c in cls.__mro__ if name in vars(c)), FormerMembers)
    return None if owner.__module__.startswith("volroot.") else vars(owner)[name]


def has_own_compute(cls: type) -> bool:
    """Whether a class writes today's ``compute``, and not a helper of that name."""
    names = _takes(_own(cls, "compute"), 2)
    return bool(names and ("spec" in names or _own(cls, "evaluate") is None))


def overridden_methods(cls: type) -> set[str]:
    """Return the methods of release 0.1 that a class overrides, helpers apart."""
    is_new, found = has_own_compute(cls), set()
    for name, parameters in METHODS.items():
        if (method := _own(cls, name)) is not None:
            names = _takes(method, len(parameters.split()))
            # Beside compute, only the very parameters tell an override from a helper.
            if (names and names == parameters.split()) if is_new else names is not None:
                found.add(name)
    return found


def _has_former_style(cls: type) -> bool:
    for name, is_todays in NEWER_NAMES.items():
        member = _own(cls, name)
        is_computed = inspect.isdatadescriptor(member) or hasattr(member, "attrname")
        if (
            member is not None
            and name != "compute"
            and not (is_computed or is_todays(member))
        ):
            return True
    has_helper = _own(cls, "compute") is not None and not has_own_compute(cls)
    return has_helper or bool(overridden_methods(cls))


class _InCompat:
    def __init__(self, home: str = "FormerMethods") -> None:
        self.home = home

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, test: Any, owner: type) -> Any:
        methods = getattr(compat("methods"), self.home)
        return vars(methods)[self.name].__get__(test, owner)


class FormerMembers:
    """What tests had in earlier releases, and the choice of a subclass's adapter."""

    altered, keeps_volatility, hypotheses = _InCompat(), _InCompat(), _InCompat()
    evaluate_given, increments, observe = _InCompat(), _InCompat(), _InCompat()
    long_run_variance, m_statistics = _InCompat(), _InCompat()
    sieve, replicate, bootstrap = _InCompat(), _InCompat(), _InCompat()
    simulation, replicator, infer = _InCompat(), _InCompat(), _InCompat()
    asymptotic_nulls, report = _InCompat(), _InCompat()

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        _share_overrides(cls, HOOK_ALIASES)
        if _has_former_style(cls):
            compat("methods").adopt(cls)


def _share_overrides(cls: type, aliases: Mapping[str, str]) -> None:
    """Put the latest definition of each member under both of its names."""
    for pair in aliases.items():
        written = [vars(c)[n] for c in cls.__mro__ for n in pair if n in vars(c)]
        for name in pair:
            if inspect.getattr_static(cls, name, None) is not written[0]:
                setattr(cls, name, written[0])


class FormerNullMembers:
    """What null hypotheses had in release 0.3. Either name may be overridden."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        _share_overrides(cls, {"wording": "in_words"})


class FormerTrialMembers:
    """What trials had in release 0.3."""

    compute, observe, null_of, limits = (
        _InCompat("FormerTrialMethods") for _ in range(4)
    )
    counts_extreme_draws = _InCompat("FormerTrialMethods")
    has_shipped_statistic = _InCompat("FormerTrialMethods")
