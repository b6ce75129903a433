"""One row of a unit root table: the tests of a series, or of a panel's variable."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from volroot.core.test import HypothesisTest
from volroot.data.panel import Panel, differences
from volroot.data.sample import Sample, read_sample
from volroot.data.seasonal_terms import check_period
from volroot.data.seasonality import Season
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
from volroot.reporting.cells import Cell, cell_of
from volroot.workflows.integration.steps import trend_of_difference
from volroot.workflows.seasons import less_seasons, with_seasons
from volroot.workflows.table.contents import SeriesRow
from volroot.workflows.table.order import (
    LEVEL,
    Votes,
    order_by_stars,
    settled_order,
    votes_of,
)
from volroot.workflows.table.trends import average_has_trend, has_trend

#: By the number of differences and the title of the test.
Cells = dict[tuple[int, str], Cell]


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
        given = read_sample(series, "c", None, self.missing)
        if trend == "auto":
            trend = "ct" if has_trend(given, self.period) else "c"
        level, periods = self._without_seasons(given, trend)
        cells, usual, shown = self._run_tests(level, trend, runner)
        sample, votes = read_sample(level, trend), shown
        # One wrong reading can turn every textbook test.
        if (repaired := sample.without_wrong_readings()) is not sample:
            votes = self._run_tests(repaired.to_pandas(), trend, runner)[-1]
        order, deciding_test = settled_order(votes, level, trend, runner)
        return SeriesRow(
            given,
            trend,
            cells,
            usual,
            order,
            periods,
            tuple(sample.index[list(sample.spikes)]),
            departs_from_stars=order != order_by_stars(shown),
            deciding_test=deciding_test,
            is_repaired=repaired is not sample,
            missed_break=_missed_break(level, trend) if order else "",
        )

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

    def _run_tests(
        self, level: pd.Series, trend: str, runner: Runner
    ) -> tuple[Cells, Cells, list[Votes]]:
        """Return our cells, the conventional ones, and the votes at each difference."""
        cells, usual, votes = {}, {}, []
        for d in range(self.differences + 1):
            tests = self._tests(differences(level, d), trend_of_difference(trend, d), d)
            for title, test in tests.items():
                found = self._fit(test, runner)
                cells[d, title] = Cell(found, found.pvalue)
                if (other := self._from_the_tables(test)) is not None:
                    usual[d, title] = Cell(other, other.pvalue)
            votes.append(votes_of({t: cells[d, k].pvalue for k, t in tests.items()}))
        return cells, usual, votes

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
            trend = "ct" if drifts or average_has_trend(frame, self.period) else "c"
        cells, usual = Cells(), Cells()
        for d in range(self.differences + 1):
            if d:
                frame = frame.diff()
                variable = replace(variable, panel=Panel(frame, timeline))
            missing = "drop" if d else self.missing
            test = build(variable, trend=trend_of_difference(trend, d), missing=missing)
            cells |= self._cells_of(self._fit(test, runner), d)
            usual |= self._cells_of(self._from_the_tables(test), d)
        first = next(iter(self.columns))
        pvalues = [cells[d, first].pvalue for d in range(self.differences + 1)]
        order = next((d for d, pvalue in enumerate(pvalues) if pvalue <= LEVEL), None)
        found: Any = cells[0, first].result
        sample, spikes = found.sample, tuple(found.spikes)
        return SeriesRow(sample, trend, cells, usual, order, sample.periods, spikes)

    def _cells_of(self, results: Any, d: int) -> Cells:
        if results is None:
            return {}
        row: Any = cell_of(results)
        return {(d, k): row.by_statistic[name] for k, name in self.columns.items()}


def _build(test: Callable[..., Any], series: pd.Series, trend: str) -> HypothesisTest:
    built = test(series, trend=trend)
    if not isinstance(built, HypothesisTest):
        raise OptionError(
            f"tests must hold tests such as ADFTest, not {type(built).__name__}. "
            "compare makes a table of other results."
        )
    return built


@each_warning_once(VolrootWarning)
def _missed_break(level: pd.Series, trend: str) -> str:
    terms: Any = "c" if trend == "n" else trend
    found = TrendRegression(level, trend=terms, period=1).fit()
    return found.missed_break.in_words(found.sample) if found.missed_break else ""
