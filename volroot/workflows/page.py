"""Running the tests behind the diagnosis of one series."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from volroot.components.lags import Lags
from volroot.data.sample import Sample, read_sample
from volroot.data.values import one_column, to_float
from volroot.exceptions import DataError
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import UnitRoot
from volroot.inference.processes import Process, starting_value
from volroot.models.persistence.persistence import Persistence
from volroot.models.stationarity.kpss import KPSSTest
from volroot.models.unit_root.adaptive import AdaptiveTest
from volroot.models.unit_root.adf import ADFTest
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest
from volroot.models.unit_root.results import ShapeResults
from volroot.models.unit_root.time_transformed import TimeTransformedMTest
from volroot.models.volatility.constant import ConstantVolatilityTest
from volroot.models.volatility.stationary import StationaryVolatilityTest
from volroot.numerics.arrays import Array
from volroot.numerics.regression import driftless_steps
from volroot.numerics.shapes import SHAPES
from volroot.numerics.variance_breaks import best_break
from volroot.results.diagnosis import CONVENTIONAL, Diagnosis
from volroot.results.results import UnitRootResults
from volroot.workflows.named_trend import contradiction, leaves_room_for_shapes
from volroot.workflows.seasons import drift_of_seasons, with_seasons

ROBUST = {
    "likelihood_ratio": ("Likelihood ratio", LikelihoodRatioTest),
    "adaptive": ("Adaptive", AdaptiveTest),
    "adf": ("ADF, bootstrap", ADFTest),
    "time_transformed": ("Time-transformed M", TimeTransformedMTest),
}
# The share of the sample at either end in which no shift is looked for.
TRIMMING = 0.05


@dataclass(frozen=True)
class _ConstantVarianceWalk(UnitRoot):
    def simulation(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> Process:
        size = np.sqrt(spec.increments(y, observed.lags).mean())
        return Process(np.full(len(y) - 1, size), start=starting_value(y, spec.terms))


class _ConventionalADF(ADFTest):
    """Simulates under constant variance, for terms that no table covers."""

    null = _ConstantVarianceWalk()


def _likeliest_shift(steps: Any) -> tuple[int, float]:
    """Return the steps before the best break in variance, and its size."""
    # The floor keeps a short run of zeros from passing for the largest shift.
    squares = steps**2 + 1e-4 * np.mean(steps**2)
    count = best_break(squares, max(3, round(TRIMMING * len(squares))))[0]
    before, after = (
        np.mean(part**2) + 1e-8 * squares.mean() for part in np.split(steps, [count])
    )
    return count, float(np.sqrt(after / before))


@dataclass(frozen=True)
class PageMaker:
    """The checked options of ``diagnose``. `draws` are those of every ``fit``."""

    trend: str
    exog: Any
    missing: str
    lags: Lags
    max_lags: int | None
    ma_bound: float | None
    decisive: str
    alpha: float
    draws: dict[str, Any]

    def _with_seasons(
        self, endog: Any, sample: Sample, trend: str
    ) -> tuple[Sample, float | None]:
        """Return the sample with terms for any seasons, and their period."""
        if (season := sample.season) is None:
            return sample, None
        if not sample.labelled:
            endog = pd.Series(to_float(one_column(endog)[0]), name=sample.name)
        exog = with_seasons(sample, season)[0]
        return read_sample(endog, trend, exog, self.missing), season.period

    def _fit(
        self,
        test: Any,
        sample: Sample,
        lags: Lags | None = None,
        method: str = "",
        **own: Any,
    ) -> Any:
        """Fit a test or an estimator to a sample, which holds its own terms."""
        lags = self.lags if lags is None else lags
        built = test(sample, lags=lags, max_lags=self.max_lags, **own)
        return built.fit(**self.draws, **({"method": method} if method else {}))

    def _conventional(self, sample: Sample) -> UnitRootResults:
        lags: Lags = "aic" if self.lags in ("auto", "rmaic") else self.lags
        if sample.terms.kind:
            return self._fit(ADFTest, sample, lags, method="asymptotic")
        return self._fit(_ConventionalADF, sample, lags, method="simulation")

    def __call__(self, endog: Any) -> Diagnosis:
        named = "c" if self.trend == "auto" else self.trend
        sample = read_sample(endog, named, self.exog, self.missing)
        drift = drift_of_seasons(sample, self.alpha, self.draws)
        sample, period = self._with_seasons(endog, sample, named)
        label, test = ROBUST[self.decisive]
        searches = self.trend == "auto" and test is LikelihoodRatioTest
        trend = "auto" if searches and leaves_room_for_shapes(sample) else named
        ratio = self._fit(
            LikelihoodRatioTest, sample, trend=trend, ma_bound=self.ma_bound
        )
        shaped, mismatch = ratio.sample, None
        if isinstance(ratio, ShapeResults):
            # A test that is given a searched-for date would have the wrong p-value.
            polynomial = "ct" if SHAPES[ratio.shape].trends else "c"
            sample = sample.with_terms(sample.terms.with_trend(polynomial))
        else:
            mismatch = contradiction(sample, named)

        results = {CONVENTIONAL: self._conventional(sample)}
        for name, other in ROBUST.values():
            results[name] = (
                ratio if other is LikelihoodRatioTest else self._fit(other, sample)
            )
        # A level beyond the draws fails here, not in summary().
        rejects = {name: result.reject(self.alpha) for name, result in results.items()}
        at_equal_lags, lags = None, results[CONVENTIONAL].lags
        if rejects[label] != rejects[CONVENTIONAL]:
            at_equal_lags = (
                self._fit(test, sample, lags),
                self._fit(ADFTest, sample, lags),
            )
        shifts = StationaryVolatilityTest(shaped).fit()
        count, change = _likeliest_shift(driftless_steps(shaped.work, shaped.terms))
        persistence = None
        # The verdict stands even if the series is too smooth for an interval.
        with contextlib.suppress(DataError):
            persistence = self._fit(Persistence, shaped)
        return Diagnosis(
            shifts,
            sample.index[count + 1],
            change,
            label,
            self.alpha,
            self.draws["rng"],
            results,
            self._fit(ConstantVolatilityTest, shaped),
            period,
            at_equal_lags,
            KPSSTest(shaped).fit(**self.draws),
            persistence,
            mismatch,
            drift,
        )
