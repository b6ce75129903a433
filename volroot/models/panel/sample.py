"""One variable for several units, each on dates of its own."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.dates import DATE_NAME, format_label, read_dates
from volroot.data.panel import Panel, read_dated_panel
from volroot.data.sample import (
    Sample,
    power_of_two,
    read_sample,
    read_terms,
    usable_rows,
)
from volroot.data.seasonality import Season, joint_advice
from volroot.data.stacked import read_stacked, unit_level
from volroot.data.values import to_float, to_pandas
from volroot.exceptions import (
    DataError,
    OptionError,
    VolrootWarning,
    each_warning_once,
    warn,
)
from volroot.models.panel.units import Units, fewest_observations
from volroot.numerics.arrays import Array
from volroot.numerics.terms import build_terms

MOST_UNITS, MOST_VALUES = 20_000, 5_000_000
# Seasons are looked for in this many units, and so many exclusions are named in a line.
SEARCHED_FOR_SEASONS, MOST_NAMED = 12, 8


@dataclass(frozen=True, eq=False)
class PanelSample(Sample):
    """A :class:`Sample` whose `values` and `work` are (N, n), with NaN where absent.

    The units keep their relative scales, on which their mean depends.
    """

    units: pd.Index = field(kw_only=True)
    #: Why each unit that is left out could not be tested.
    excluded: dict[Any, str] = field(kw_only=True)
    #: Whether each value (N, n) was filled in.
    is_filled: Array = field(kw_only=True)
    seasons: dict[Any, Season | None] = field(kw_only=True)

    @property
    def label(self) -> str:
        return "panel" if self.name is None else str(self.name)

    @property
    def width(self) -> int:
        return len(self.units)

    @property
    def season(self) -> Season | None:  # type: ignore[override]
        return next(filter(None, self.seasons.values()), None)

    def seasonal_advice(self, option: str = "") -> list[str]:
        return joint_advice(self.seasons, option)

    def exclusions(self) -> list[str]:
        """Return a line for each reason that units were left out."""
        by_reason: dict[str, list[str]] = {}
        for name, reason in self.excluded.items():
            by_reason.setdefault(reason, []).append(format_label(name))
        lines = []
        for reason, names in by_reason.items():
            more = len(names) - MOST_NAMED
            rest = f" and {more} more" if more > 0 else ""
            lines.append(f"Left out: {', '.join(names[:MOST_NAMED])}{rest}. {reason}")
        return lines

    def to_pandas(self) -> pd.DataFrame:
        index, units = self.index.copy(deep=True), self.units.copy(deep=True)
        return pd.DataFrame(self.values.T, index, units, copy=True)


@dataclass(frozen=True, eq=False)
class Variable:
    """A column for each unit, and the name of what they measure."""

    panel: Panel
    name: Any = None


def read_variable(data: Any, entity: Any, time: Any) -> Variable:
    """Return the one variable of a wide frame or of a long one."""
    if isinstance(data, Variable):
        return data
    if entity is None and not _is_stacked(data):
        _refuse_keys_as_units(to_pandas(data)[0], time)
        return Variable(read_dated_panel(data, time))
    stacked = read_stacked(data, entity, time)
    if len(names := stacked.variables) > 1:
        raise DataError(
            f"The data hold {len(names)} variables: {', '.join(map(repr, names))}. "
            "Pass one of them, or name it in a formula, as in "
            f"PanelUnitRootTest.from_formula('{names[-1]} ~ 1', ...)."
        )
    return Variable(stacked.panel(), names[0])


def _refuse_keys_as_units(frame: Any, time: Any) -> None:
    """Refuse long data that came without `entity`, whose keys would pass for units."""
    if not isinstance(frame, pd.DataFrame) or time is not None:
        return
    for name, column in frame.iloc[:, :MOST_NAMED].items():
        is_key = column.dtype.kind not in "iuf" or DATE_NAME.fullmatch(str(name))
        if is_key and 0 < 2 * column.nunique() <= column.count():
            raise DataError(
                f"Column {name!r} repeats its labels, so the data look long. Name the "
                "columns of units and dates, as in entity='country', time='year'."
            )


def _is_stacked(data: Any) -> bool:
    """Whether an index is (entity, time), and not such as (year, quarter)."""
    if unit_level(data) is None:
        return False
    if data.ndim == 1 or data.shape[1] == 1:
        return True
    try:
        return read_dates(data.index) is None
    except DataError:
        return True


def read_panel(
    variable: Variable, trend: str, exog: Any, missing: str, lags: int
) -> PanelSample:
    """Check each unit, and leave out those too short for `lags` or never moving."""
    panel = variable.panel.for_missing(missing)
    _check_size(*panel.frame.shape)
    samples, excluded = {}, {}
    for name, series in panel.items():
        try:
            usable = to_float(series)
            if not np.isnan(usable).all():
                usable_rows(usable, series.index, missing)
        except DataError as error:
            raise DataError(f"In unit {name!r}: {error}") from None
        try:
            with each_warning_once(VolrootWarning):
                samples[name] = read_sample(series, trend, None, missing)
        except DataError as error:
            excluded[name] = str(error)
    _require_two(samples, excluded)
    values, is_filled = _side_by_side(samples, panel)
    dates = np.flatnonzero(~np.isnan(values).all(axis=0))
    timeline = panel.timeline.take(dates)
    values, is_filled = values[:, dates], is_filled[:, dates]
    terms = read_terms(timeline, trend, exog)
    counts = Units(~np.isnan(values), terms).rows(lags).sum(axis=-1) + lags + 1
    needed = fewest_observations(lags, len(terms))
    if counts.max() < needed:
        raise OptionError(
            f"With {lags} lag(s) and these terms a unit needs {needed} observations in "
            f"a row, and the longest has {counts.max()}. Use fewer lags or terms."
        )
    for name, count in zip(list(samples), counts, strict=True):
        if count < needed:
            excluded[name] = f"A unit needs {needed} observations with {lags} lag(s)."
            del samples[name]
    _require_two(samples, excluded)
    values, is_filled = values[counts >= needed], is_filled[counts >= needed]
    work = values - np.nanmedian(values, axis=-1, keepdims=True)
    scale = power_of_two(np.nanmax(np.abs(work)))
    work = work / scale
    values.flags.writeable = work.flags.writeable = False
    sample = PanelSample(
        values=values,
        work=work,
        scale=scale,
        terms=terms,
        index=timeline.index,
        name=variable.name,
        rows=timeline.rows,
        length=timeline.length,
        labelled=timeline.labelled,
        dropped=sum(each.dropped for each in samples.values()),
        units=panel.frame.columns[panel.frame.columns.isin(list(samples))],
        excluded=excluded,
        is_filled=is_filled,
        seasons={},
    )
    sample = replace(sample, seasons=_seasons(sample, samples, trend))
    vars(sample)["timeline"] = timeline
    for line in sample.exclusions():
        warn(line)
    return sample


def _side_by_side(samples: dict[Any, Sample], panel: Panel) -> tuple[Array, Array]:
    """Return the values (N, n) on the panel's dates, and which were filled in."""
    values = np.full((len(samples), len(panel.timeline)), np.nan)
    is_filled, order = np.zeros(values.shape, bool), np.argsort(panel.timeline.rows)
    for unit, sample in enumerate(samples.values()):
        dates = order[np.searchsorted(panel.timeline.rows, sample.rows, sorter=order)]
        values[unit, dates] = sample.values
        if sample.filled is not None:
            is_filled[unit, dates[sample.filled]] = True
    return values, is_filled


