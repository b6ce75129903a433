"""Recognising subclasses that were written for an earlier release."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from volroot.compat.attaching import attach, load
from volroot.compat.members import TEST_METHODS
from volroot.core.test import HypothesisTest
from volroot.data.sample import EmptySample, NoData
from volroot.inference.hypotheses import NullHypothesis
from volroot.interface.exceptions import OptionError
from volroot.interface.options import is_ours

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


class Assignable:
    """Stands before a read-only property, so that a subclass can assign its name."""

    def __init__(self, owner: type, name: str) -> None:
        self.owner, self.name = owner, name

    def __get__(self, instance: Any, cls: type) -> Any:
        behind = super(self.owner, cls if instance is None else instance)  # type: ignore[arg-type]
        return getattr(behind, self.name)


def _takes(function: Any, count: int) -> list[str] | None:
    """Return a method's parameters, if it can be called with this many arguments."""
    try:
        inspect.signature(function).bind(None, *range(count))
    except (TypeError, ValueError):
        return None
    return list(inspect.signature(function).parameters)[1:]


def _latest(classes: Iterable[type], *names: str) -> Any:
    """Return the first member that these classes define under any of the names."""
    members = (vars(c)[name] for c in classes for name in names if name in vars(c))
    return next((each for each in members if not isinstance(each, Assignable)), None)


def _own(cls: type, name: str) -> Any:
    """Return the member of this name that a class has from outside the library."""
    member = _latest(cls.__mro__, name)
    return None if member is _latest(filter(is_ours, cls.__mro__), name) else member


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


def _is_foreign(name: str, member: Any) -> bool:
    """Whether a class means something of its own by a name that the library took."""
    is_computed = inspect.isdatadescriptor(member) or hasattr(member, "attrname")
    is_todays = NEWER_NAMES.get(name, lambda _: True)
    return not (member is None or is_computed or is_todays(member))


def _has_former_style(cls: type) -> bool:
    names = NEWER_NAMES.keys() - {"compute", "effort"}
    return bool(
        any(_is_foreign(name, _own(cls, name)) for name in names)
        or (_own(cls, "compute") is not None and not has_own_compute(cls))
        or overridden_methods(cls)
    )


def _share_overrides(cls: type, aliases: Mapping[str, str]) -> None:
    """Put the latest definition of each member under both of its names."""
    for pair in aliases.items():
        latest = _latest(cls.__mro__, *pair)
        if not any(_is_foreign(name, _own(cls, name)) for name in pair):
            stale = (name for name in pair if _latest(cls.__mro__, name) is not latest)
            attach(cls, **dict.fromkeys(stale, latest))


def _adapt_test(cls: Any) -> None:
    if "_unlisted" in vars(cls):
        cls._unlisted |= {*HOOK_ALIASES, *TEST_METHODS}
    _share_overrides(cls, HOOK_ALIASES)
    if is_ours(cls):
        return
    for name in NEWER_NAMES:
        if isinstance(getattr(cls, name), property) and _own(cls, name) is None:
            setattr(cls, name, Assignable(cls, name))
    attach(
        cls, _adapted=property(_adapted), _compute_as_specified=_compute_as_specified
    )
    attach(cls, _built_without_data=classmethod(_built_without_data))
    if _has_former_style(cls):
        load("methods").adopt(cls)


def _needs_adapter(test: Any) -> bool:
    # The library reads a cost only as relative_cost.
    taken = (NEWER_NAMES.keys() - {"effort"}) & vars(test).keys()
    is_todays = all(NEWER_NAMES[name](vars(test)[name]) for name in taken)
    return hasattr(test, "_is_former") or not is_todays


def _adapted(test: Any) -> Any:
    return load("methods").Adapter(test) if _needs_adapter(test) else test


def _compute_as_specified(test: Any, y: Any) -> Any:
    if _needs_adapter(test):
        return load("methods").evaluate(test, y)
    return test.compute(y, test.specification)


def _built_without_data(cls: type, nobs: int, options: dict[str, Any]) -> Any:
    if not hasattr(cls, "_is_former"):
        try:
            return cls(NoData(nobs), **options)
        except OptionError:
            raise
        except Exception:
            pass  # The constructor reads its series. Any other fault will recur.
    return load("stand_in").template(cls, nobs, options)


def _on_subclass(base: Any, adapt: Callable[[type], None]) -> None:
    """Adapt a class, the subclasses that it has, and any that it will have."""
    written = vars(base).get("__init_subclass__")

    def hook(cls: type, **keywords: Any) -> None:
        inherited = super(base, cls).__init_subclass__  # type: ignore[arg-type]
        (inherited if written is None else written.__get__(None, cls))(**keywords)
        adapt(cls)

    base.__init_subclass__ = classmethod(hook)
    classes = [base]
    for cls in classes:
        adapt(cls)
        classes += cls.__subclasses__()


def _of_stand_in(sample: EmptySample, name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(load("stand_in").stand_in_sample(sample), name)


def install() -> None:
    _on_subclass(HypothesisTest, _adapt_test)
    _on_subclass(
        NullHypothesis, partial(_share_overrides, aliases={"wording": "in_words"})
    )
    attach(EmptySample, __getattr__=_of_stand_in)
