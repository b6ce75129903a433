"""What the tests of cointegration share."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from volroot.components.lags import LagRule
from volroot.core.model import Self
from volroot.core.results import Caveat
from volroot.core.system import SystemTest
from volroot.core.two_step import TwoStepTest
from volroot.data.despiking import beside_seasons, interpolated, spikes_of
from volroot.data.panel import read_frame
from volroot.data.seasonal_terms import seasons_in_words, with_seasonal_terms
from volroot.data.seasonality import Season
from volroot.data.system import SystemSample
from volroot.data.values import to_pandas
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation
from volroot.inference.plan import Plan, check_kept_lags
from volroot.interface.aliases import Lags
from volroot.interface.exceptions import DataError, warn
from volroot.interface.options import check_integer
from volroot.models.cointegration.short_run import most_lags
from volroot.models.cointegration.system import System
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.models.lags import (
    SPARE_ROWS,
    check_lags,
    describe_lags,
)
from volroot.numerics.arrays import TINY, Array, difference, dot, residualise
from volroot.numerics.drift import has_drift
from volroot.numerics.filters import bartlett_variance, cumulate
from volroot.numerics.terms import Terms
from volroot.numerics.tuning import SPIKES
from volroot.reporting.formats import series_in_words
from volroot.reporting.single import describe_spikes

KPSS_5_PERCENT = 0.463


class CointegrationTest(SystemTest, TwoStepTest[System]):
    """A test whose draws keep the short run that is chosen for the data."""

    methods = ("bootstrap", "asymptotic")
    lags: Lags
    period: int | None = None
    _period_option = "period"
    #: The periods of the seasons that were found.
    _found_periods: tuple[float, ...] = ()
    #: The rows that were put in line, by the series that had the spike.
    _replaced: tuple[tuple[Any, tuple[int, ...]], ...] = ()
    #: The values as given, if any were replaced.
    _readings: Array | None = None
    #: After a formula, the code that made each series from the columns.
    _recipes: tuple[tuple[str, str | None], ...] = ()

    @classmethod
    def _from_formula(
        cls: type[Self],
        formula: str,
        data: Any,
        time: Any,
        subset: Any,
        caller: Any,
        options: dict[str, Any],
    ) -> Self:
        from volroot.data.formulas.recipes import read_recipes

        test = super()._from_formula(formula, data, time, subset, caller, options)  # type: ignore[misc]
        frame = read_frame(to_pandas(data, getattr(data, "coords", ()))[0], "data")
        test._recipes = tuple(read_recipes(formula, frame.columns, caller).items())
        return test

    def _read_sample(self, endog: Any, trend: str, exog: Any, missing: str) -> Any:
        sample = super()._read_sample(endog, trend, exog, missing)
        if self.period is not None:
            period = check_integer("period", self.period, 1, len(sample) // 2)
            sample = _with_seasons(sample, period)
        # Other lags ask for the textbook's statistic, of the data as they are.
        is_default = isinstance(self.lags, str) and self.lags == "auto"
        if not (is_default and isinstance(sample, SystemSample)):
            return sample
        if self.period is None:
            sample, self._found_periods, rows = beside_seasons(sample, _has_room)
        else:
            rows = spikes_of(sample)
        if len(rows):
            given, sample = sample, interpolated(sample, rows)
            self._readings = given.values
            self._replaced = _by_series(given, sample, rows)
        # Seasons that were declined, or taken out, need no warning.
        is_settled = self.period == 1 or self._found_periods
        return with_seasonal_terms(sample, 1)[0] if is_settled else sample

    @property
    def _rows_per_series(self) -> int:
        return COINTEGRATION.rows_per_series

    def _few_rows(self) -> list[str]:
        """Return a caution if the sample is short for so many series."""
        n, needed = len(self.sample), self._rows_per_series * self.width
        text = (
            f"{n} observations are few for {self.width} series. Below {needed}, the "
            "test can reject far too often."
        )
        return [text] if n < needed else []

    def use_lags(self, rule: LagRule) -> None:
        check_lags(rule.lags)
        n, needed = len(self.sample), 2 * self.width + len(self.terms) + SPARE_ROWS + 2
        if n < needed:
            raise DataError(
                f"{self.width} series with these terms need at least {needed} "
                f"observations, and there are {n}."
            )
        if isinstance(self.sample, SystemSample) and (few := self._few_rows()):
            warn(few[0])
        most = most_lags(rule, n, self.width, len(self.terms) + 1)
        check_kept_lags(most, n, self.width)
        self.rule = rule

    def _textbook_lags(self, observed: Evaluation) -> dict[str, Any]:
        """Return the options that give the conventional test its lags."""
        model = observed.kept(System)
        if model.short_run.theta:
            # It has no moving average, so lags must take the place of ours.
            return {"lags": "aic", "max_lags": self.rule.max_lags}
        return {"lags": model.lags}

    def facts(self, observed: Evaluation) -> dict[str, str]:
        short_run, rule = observed.kept(System).short_run, self.rule
        most = most_lags(rule, len(self.sample), self.width, len(self.terms))
        facts = {"Lags": f"{short_run.lags} ({describe_lags(rule, most, 'chosen')})"}
        if self._found_periods:
            facts["Seasons"] = seasons_in_words(self._found_periods)
        if theta := short_run.theta:
            facts["Moving average"] = f"{theta:g} in every series, filtered out"
        if short_run.own_thetas is not None:
            names = map(series_in_words, self.sample.name)
            pairs = zip(names, short_run.own_thetas, strict=True)
            own = ", ".join(f"{theta:g} in {name}" for name, theta in pairs if theta)
            facts["In the draws"] = f"a moving average of {own}"
        return facts

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        spikes = [_put_in_line(self.sample, *each) for each in self._replaced]
        return self._few_rows() + spikes

    def caveats(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Caveat]:
        caveats = []
        if observed.kept(System).short_run.theta <= COINTEGRATION.strong_ma:
            text = (
                "The moving average takes back much of each shock, which is "
                "hard to tell from a relation. To leave it out, use lags='bic'."
            )
            caveats.append(Caveat(text))
        unchanged = np.mean(difference(self.sample.values) == 0, axis=-1)
        if unchanged.max() > COINTEGRATION.often_unchanged:
            name = series_in_words(self.sample.name[unchanged.argmax()])
            text = (
                f"On {unchanged.max():.0%} of the dates {name} is unchanged. Prices "
                "that are carried forward catch up with each other later, which can "
                "pass for a relation. Check this at a lower frequency."
            )
            caveats.append(Caveat(text, on_rejection=True))
        if names := self._named(_drift_changes(self.sample.work, self.terms)):
            text = (
                f"The drift of {names} seems to change over the sample, which can pass "
                "for a relation. Check this with more lags, or with a ramp in the "
                "terms."
            )
            caveats.append(Caveat(text, on_rejection=True))
        return caveats

    def _named(self, is_named: Array) -> str:
        return " and ".join(map(series_in_words, compress(self.sample.name, is_named)))

    def _drift_caveat(self, advice: str) -> list[Caveat]:
        """Say so if a series drifts, which the terms do not allow for."""
        if not (names := self._named(clear_drifts(difference(self.sample.work)))):
            return []
        text = (
            f"There is a trend in {names}, and none in the deterministic "
            f"terms. That can imitate cointegration, or hide it. {advice}"
        )
        return [Caveat(text), Caveat(text, on_rejection=True)]


def clear_drifts(steps: Array) -> Array:
    """Return whether the mean of each series' changes is clearly not zero."""
    return has_drift(steps, int(steps.shape[-1] ** (1 / 3)))


