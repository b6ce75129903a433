"""One variable for several units, each on dates of its own."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.dates import DATE_NAME, format_label, read_dates
from volroot.data.elapsed import elapsed
from volroot.data.panel import Panel, read_dated_panel
from volroot.data.sample import (
    MIN_POINTS,
    Sample,
    power_of_two,
    read_sample,
    read_terms,
    usable_rows,
)
from volroot.data.seasonal_terms import check_period
from volroot.data.seasonality import Season, joint_advice, seasonal_places
from volroot.data.stacked import Limits, read_stacked, unit_level
from volroot.data.values import to_float, to_pandas
from volroot.interface.exceptions import (
    DataError,
    OptionError,
    VolrootWarning,
    each_warning_once,
    warn,
)
from volroot.models.panel.seasons import find_seasons, with_seasons
from volroot.models.panel.units import Units, fewest_observations
from volroot.models.panel.wrong_readings import wrong_readings
from volroot.numerics.arrays import Array

LIMITS = Limits(units=20_000, cells=5_000_000)
# So many units are named in a line.
MOST_NAMED = 8


@dataclass(frozen=True, eq=False)
class PanelSample(Sample):
    """A :class:`Sample` whose `values` and `work` are (N, n), with NaN where absent.

    The units keep their relative scales, on which their mean depends. A spike is in
    `values`, and absent from `work`.
    """

    units: pd.Index = field(kw_only=True)
    #: Why each unit that is left out could not be tested.
    excluded: dict[Any, str] = field(kw_only=True)
    #: Whether each value (N, n) was filled in.
    is_filled: Array = field(kw_only=True)
    #: The patterns that the terms leave out, and the periods of those that they hold.
    seasons: dict[Any, Season | None] = field(kw_only=True)
    periods: tuple[float, ...] = field(default=(), kw_only=True)

    @property
    def label(self) -> str:
        return "panel" if self.name is None else str(self.name)

    @property
    def width(self) -> int:
        return len(self.units)

    @property
    def season(self) -> Season | None:  # type: ignore[override]
        return next(filter(None, self.seasons.values()), None)

    @property
    def left_out(self) -> list[tuple[Any, Any]]:
        """The unit and the date of each spike."""
        places = np.argwhere(np.isnan(self.work) & ~np.isnan(self.values))
        return [(self.units[unit], self.index[date]) for unit, date in places]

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
    if entity is None and not _is_stacked(to_pandas(data)[0]):
        _refuse_keys_as_units(to_pandas(data)[0], time)
        return Variable(read_dated_panel(data, time))
    stacked = read_stacked(data, entity, time, LIMITS)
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
    # One column is a panel only if it is stacked, whatever its index looks like.
    if unit_level(data) is not None and (data.ndim == 1 or data.shape[1] == 1):
        return True
    return has_unit_level(data)


def has_unit_level(data: Any) -> bool:
    """Whether an index is (entity, time), and not such as (year, quarter)."""
    if unit_level(data) is None:
        return False
    try:
        return read_dates(data.index) is None
    except DataError:
        return True


def read_panel(
    variable: Variable,
    trend: str,
    exog: Any,
    missing: str,
    lags: int,
    period: float | None = None,
    keep_spikes: bool = False,
) -> PanelSample:
    """Check each unit, and leave out those too short for `lags` or never moving."""
    panel = variable.panel.for_missing(missing)
    length, width = panel.frame.shape
    LIMITS.check(width, length, width * length)
    samples, excluded = _read_units(panel, trend, missing)
    values, is_filled = _side_by_side(samples, panel)
    dates = np.flatnonzero(~np.isnan(values).all(axis=0))
    timeline, values = panel.timeline.take(dates), values[:, dates]
    work = values - np.nanmedian(values, axis=-1, keepdims=True)
    scale = power_of_two(np.nanmax(np.abs(work)))
    sample = PanelSample(
        values=values,
        work=work / scale,
        scale=scale,
        terms=read_terms(timeline, trend, exog).on_dates(elapsed(timeline, dates)),
        index=timeline.index,
        name=variable.name,
        rows=timeline.rows,
        length=timeline.length,
        labelled=timeline.labelled,
        dropped=0,
        units=panel.frame.columns[panel.frame.columns.isin(list(samples))],
        excluded=excluded,
        is_filled=is_filled[:, dates],
        seasons={},
    )
    dated = replace(sample, kept=dates)
    vars(dated)["timeline"] = timeline
    sample = _with_seasons(sample, samples, period, seasonal_places(dated), lags)
    if not keep_spikes:
        is_spike = wrong_readings(sample.work, _units_of(sample))
        sample = replace(sample, work=np.where(is_spike, np.nan, sample.work))
    sample = _without_short_units(sample, lags)
    _require_common_dates(sample)
    sample = replace(sample, dropped=sum(samples[k].dropped for k in sample.units))
    sample.values.flags.writeable = sample.work.flags.writeable = False
    vars(sample)["timeline"] = timeline
    for line in sample.exclusions():
        warn(line)
    return sample


def _read_units(
    panel: Panel, trend: str, missing: str
) -> tuple[dict[Any, Sample], dict[Any, str]]:
    """Return the sample of each unit that has one, and why the others have none."""
    samples, excluded, fewest = {}, {}, MIN_POINTS + (trend == "ct")
    if len(panel.timeline) < fewest:
        raise DataError(
            f"The panel is too short: it has {len(panel.timeline)} dates, and at least "
            f"{fewest} are needed, however many units there are."
        )
    for name, series in panel.items():
        try:
            usable = to_float(series)
            if not np.isnan(usable).all():
                usable = usable[usable_rows(usable, series.index, missing)[0]]
        except DataError as error:
            raise DataError(f"In unit {name!r}: {error}") from None
        if len(usable) < fewest:
            excluded[name] = (
                f"A unit is too short with fewer than {fewest} observations."
            )
            continue
        try:
            with each_warning_once(VolrootWarning):
                samples[name] = read_sample(series, trend, None, missing)
        except DataError as error:
            excluded[name] = str(error)
    require_two(len(samples), excluded)
    return samples, excluded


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


def _units_of(sample: PanelSample) -> Units:
    return Units(~np.isnan(sample.work), sample.terms)


def _usable_counts(sample: PanelSample, lags: int) -> Array:
    """Return the observations in a row that would give each unit's regression rows."""
    units = _units_of(sample)
    return np.minimum(units.rows(lags).sum(axis=-1) + lags + 1, units.nobs)


