"""The one input layer behind every test and component."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from volroot.data.calendar import seasonal_period
from volroot.data.dates import dates_if_readable, format_label
from volroot.data.degenerate import refuse_degenerate, refuse_fill_values
from volroot.data.filling import check_share, fill, with_every_period
from volroot.data.seasonality import Season, all_seasons, find_season
from volroot.data.terms import read_exog, wandering_terms
from volroot.data.timeline import PlacedSeries, Timeline, read_timeline
from volroot.data.values import one_column, precision, to_float
from volroot.interface.exceptions import (
    DataError,
    VolrootWarning,
    each_warning_once,
    warn,
)
from volroot.interface.options import check_choice
from volroot.numerics.arrays import Array, difference
from volroot.numerics.level_effects import suits_logs
from volroot.numerics.spikes import spike_repairs
from volroot.numerics.terms import Terms, build_terms, check_trend
from volroot.numerics.tuning import SPIKES

MISSING = ("trim", "drop", "fill", "raise")
MIN_POINTS = 10
FEW_POINTS = 30
SPIKES_KEPT = (
    "A spike can decide this test, which takes the series as it is. Check the reading, "
    "give it a pulse() in a formula, or call diagnose, which sets large spikes aside."
)
SPIKES_SET_ASIDE = (
    "The spike was given the level of its neighbours, so check that reading.",
    "The spikes were given the level of their neighbours, so check them.",
)
LAST_SPIKE = " The last reading may also begin a new level: it is too soon to tell."


class BaseSample:
    """The dates, terms and units of a sample: all that options are checked against."""

    terms: Terms
    timeline: Timeline
    scale: Any

    def __len__(self) -> int:
        return len(self.timeline)

    @property
    def period(self) -> int | None:
        """The rows in a seasonal cycle, such as 12 for monthly dates, or None."""
        return seasonal_period(self.timeline)

    def match(self, data: Any, argument: str) -> pd.DataFrame:
        """Return the rows of a side input that go with the observations."""
        return self.timeline.match(data, argument)


@dataclass(frozen=True)
class NoData:
    """Takes the place of ``endog`` when only the length of the series is known."""

    nobs: int
    #: The number of series, for a test of several.
    width: int = 1

    def __array__(self, *arguments: Any, **options: Any) -> Array:
        raise TypeError("A template has no series.")


@dataclass(frozen=True, eq=False)
class EmptySample(BaseSample):
    """The sample of a template, whose series are yet to be drawn."""

    terms: Terms
    timeline: Timeline
    scale: float = 1.0
    kept = filled = None


@dataclass(frozen=True, eq=False)
class Sample(BaseSample):
    """A checked series, with its dates and deterministic terms.

    Attributes
    ----------
    index : Index
        The dates, or row numbers.
    terms : Terms
        The deterministic regressors.
    period : int or None
        The rows in a year, or for daily dates those in a week, and for finer ones those
        in a day. It is None for yearly or irregular dates.
    values : ndarray
        The observations used, in time order and in the user's units.
    work : ndarray
        What statistics see: the values less a combination of the deterministic
        terms, divided by `scale`. Tests are invariant to both steps, which keep
        a huge level or scale out of the arithmetic.
    rows : ndarray
        Where each observation stood among the `length` rows of the input.
    labelled : bool
        Whether `index` is the user's own, rather than row numbers.
    dropped : int
        Missing values removed from inside the sample.
    kept : ndarray, optional
        If any were, the rows in time order that remain.
    filled : ndarray, optional
        The places of any missing values that were filled in.
    """

    values: Array
    work: Array
    scale: Any
    terms: Terms
    index: pd.Index
    name: Any
    rows: Array
    length: int
    labelled: bool
    dropped: int
    kept: Array | None = None
    filled: Array | None = None

    def __len__(self) -> int:
        return self.values.shape[-1]

    @property
    def label(self) -> str:
        return "y" if self.name is None else str(self.name)

    @property
    def span(self) -> str:
        return self.timeline.span

    @cached_property
    def timeline(self) -> Timeline:  # type: ignore[override]
        """The rows in time order."""
        dates = dates_if_readable(self.index)
        return Timeline(self.index, self.rows, self.length, self.labelled, dates)

    @cached_property
    def season(self) -> Season | None:
        """The clearest seasonal pattern that the terms leave out, if any."""
        return find_season(self)

    @cached_property
    def spikes(self) -> tuple[int, ...]:
        """The rows of any readings that lie far from their neighbours."""
        # A peak that comes every year is no wrong reading.
        if self.work.ndim > 1 or self.season is not None:
            return ()
        return tuple(np.flatnonzero(spike_repairs(self.work, self.terms)).tolist())

    def without_wrong_readings(self) -> Sample:
        """Return the sample with its largest spikes at their neighbours' level."""
        if not self.spikes:
            return self
        repairs = spike_repairs(self.work, self.terms, SPIKES.gross_size)
        if not np.any(repairs):
            return self
        found = self.with_values(self.values + self.scale * repairs)
        found.note_spikes(tuple(np.flatnonzero(repairs).tolist()))
        return found

    def note_spikes(self, rows: tuple[int, ...]) -> None:
        """Record that these are the spikes, and that they are set aside."""
        vars(self).update(spikes=rows, _spikes_are_set_aside=True)

    @property
    def spikes_are_set_aside(self) -> bool:
        return "_spikes_are_set_aside" in vars(self)

    def spikes_by_series(self) -> dict[str, tuple[int, ...]]:
        """Return the spikes by the name of each series that has any."""
        return {self.label: self.spikes} if self.spikes else {}

    @property
    def suits_logs(self) -> bool:
        """Whether the series grows or shrinks by percentages, and not by amounts."""
        return suits_logs(self.values)

    def seasonal_advice(self, option: str = "") -> list[str]:
        """Return a caution if the terms leave out a seasonal pattern."""
        return [] if self.season is None else [self.season.advice(option=option)]

    def spike_advice(self) -> list[str]:
        """Return what became of any spikes, or what they may do to a test."""
        if not self.spikes:
            return []
        if not self.spikes_are_set_aside:
            return [SPIKES_KEPT]
        text = SPIKES_SET_ASIDE[len(self.spikes) > 1]
        return [text + LAST_SPIKE * (self.spikes[-1] == len(self) - 1)]

    def exog_advice(self) -> list[str]:
        """Return a caution for each column of exog that looks like a random walk."""
        return wandering_terms(self.terms) if self.terms.exog else []

    def with_terms(self, terms: Terms) -> Sample:
        """Return the same series under other terms, which need not span these."""
        return changed(self, terms=terms, work=terms.clear(self.values / self.scale))

    def with_values(self, values: Array) -> Sample:
        """Return another series on the same dates, with the same terms and scale."""
        return changed(self, values=values).with_terms(self.terms)

    def series(self, values: Array, name: Any) -> pd.Series:
        """Date values that end with the sample."""
        index = self.index[len(self) - len(values) :]
        return pd.Series(values, index=index.copy(deep=True), name=name, copy=True)

    def to_pandas(self) -> pd.Series | pd.DataFrame:
        """Return the observations on their dates."""
        return self.series(self.values, self.name)

    def params(self, detrended: Array) -> pd.Series:
        """Return, in the user's units, the coefficients that gave `detrended`."""
        fitted = self.values - self.scale * detrended
        square = self.terms.basis @ self.terms.matrix.T
        coefficients = np.linalg.solve(square, self.terms.basis @ fitted)
        return pd.Series(coefficients, index=list(self.terms.names))


