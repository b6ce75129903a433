"""The rows of each window, and the rows that are added later."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.dates import format_label
from volroot.data.elapsed import elapsed
from volroot.data.panel import Panel, are_consecutive, later_column, read_dated_panel
from volroot.data.sample import MIN_POINTS
from volroot.data.system import absent_rows
from volroot.data.terms import read_exog
from volroot.data.timeline import Timeline, read_timeline, time_names
from volroot.data.values import to_float, to_pandas
from volroot.interface.exceptions import (
    DataError,
    OptionError,
    attempt,
    holding_warnings,
    warn,
)
from volroot.numerics.arrays import Array
from volroot.numerics.terms import TRENDS, build_terms
from volroot.workflows.integration.continuation import is_numbered, is_renumbered

MOST_WINDOWS, MOST_ROWS = 100_000, 500_000_000
UNNAMED = "y"


@dataclass(frozen=True, eq=False)
class History:
    """One series or several, as floats in time order, and any `exog` on their rows."""

    frame: pd.DataFrame
    timeline: Timeline
    exog: pd.DataFrame | None = None

    @classmethod
    def of(cls, panel: Panel, exog: Any) -> History:
        frame, timeline = panel.frame, panel.timeline
        values = [to_float(column, f"Column {k!r}") for k, column in frame.items()]
        frame = pd.DataFrame(np.transpose(values), frame.index, frame.columns)
        return cls(
            frame,
            timeline,
            None if exog is None else _on_rows(exog, Panel(frame, timeline)),
        )

    def complete_span(self, missing: str) -> range:
        """Return the rows from the first on which no series is missing to the last."""
        columns = {name: column.to_numpy() for name, column in self.frame.items()}
        present = np.flatnonzero(~absent_rows(columns, self.frame.index, missing))
        return range(present[0], present[-1] + 1)

    def arguments(self, rows: slice, trend: Any) -> tuple[Any, dict[str, Any]]:
        """Return the data of a window, and any exog that adds a term within it."""
        timeline, frame = self.timeline.take(rows), self.frame
        if frame.shape[1] == 1:
            data: Any = timeline.place(frame.to_numpy()[rows, 0], frame.columns[0])
        else:
            data = Panel(frame.iloc[rows], timeline)
        if self.exog is None:
            return data, {}
        exog = self.exog.iloc[rows]
        columns = dict(zip(exog, np.nan_to_num(exog.to_numpy().T), strict=True))
        trend = trend if trend in TRENDS else "c"
        kept = [*build_terms(len(exog), trend, columns, drop_redundant=True).exog]
        return data, {"exog": exog[kept]} if kept else {}

    def followed_by(self, rows: Any, exog: Any, time: Any) -> History:
        """Return the history with later rows. Any that it has already must agree."""
        later = self._later(rows, time)
        known = self.frame.index.get_indexer(later.frame.index)
        self._refuse_revisions(later.frame[known >= 0], known[known >= 0])
        first = int(np.count_nonzero(known >= 0))
        if first == len(known):
            return self
        index = self.frame.index.append(later.frame.index[first:])
        timeline = self._extended(index, time is not None)
        values = np.vstack([self.frame.to_numpy(), later.frame.to_numpy()[first:]])
        frame = pd.DataFrame(values, index, self.frame.columns)
        if self.exog is None:
            if exog is not None:
                raise OptionError(
                    "The windows have no exog, so their update takes none."
                )
            return History(frame, timeline)
        if exog is None:
            raise DataError(
                "The windows have exog. Pass its values on the new rows too."
            )
        added = later.timeline.take(slice(first, None))
        new = _on_rows(exog, Panel(later.frame.iloc[first:], added))
        if new.shape[1] != self.exog.shape[1]:
            raise DataError(f"exog must have the columns {list(self.exog)}.")
        new = new[list(self.exog)] if {*new} == {*self.exog} else new
        values = np.vstack([self.exog.to_numpy(), new.to_numpy()])
        return History(frame, timeline, pd.DataFrame(values, index, self.exog.columns))

    def _later(self, rows: Any, time: Any) -> Panel:
        """Return new rows with the columns of these, and labels that follow theirs."""
        rows, labelled = to_pandas(rows)
        names, index = self.frame.columns, self.frame.index
        if isinstance(rows, pd.Series) and {*names} <= {*rows.index} and names[1:].size:
            rows = rows.to_frame().T.infer_objects()
        elif not isinstance(rows, (pd.Series, pd.DataFrame, dict)):
            rows = np.atleast_1d(rows)
            rows = rows[None] if rows.ndim == 1 and len(names) > 1 else rows
        has_time = time is not None and all(
            name in getattr(rows, "columns", ())
            for name in time_names(self.frame, time)
        )
        if not np.size(rows):
            return Panel(self.frame.iloc[:0], self.timeline.take(slice(0)))
        later = read_dated_panel(rows, time if has_time else None)
        given, timeline = later.frame, later.timeline
        is_unnamed = given.columns.dtype.kind == "i" or list(names) == [UNNAMED]
        if given.shape[1] == len(names) and is_unnamed and not {*names} <= {*given}:
            given = given.set_axis(names, axis=1)
        values = np.transpose([later_column(given, name) for name in names])
        if not has_time and (not labelled or is_renumbered(given.index)):
            if not is_numbered(index) or self.timeline.local is not None:
                raise DataError(
                    "The windows have dates, so the new rows need them too."
                )
            first = index[0] if self._opens_alike(values) else index[-1] + 1
            numbers = pd.RangeIndex(first, first + len(given), name=index.name)
            timeline = replace(timeline, index=numbers, dates=None)
        return Panel(pd.DataFrame(values, timeline.index, names), timeline)

    def _opens_alike(self, values: Array) -> bool:
        """Whether rows are these again from the start, perhaps with more after them."""
        own = self.frame.to_numpy()[:MIN_POINTS]
        return np.array_equal(values[:MIN_POINTS], own, equal_nan=True)

    def _refuse_revisions(self, rows: pd.DataFrame, places: Array) -> None:
        old, new = self.frame.to_numpy()[places], rows.to_numpy()
        if (differs := ((old != new) & ~np.isnan(new)).any(axis=-1)).any():
            raise DataError(
                f"The value at {format_label(rows.index[differs][0])} differs from the "
                "one that the windows have. An update only adds rows; fit revised data "
                "with a new RollingTest."
            )

    def _extended(self, index: pd.Index, is_time: bool) -> Timeline:
        """Return the timeline of the longer index, whose new labels must come last."""
        own, count = self.frame.index, len(self.frame)
        if index.dtype.kind == "O" and own.dtype != index.dtype:
            raise DataError(
                f"The new rows are labelled like {index[-1]!r}, and the earlier ones "
                f"like {own[-1]!r}. Give them the same kind of index."
            )
        with holding_warnings():
            timeline = read_timeline(index, len(index), is_time=is_time)
        is_sorted = index.dtype.kind not in "iuf" or (index[count:] > own[-1]).all()
        if not is_sorted or (np.diff(timeline.rows) < 0).any():
            raise DataError(
                f"The new rows must come after the last one, {format_label(own[-1])}, "
                f"but they begin at {format_label(index[count])}."
            )
        if (time := elapsed(timeline)) is not None and not are_consecutive(time)[
            count - 1
        ]:
            warn(
                f"The new rows begin at {format_label(index[count])}, and leave a gap "
                f"after {format_label(own[-1])}. An update cannot fill it later."
            )
        return replace(timeline, labelled=self.timeline.labelled)


def _on_rows(exog: Any, rows: Panel) -> pd.DataFrame:
    """Return exog as floats on these rows. A window checks the values that it uses."""
    exog, timeline = (
        exog.in_sample() if hasattr(exog, "in_sample") else exog,
        rows.timeline,
    )
    if isinstance(given := attempt(timeline.match, exog, "exog"), DataError):
        # A row on which a series is missing needs none.
        timeline = timeline.take(np.flatnonzero(rows.frame.notna().all(axis=1)))
        given = timeline.match(exog, "exog")
    is_absent = given.isna().to_numpy()
    columns = read_exog(given.mask(is_absent, 0), timeline.index)
    return (
        pd.DataFrame(columns, timeline.index).mask(is_absent).reindex(rows.frame.index)
    )


def window_ends(span: range, window: int, step: int, expanding: bool) -> range:
    """Return the row after each window, or refuse too many."""
    if window > len(span):
        raise OptionError(
            f"window={window} is longer than the sample, which has {len(span)} rows."
        )
    ends = range(span.start + window, span.stop + 1, step)
    usual = (window + ends[-1] - span.start) // 2 if expanding else window
    if len(ends) > MOST_WINDOWS or len(ends) * usual > MOST_ROWS:
        raise OptionError(
            f"There would be {len(ends):,} windows with {len(ends) * usual:,} rows in "
            f"all. The limits are {MOST_WINDOWS:,} and {MOST_ROWS:,}. Raise step."
        )
    return ends
