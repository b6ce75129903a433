"""The methods of release 0.1, and the adapter through which the engine runs them."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile
from typing import Any

import numpy as np

from volroot.compat.attaching import attach
from volroot.compat.subclasses import NEWER_NAMES, has_own_compute, overridden_methods
from volroot.inference import engine
from volroot.inference.engine import Inference, Replicator, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import UNIT_ROOT_KIND, NullHypothesis, UnitRoot
from volroot.inference.plan import GAUSSIAN_NOISE, Plan
from volroot.inference.processes import SeriesMaker
from volroot.inference.runner import Runner
from volroot.interface.exceptions import warn
from volroot.interface.options import is_ours
from volroot.models.unit_root.weighted import keeps_volatility
from volroot.numerics.arrays import Array

# Some of these methods were given no plan, and need none.
SIMULATION = Plan("simulation", 0, GAUSSIAN_NOISE, None)
STATISTIC_METHODS = {"evaluate", "evaluate_given", "replicate", "increments", "observe"}
PRIVATE_STEPS = ("_compute_weighted", "_long_run_variance", "_m_statistics")
# Options that the library's constructors did not keep as attributes then.
NEWER_OPTIONS = ("trend", "exog", "missing", "lags", "max_lags", "detrend", "df")


def adopt(cls: Any) -> None:
    """Mark a subclass for the adapter, and have the library's steps call its own."""
    if hasattr(cls, "_is_former"):
        return
    assign = cls.__setattr__

    def keep_own_options(test: Any, name: str, value: Any) -> None:
        is_taken = name in NEWER_OPTIONS and (
            name in vars(test) or hasattr(type(test), name)
        )
        if not (is_taken and test._assigner and is_ours(test._assigner)):
            assign(test, name, value)

    attach(cls, _is_former=True, __setattr__=keep_own_options)
    attach(cls, **{name: vars(FormerMethods)[name] for name in PRIVATE_STEPS})
    warn(
        f"{cls.__name__} is written for volroot 0.1, and runs through an adapter. "
        "Its draws have the null of its base class, whatever hypotheses() says. "
        "Write compute(y, spec) and declare null, as in 'Writing your own test'.",
        DeprecationWarning,
    )


def evaluate(test: Any, y: Array) -> Evaluation:
    return _todays(test, "compute")(y, Adapter(test).specification)


def _inherited(test: Any) -> Any:
    """Return the test as its library classes alone define it."""
    theirs = list(takewhile(lambda cls: not is_ours(cls), type(test).__mro__))
    return super(theirs[-1], test) if theirs else test


def _todays(test: Any, name: str) -> Any:
    """Return a member, or the library's if the subclass means something else by it."""
    own = getattr(test, name)
    usable = NEWER_NAMES[name](own) and (
        name != "compute" or has_own_compute(type(test))
    )
    return own if usable else getattr(_inherited(test), name)


def _under(test: Any, spec: Specification) -> Any:
    """Return a test whose attributes say what the specification does."""
    volatility = {} if spec.volatility is None else {"volatility": spec.volatility}
    return test.altered(terms=spec.terms, rule=spec.lag_rule, **volatility)


def _trial(test: Any, y: Any, observed: Evaluation, plan: Plan) -> FormerTrial:
    adapter: Any = Adapter(test)
    return FormerTrial(adapter, plan, adapter.specification, y, observed)


class FormerMethods:
    """What every test had in release 0.1, in terms of today's engine."""

    def altered(self: Any, **attributes: Any) -> Any:
        twin = copy.copy(self)
        if isinstance(attributes.get("volatility"), np.ndarray):
            attributes["_known_volatility"] = attributes["volatility"]
        vars(twin).update(attributes)
        return twin

    def hypotheses(self: Any) -> tuple[str, str, str]:
        return _todays(self, "null").in_words(self.terms)

    def observe(self: Any) -> Evaluation:
        return engine.observe(Adapter(self, observing=True))  # type: ignore[arg-type]

    def increments(self: Any, y: Array, lags: Array | None) -> Array:
        return _todays(self, "specification").increments(y, lags)

    def replicate(self: Any, model: SeriesMaker, noise: Array) -> Array:
        return self.evaluate(model(noise)).stacked()

    def sieve(self: Any, y: Array, observed: Evaluation, plan: Plan) -> SeriesMaker:
        null = _todays(self, "null")
        null = null if null.kind == UNIT_ROOT_KIND else UnitRoot()
        return null.bootstrap(y, _trial(self, y, observed, plan).sieve_spec, observed)

    def bootstrap(self: Any, y: Array, observed: Evaluation, plan: Plan) -> Replicator:
        plan = replace(plan, method="bootstrap")
        return self.null_draws(_trial(self, y, observed, plan))

    def simulation(self: Any, y: Array, observed: Evaluation) -> Replicator:
        return self.null_draws(_trial(self, y, observed, SIMULATION))

    def replicator(self: Any, y: Array, observed: Evaluation, plan: Plan) -> Replicator:
        if plan.method == "bootstrap":
            return self.bootstrap(y, observed, plan)
        return self.simulation(y, observed)

    def asymptotic_nulls(self: Any, observed: Evaluation) -> Any:
        return Trial.asymptotic_distributions(_trial(self, None, observed, SIMULATION))

    def infer(self: Any, y: Array, observed: Any, plan: Plan, runner: Runner) -> Any:
        return Trial.infer(_trial(self, y, observed, plan), runner)

    def report(
        self: Any, observed: Any, inference: Any, plan: Plan, runner: Any
    ) -> Any:
        trial = _trial(self, self.sample.work, observed, plan)
        return self._assemble(trial, inference, runner)

    @property
    def keeps_volatility(self: Any) -> bool:
        return keeps_volatility(_todays(self, "specification"))

    # Each of these three was the public form of a step that now takes a specification.

    def evaluate_given(self: Any, y: Array, sigma: Array) -> Evaluation:
        return _inherited(self)._compute_weighted(y, sigma, Adapter(self).specification)

    def _compute_weighted(self: Any, y: Array, sigma: Array, spec: Any) -> Evaluation:
        return _under(self, spec).evaluate_given(y, sigma)

    def long_run_variance(self: Any, y: Array) -> Any:
        return _inherited(self)._long_run_variance(y, Adapter(self).specification)

    def _long_run_variance(self: Any, y: Array, spec: Specification) -> Any:
        return _under(self, spec).long_run_variance(y)

    def m_statistics(self: Any, x: Array, variance: Array | float) -> Any:
        return _inherited(self)._m_statistics(x, variance, Adapter(self).specification)

    def _m_statistics(self: Any, x: Array, variance: Any, spec: Specification) -> Any:
        return _under(self, spec).m_statistics(x, variance)