AnySample = TypeVar("AnySample", bound=Sample)


def changed(sample: AnySample, **fields: Any) -> AnySample:
    """Return a copy with other fields, which keeps the dates as they were read."""
    copy = replace(sample, **fields)
    vars(copy)["timeline"] = sample.timeline
    return copy


def empty_sample(nobs: int, trend: str, exog: Any, missing: str) -> EmptySample:
    """Return the dates and terms that a series of this length would have."""
    check_trend(trend)
    check_choice("missing", missing, MISSING)
    timeline = read_timeline(None, nobs)
    return EmptySample(read_terms(timeline, trend, exog), timeline)


def read_terms(timeline: Timeline, trend: str, exog: Any) -> Terms:
    """Return the terms on a timeline, once for all the series that share both."""
    known = vars(timeline).setdefault("_memo", {})
    if (key := (trend, id(exog))) not in known:
        # Holding the exog keeps its identity from being used again.
        known[key] = _terms_on(timeline, trend, exog), exog
    return known[key][0]


def _terms_on(timeline: Timeline, trend: str, exog: Any) -> Terms:
    check_length(len(timeline), 0)
    columns = None
    # A DeterministicProcess often repeats the constant of `trend`: no mistake.
    is_process = hasattr(exog, "in_sample")
    if exog is not None:
        frame = exog.in_sample() if is_process else exog
        columns = read_exog(timeline.match(frame, "exog"), timeline.index)
    terms = build_terms(len(timeline), trend, columns, drop_redundant=is_process)
    check_length(len(timeline), len(terms))
    return terms


