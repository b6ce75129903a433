"""Running the tests behind the diagnosis of one series."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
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
from volroot.interface.exceptions import (
    DataError,
    SeasonalityWarning,
    each_warning_once,
    holding_warnings,
)
from volroot.models.bubbles.bubble import LONGEST_SERIES, BubbleTest
from volroot.models.mean_breaks.missed import Breaks
from volroot.models.persistence.persistence import Persistence
from volroot.models.persistence.results import PersistenceResults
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
from volroot.numerics.outliers import Episode
from volroot.numerics.regression import driftless_steps
from volroot.numerics.variance_breaks import best_break
from volroot.workflows.diagnosis.advice import differences_needed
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
VERDICT_STEPS = 6
#: The calculations that follow the verdict.
LATER_STEPS = (
    *("results", "at_equal_lags", "stationarity_test", "volatility_test"),
    *("constant_volatility_test", "contradiction", "drift", "seasonal_test"),
    *("around_a_constant", "estimate", "persistence", "unweighted_half_life"),
    "bubble_test",
)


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
class Settings:
    """The checked options of ``diagnose``, but for those that read the series."""

    trend: str
    lags: Lags
    max_lags: int | None
    ma_bound: float | None
    decisive: str
    draws: Draws

    def build(self, test: Any, sample: Sample, **own: Any) -> Any:
        """Build a test or an estimator on a sample, which holds its own terms."""
        options: dict[str, Any] = {"lags": self.lags, "max_lags": self.max_lags}
        if test is LikelihoodRatioTest:
            options["trend"] = sample.terms.trend
            options["ma_bound"] = None if "lags" in own else self.ma_bound
        return test(sample, **options | own)

    def fit(self, test: Any, sample: Sample, **own: Any) -> Any:
        return self.draws.fit(self.build(test, sample, **own))


def side_calculation(name: str) -> Callable[[Callable[[Any], Any]], Any]:
    """Declare a result that a diagnosis can do without, and its name if it fails."""

    def declare(calculate: Callable[[Any], Any]) -> Any:
        return cached_property(lambda found: found.attempt(name, calculate, found))

    return declare


class Calculations:
    """The verdict on one series, and every other field of its `Diagnosis` on demand.

    Each calculation has the same seed, so the order of reading changes nothing.
    """

    def __init__(
        self,
        settings: Settings,
        endog: Any,
        exog: Any,
        missing: str,
        step: Callable[[], None],
    ) -> None:
        """Reach the verdict, calling `step` after each of its `VERDICT_STEPS`."""
        self.settings, self.draws = settings, settings.draws
        self.alpha, self.seed = self.draws.alpha, self.draws.runner.seed
        self.failures: dict[str, str] = {}
        self.named = named = "c" if settings.trend == "auto" else settings.trend
        self.read = read_sample(endog, named, exog, missing)
        self.decisive, test = ROBUST[settings.decisive]
        searches = settings.trend == "auto" and test is LikelihoodRatioTest
        self.prepared = prepare(self.read, searches and not self.read.terms.spans(1))
        self.sample = sample = self.prepared.tested
        self.cycle_period = cycle = cycle_of(sample)
        step()

        own = {"trend": "auto"} if searches and leaves_room_for_shapes(sample) else {}
        built, narrower = settings.build(test, sample, **own), None
        observed = observe(built)
        step()
        self.decisive_results = decisive = self.draws.fit(built, observed=observed)
        step()
        # A level beyond the draws fails here, not in summary().
        is_open = not decisive.reject(self.alpha) and test is LikelihoodRatioTest
        if is_open and (cycle or _bound_matters(decisive, observed, self.alpha)):
            narrower = self.attempt("Narrower null", self._narrower, own)
        basis = narrower if narrower and narrower.reject(self.alpha) else decisive
        self.narrower_test, self.reverts = narrower, bool(basis.reject(self.alpha))
        step()

        self.shaped, self.unbroken, self.mean = sample, sample, None
        if isinstance(basis, ShapeResults):
            self.mean = self._mean(basis, observed, basis is narrower)
            self.shaped = _seen(self.mean.added_to(sample))
            # A test that is given a searched-for date would have the wrong p-value.
            self.unbroken = _with_trend(sample, "ct" if self.mean.trends else "c")
        elif self.prepared.jumps:
            self.mean = mean_of_jumps(self.prepared)
        step()
        # This one reads the user's objects, which may change later.
        needed = partial(differences_needed, trend=named, exog=exog, missing=missing)
        with holding_warnings():
            self.differences = self.attempt("Differences", needed, endog, self.draws)
        step()

        screened = self.prepared.screened
        self.seasonal_periods, found = screened.periods, screened.disturbances
        self.seasonal_period = next(iter(screened.periods), None)
        self.moves_by_jumps = found.moves_by_jumps or found.is_exact
        self.samples = self.prepared.given, self.prepared.despiked
        self.jumps = self.prepared.jumps

    def attempt(self, name: str, calculate: Callable[..., Any], *arguments: Any) -> Any:
        """Return a side calculation, or None with the reason in `failures`."""
        try:
            with each_warning_once(SeasonalityWarning):
                return calculate(*arguments)
        except Exception as error:
            self.failures[name] = str(error) or type(error).__name__
            return None

    @property
    def errors(self) -> tuple[tuple[str, str], ...]:
        for name in LATER_STEPS:
            getattr(self, name)
        return tuple(sorted(self.failures.items()))

    def _narrower(self, own: dict[str, Any]) -> UnitRootResults | None:
        """Test the null that much of each shock lasts, unless it is no narrower."""
        settings, sample = self.settings, self.sample
        if settings.ma_bound is not None or settings.lags != "auto":
            return None
        cycle = self.cycle_period if settings.max_lags is None else None
        usual = settings.build(LikelihoodRatioTest, sample, **own)
        if cycle is None and usual.ma_bound >= ORDERS.narrower_bound:
            return None
        return settings.fit(
            LikelihoodRatioTest, sample, **own | narrower_options(cycle)
        )

    def _mean(
        self, basis: ShapeResults, observed: Evaluation, is_narrower: bool
    ) -> Mean:
        prepared, sample = self.prepared, self.sample
        if not self.reverts:
            wide = LikeliestShape.widest(sample, observed)
            drift = _drift(prepared, None)
            return widest_mean(prepared, wide.name, wide.rows, drift.is_clear)

        def reverts_around(trend: str) -> bool:
            own = narrower_options(self.cycle_period) if is_narrower else {}
            found = self.settings.fit(
                LikelihoodRatioTest, _with_trend(sample, trend), **own
            )
            return bool(found.reject(self.alpha))

        rows = tuple(map(sample.index.get_loc, basis.break_dates))
        return reverting_mean(prepared, basis.shape, rows, self.alpha, reverts_around)

    @cached_property
    def results(self) -> dict[str, UnitRootResults]:
        """The results of each unit root test that can be run."""
        results = {CONVENTIONAL: self.attempt(CONVENTIONAL, self._conventional)}
        for name, test in ROBUST.values():
            results[name] = (
                self.decisive_results
                if name == self.decisive
                else self.attempt(name, self.settings.fit, test, self.unbroken)
            )
        return {name: found for name, found in results.items() if found is not None}

    def _conventional(self) -> UnitRootResults:
        build, sample = self.settings.build, self.unbroken
        lags = "aic" if self.settings.lags in ("auto", "rmaic") else self.settings.lags
        if sample.terms.kind:
            return build(ADFTest, sample, lags=lags).fit(method="asymptotic")
        return self.draws.fit(build(_ConventionalADF, sample, lags=lags), "simulation")

    @side_calculation("Equal lags")
    def at_equal_lags(self) -> tuple[UnitRootResults, UnitRootResults] | None:
        usual, rejects = self.results.get(CONVENTIONAL), self.decisive_results.reject
        if usual is None or usual.reject(self.alpha) == rejects(self.alpha):
            return None
        fit = partial(self.settings.fit, sample=self.unbroken, lags=usual.lags)
        return fit(ROBUST[self.settings.decisive][1]), fit(ADFTest)

    @side_calculation("KPSS")
    def stationarity_test(self) -> UnitRootResults:
        return self.draws.fit(KPSSTest(self.shaped))

    @side_calculation("Stationary volatility")
    def volatility_test(self) -> UnitRootResults:
        return StationaryVolatilityTest(self.shaped).fit()

    @side_calculation("Constant volatility")
    def constant_volatility_test(self) -> UnitRootResults:
        return self.settings.fit(ConstantVolatilityTest, self.shaped)

    @cached_property
    def _variance_shift(self) -> tuple[int, float]:
        return _likeliest_shift(driftless_steps(self.shaped.work, self.shaped.terms))

    @property
    def volatility_break_date(self) -> Any:
        return self.sample.index[self._variance_shift[0] + 1]

    @property
    def volatility_ratio(self) -> float:
        return self._variance_shift[1]

    @property
    def episodes(self) -> tuple[Episode, ...]:
        return all_episodes(self.prepared, self.unbroken)

    @side_calculation("Shape")
    def contradiction(self) -> str | None:
        return None if self.mean else contradiction(self.sample, self.named)

    @side_calculation("Drift")
    def drift(self) -> Drift | None:
        return None if self.reverts else _drift(self.prepared, self.mean)

    @side_calculation("Seasonal unit roots")
    def seasonal_test(self) -> UnitRootResults | None:
        """Test whether the seasons drift, if there are any that can be tested."""
        sample = self.read.with_values(self.prepared.despiked.values)
        period = sample.period
        if period is None and sample.season is not None:
            period = round(sample.season.period)
        if period and 1 < period <= LONGEST_PERIOD and has_pattern(sample, period):
            sample = sample.with_terms(sample.terms.with_trend("ct"))
            with suppress(DataError):
                return self.draws.fit(SeasonalUnitRootTest(sample, period=period))
        return None

    @side_calculation("Around a constant")
    def around_a_constant(self) -> UnitRootResults | None:
        settings, cycle = self.settings, self.cycle_period
        is_default = settings.lags == "auto" and settings.max_lags is None
        own = narrower_options(cycle) if cycle and is_default else {}
        return (
            settings.fit(LikelihoodRatioTest, self.sample, **own) if self.mean else None
        )

    @cached_property
    def _estimator(self) -> Persistence:
        return self.settings.build(Persistence, self.shaped)

    @side_calculation("Persistence")
    def estimate(self) -> PersistenceResults:
        return self.draws.estimate(self._estimator)

    @side_calculation("Persistence")
    def persistence(self) -> PersistenceResults | None:
        return self.estimate and self.draws.with_interval(
            self._estimator, self.estimate
        )

    @side_calculation("Unweighted half-life")
    def unweighted_half_life(self) -> float | None:
        if self.estimate is None:
            return None
        return self.draws.half_life(
            self.settings.build(Persistence, self.shaped, weighted=False)
        )

    @side_calculation("Bubbles")
    def bubble_test(self) -> UnitRootResults | None:
        shaped = self.shaped
        if self.reverts or len(shaped) > LONGEST_SERIES:
            return None
        if not may_be_explosive(self.sample.values) or not (found := self.persistence):
            return None
        if found.conf_int(max(self.alpha, found.smallest_alpha))[0] <= 1:
            return None
        sample = shaped if shaped.terms.has_constant else _with_trend(shaped, "c")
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


def _drift(prepared: Prepared, mean: Mean | None) -> Drift:
    sample = Breaks(prepared.jumps).added_to(prepared.despiked)
    return find_drift(sample, mean.bends if mean else ())
