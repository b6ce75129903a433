"""The null of seasonal unit roots, and its draws."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.processes import Process, ProcessMixture, SeriesMaker
from volroot.inference.sieve import NEGLIGIBLE_WEIGHT
from volroot.models.seasons.short_run import SeasonalModel, fit_shocks
from volroot.models.seasons.tuning import SEASONS
from volroot.numerics.arrays import Array, pad_start
from volroot.numerics.outliers import multiplier_dates
from volroot.numerics.seasonal import (
    seasonal_sum,
    with_seasonal_lag,
    without_seasonal_ma,
)
from volroot.numerics.terms import Terms


@dataclass(frozen=True, eq=False)
class _SeasonalProcess(Process):
    period: int = 4
    theta: float = 0.0

    def __call__(self, noise: Array) -> Array:
        return with_seasonal_lag(super().__call__(noise), self.period, self.theta)


def _filtered(
    process: SeriesMaker, period: int, theta: float, terms: Terms, noise: Array
) -> Array:
    y = process(noise)
    return without_seasonal_ma(terms.residuals(y), period, theta) if theta else y


@dataclass(frozen=True)
class SeasonalUnitRoots(NullHypothesis):
    """The series has a unit root at zero and at every frequency of this period."""

    statement: str = "The seasons drift: every seasonal cycle has a unit root."
    alternative: str = "Some seasonal cycle has none."
    subject: str = "seasonal unit roots"
    kind: str = "seasonal unit roots"
    period: int = 4

    def example(self, shocks: Array) -> Array:
        return seasonal_sum(pad_start(shocks, 1), self.period)

    def counterexample(self, shocks: Array, rng: np.random.Generator) -> Array:
        return pad_start(shocks, 1)

    def bootstrap(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        """Share the draws among the moving averages, and filter them like the data.

        One chosen model would hide the doubt about it, and small p-values suffer first.
        """
        period, terms, model = self.period, spec.terms, observed.kept(SeasonalModel)
        y, criteria, weights = model.steady, model.criteria, model.weights
        posterior = np.exp((criteria.min() - criteria.min(axis=-1)) / 2)
        kept, models = np.flatnonzero(posterior > NEGLIGIBLE_WEIGHT), []
        delta = (1.0, *[0.0] * (period - 1), -1.0)
        process = partial(_SeasonalProcess, differencing=delta, period=period)
        for row in kept:
            theta, lags = SEASONS.thetas[row], int(criteria[row].argmin())
            x = without_seasonal_ma(y, period, theta)
            ar, shocks = fit_shocks(x, period, lags, terms, weights)
            # A temporary change enters the seasonal differences twice, one cycle apart.
            dates = multiplier_dates(shocks, echo=period)
            models.append(process(shocks, ar, dates=dates, theta=theta))
        posterior = posterior[kept] / posterior[kept].sum()
        mixture = ProcessMixture(shocks, models=tuple(models), shares=posterior)
        return partial(_filtered, mixture, period, model.theta, terms)