def read_sample(
    endog: Any,
    trend: str = "c",
    exog: Any = None,
    missing: str = "trim",
    period: int | None = None,
    *,
    steps_suffice: bool = False,
) -> Sample:
    """Check a series and its deterministic terms, or say what is wrong.

    A `Sample` has been checked, with the terms that it holds, and is passed through.
    Gaps are filled around seasons of this `period`, or else of one that is found.
    With `steps_suffice`, a series may be a step function, with no noise.
    """
    if isinstance(endog, Sample):
        return endog
    check_trend(trend)
    column, given_index, name = one_column(endog)
    values = to_float(column)
    if isinstance(endog, PlacedSeries) and endog.index.equals(endog.timeline.index):
        timeline = endog.timeline
    else:
        timeline = read_timeline(given_index, len(values))
        values = values if timeline.dates is None else values[timeline.rows]
    if missing == "fill":
        series, timeline = with_every_period(pd.Series(values), timeline)
        if len(values) < len(series) and np.shape(exog)[:1] == (len(values),):
            raise DataError(
                f"{len(series) - len(values)} period(s) have no row, and exog needs a "
                "value in each for them to be filled. Add those rows to exog, or write "
                "the terms in a formula."
            )
        values = series.to_numpy(copy=True)
    keep, dropped = usable_rows(values, timeline.index, missing)
    values, timeline = values[keep], timeline.take(keep)
    refuse_fill_values(values, timeline.index)
    terms, filled = read_terms(timeline, trend, exog), None
    if missing == "fill" and np.isnan(values).any():
        filled = np.flatnonzero(np.isnan(values))
        values = filled_in(values, timeline, terms, period)
    work, scale = _standardise(values, terms, precision(column), steps_suffice)
    if len(values) < FEW_POINTS:
        warn(f"Only {len(values)} observations: the p-value is rough and power low.")
    values.flags.writeable = work.flags.writeable = False
    sample = Sample(
        values=values,
        work=work,
        scale=scale,
        terms=terms,
        index=timeline.index,
        name=name,
        rows=timeline.rows,
        length=timeline.length,
        labelled=timeline.labelled,
        dropped=dropped,
        kept=None if isinstance(keep, slice) else keep,
        filled=filled,
    )
    vars(sample)["timeline"] = timeline
    return sample


def filled_in(
    values: Array, timeline: Timeline, terms: Terms, period: int | None
) -> Array:
    """Return a series that begins and ends with a value, with its gaps filled."""
    known = np.flatnonzero(~np.isnan(values))
    observed = timeline.take(known).place(values[known], None)
    with each_warning_once(VolrootWarning):
        joined = replace(read_sample(observed), kept=known)
    seasons = [Season(period)] if period else all_seasons(joined)
    whole = replace(joined, values=values, kept=None)
    vars(whole)["timeline"] = timeline
    columns = [row for each in seasons for row in each.columns(whole).values()]
    cycle = round(seasons[0].period) if seasons else None
    return fill(values, np.vstack([terms.matrix, *columns]), cycle)


def usable_rows(
    values: Array, index: pd.Index, missing: str
) -> tuple[slice | Array, int]:
    """Return the rows to keep, and how many inside the sample are dropped."""
    check_choice("missing", missing, MISSING)
    if np.isfinite(values).all():
        return slice(None), 0
    infinite = np.flatnonzero(np.isinf(values))
    if len(infinite):
        raise DataError(
            f"The series has {len(infinite)} infinite value(s), the first at "
            f"{format_label(index[infinite[0]])}. The log of zero is a common cause."
        )
    present = np.flatnonzero(~np.isnan(values))
    if len(present) == 0:
        raise DataError("Every value of the series is missing.")
    absent = np.flatnonzero(np.isnan(values))
    inside = absent[(absent > present[0]) & (absent < present[-1])]
    if missing == "raise":
        raise DataError(
            f"The series has {len(absent)} missing value(s), the first at "
            f'{format_label(index[absent[0]])}. missing="trim" removes those at the '
            'ends; missing="drop" also joins the pieces around those inside.'
        )
    if missing == "fill":
        check_share(len(inside), present[-1] + 1 - present[0])
    if len(inside) == 0 or missing == "fill":
        return slice(present[0], present[-1] + 1), 0
    if missing == "trim":
        raise DataError(
            f"The series has {len(inside)} missing value(s) inside the sample, the "
            f'first at {format_label(index[inside[0]])}. Pass missing="fill" to '
            'interpolate them, or missing="drop" to join the pieces.'
        )
    return present, len(inside)


def check_length(n: int, term_count: int) -> None:
    needed = MIN_POINTS + max(term_count - 1, 0)
    if n < needed:
        raise DataError(
            f"The series is too short: endog has {n} observations, and at least "
            f"{needed} are needed with these deterministic terms."
        )


def power_of_two(size: float) -> float:
    """Return the power of two at or below `size`; dividing by it is exact."""
    return math.ldexp(1.0, math.frexp(size)[1] - 1)


def _standardise(
    values: Array, terms: Terms, epsilon: float, steps_suffice: bool
) -> tuple[Array, float]:
    size = power_of_two(np.abs(values).max())
    scaled = values / size
    work = terms.clear(scaled)
    # A float32 line is off by half a unit in the last place; one computed in
    # float64, like a sine, by many.
    relative = max(epsilon, 5e-14)
    rounding = relative * np.maximum.accumulate(np.abs(scaled))
    rounding = np.maximum(rounding, relative * np.abs(scaled[:MIN_POINTS]).max())
    refuse_degenerate(scaled, rounding, steps_suffice)
    if terms.kind is None:
        refuse_degenerate(work, np.full(len(work), rounding[-1]), steps_suffice)
    step = power_of_two(np.abs(difference(work)).max())
    return work / step, size * step
