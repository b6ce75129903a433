"""Runs a subclass through the methods that it overrides, as release 0.1 did."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from volroot.compat.attach import overrides
from volroot.components.specification import Specification
from volroot.exceptions import warn
from volroot.inference.distributions import Distribution
from volroot.inference.engine import Inference, Replicator, Trial, null_of
from volroot.inference.evaluation import Evaluation
from volroot.inference.hypotheses import UNIT_ROOT_KIND, NullHypothesis, Stationarity
from volroot.inference.processes import SeriesMaker
from volroot.inference.runner import Runner
from volroot.models.assembly import assemble
from volroot.numerics.arrays import Array
from volroot.results.results import UnitRootResults

STATISTIC_METHODS = ("evaluate", "evaluate_given", "replicate", "increments")
DRAW_METHODS = ("sieve", "bootstrap", "simulation", "replicator")
OTHER_METHODS = ("infer", "asymptotic_nulls", "observe", "report", "hypotheses")
M_METHODS = ("long_run_variance", "m_statistics")
FORMER_METHODS = (*STATISTIC_METHODS, *DRAW_METHODS, *OTHER_METHODS, *M_METHODS)
SAYS_STATIONARY = re.compile(
    r"(?<!non)(?<!non-)(?<!not )(?<!difference )(?<!difference-)"
    r"stationar(?!y vol)|I\(0\)",
    re.IGNORECASE,
)


def altered_to(test: Any, spec: Specification) -> Any:
    """Return a test whose attributes say what the specification does."""
    changes: dict[str, Any] = {"terms": spec.terms, "rule": spec.lag_rule}
    if spec.volatility is not None:
        changes["volatility"] = spec.volatility
    return test.altered(**changes)


@dataclass(frozen=True, eq=False)
class FormerSpecification(Specification):
    """Asks the test for the increments of its variance profile."""

    test: Any = None

    def increments(self, y: Array, lags: Array | None = None) -> Array:
        return altered_to(self.test, self).increments(y, lags)


@dataclass(frozen=True, eq=False)
class FormerTrial(Trial):
    test: Any

    @staticmethod
    def null_of(test: Any) -> NullHypothesis:
        statement, alternative, subject = test.hypotheses()
        null = replace(
            test.null, statement=statement, alternative=alternative, subject=subject
        )
        if null.kind == UNIT_ROOT_KIND and SAYS_STATIONARY.search(statement):
            return replace(null, kind=Stationarity.kind, against_reversion=False)
        return null

    @staticmethod
    def compute(test: Any, spec: Specification, y: Array) -> Evaluation:
        return altered_to(test, spec).evaluate(y)

    @classmethod
    def observe(cls, test: Any) -> Evaluation:
        return test.observe()

    @property
    def _test(self) -> Any:
        return altered_to(self.test, self.spec)

    @property
    def has_shipped_statistic(self) -> bool:
        return not overrides(self.test, "compute", *STATISTIC_METHODS)

    @property
    def counts_extreme_draws(self) -> bool:
        return self.plan.is_random and not overrides(self.test, "pool", "infer")

    def prepared(self) -> Trial:
        return self if overrides(self.test, *DRAW_METHODS) else super().prepared()

    def process(self, null: NullHypothesis | None = None) -> SeriesMaker:
        is_unit_root = (null or self.test.null).kind == UNIT_ROOT_KIND
        if self.plan.method == "bootstrap" and is_unit_root:
            return self._test.sieve(self.y, self.observed, self.plan)
        return super().process(null)

    def replicate(
        self, process: SeriesMaker, spec: Specification | None = None
    ) -> Replicator:
        return partial(altered_to(self.test, spec or self.spec).replicate, process)

    def replicator(self) -> Replicator:
        return self._test.replicator(self.y, self.observed, self.plan)

    def limits(self) -> dict[str, Distribution]:
        return self._test.asymptotic_nulls(self.observed)

    def infer(self, runner: Runner) -> Inference:
        return self._test.infer(self.y, self.observed, self.plan, runner)


@assemble.register(FormerTrial)
def _report(
    trial: FormerTrial, inference: Inference, runner: Runner
) -> UnitRootResults:
    test = trial.test
    results = test.report(trial.observed, inference, trial.plan, runner)
    drawn_as_unit_root = trial.plan.is_random and not overrides(test, *DRAW_METHODS)
    if not drawn_as_unit_root or null_of(test).kind == test.null.kind:
        return results
    caution = (
        f"{type(test).__name__} words its null as stationarity, but its draws have a "
        "unit root, so this p-value is wrong. Derive it from HypothesisTest, and "
        "declare null = Stationarity()."
    )
    warn(caution)
    wording = replace(results._wording, notes=(*results._wording.notes, caution))
    return replace(results, _wording=wording)
