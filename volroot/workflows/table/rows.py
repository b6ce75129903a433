"""One row of a unit root table: the tests of a series, or of a panel's variable."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist
from typing import Any

import pandas as pd

from volroot.core.test import HypothesisTest
from volroot.data.panel import Panel, differences
from volroot.data.sample import Sample, read_sample
from volroot.data.seasonal_terms import check_period
from volroot.data.seasonality import Season
from volroot.inference.engine import null_of
from volroot.inference.hypotheses import UNIT_ROOT_KIND, Stationarity
from volroot.inference.runner import Runner
from volroot.interface.exceptions import (
    DataError,
    OptionError,
    SeasonalityWarning,
    VolrootWarning,
    attempt,
    each_warning_once,
)
from volroot.models.panel.panel import PanelUnitRootTest
from volroot.models.panel.sample import Variable
from volroot.models.trend.regression import TrendRegression
from volroot.numerics.arrays import difference
from volroot.numerics.drift import drift_ratio
from volroot.reporting.cells import Cell, cell_of
from volroot.workflows.integration.orders import integration_order
from volroot.workflows.integration.steps import trend_of_difference
from volroot.workflows.seasons import less_seasons, with_seasons
from volroot.workflows.table.contents import SeriesRow
from volroot.workflows.table.order import LEVEL, Votes, allowed_orders, order_by_stars

NORMAL_POINT = NormalDist().inv_cdf(1 - LEVEL / 2)


@dataclass(frozen=True)
class RowMaker:
    """What every row shares. `draws` go to each fit, beside the runner's seed."""

    columns: dict[str, Any]
    differences: int
    missing: str
    lags: Any
    period: float | None
    conventional: bool
    draws: dict[str, Any]

    def _fit(self, test: Any, runner: Runner) -> Any:
        run = {"rng": runner.seed, "n_jobs": runner.n_jobs, "progress": False}
        return test.fit(**self.draws, **run)

    def _from_the_tables(self, test: Any) -> Any:
        """Return the results with conventional p-values, if wanted and to be had."""
        found = attempt(test.fit, method="asymptotic") if self.conventional else None
        return None if isinstance(found, Exception) else found

    @each_warning_once(SeasonalityWarning)
    def of_series(self, item: tuple[pd.Series, str], runner: Runner) -> SeriesRow:
        series, trend = item
        sample = read_sample(series, "c", None, self.missing)
        if trend == "auto":
            trend = "ct" if _has_trend(sample, self.period) else "c"
        level, periods = self._without_seasons(sample, trend)
        cells, usual, votes = {}, {}, []
        for d in range(self.differences + 1):
            tests = self._tests(differences(level, d), trend_of_difference(trend, d), d)
            for title, test in tests.items():
                found = self._fit(test, runner)
                cells[d, title] = Cell(found, found.pvalue)
                if (other := self._from_the_tables(test)) is not None:
                    usual[d, title] = Cell(other, other.pvalue)
            votes.append(_votes({t: cells[d, k] for k, t in tests.items()}))
        spikes = read_sample(level, trend).spikes
        # One wrong reading can turn every textbook test.
        order, highest = (0, math.inf) if spikes else allowed_orders(votes)
        if order < highest:
            recommended = self._recommended_order(level, trend, runner)
            order = int(min(max(order, recommended), highest))
        departs = order_by_stars(votes) not in (None, min(order, len(votes)))
        dates = tuple(sample.index[list(spikes)])
        return SeriesRow(sample, trend, cells, usual, order, departs, periods, dates)

    def _without_seasons(
        self, sample: Sample, trend: str
    ) -> tuple[pd.Series, tuple[float, ...]]:
        sample = sample.with_terms(sample.terms.with_trend(trend))
        period = check_period(self.period, sample)
        season = sample.season if period is None else Season(period)
        if period == 1 or season is None:
            return sample.to_pandas(), ()
        terms, periods = with_seasons(sample, season)
        return less_seasons(sample, terms), tuple(periods)

    def _tests(self, series: pd.Series, trend: str, d: int) -> dict[str, Any]:
        build = partial(_build, series=series, trend=trend)
        if not d:
            return {title: build(test) for title, test in self.columns.items()}
        try:
            # The levels have had every warning that the differences would repeat.
            with each_warning_once(VolrootWarning):
                return {title: build(test) for title, test in self.columns.items()}
        except DataError as error:
            raise DataError(f"Its differences cannot be tested. {error}") from None

    def _recommended_order(self, level: pd.Series, trend: Any, runner: Runner) -> int:
        run: dict[str, Any] = {"rng": runner.seed, "n_jobs": runner.n_jobs}
        with each_warning_once(VolrootWarning):
            # Like the table's own tests, it takes any seasons as fixed.
            found = integration_order(
                level, trend=trend, period=1, progress=False, **run
            )
        return int(found.order.iloc[0])

    @each_warning_once()
    def of_panel(self, item: tuple[Variable, str], runner: Runner) -> SeriesRow:
        variable, trend = item
        lags = {} if self.lags is None else {"lags": self.lags}
        build: Callable[..., PanelUnitRootTest] = partial(
            PanelUnitRootTest, period=self.period, **lags
        )
        test = build(variable, trend="c", missing=self.missing)
        frame, timeline = test.sample.to_pandas(), test.sample.timeline
        if trend == "auto":
            drifts = test.fit(method="asymptotic").units_drift
            trend = "ct" if drifts or _average_has_trend(frame, self.period) else "c"
        cells, usual = dict[Any, Cell](), dict[Any, Cell]()
        for d in range(self.differences + 1):
            if d:
                frame = frame.diff()
                variable = replace(variable, panel=Panel(frame, timeline))
            missing = "drop" if d else self.missing
            test = build(variable, trend=trend_of_difference(trend, d), missing=missing)
            cells |= self._cells_of(self._fit(test, runner), d)
            usual |= self._cells_of(self._from_the_tables(test), d)
        first = next(iter(self.columns))
        rejected = (
            d for (d, k), c in cells.items() if k == first and c.pvalue <= LEVEL
        )
        found: Any = cells[0, first].result
        sample, order = found.sample, next(rejected, None)
        spikes = tuple(found.spikes)
        return SeriesRow(
            sample, trend, cells, usual, order, False, sample.periods, spikes
        )

    def _cells_of(self, results: Any, d: int) -> dict[tuple[int, str], Cell]:
        if results is None:
            return {}
        row: Any = cell_of(results)
        return {(d, k): row.by_statistic[name] for k, name in self.columns.items()}