class FormerTrialMethods:
    """What a trial had in release 0.3."""

    null_of, observe = staticmethod(engine.null_of), staticmethod(engine.observe)

    @staticmethod
    def compute(test: Any, spec: Specification, y: Array) -> Evaluation:
        return test._adapted.compute(y, spec)

    def limits(self: Any) -> Any:
        return self.asymptotic_distributions()

    @property
    def has_shipped_statistic(self: Any) -> bool:
        return is_ours(self.test.compute) and self.test.compute.__module__ != __name__

    @property
    def counts_extreme_draws(self: Any) -> bool:
        return self.plan.is_random and self.test._counts_extreme_draws


@dataclass(frozen=True, eq=False)
class FormerSpecification(Specification):
    """Asks the test for the increments of its variance profile."""

    test: Any = None

    def increments(self, y: Array, lags: Array | None = None) -> Array:
        return _under(self.test, self).increments(y, lags)


@dataclass(frozen=True, eq=False)
class FormerTrial(Trial):
    """Calls the former methods, in their former order."""

    test: Any

    @property
    def _former(self) -> Any:
        return _under(self.test.former, self.spec)

    def process(self, null: NullHypothesis | None = None) -> SeriesMaker:
        is_unit_root = (null or self.test.null).kind == UNIT_ROOT_KIND
        if self.plan.method == "bootstrap" and is_unit_root:
            return self._former.sieve(self.y, self.observed, self.plan)
        return super().process(null)

    def replicate(self, process: SeriesMaker, spec: Any = None) -> Replicator:
        return partial(_under(self.test.former, spec or self.spec).replicate, process)

    def replicator(self) -> Replicator:
        return self._former.replicator(self.y, self.observed, self.plan)

    def asymptotic_distributions(self) -> Any:
        return self._former.asymptotic_nulls(self.observed)

    def infer(self, runner: Runner) -> Inference:
        return self._former.infer(self.y, self.observed, self.plan, runner)


class Adapter:
    """Shows a subclass of release 0.1 to the engine as a test of today."""

    _trial_type = FormerTrial

    def __init__(self, former: Any, observing: bool = False) -> None:
        self.former, self.overridden = former, overridden_methods(type(former))
        self.observes = "observe" in self.overridden and not observing
        if not self.overridden & STATISTIC_METHODS:
            self.compute = _todays(former, "compute")  # type: ignore[method-assign]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or name == "former":
            raise AttributeError(name)
        read = _todays if name in NEWER_NAMES else getattr
        return read(self.former, name)

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        test = _under(self.former, spec)
        return (
            test.observe()
            if self.observes and y is test.sample.work
            else test.evaluate(y)
        )

    @property
    def null(self) -> NullHypothesis:
        fields = ("statement", "alternative", "subject")
        words = dict(zip(fields, self.former.hypotheses(), strict=True))
        return replace(_todays(self.former, "null"), **words)

    @property
    def specification(self) -> Specification:
        spec = _todays(self.former, "specification")
        if "increments" in self.overridden:
            return FormerSpecification(**vars(spec), test=self.former)
        return spec

    @property
    def _counts_extreme_draws(self) -> bool:
        return "infer" not in self.overridden and self.former._counts_extreme_draws

    def _assemble(self, trial: Trial, inference: Inference, runner: Runner) -> Any:
        return self.former.report(trial.observed, inference, trial.plan, runner)
