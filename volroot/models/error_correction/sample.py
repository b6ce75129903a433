"""Several variables for each of several units, on the dates that a unit has for all."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.panel import Panel, read_frame
from volroot.data.seasonal_terms import SEASON_TERM
from volroot.data.seasonality import Season
from volroot.data.stacked import read_stacked
from volroot.data.system import side_by_side
from volroot.data.values import to_float, to_pandas
from volroot.interface.exceptions import (
    DataError,
    OptionError,
    VolrootWarning,
    each_warning_once,
    warn,
)
from volroot.models.cointegration.system import EXACT_FIT
from volroot.models.error_correction.equations import (
    Equations,
    affordable_lags,
    variables,
)
from volroot.models.error_correction.tuning import ERROR_CORRECTION
from volroot.models.panel.sample import (
    LIMITS,
    PanelSample,
    Variable,
    has_unit_level,
    read_panel,
    require_two,
)
from volroot.models.panel.units import Units, forward_filled
from volroot.numerics.arrays import Array, dot
from volroot.numerics.terms import Terms, build_terms

COLLINEAR = (
    "One series is an exact combination of the others, of their past values and of the "
    "deterministic terms."
)


@dataclass(frozen=True, eq=False)
class Variables:
    """Each variable by name, with a column for each unit. The first is on the left."""

    panels: dict[Any, Panel]


@dataclass(frozen=True, eq=False)
class PanelSystemSample(PanelSample):
    """A :class:`PanelSample` whose `values` and `work` are (N, p, n).

    `name` is a tuple, and each variable has one `scale` (p, 1) for all units.
    """

    @property
    def label(self) -> str:
        return ", ".join(map(str, self.name))

    @property
    def width(self) -> int:
        """The number of variables."""
        return len(self.name)

    @property
    def left_out(self) -> list[tuple[Any, Any]]:
        places = np.argwhere(np.isnan(self.work[:, 0]) & ~np.isnan(self.values[:, 0]))
        return [(self.units[unit], self.index[date]) for unit, date in places]

    @property
    def presence(self) -> Units:
        """The dates on which each unit has every variable, and no spike."""
        return Units(~np.isnan(self.work[:, 0]), self.terms)

    def stacked(self, values: Array, columns: Any) -> pd.DataFrame:
        """Return values (N, columns, n) in long form, on the rows that are present."""
        unit, date = np.nonzero(~np.isnan(self.values[:, 0]))
        labels = [self.units[unit], self.index[date]]
        levels = [k.get_level_values(j) for k in labels for j in range(k.nlevels)]
        index = pd.MultiIndex.from_arrays(levels)
        return pd.DataFrame(values[unit, :, date], index, list(columns))

    def to_pandas(self) -> pd.DataFrame:
        return self.stacked(self.values, self.name)


def is_long(data: Any, entity: Any) -> bool:
    """Whether the rows are those of several units, by `entity` or by their index."""
    return entity is not None or has_unit_level(to_pandas(data)[0])


def long_variables(endog: Any, regressors: Any, entity: Any, time: Any) -> Variables:
    """Return the variables of long data, whose regressors may come apart."""
    if isinstance(endog, Variables):
        return endog
    if regressors is not None:
        endog = _beside(endog, regressors)
    stacked = read_stacked(endog, entity, time, LIMITS)
    wide = {name: stacked.wide(stacked.frame[name]) for name in stacked.variables}
    return Variables({name: Panel(x, stacked.calendar) for name, x in wide.items()})


def _beside(endog: Any, regressors: Any) -> pd.DataFrame:
    """Join long data by their labels, or else row by row."""
    (left, has_labels), (right, is_labelled) = to_pandas(endog), to_pandas(regressors)
    if not (has_labels and is_labelled):
        return side_by_side(endog, regressors)
    left, right = read_frame(left, "endog"), read_frame(right, "regressors")
    if not left.index.equals(right.index):
        is_alike = left.index.nlevels == right.index.nlevels and right.index.is_unique
        if not (is_alike and left.index.isin(right.index).any()):
            raise DataError(
                "endog and regressors do not have the same rows. Give both one index "
                "of (entity, time), or pass one frame that holds them all."
            )
        right = right.reindex(left.index)
    is_repeated = [k in left and left[k].equals(right[k]) for k in right]
    return pd.concat([left, right.loc[:, np.logical_not(is_repeated)]], axis=1)


@dataclass(frozen=True)
class Reading:
    """The options that decide which units, dates and terms a panel has."""

    trend: str
    exog: Any
    missing: str
    period: int | None
    lags: int | str
    lags_terms: bool

    def __call__(self, found: Variables) -> PanelSystemSample:
        panels, excluded = self._on_shared_dates(found), dict[Any, str]()
        while True:
            kept = {k: _without(panel, excluded) for k, panel in panels.items()}
            parts = [self._read_one(name, panel) for name, panel in kept.items()]
            more = _excluded(parts)
            if not more:
                sample = self._joined(parts)
                if not (more := self._unfit_units(sample)):
                    break
            excluded |= more
        sample = replace(sample, excluded=excluded)
        vars(sample)["timeline"] = parts[0].timeline
        for line in sample.exclusions():
            warn(line)
        return sample

    def _on_shared_dates(self, found: Variables) -> dict[Any, Panel]:
        """Cut each unit to the span of all its variables, or drop the same rows."""
        panels = {
            k: panel.for_missing(self.missing) for k, panel in found.panels.items()
        }
        values = [_as_floats(name, panel.frame) for name, panel in panels.items()]
        is_kept = np.asarray(~np.isnan(values).any(axis=0))
        if self.missing != "drop":
            has_begun = np.logical_or.accumulate(is_kept)
            is_kept = has_begun & np.logical_or.accumulate(is_kept[::-1])[::-1]
        is_kept |= self.missing == "raise"
        for (name, panel), own in zip(panels.items(), values, strict=True):
            index, units = panel.frame.index, panel.frame.columns
            frame = pd.DataFrame(np.where(is_kept, own, np.nan), index, units)
            panels[name] = Panel(frame, panel.timeline)
        return panels

    def _read_one(self, name: Any, panel: Panel) -> PanelSample:
        arguments = self.trend, self.exog, self.missing, 0, self.period
        try:
            with each_warning_once(VolrootWarning):
                return read_panel(
                    Variable(panel, name), *arguments, self.lags != "auto"
                )
        except DataError as error:
            raise DataError(f"In {name!r}: {error}") from None

    def _joined(self, parts: list[PanelSample]) -> PanelSystemSample:
        first = parts[0]
        terms, seasons = first.terms, {part.name: part.season for part in parts}
        for part in parts[1:]:
            terms = terms.with_trend(terms.trend, part.terms.exog)
        periods = tuple(dict.fromkeys(k for part in parts for k in part.periods))
        if periods and self.period is None and self.lags != "auto":
            # Other lags ask for the textbook's equations, so a warning must do.
            seasons = {k.name: Season(k.periods[0]) for k in parts if k.periods}
            terms, periods = _without_seasons(terms), ()
        values, work, is_filled = (
            np.stack([getattr(part, name) for part in parts], axis=1)
            for name in ("values", "work", "is_filled")
        )
        scale = np.array([[part.scale] for part in parts])
        is_absent = np.isnan(work).any(axis=1, keepdims=True)
        work = np.where(
            is_absent, np.nan, work if terms.has_constant else values / scale
        )
        values.flags.writeable = work.flags.writeable = False
        own = {each.name: getattr(first, each.name) for each in fields(first)}
        own |= {"values": values, "work": work, "scale": scale, "terms": terms}
        own |= {"seasons": seasons, "periods": periods, "is_filled": is_filled.any(1)}
        own["name"] = tuple(part.name for part in parts)
        return PanelSystemSample(**own)

    def _unfit_units(self, sample: PanelSystemSample) -> dict[Any, str]:
        """Return the units that are too short for their equation, or fit it exactly."""
        units, width = sample.presence, sample.width
        lags = (
            ERROR_CORRECTION.room_for_lags if isinstance(self.lags, str) else self.lags
        )
        afforded = affordable_lags(units, width, lags, self.lags_terms)
        if isinstance(self.lags, str):
            lags = max(int(np.median(afforded)), 0)
        if afforded.max() < lags:
            most = afforded.max()
            advice = (
                f"The limit of lags is {most}." if most >= 0 else "Use fewer of them."
            )
            raise OptionError(
                f"No unit has enough observations for {width} series with {lags} "
                f"lag(s) and these terms. {advice}"
            )
        short = f"A unit is too short for {width} series with {lags} lag(s)."
        if (afforded < lags).any():
            return dict.fromkeys(sample.units[afforded < lags], short)
        y = forward_filled(sample.work)
        rows = np.concatenate(variables(y, 0), axis=1) * units.has_change[:, None]
        left = Equations.of(units, 0, 1.0, False).factor(y).diagonal(0, 1, 2)
        is_exact = np.any(left <= EXACT_FIT * np.sqrt(dot(rows, rows)), axis=-1)
        return dict.fromkeys(sample.units[is_exact], COLLINEAR)


def _excluded(parts: list[PanelSample]) -> dict[Any, str]:
    """Return why units were left out, with the variable's name if it is to blame."""
    found = {}
    for part in reversed(parts):
        for unit, why in part.excluded.items():
            is_shared = all(each.excluded.get(unit) == why for each in parts)
            found[unit] = why if is_shared else f"In {part.name}: {why}"
    return found


def _as_floats(name: Any, frame: pd.DataFrame) -> Array:
    if all(kind == np.float64 for kind in frame.dtypes):
        return frame.to_numpy()
    return np.column_stack([to_float(x, f"Column {name!r}") for _, x in frame.items()])


def _without(panel: Panel, excluded: dict[Any, str]) -> Panel:
    frame = panel.frame.loc[:, ~panel.frame.columns.isin(list(excluded))]
    if (count := frame.shape[1]) < 2:
        if excluded:
            require_two(count, excluded)
        raise DataError(
            "A panel needs at least two units, and this has one. For one unit, pass "
            "its rows alone, with no entity and an index of dates."
        )
    return Panel(frame, panel.timeline)


def _without_seasons(terms: Terms) -> Terms:
    own = {k: v for k, v in terms.exog.items() if not k.startswith(SEASON_TERM)}
    return build_terms(terms.basis.shape[-1], terms.trend, own, time=terms.time)
