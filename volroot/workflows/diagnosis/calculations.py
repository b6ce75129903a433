"""Running the tests behind the diagnosis of one series."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from volroot.averaging.shapes.likelihood import ShapeFits
from volroot.core.results import UnitRootResults
from volroot.data.sample import Sample, read_sample
from volroot.data.seasonal_sample import LONGEST_PERIOD
from volroot.data.seasonal_terms import adjusted
from volroot.data.seasonality import has_pattern
from volroot.inference.engine import observe
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import UnitRoot
from volroot.inference.processes import Process, starting_value
from volroot.interface.aliases import Lags
from volroot.interface.exceptions import DataError, holding_warnings
from volroot.models.bubbles.bubble import LONGEST_SERIES, BubbleTest
from volroot.models.mean_breaks.missed import Breaks
from volroot.models.persistence.persistence import Persistence
from volroot.models.seasons.hegy import SeasonalUnitRootTest
from volroot.models.stationarity.kpss import KPSSTest
from volroot.models.unit_root.adaptive import AdaptiveTest
from volroot.models.unit_root.adf import ADFTest
from volroot.models.unit_root.likeliest_shape import LikeliestShape
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest
from volroot.models.unit_root.results import ShapeResults
from volroot.models.unit_root.time_transformed import TimeTransformedMTest
from volroot.models.volatility.constant import ConstantVolatilityTest
from volroot.models.volatility.stationary import StationaryVolatilityTest
from volroot.numerics.arrays import Array
from volroot.numerics.regression import driftless_steps
from volroot.numerics.variance_breaks import best_break
from volroot.workflows.diagnosis.advice import NeededDifferences, differences_needed
from volroot.workflows.diagnosis.draws import Draws
from volroot.workflows.diagnosis.drift import Drift, find_drift
from volroot.workflows.diagnosis.episodes import all_episodes
from volroot.workflows.diagnosis.mean import (
    Mean,
    may_be_explosive,
    mean_of_jumps,
    reverting_mean,
    widest_mean,
)
from volroot.workflows.diagnosis.named_trend import (
    contradiction,
    leaves_room_for_shapes,
)
from volroot.workflows.diagnosis.preparing import Prepared, prepare
from volroot.workflows.diagnosis.results import Diagnosis
from volroot.workflows.diagnosis.story import CONVENTIONAL, LIKELIHOOD_RATIO
from volroot.workflows.diagnosis.tuning import DIAGNOSIS
from volroot.workflows.integration.tuning import ORDERS
from volroot.workflows.narrower import cycle_of, narrower_options

ROBUST = {
    "likelihood_ratio": (LIKELIHOOD_RATIO, LikelihoodRatioTest),
    "adaptive": ("Adaptive", AdaptiveTest),
    "adf": ("ADF, bootstrap", ADFTest),
    "time_transformed": ("Time-transformed M", TimeTransformedMTest),
}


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
    squares = steps**2 + DIAGNOSIS.variance_floor * np.mean(steps**2)
    count = best_break(squares, max(3, round(DIAGNOSIS.trimming * len(squares))))[0]
    before, after = (
        np.mean(part**2) + 1e-8 * squares.mean() for part in np.split(steps, [count])
    )
    return count, float(np.sqrt(after / before))


@dataclass(frozen=True)
class _SideCalculations:
    """Runs what a diagnosis can do without, and keeps the reason for each failure."""

    errors: dict[str, str] = field(default_factory=dict)

    def __call__(
        self, name: str, calculate: Callable[..., Any], *arguments: Any
    ) -> Any:
        try:
            return calculate(*arguments)
        except Exception as error:
            self.errors[name] = str(error) or type(error).__name__
            return None


@dataclass(frozen=True)
class Diagnoser:
    """The checked options of ``diagnose``."""

    trend: str
    exog: Any
    missing: str
    lags: Lags
    max_lags: int | None
    ma_bound: float | None
    decisive: str
    draws: Draws

    def __call__(self, endog: Any) -> Diagnosis:
        alpha, side = self.draws.alpha, _SideCalculations()
        named = "c" if self.trend == "auto" else self.trend
        read = read_sample(endog, named, self.exog, self.missing)
        label, test = ROBUST[self.decisive]
        searches = self.trend == "auto" and test is LikelihoodRatioTest
        prepared = prepare(read, searches and not read.terms.spans(1))
        sample, despiked = prepared.tested, prepared.despiked
        cycle, disturbances = cycle_of(sample), prepared.screened.disturbances

        own = {"trend": "auto"} if searches and leaves_room_for_shapes(sample) else {}
        built, narrower = self._build(test, sample, **own), None
        observed = observe(built)
        decisive = self.draws.fit(built, observed=observed)
        # A level beyond the draws fails here, not in summary().
        is_open = not decisive.reject(alpha) and test is LikelihoodRatioTest
        if is_open and (cycle or _bound_matters(decisive, observed, alpha)):
            narrower = side("Narrower null", self._narrower, sample, cycle, own)
        basis = narrower if narrower and narrower.reject(alpha) else decisive
        reverts = basis.reject(alpha)

        shaped, unbroken, mean = sample, sample, None
        if isinstance(basis, ShapeResults):
            mean = self._mean(prepared, basis, observed, basis is narrower)
            shaped = _seen(mean.added_to(sample))
            # A test that is given a searched-for date would have the wrong p-value.
            unbroken = _with_trend(sample, "ct" if mean.trends else "c")
        elif prepared.jumps:
            mean = mean_of_jumps(prepared)
        results = self._table(unbroken, decisive, side)
        count, change = _likeliest_shift(driftless_steps(shaped.work, shaped.terms))
        return Diagnosis(
            volatility_test=side("Stationary volatility", _volatility_shifts, shaped),
            volatility_break_date=sample.index[count + 1],
            volatility_ratio=change,
            decisive=label,
            alpha=alpha,
            seed=self.draws.runner.seed,
            _results=results,
            constant_volatility_test=side(
                "Constant volatility", self._fit, ConstantVolatilityTest, shaped
            ),
            seasonal_period=next(iter(prepared.screened.periods), None),
            seasonal_periods=prepared.screened.periods,
            at_equal_lags=side("Equal lags", self._at_equal_lags, unbroken, results),
            stationarity_test=side("KPSS", lambda: self.draws.fit(KPSSTest(shaped))),
            contradiction=None if mean else side("Shape", contradiction, sample, named),
            seasonal_test=side("Seasonal unit roots", self._seasons, read, prepared),
            narrower_test=narrower,
            around_a_constant=(
                side("Around a constant", self._as_for_orders, sample, cycle)
                if mean
                else None
            ),
            cycle_period=cycle,
            drift=None if reverts else side("Drift", _drift, prepared, mean),
            **self._persistence(sample, shaped, reverts, side),
            moves_by_jumps=disturbances.moves_by_jumps or disturbances.is_exact,
            _mean=mean,
            _samples=(prepared.given, despiked),
            _jumps=prepared.jumps,
            _differences=side("Differences", self._differences, endog, named),
            _episodes=all_episodes(prepared, unbroken),
            _errors=tuple(side.errors.items()),
        )

    def _mean(
        self,
        prepared: Prepared,
        basis: ShapeResults,
        observed: Evaluation,
        is_narrower: bool,
    ) -> Mean:
        sample, alpha = prepared.tested, self.draws.alpha
        if not basis.reject(alpha):
            wide = LikeliestShape.widest(sample, observed)
            drift = _drift(prepared, None)
            return widest_mean(prepared, wide.name, wide.rows, drift.is_clear)

        def reverts_around(trend: str) -> bool:
            own = narrower_options(cycle_of(sample)) if is_narrower else {}
            found = self._fit(LikelihoodRatioTest, _with_trend(sample, trend), **own)
            return bool(found.reject(alpha))

        rows = tuple(map(sample.index.get_loc, basis.break_dates))
        return reverting_mean(prepared, basis.shape, rows, alpha, reverts_around)

    def _seasons(self, read: Sample, prepared: Prepared) -> UnitRootResults | None:
        """Test whether the seasons drift, if there are any that can be tested."""
        sample = read.with_values(prepared.despiked.values)
        period = sample.period
        if period is None and sample.season is not None:
            period = round(sample.season.period)
        if period and 1 < period <= LONGEST_PERIOD and has_pattern(sample, period):
            sample = sample.with_terms(sample.terms.with_trend("ct"))
            with suppress(DataError):
                return self.draws.fit(SeasonalUnitRootTest(sample, period=period))
        return None

    def _differences(self, endog: Any, trend: str) -> NeededDifferences:
        options = {"trend": trend, "exog": self.exog, "missing": self.missing}
        # Reading the series has given every warning about it already.
        with holding_warnings():
            return differences_needed(endog, self.draws, **options)

    def _build(self, test: Any, sample: Sample, **own: Any) -> Any:
        """Build a test or an estimator on a sample, which holds its own terms."""
        options: dict[str, Any] = {"lags": self.lags, "max_lags": self.max_lags}
        if test is LikelihoodRatioTest:
            options["trend"] = sample.terms.trend
            options["ma_bound"] = None if "lags" in own else self.ma_bound
        return test(sample, **options | own)

    def _fit(self, test: Any, sample: Sample, **own: Any) -> Any:
        return self.draws.fit(self._build(test, sample, **own))

    def _narrower(
        self, sample: Sample, cycle: float | None, own: dict[str, Any]
    ) -> UnitRootResults | None:
        """Test the null that much of each shock lasts, unless it is no narrower."""
        if self.ma_bound is not None or self.lags != "auto":
            return None
        cycle = cycle if self.max_lags is None else None
        usual = self._build(LikelihoodRatioTest, sample, **own)
        if cycle is None and usual.ma_bound >= ORDERS.narrower_bound:
            return None
        return self._fit(LikelihoodRatioTest, sample, **own | narrower_options(cycle))

    def _as_for_orders(self, sample: Sample, cycle: float | None) -> UnitRootResults:
        is_default = self.lags == "auto" and self.max_lags is None
        own = narrower_options(cycle) if cycle and is_default else {}
        return self._fit(LikelihoodRatioTest, sample, **own)

    def _table(
        self, sample: Sample, decisive: UnitRootResults, side: _SideCalculations
    ) -> dict[str, UnitRootResults]:
        """Return the results of each unit root test that can be run."""
        results = {CONVENTIONAL: side(CONVENTIONAL, self._conventional, sample)}
        for key, (name, test) in ROBUST.items():
            decides = key == self.decisive
            results[name] = decisive if decides else side(name, self._fit, test, sample)
        return {name: found for name, found in results.items() if found is not None}

    def _conventional(self, sample: Sample) -> UnitRootResults:
        lags: Lags = "aic" if self.lags in ("auto", "rmaic") else self.lags
        if sample.terms.kind:
            return self._build(ADFTest, sample, lags=lags).fit(method="asymptotic")
        return self.draws.fit(
            self._build(_ConventionalADF, sample, lags=lags), "simulation"
        )

    def _at_equal_lags(
        self, sample: Sample, results: dict[str, UnitRootResults]
    ) -> tuple[UnitRootResults, UnitRootResults] | None:
        (label, test), alpha = ROBUST[self.decisive], self.draws.alpha
        usual = results.get(CONVENTIONAL)
        if usual is None or usual.reject(alpha) == results[label].reject(alpha):
            return None
        fit = partial(self._fit, sample=sample, lags=usual.lags)
        return fit(test), fit(ADFTest)

    def _persistence(
        self, sample: Sample, shaped: Sample, reverts: bool, side: _SideCalculations
    ) -> dict[str, Any]:
        """Return the fields of a diagnosis that say how long shocks last."""
        build = partial(self._build, Persistence, shaped)
        if (found := side("Persistence", lambda: self.draws.estimate(build()))) is None:
            return {}
        unweighted = side(
            "Unweighted half-life", lambda: self.draws.half_life(build(weighted=False))
        )
        fields = {"persistence": found, "unweighted_half_life": unweighted}
        above_one = found.conf_int(max(self.draws.alpha, found.smallest_alpha))[0] > 1
        if above_one and not reverts and may_be_explosive(sample.values):
            fields["bubble_test"] = side("Bubbles", self._bubbles, shaped)
        return fields

    def _bubbles(self, shaped: Sample) -> UnitRootResults | None:
        if len(shaped) > LONGEST_SERIES:
            return None
        has_constant = shaped.terms.has_constant
        sample = shaped if has_constant else _with_trend(shaped, "c")
        return self.draws.fit(BubbleTest(sample))


def _with_trend(sample: Sample, trend: str) -> Sample:
    return _seen(sample.with_terms(sample.terms.with_trend(trend)))


def _seen(sample: Sample) -> Sample:
    """Return the sample with no further search for seasons."""
    return adjusted(sample, sample.terms)


def _bound_matters(found: UnitRootResults, observed: Evaluation, alpha: float) -> bool:
    """Whether the narrower null could be rejected, where the wider one was not.

    It cannot if the evidence is far too weak, and what it leaves out has no weight.
    """
    fits, is_near = observed.model, found.pvalue < DIAGNOSIS.far_from_level * alpha
    if is_near or not isinstance(fits, ShapeFits):
        return True
    left_out = fits.fits["constant"].models.theta < ORDERS.narrower_bound
    probability = fits.model_weights(alternative=False)[left_out].sum()
    return bool(probability > DIAGNOSIS.slight_probability)


def _volatility_shifts(sample: Sample) -> UnitRootResults:
    return StationaryVolatilityTest(sample).fit()


def _drift(prepared: Prepared, mean: Mean | None) -> Drift:
    sample = Breaks(prepared.jumps).added_to(prepared.despiked)
    return find_drift(sample, mean.bends if mean else ())
