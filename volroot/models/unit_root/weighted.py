"""What the tests that divide by a volatility path have in common."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from volroot.components.volatility import VolatilityFilter
from volroot.components.weighting import (
    describe_weighting,
    read_weighting,
    weighting_shocks,
)
from volroot.core.unit_root import UnitRootTest
from volroot.inference.engine import Replicator, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.processes import Process, starting_value
from volroot.numerics.arrays import Array


class WeightedTest(UnitRootTest):
    """A test given the shocks' standard deviations, known or estimated."""

    asymptotics_are_robust = True
    volatility: Any
    weighted = True
    #: A known path, matched to the dates and in the units that statistics see.
    _known_volatility: Array | None = None

    def use_volatility(self, volatility: Any, weighted: bool = True) -> None:
        """Adopt the ``volatility`` option: a filter, or a known path."""
        self._print_as_passed(volatility=volatility)
        source = read_weighting(volatility, self.sample, weighted)
        if not weighted:
            self.weighted = False
        if isinstance(source, VolatilityFilter):
            self.volatility = source
        else:
            self.volatility, self._known_volatility = volatility, source

    @property
    def specification(self) -> Specification:
        estimated = isinstance(self.volatility, VolatilityFilter)
        source = self.volatility if estimated else self._known_volatility
        return Specification(self.terms, self.rule, self.profile, source)

    def _compute_weighted(
        self, y: Array, sigma: Array, spec: Specification
    ) -> Evaluation:
        """Return the statistics for standard deviations of shape (T,) or (..., T)."""
        raise NotImplementedError

    def _shocks(self, y: Array, spec: Specification, kind: str) -> Array:
        """Return the residuals whose volatility is estimated."""
        return weighting_shocks(y, spec.terms, spec.lag_rule, kind)

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        source = spec.volatility
        if not isinstance(source, VolatilityFilter):
            assert source is not None
            return self._compute_weighted(y, source, spec)
        shocks = self._shocks(y, spec, source.residuals)
        sigma, window = source.volatility_and_window(shocks)
        found = self._compute_weighted(y, sigma, spec)
        return found if window is None else replace(found, window=window)

    def null_draws(self, trial: Trial) -> Replicator:
        if trial.plan.method != "bootstrap":
            return super().null_draws(trial)
        spec = trial.with_fitted_volatility if keeps_volatility(trial.spec) else None
        return trial.replicate(trial.process(), spec)

    def facts(self, observed: Evaluation) -> dict[str, str]:
        source = (
            self.volatility
            if self._known_volatility is None
            else self._known_volatility
        )
        return {"Volatility": describe_weighting(source, observed.window)}


def keeps_volatility(spec: Specification) -> bool:
    """Whether draws can keep the estimate: signs leave restricted squares alone."""
    return getattr(spec.volatility, "residuals", "restricted") == "restricted"


def weighted_walk(trial: Trial) -> Process:
    """Return the random walk with the volatility of the series."""
    assert trial.observed.volatility is not None
    first = starting_value(trial.y, trial.spec.terms)
    return Process(trial.observed.volatility, start=first)