def _with_seasons(
    sample: PanelSample,
    samples: dict[Any, Sample],
    period: Any,
    places: Array,
    lags: int,
) -> PanelSample:
    """Return the sample with terms for the named seasons, or for any that it has."""
    if (period := check_period(period, sample)) == 1:
        return sample
    found, seasons = {}, {Season(period)} if period else set()
    if period is None:
        found = find_seasons(samples, ~np.isnan(sample.values), sample.terms)
        seasons = {season for own in found.values() for season in own}
    terms, periods = with_seasons(sample.terms, seasons, places)
    needed = fewest_observations(lags, len(terms))
    if found and np.median(_usable_counts(sample, lags)) < needed:
        # Most units would be too short for the terms, so a warning must do.
        return replace(sample, seasons={name: own[0] for name, own in found.items()})
    return replace(sample, terms=terms, periods=periods)


def _without_short_units(sample: PanelSample, lags: int) -> PanelSample:
    counts = _usable_counts(sample, lags)
    needed = fewest_observations(lags, len(sample.terms))
    if counts.max() < needed:
        raise OptionError(
            f"With {lags} lag(s) and these terms a unit needs {needed} observations in "
            f"a row, and the longest has {counts.max()}. Use fewer lags or terms."
        )
    keep = counts >= needed
    reason = f"A unit needs {needed} observations with {lags} lag(s)."
    excluded = sample.excluded | dict.fromkeys(sample.units[~keep], reason)
    require_two(int(keep.sum()), excluded)
    own = {
        k: getattr(sample, k)[keep] for k in ("values", "work", "is_filled", "units")
    }
    return replace(sample, excluded=excluded, **own)


def _require_common_dates(sample: PanelSample) -> None:
    if np.count_nonzero(_units_of(sample).has_change.sum(axis=0) > 1) < 2:
        raise DataError(
            "The units have no stretch of dates in common, so they are no panel. Test "
            "each alone with MultipleTest, or number each unit's rows in time order "
            "and pass those numbers as time."
        )


def require_two(count: int, excluded: dict[Any, str]) -> None:
    if count > 1:
        return
    if not excluded:
        raise DataError(
            f"A panel needs at least two units, and this has {count}. For one series "
            "use LikelihoodRatioTest. For long data pass entity= and time=."
        )
    name, reason = next(iter(excluded.items()))
    raise DataError(
        f"A panel needs at least two units that can be tested, and {len(excluded)} of "
        f"these {count + len(excluded)} cannot. In unit {name!r}: {reason}"
    )
