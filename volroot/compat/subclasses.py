"""Recognising subclasses that were written for an earlier release."""

from __future__ import annotations

import dis
import inspect
from collections.abc import Callable, Container, Mapping
from functools import partial, wraps
from typing import Any

from volroot.compat.attaching import attach, load
from volroot.compat.members import TEST_METHODS
from volroot.core.test import HypothesisTest
from volroot.data.sample import EmptySample
from volroot.inference.hypotheses import NullHypothesis
from volroot.interface.exceptions import OptionError
from volroot.interface.options import FixedOptions, options_of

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


def _takes(function: Any, count: int) -> list[str] | None:
    """Return a method's parameters, if it can be called with this many arguments."""
    try:
        inspect.signature(function).bind(None, *range(count))
    except (TypeError, ValueError):
        return None
    return list(inspect.signature(function).parameters)[1:]


def _own(cls: type, name: str) -> Any:
    """Return the member of this name that a class has from outside the library."""
    owner = next((c for c in cls.__mro__ if name in vars(c)), HypothesisTest)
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


def _share_overrides(cls: type, aliases: Mapping[str, str]) -> None:
    """Put the latest definition of each member under both of its names."""
    for pair in aliases.items():
        written = [vars(c)[n] for c in cls.__mro__ for n in pair if n in vars(c)]
        for name in pair:
            if inspect.getattr_static(cls, name, None) is not written[0]:
                setattr(cls, name, written[0])


def _adapt_test(cls: Any) -> None:
    if "_unlisted" in vars(cls):
        cls._unlisted |= {*HOOK_ALIASES, *TEST_METHODS}
    _share_overrides(cls, HOOK_ALIASES)
    if not _is_ours(cls) and _has_former_style(cls):
        load("methods").adopt(cls)


def _is_ours(cls: type) -> bool:
    return cls.__module__.startswith("volroot.")


def _let_methods_assign(cls: Any) -> None:
    """Up to release 0.4, a subclass's own methods could change its fixed options."""
    if _is_ours(cls):
        return
    options = cls._fixed | options_of(cls).keys()
    for name in {name for base in cls.__mro__ for name in vars(base)} - {"__init__"}:
        member = _own(cls, name)
        if isinstance(member, property) and _assigns(member.fset, options):
            setattr(cls, name, member.setter(_unlocked(member.fset)))
        elif _assigns(member, options):
            setattr(cls, name, _unlocked(member))


def _assigns(method: Any, options: Container[str]) -> bool:
    if not inspect.isfunction(method) or hasattr(method, "unlocks_options"):
        return False
    return any(
        step.argval in options
        if step.opname == "STORE_ATTR"
        else step.argval == "setattr"
        for step in dis.get_instructions(inspect.unwrap(method))
    )


def _unlocked(method: Any) -> Any:
    @wraps(method)
    def run(self: Any, *arguments: Any, **keywords: Any) -> Any:
        was_built, self._is_built = self._is_built, False
        try:
            return method(self, *arguments, **keywords)
        finally:
            self._is_built = was_built

    vars(run)["unlocks_options"] = True
    return run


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


def _set_attribute(test: Any, name: str, value: Any) -> None:
    if name in NEWER_NAMES and not NEWER_NAMES[name](value):
        load("methods").keep_own(test, name, value)
    else:
        super(HypothesisTest, test).__setattr__(name, value)


def _with_stand_in(template: Any) -> Any:
    @wraps(template)
    def build(cls: type, nobs: int, **options: Any) -> Any:
        try:
            return template(cls, nobs, **options)
        except OptionError:
            raise
        except Exception:
            pass  # The constructor reads its series. Any other fault will recur.
        return load("stand_in").template(cls, nobs, options)

    return classmethod(build)


def _of_stand_in(sample: EmptySample, name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(load("stand_in").stand_in_sample(sample), name)


def install() -> None:
    _on_subclass(FixedOptions, _let_methods_assign)
    _on_subclass(HypothesisTest, _adapt_test)
    _on_subclass(
        NullHypothesis, partial(_share_overrides, aliases={"wording": "in_words"})
    )
    attach(
        HypothesisTest,
        __setattr__=_set_attribute,
        template=_with_stand_in(vars(HypothesisTest)["template"].__func__),
    )
    attach(EmptySample, __getattr__=_of_stand_in)
