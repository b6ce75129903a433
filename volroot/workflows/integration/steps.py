"""The tests behind the orders: of each column's seasons, its levels and its changes."""

from __future__ import annotations

import contextlib
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from volroot.core.test import HypothesisTest
from volroot.data.calendar import seasonal_period
from volroot.data.despiking import without_spikes
from volroot.data.panel import Panel, differences
from volroot.data.sample import Sample, read_sample
from volroot.data.seasonal_sample import LONGEST_PERIOD
from volroot.data.seasonality import Season, has_pattern
from volroot.data.values import to_float
from volroot.interface.exceptions import DataError, VolrootWarning, each_warning_once
from volroot.interface.options import takes_keyword
from volroot.models.seasons.hegy import SeasonalUnitRootTest
from volroot.models.seasons.results import SeasonalResults
from volroot.numerics.regression import driftless_steps
from volroot.numerics.seasonal import filtered_differences, seasonal_difference
from volroot.numerics.terms import TRENDS, build_terms
from volroot.workflows.columns import NoColumnError
from volroot.workflows.integration.tuning import ORDERS
from volroot.workflows.multiple.multiple import MultipleTest
from volroot.workflows.multiple.results import MultipleResults
from volroot.workflows.seasons import less_seasons, with_seasons


def trend_of_difference(trend: str, d: int) -> str:
    if trend == "auto":
        return trend if d < 2 else "c"
    degree = TRENDS.index(trend)
    return TRENDS[max(degree - d, min(degree, 1))]


def has_few_cycles(found: SeasonalResults) -> bool:
    """Whether the sample is too short for a failure to reject to mean much."""
    cycles = found.nobs / found.period
    return cycles * math.sqrt(found.period - 1) < ORDERS.enough_cycles


def _seems_fixed(found: SeasonalResults) -> bool:
    """Whether fixed seasons leave clearly less than a seasonal difference does.

    The seasonal difference of the changes doubles the variance if they are fixed. A
    longer sample must also show no slow drift, which is a seasonal moving average.
    """
    if found.seasonal_ma and not has_few_cycles(found):
        return False
    changes = driftless_steps(found.sample.work, found.sample.terms)
    df_resid = len(changes) - len(found.sample.terms.differenced)
    twice = seasonal_difference(changes, found.period)
    return bool(twice.var() > ORDERS.noisier * (changes @ changes) / df_resid)


