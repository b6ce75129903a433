"""Taking each column's differences on any rows, and undoing them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.dates import format_label
from volroot.data.filling import fill_inside
from volroot.data.grid import Grid
from volroot.data.seasonality import Season, seasonal_columns
from volroot.data.values import to_float
from volroot.interface.exceptions import DataError
from volroot.numerics.arrays import Array
from volroot.workflows.integration.continuation import (
    Alignment,
    Rows,
    align,
    earlier_part,
    is_numbered,
    is_renumbered,
    read_rows,
    undo_differences,
)


@dataclass(frozen=True, eq=False)
class Differences:
    """A `sample` of levels, with the polynomial of each column or why it has none."""

    sample: pd.DataFrame
    polynomials: dict[Any, Array]
    errors: dict[Any, str]
    time: Any = None
    #: If gaps are filled, the periods of each column's seasons.
    fill_around: dict[Any, tuple[float, ...]] | None = None
    #: Whether rows come with a time of their own, which is then no mere row number.
    is_keyed: bool = False

    def _is_unplaced(self, rows: Rows) -> bool:
        return not self.is_keyed and is_renumbered(rows.frame.index)

    def _read(self, frame: Any, history: Any) -> tuple[Rows, pd.DataFrame]:
        """Return the rows, and the levels that are known beside them."""
        rows, known = read_rows(frame, self.sample, self.time), self.sample
        if history is not None:
            earlier = read_rows(history, self.sample, self.time)
            if len(set(earlier.sources)) < len(earlier.sources):
                raise DataError(
                    "history must hold one column of levels for each series."
                )
            known = earlier.frame.set_axis(earlier.sources, axis=1)
        for name in rows.sources:
            if name not in self.polynomials:
                raise DataError(
                    f"{name!r} has no order, so leave it out. {self.errors[name]}"
                )
            if name not in known:
                raise DataError(f"history has no column {name!r}.")
        if rows.frame.empty or known.empty:
            raise DataError("There are no rows, or history has none.")
        _refuse_infinite(rows.frame)
        if history is not None:
            _refuse_infinite(known[list(dict.fromkeys(rows.sources))])
        return rows, known

    def _places(self, known: pd.DataFrame) -> Array:
        """Return the places of levels on the sample's calendar, or their numbers."""
        sample, index = self.sample.index, known.index
        found = align(sample, index, index, True) if Grid.of(sample) else None
        return np.arange(len(known)) if found is None else found.known

    def _as_sampled(self, levels: Array, name: Any, index: pd.Index) -> Array:
        """Return a path with the sample's own filling, if it is part of the sample.

        Differences are undone from the sample, so they must be taken alike. The path
        starts at the first label of `index`, or else at the sample's first.
        """
        if self.fill_around is None or not np.isnan(levels).any():
            return levels
        places = self._places(self.sample)
        whole = Alignment(places, places).path(self.sample[name], places)
        start = places[max(self.sample.index.get_indexer(index[:1])[0], 0)]
        own = np.append(whole[start:], np.full(len(levels), np.nan))[: len(levels)]
        shared = np.flatnonzero(~np.isnan(levels + own))
        if not len(shared) or not np.array_equal(levels[shared], own[shared]):
            return levels
        is_gap = np.isnan(levels) & (np.arange(len(levels)) < shared[-1])
        return np.where(is_gap, own, levels)

    def _known_path(self, known: pd.DataFrame, name: Any, at: Alignment) -> Array:
        levels, first = at.path(known[name], at.known), at.known[0]
        if known is not self.sample:
            levels[first:] = self._as_sampled(levels[first:], name, known.index)
        return self._filled(levels, name)

    def _filled(self, levels: Array, name: Any) -> Array:
        if self.fill_around is None:
            return levels
        seasons = [Season(period) for period in self.fill_around[name]]
        columns = seasonal_columns(seasons, np.arange(len(levels))).values()
        terms = np.reshape([*columns], (-1, len(levels)))
        return fill_inside(levels, terms, round(seasons[0].period) if seasons else None)

    def _by_label(self, rows: Rows, known: pd.DataFrame) -> Alignment | None:
        if not rows.labelled:
            return None
        trusted = known is not self.sample
        return align(self.sample.index, known.index, rows.frame.index, trusted)

    def _following(self, rows: Rows, known: pd.DataFrame) -> Alignment:
        places = self._places(known)
        return Alignment.at(places[-1] + 1, places, len(rows.frame))

    def _dropped(self, levels: Array, name: Any) -> Array:
        """Return the gaps inside a path, if the sample's pieces were joined."""
        own = np.flatnonzero(~np.isnan(to_float(self.sample[name])))
        absent = np.isnan(levels)
        ends = np.minimum.accumulate(absent) | np.minimum.accumulate(absent[::-1])[::-1]
        return absent & ~ends & (own[-1] - own[0] >= len(own))

    def _changes(self, levels: Array, name: Any) -> Array:
        """Return the differences of a path, joined across gaps if the sample's were."""
        polynomial, present = self.polynomials[name], ~self._dropped(levels, name)
        changes = levels.copy()
        changes[present] += earlier_part(levels[present], polynomial)
        return changes

    def take(self, frame: Any, history: Any = None) -> pd.DataFrame | pd.Series:
        rows, known = self._read(frame, history)
        at = self._by_label(rows, known)
        builds_on = history is not None or (at is not None and at.rows_come_next)
        if at is None or (history is not None and self._is_unplaced(rows)):
            at = self._following(rows, known)
        columns = []
        for name, (_, column) in zip(rows.sources, rows.frame.items(), strict=True):
            levels, first = self._known_path(known, name, at), at.rows[0]
            levels[first if builds_on else 0 :] = np.nan
            levels[at.rows] = to_float(column)
            levels[first:] = self._as_sampled(levels[first:], name, column.index)
            columns.append(self._changes(self._filled(levels, name), name)[at.rows])
        return rows.like(columns)

    def of_sample(self) -> pd.DataFrame:
        """Return the differences of each of the sample's columns that has any."""
        places = self._places(self.sample)
        at = Alignment(places, places)
        columns = {
            name: self._changes(at.path(column, places), name)[places]
            for name, column in self.sample.items()
            if name in self.polynomials
        }
        return pd.DataFrame(columns, self.sample.index)

    def undo(self, frame: Any, history: Any, one_step: bool) -> Any:
        if isinstance(frame, np.ndarray) and frame.ndim == 3:
            paths = [self.undo(x, history, one_step) for x in np.moveaxis(frame, -1, 0)]
            return np.stack(paths, axis=-1)
        rows, known = self._read(frame, history)
        at = (self._of_fitted if one_step else self._of_forecasts)(rows, known)
        columns = []
        for name, (_, column) in zip(rows.sources, rows.frame.items(), strict=True):
            levels = self._known_path(known, name, at)
            changes, found = to_float(column), np.full(len(column), np.nan)
            kept = ~self._dropped(levels, name)
            kept[at.rows[~np.isnan(changes)]] = True
            own = kept[at.rows]
            levels, places = levels[kept], (kept.cumsum() - 1)[at.rows[own]]
            polynomial = self.polynomials[name]
            if one_step:
                found[own] = changes[own] - earlier_part(levels, polynomial)[places]
            else:
                found[own] = undo_differences(column[own], levels, places, polynomial)
            columns.append(found)
        return rows.like(columns)

    def _of_forecasts(self, rows: Rows, known: pd.DataFrame) -> Alignment:
        """Place differences that build on each other. Unlabelled, they come next."""
        at, index = self._by_label(rows, known), rows.frame.index
        if self._is_unplaced(rows) or at is None:
            self._refuse_stray_numbers(rows, known)
            has_lags = any(len(self.polynomials[name]) > 1 for name in rows.sources)
            if rows.lost_first and has_lags:
                # Only the differences of the known levels begin with missing values.
                return self._from_the_start(rows, known)
            return self._following(rows, known)
        straddles = at.rows[0] <= at.known[-1] < at.rows[-1]
        # Row numbers from 1000 on look like years.
        by_number = is_numbered(known.index) and known.index[0] < 1000
        is_doubtful = straddles and by_number and not self.is_keyed
        if is_doubtful and not self._agree(rows, known, at):
            raise DataError(
                f"These rows are numbered from {index[0]}, inside the sample, and run "
                "past its end. If they are forecasts, pass them as an array. If not, "
                "pass the levels before them as history."
            )
        return at

    def _from_the_start(self, rows: Rows, known: pd.DataFrame) -> Alignment:
        starts_alike = rows.labelled and rows.frame.index[0] == known.index[0]
        if starts_alike or len(rows.frame) == len(known):
            return Alignment.at(0, np.arange(len(known)), len(rows.frame))
        return self._following(rows, known)

    def _refuse_stray_numbers(self, rows: Rows, known: pd.DataFrame) -> None:
        """Row numbers beside dated levels must be those of a model's forecasts."""
        first, lags = rows.frame.index[0], max(map(len, self.polynomials.values()))
        counts = (len(known), *known.notna().sum())
        is_later = is_numbered(rows.frame.index) and first > 1
        if is_later and not any(0 <= n - first < lags for n in counts):
            raise DataError(
                f"These rows are numbered from {first}, and the levels have dates. "
                "Date the rows, or pass an array if they follow the last level."
            )

    def _agree(self, rows: Rows, known: pd.DataFrame, at: Alignment) -> bool:
        """Whether the rows among the known levels are their differences."""
        name, inside = rows.sources[0], at.rows <= at.known[-1]
        levels = at.path(known[name], at.known)
        own = (levels + earlier_part(levels, self.polynomials[name]))[at.rows[inside]]
        given = to_float(rows.frame.iloc[inside, 0])
        return bool(np.allclose(given, own, rtol=1e-6, atol=0, equal_nan=True))

    def _of_fitted(self, rows: Rows, known: pd.DataFrame) -> Alignment:
        """Place fitted values. Unlabelled, they end with the known levels."""
        at, count = self._by_label(rows, known), len(rows.frame)
        is_unplaced = self._is_unplaced(rows) and not rows.lost_first
        if at is None or is_unplaced:
            places = self._places(known)
            if count > len(known):
                raise DataError(
                    f"There are {count} fitted values, and {len(known)} levels."
                )
            return Alignment(places, places[-count:])
        if at.rows[-1] > at.known[-1] + 1:
            raise DataError(
                "With one_step=True each row needs the level before it. Those end at "
                f"{format_label(known.index[-1])}; pass later ones too, as history."
            )
        return at


def _refuse_infinite(frame: pd.DataFrame) -> None:
    for name, column in frame.items():
        if (infinite := np.isinf(to_float(column))).any():
            raise DataError(
                f"{name!r} is infinite at {format_label(frame.index[infinite][0])}. "
                "The log of zero is a common cause."
            )
