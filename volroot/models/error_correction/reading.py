"""From long data to a panel whose every unit has room for its equation."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from volroot.components.lags import LagRule
from volroot.data.panel import Panel, read_frame
from volroot.data.seasonal_terms import SEASON_TERM
from volroot.data.seasonality import Season
from volroot.data.stacked import read_stacked
from volroot.data.system import side_by_side
from volroot.data.values import to_float, to_pandas
from volroot.interface.exceptions import (
    DataError,
    VolrootWarning,
    each_warning_once,
    warn,
)
from volroot.models.cointegration.system import EXACT_FIT
from volroot.models.error_correction.equations import (
    Equations,
    variables,
)
from volroot.models.error_correction.lags import (
    lags_of_estimates,
    rule_that_fits,
)
from volroot.models.error_correction.panel_short_run import PanelShortRun
from volroot.models.error_correction.sample import PanelSystemSample
from volroot.models.lags import SPARE_ROWS
from volroot.models.panel.sample import (
    LIMITS,
    PanelSample,
    Variable,
    has_unit_level,
    read_panel,
    require_two,
)
from volroot.models.panel.units import forward_filled
from volroot.numerics.arrays import Array, dot
from volroot.numerics.terms import Terms, build_terms
from volroot.reporting.formats import counted

COLLINEAR = (
    "One series is an exact combination of the others, of their past values and of the "
    "deterministic terms."
)


@dataclass(frozen=True, eq=False)
class Variables:
    """Each variable by name, with a column for each unit. The first is on the left."""

    panels: dict[Any, Panel]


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
    rule: LagRule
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
                return read_panel(Variable(panel, name), *arguments)
        except DataError as error:
            raise DataError(f"In {name!r}: {error}") from None

    def _joined(self, parts: list[PanelSample]) -> PanelSystemSample:
        first = parts[0]
        terms, seasons = first.terms, {part.name: part.season for part in parts}
        for part in parts[1:]:
            terms = terms.with_trend(terms.trend, part.terms.exog)
        periods = tuple(dict.fromkeys(k for part in parts for k in part.periods))
        # Other lags ask for the data as they are, so a warning must do.
        as_given = self.rule.lags != "auto"
        if periods and self.period is None and as_given:
            seasons = {k.name: Season(k.periods[0]) for k in parts if k.periods}
            terms, periods = _without_seasons(terms), ()
        values, work, is_filled = (
            np.stack([getattr(part, name) for part in parts], axis=1)
            for name in ("values", "work", "is_filled")
        )
        scale = np.array([[part.scale] for part in parts])
        is_spike = np.isnan(work) & ~np.isnan(values)
        work = (
            values - terms.has_constant * np.nanmedian(values, -1)[..., None]
        ) / scale
        if not as_given:
            work = np.where(is_spike.any(axis=1, keepdims=True), np.nan, work)
        values.flags.writeable = work.flags.writeable = False
        own = {each.name: getattr(first, each.name) for each in fields(first)}
        own |= {"values": values, "work": work, "scale": scale, "terms": terms}
        own |= {"seasons": seasons, "periods": periods, "is_filled": is_filled.any(1)}
        own["name"] = tuple(part.name for part in parts)
        return PanelSystemSample(**own, is_spike=is_spike, keeps_spikes=as_given)

    def _unfit_units(self, sample: PanelSystemSample) -> dict[Any, str]:
        units, y = sample.presence, forward_filled(sample.work)
        rule = rule_that_fits(self.rule, units, sample.width, self.lags_terms)
        if found := self._unfit_at(sample, y, 0):
            return found
        # The lags are chosen first, lest one short unit deny them to all the others.
        chosen = PanelShortRun.of(y, units, rule)
        return self._unfit_at(
            sample, y, lags_of_estimates(chosen.lags, chosen.theta, rule)
        )

    def _unfit_at(
        self, sample: PanelSystemSample, y: Array, lags: int
    ) -> dict[Any, str]:
        """Return the units that are too short for their equation, or fit it exactly."""
        equations = Equations.of(sample.presence, lags, 1.0, self.lags_terms)
        width = sample.width
        if np.any(is_short := equations.df_resid(width) < SPARE_ROWS):
            reason = f"A unit is too short for an equation with {counted(lags, 'lag')}."
            return dict.fromkeys(sample.units[is_short], reason)
        rows = np.concatenate(variables(y, lags), axis=1) * equations.weights[:, None]
        left, sizes = equations.factor(y).diagonal(0, 1, 2), np.sqrt(dot(rows, rows))
        is_exact = (left <= EXACT_FIT * sizes) | (sizes == 0)
        return dict.fromkeys(
            sample.units[is_exact[:, width * lags :].any(axis=-1)], COLLINEAR
        )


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