def _has_room(sample: SystemSample) -> bool:
    return len(sample) >= 2 * (len(sample.terms) + sample.width + SPARE_ROWS)


def _by_series(
    given: SystemSample, mended: SystemSample, rows: Array
) -> tuple[tuple[Any, tuple[int, ...]], ...]:
    """Give each row to the series that was furthest out, or to None if none was far."""
    usual = difference(mended.values).std(axis=-1, keepdims=True) + TINY
    sizes = np.abs(given.values - mended.values)[:, rows] / usual
    worst = np.where(sizes.max(axis=0) > SPIKES.size / 2, sizes.argmax(axis=0), -1)
    names = (*given.name, None)
    return tuple((names[k], tuple(rows[worst == k].tolist())) for k in np.unique(worst))


def _put_in_line(sample: Any, name: Any, rows: tuple[int, ...]) -> str:
    where = "a spread" if name is None else series_in_words(name)
    those = "that row" if len(rows) == 1 else "those rows"
    last = ""
    if rows[-1] == len(sample) - 1:
        last = " The last reading may be a real leap, so any forecast starts from it."
    return (
        f"In {where}, {describe_spikes(rows, sample)}. The test and "
        f"the estimates took {those} in line with the others.{last} To take the data "
        "as they are, use lags='bic' or a number."
    )


def _with_seasons(sample: Any, period: int) -> Any:
    if period == 1:
        return with_seasonal_terms(sample, 1)[0]
    terms = sample.terms.with_trend(sample.terms.trend, Season(period).columns(sample))
    if not isinstance(sample, SystemSample):
        return replace(sample, terms=terms)
    columns = tuple(column.with_terms(terms) for column in sample.columns)
    work = np.array([column.work for column in columns])
    return replace(sample, terms=terms, columns=columns, work=work)


def _drift_changes(y: Array, terms: Terms) -> Array:
    """Return whether the KPSS test rejects a constant mean in each series' changes."""
    length, rows = y.shape[-1] - 1, terms.differenced
    if not terms.spans(1):
        rows = np.vstack([rows, np.ones(length)])
    steps = residualise(difference(y), rows)
    sums, variance = cumulate(steps), bartlett_variance(steps, int(length ** (1 / 3)))
    return dot(sums, sums) > KPSS_5_PERCENT * length**2 * variance
