"""The methods that tests had in release 0.1, in terms of today's engine.

They can be called and overridden as before. A test that overrides any of them is run by
a `FormerTrial`, which calls them in their former order.
"""

from __future__ import annotations

import copy
from dataclasses import replace
from functools import partial, wraps
from typing import Any

import numpy as np

from volroot.compat.attach import extends, overrides
from volroot.compat.former_trial import FORMER_METHODS, FormerSpecification, FormerTrial
from volroot.components.specification import Specification
from volroot.inference.distributions import Distribution
from volroot.inference.engine import Inference, Replicator, Trial
from volroot.inference.evaluation import Evaluation
from volroot.inference.hypotheses import UNIT_ROOT_KIND, UnitRoot
from volroot.inference.plan import GAUSSIAN_NOISE, Plan
from volroot.inference.processes import SeriesMaker
from volroot.inference.runner import Runner
from volroot.models.assembly import assemble
from volroot.models.base import HypothesisTest
from volroot.models.random_root.random_coefficient import RandomCoefficientTest
from volroot.models.random_root.stochastic_unit_root import StochasticUnitRootTest
from volroot.models.unit_root.base import UnitRootTest
from volroot.models.unit_root.m import MTest
from volroot.models.unit_root.weighted import WeightedTest, keeps_volatility
from volroot.models.volatility.constant import ConstantVolatilityTest
from volroot.models.volatility.stationary import StationaryVolatilityTest
from volroot.numerics.arrays import Array
from volroot.options import is_shipped
from volroot.results.results import UnitRootResults

# Some of these methods were given no plan, and need none.
SIMULATION = Plan("simulation", 0, GAUSSIAN_NOISE, None)


def _trial(test: Any, y: Any, observed: Evaluation, plan: Plan) -> FormerTrial:
    return FormerTrial(test, plan, test.specification, y, observed)


def _asking_the_test(specification: property) -> property:
    def get(test: Any) -> Specification:
        spec = specification.__get__(test)
        if overrides(test, "increments"):
            return FormerSpecification(**vars(spec), test=test)
        return spec

    return property(get, doc=specification.__doc__)


@extends(HypothesisTest)
class _Tests:
    @property
    def trial_type(self: Any) -> type[Trial]:
        is_former = not is_shipped(type(self)) and overrides(self, *FORMER_METHODS)
        return FormerTrial if is_former else Trial

    def altered(self: Any, **attributes: Any) -> Any:
        twin = copy.copy(self)
        if isinstance(attributes.get("volatility"), np.ndarray):
            attributes["_known_volatility"] = attributes["volatility"]
        if "sample" in attributes:
            attributes["_setting"] = attributes["sample"]
        vars(twin).update(attributes)
        return twin

    def hypotheses(self: Any) -> tuple[str, str, str]:
        return self.null.wording(self.terms)

    def observe(self: Any) -> Evaluation:
        return vars(Trial)["observe"].__func__(FormerTrial, self)

    def increments(self: Any, y: Array, lags: Array | None) -> Array:
        return Specification.increments(self.specification, y, lags)

    def replicate(self: Any, model: SeriesMaker, noise: Array) -> Array:
        return self.evaluate(model(noise)).stacked()

    def sieve(self: Any, y: Array, observed: Evaluation, plan: Plan) -> SeriesMaker:
        null = self.null if self.null.kind == UNIT_ROOT_KIND else UnitRoot()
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

    def asymptotic_nulls(self: Any, observed: Evaluation) -> dict[str, Distribution]:
        return Trial.limits(_trial(self, None, observed, SIMULATION))

    def infer(
        self: Any, y: Array, observed: Evaluation, plan: Plan, runner: Runner
    ) -> Inference:
        return Trial.infer(_trial(self, y, observed, plan), runner)

    def report(
        self: Any,
        observed: Evaluation,
        inference: Inference,
        plan: Plan,
        runner: Runner,
    ) -> UnitRootResults:
        trial = _trial(self, self.sample.work, observed, plan)
        return assemble.dispatch(Trial)(trial, inference, runner)


@extends(WeightedTest)
class _WeightedTests:
    def evaluate_given(self: Any, y: Array, sigma: Array) -> Evaluation:
        return self._compute_weighted(y, sigma, self.specification)

    @wraps(HypothesisTest.evaluate)
    def evaluate(self: Any, y: Array) -> Evaluation:
        if not overrides(self, "evaluate_given"):
            return self.compute(y, self.specification)
        given = self.altered(_compute_weighted=partial(_given, self))
        return given.compute(y, self.specification)

    @property
    def keeps_volatility(self: Any) -> bool:
        return keeps_volatility(self.specification)


def _given(test: Any, y: Array, sigma: Array, spec: Specification) -> Evaluation:
    return test.evaluate_given(y, sigma)


_long_run_variance, _m_statistics = MTest._long_run_variance, MTest._m_statistics


@extends(MTest)
class _MTests:
    def long_run_variance(self: Any, y: Array) -> Any:
        return _long_run_variance(self, y, self.specification)

    def m_statistics(self: Any, x: Array, variance: Array | float) -> Any:
        return _m_statistics(self, x, variance, self.specification)

    def _long_run_variance(self: Any, y: Array, spec: Specification) -> Any:
        if overrides(self, "long_run_variance"):
            return self.long_run_variance(y)
        return _long_run_variance(self, y, spec)

    def _m_statistics(self: Any, x: Array, variance: Any, spec: Specification) -> Any:
        if overrides(self, "m_statistics"):
            return self.m_statistics(x, variance)
        return _m_statistics(self, x, variance, spec)


@extends(RandomCoefficientTest)
class _RandomCoefficientTests:
    @wraps(HypothesisTest.evaluate)
    def evaluate(self: Any, y: Array, *, omega2_only: bool = False) -> Evaluation:
        if omega2_only:
            return self._scores(y, self.specification, omega2_only)
        return self.compute(y, self.specification)


for _owner in (HypothesisTest, WeightedTest):
    _former = _asking_the_test(vars(_owner)["specification"])
    _owner.specification = _former  # type: ignore[assignment, method-assign]

# Every test used to derive from UnitRootTest, and programs may check for that.
for _test in (
    ConstantVolatilityTest,
    RandomCoefficientTest,
    StationaryVolatilityTest,
    StochasticUnitRootTest,
):
    UnitRootTest.register(_test)