@dataclass(eq=False)
class OrderSteps:
    """A frame of levels, what is known of its seasons, and the test at each step.

    `options` go to the test, `correction` to `MultipleTest`, and `draws` to its fit.
    """

    panel: Panel
    exog: pd.DataFrame | None
    test: Callable[..., HypothesisTest]
    trend: str
    options: dict[str, Any]
    correction: dict[str, Any]
    draws: dict[str, Any]
    #: Whether a difference that low power would grant must be borne out otherwise.
    needs_evidence: bool
    #: If given, what fits each step in place of ``MultipleTest.fit``.
    shortcut: Callable[[MultipleTest], MultipleResults | None] | None = None
    period: int | None = None
    seasonal_step: MultipleResults | None = None
    seasonal_errors: dict[Any, str] = field(default_factory=dict)
    #: The periods of each column's fixed seasons, and the columns whose seasons drift.
    periods: dict[Any, list[float]] = field(default_factory=dict)
    drifting: set[Any] = field(default_factory=set)
    steps: dict[int, MultipleResults] = field(default_factory=dict)
    errors: dict[Any, str] = field(default_factory=dict)
    #: By column, the labels of the spikes in its levels or changes.
    replaced: dict[Any, list[Any]] = field(default_factory=dict)
    _seasons: dict[Any, Season | None] = field(default_factory=dict)
    _levels: dict[Any, pd.Series] = field(default_factory=dict)

    @property
    def _missing(self) -> str:
        return self.options.get("missing", "trim")

    def _fit(self, many: MultipleTest) -> MultipleResults:
        found = self.shortcut and self.shortcut(many)
        return many.fit(**self.draws) if found is None else found

    def remove_spikes(self, names: list[Any]) -> None:
        """Put spikes in line with their neighbours, for the tests alone."""
        frame = self.panel.frame.copy(deep=False)
        for name in names:
            frame[name] = self._without_spikes(frame[name], 0)
        self.panel = replace(self.panel, frame=frame)

    def _without_spikes(self, column: pd.Series, d: int) -> pd.Series:
        """Return a column of d-th differences without its spikes, and note those."""
        if not ORDERS.removes_spikes:
            return column
        try:
            with each_warning_once(VolrootWarning):
                given = self._with_exog(read_sample(column, "c", None, "drop"), d)
        except DataError:
            # The column's own test gives the reason.
            return column
        sample, rows = without_spikes(given)
        if not len(rows):
            return column
        values, labels = to_float(column).copy(), sample.index[rows]
        values[column.index.get_indexer(labels)] = sample.values[rows]
        known = self.replaced.setdefault(column.name, [])
        known += [label for label in labels if label not in known]
        return pd.Series(values, column.index, name=column.name)

    def decide_seasons(self, period: int | None) -> None:
        """Find each column's pattern, and test whether those of one period drift."""
        samples = {}
        for name, series in self.panel.items():
            with contextlib.suppress(DataError), each_warning_once(VolrootWarning):
                trend = "c" if self.trend == "auto" else self.trend
                samples[name] = read_sample(series, trend, None, self._missing)
                self._seasons[name] = self._with_exog(samples[name], 0).season
        if period is None:
            period = seasonal_period(self.panel.timeline) or self._commonest_period()
        self.period = period if period and period > 1 else None
        if self.period is None:
            return
        patterned = [
            k for k, sample in samples.items() if has_pattern(sample, self.period)
        ]
        for name in patterned:
            self._seasons[name] = self._seasons[name] or Season(self.period)
        if patterned and self.period <= LONGEST_PERIOD:
            self._test_seasons(patterned)

    def _commonest_period(self) -> int | None:
        found = Counter(round(s.period) for s in self._seasons.values() if s)
        return found.most_common(1)[0][0] if found else None

    def _test_seasons(self, names: list[Any]) -> None:
        panel = replace(self.panel, frame=self.panel.frame[names])
        own = {"period": self.period, "trend": "ct", "missing": self._missing}

        def build(series: pd.Series) -> HypothesisTest:
            exog = self._exog_beside(series, "ct", 0)
            return SeasonalUnitRootTest(series, exog=exog, **own)  # type: ignore[arg-type]

        try:
            found = self._fit(MultipleTest(panel, test=build, **self.correction))
        except NoColumnError as error:
            self.seasonal_errors = dict(error.reasons)
            return
        self.seasonal_step, self.seasonal_errors = found, found.errors
        self.drifting = {*found} - {*found.rejected}
        if self.needs_evidence:
            self.drifting -= {k for k in self.drifting if _seems_fixed(found[k])}
        for name in self.drifting:
            self._levels[name] = prefiltered_difference(panel.frame[name], found[name])
            self._seasons[name] = None

    def _with_exog(self, sample: Sample, d: int) -> Sample:
        """Return a sample with the exog, differenced alike, that add a term."""
        if self.exog is None:
            return sample
        period = self.period if sample.name in self.drifting else None
        changes = self.exog.apply(differences, order=d, period=period).loc[sample.index]
        columns = {str(k): np.nan_to_num(v.to_numpy()) for k, v in changes.items()}
        # Rounding must not make a term of the changes of a line.
        sizes = self.exog.abs().max().to_numpy()
        columns = {
            k: v
            for (k, v), size in zip(columns.items(), sizes, strict=True)
            if np.ptp(v) > 1e-9 * size or not d
        }
        terms = build_terms(
            len(sample), sample.terms.trend, columns, drop_redundant=True
        )
        return sample.with_terms(terms)

    def _exog_beside(
        self, series: pd.Series, trend: str, d: int
    ) -> pd.DataFrame | None:
        if self.exog is None:
            return None
        trend = "c" if trend == "auto" else trend
        sample = self._with_exog(read_sample(series, trend, None, self._missing), d)
        columns = sample.terms.exog
        return pd.DataFrame(columns, sample.index) if columns else None

    def _build(
        self,
        series: pd.Series,
        *,
        d: int,
        own: Callable[[Sample], dict[str, Any]] | None,
    ) -> Any:
        """Build the test of one column's differences, without any fixed seasons."""
        name = series.name
        trend = trend_of_difference(self.trend, d + (name in self.drifting))
        options = {"trend": trend} | self.options
        if (exog := self._exog_beside(series, trend, d)) is not None:
            options["exog"] = exog
        built = self.test(series, **options)
        if not isinstance(built, HypothesisTest):
            return built
        sample = built.sample
        season = self._seasons.get(name) or sample.season
        if season is not None:
            terms, periods = with_seasons(sample, season)
            self.periods.setdefault(name, periods)
            if d or own is not None or not takes_keyword(self.test, "exog"):
                # Beside a cycle of lags, seasonal terms hide the reversion of noise.
                series = less_seasons(sample, terms)
                sample = read_sample(series, sample.terms.trend, exog)
            else:
                options["exog"] = terms
        further = {} if own is None else own(sample)
        if season is None and not further:
            return built
        return self.test(series, **further | options)

    def run(
        self,
        d: int,
        names: list[Any],
        own: Callable[[Sample], dict[str, Any]] | None = None,
        check: Callable[[Any], None] | None = None,
        passes_over: Callable[[Sample], bool] | None = None,
    ) -> list[Any]:
        """Test these columns after d differences; return those that could be tested.

        `own` gives further options for a column, from its sample. No test is run if
        `passes_over` holds for every sample.
        """
        frame = self.panel.frame[names].copy(deep=False)
        for name in self.drifting.intersection(names):
            frame[name] = self._levels[name]
        if d:
            frame = frame.apply(differences, order=d)
        if d and self.needs_evidence:
            # One change that spans a hole or a shift must not decide the next order.
            frame = frame.apply(self._without_spikes, d=d)
        try:
            many = MultipleTest(
                replace(self.panel, frame=frame),
                test=self._build,
                d=d,
                own=own,
                **self.correction,
            )
            if check is not None:
                check(next(iter(many.tests.values())))
            if passes_over and all(passes_over(k.sample) for k in many.tests.values()):
                return []
            self.steps[d] = self._fit(many)
        except NoColumnError as error:
            if not self.steps:
                raise
            self.errors |= error.reasons
            return []
        self.errors |= self.steps[d].errors
        return list(self.steps[d])


def prefiltered_difference(column: pd.Series, found: SeasonalResults) -> pd.Series:
    """Return a column's seasonal difference, without its seasonal moving average.

    That has the same order, and the moving average would pass for mean reversion.
    """
    sample, values = found.sample, np.full(len(column), np.nan)
    changes = filtered_differences(sample.values, found.period, found.seasonal_ma)
    values[column.index.get_indexer(sample.index[found.period :])] = changes
    return pd.Series(values, column.index, name=column.name)