def _seasons(
    panel: PanelSample, samples: dict[Any, Sample], trend: str
) -> dict[Any, Season | None]:
    """Return the pattern that the terms leave in each of a few units."""
    found, step = {}, -(-len(samples) // SEARCHED_FOR_SEASONS)
    for unit, (name, sample) in list(enumerate(samples.items()))[::step]:
        if exog := panel.terms.exog:
            own = {k: v[~np.isnan(panel.values[unit])] for k, v in exog.items()}
            terms = build_terms(len(sample), trend, own, drop_redundant=True)
            sample = sample.with_terms(terms)
        found[name] = sample.season
    # Among several units, one may seem to have a pattern by chance.
    return found if sum(map(bool, found.values())) > len(found) / 5 else {}


def _check_size(dates: int, units: int) -> None:
    if units > MOST_UNITS or units * dates > MOST_VALUES:
        raise DataError(
            f"The panel has {units:,} units and {dates:,} dates. The limits are "
            f"{MOST_UNITS:,} units and {MOST_VALUES:,} pairs of unit and date. Test a "
            "random part of the units, or a lower frequency."
        )


def _require_two(samples: dict[Any, Sample], excluded: dict[Any, str]) -> None:
    if len(samples) > 1:
        return
    advice = (
        "For one series use LikelihoodRatioTest. For long data pass entity= and time=."
    )
    if excluded:
        name, reason = next(iter(excluded.items()))
        advice = f"{len(excluded)} cannot be tested. In unit {name!r}: {reason}"
    raise DataError(
        f"A panel needs at least two units, and this has {len(samples)}. {advice}"
    )