def _has_trend(sample: Sample, period: float | None) -> bool:
    """Whether the mean change or the slope differs from zero.

    The first finds the drift of a random walk, and the second a trend in noise. Either
    will do, since a missing trend costs far more power than a needless one.
    """
    if drift_ratio(difference(sample.work)) > NORMAL_POINT:
        return True
    with each_warning_once(VolrootWarning):
        slope = TrendRegression(sample.to_pandas(), period=period).fit()
    return bool(slope.pvalues["trend"] <= LEVEL)


def _average_has_trend(units: pd.DataFrame, period: float | None) -> bool:
    # Summed from the changes, the average does not jump when a unit enters.
    average = units.diff().mean(axis=1).fillna(0).cumsum()
    with suppress(DataError), each_warning_once(VolrootWarning):
        return _has_trend(read_sample(average, "c"), period)
    return False


def _build(test: Callable[..., Any], series: pd.Series, trend: str) -> HypothesisTest:
    built = test(series, trend=trend)
    if not isinstance(built, HypothesisTest):
        raise OptionError(
            f"tests must hold tests such as ADFTest, not {type(built).__name__}. "
            "compare makes a table of other results."
        )
    return built


def _votes(cells: dict[HypothesisTest, Cell]) -> Votes:
    """Sort the decisions by their null. A test of another question has no vote."""
    votes = Votes([], [])
    for test, cell in cells.items():
        null = null_of(test)
        if null.kind == UNIT_ROOT_KIND and null.against_reversion:
            votes.unit_root.append(cell.pvalue <= LEVEL)
        elif null.kind == Stationarity.kind:
            votes.stationarity.append(cell.pvalue <= LEVEL)
    return votes
