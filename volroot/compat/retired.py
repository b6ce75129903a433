"""Helpers and constants of release 0.1 that the library itself no longer uses."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from volroot.components.long_run_variance import profile_band
from volroot.core.results import UnitRootResults
from volroot.data import calendar
from volroot.data.date_text import MONTHS
from volroot.data.dates import read_dates
from volroot.data.panel import read_dated_panel
from volroot.data.timeline import Timeline, frame_timeline, read_timeline
from volroot.models.random_root.random_coefficient import NULLS
from volroot.numerics.arrays import Array
from volroot.numerics.filters import BLOCK
from volroot.reporting import plots
from volroot.reporting.plots import series_panels

BATCH_CHUNK, SLOW_CHUNK, DRAWS_PER_CHUNK, REVERSION_COST = 1000, 250, 250, 3.0
OUTLIER_SIZE, MEDIAN_REACH, REVERSAL_DATES = 5 / 0.6745, 12, 3
SPREADS, SPREAD_PRIOR = np.array([0.25, 1, 5, 25]), np.array([3, 3, 2, 3]) / 11
MA_LOG_PRIOR, LARGEST_LAG_SUM = np.log(0.5 / 6), 0.95
SEASONS = [((85, 95), "quarter"), ((27, 32), "month"), ((1, 1), "dayofweek")]
MA_ROOTS, MA_MARGIN = np.linspace(-0.8, 0.8, 33), 2.0
USUAL_PERIODS = {4: 4, 12: 4, 7: 1, 5: 1, 24: 1, 52: 1, 2: 0.5, 3: 0.5, 6: 0.5}
RUNNING_SUM = np.triu(np.ones((BLOCK, BLOCK)))
YEAR_FIRST = re.compile(r"\d{4}([-/.]\d{1,2}([-/.]\d{1,2}([T ].*)?)?|\d{4})?")
ISO_DATE = re.compile(r"\d{4}-\d\d")
YEAR_PERIOD = re.compile(r"(\d{4})[-: ]?([QM])(\d{1,2})", re.IGNORECASE)
YEAR_LAST = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d{2})( .*)?")
MONTH_NAME = re.compile(rf"(?=.*\d{{4}}).*\b({'|'.join(MONTHS)}).*", re.IGNORECASE)
HYPOTHESES = {k: (v.statement, v.alternative, v.subject) for k, v in NULLS.items()}


def read_times(index: pd.Index) -> pd.Index | None:
    if (dates := read_dates(index)) is None:
        return None
    sortable = isinstance(index, (pd.PeriodIndex, pd.MultiIndex))
    return index if sortable or index.dtype.kind in "iufmM" else pd.Index(dates.keys)


def time_order(index: pd.Index) -> Array | None:
    rows = read_timeline(index, len(index)).rows
    return None if (np.diff(rows) > 0).all() else rows


def in_time_order(frame: pd.DataFrame) -> pd.DataFrame:
    order = time_order(frame.index)
    return frame if order is None else frame.iloc[order]


def index_by(frame: pd.DataFrame, time: Any) -> pd.DataFrame:
    timeline = frame_timeline(frame, time)
    return frame if time is None else frame.iloc[timeline.rows].set_axis(timeline.index)


def read_panel(data: Any, time: Any = None) -> pd.DataFrame:
    return read_dated_panel(data, time).frame


def align(
    data: Any, argument: str, index: pd.Index | None, rows: Array, length: int
) -> pd.DataFrame:
    labels = pd.Index(rows) if index is None else index
    return Timeline(labels, rows, length, index is not None).match(data, argument)


def position_of(date: Any, index: pd.Index) -> int:
    return calendar.position_of(date, read_timeline(index, len(index)))


def plot_results(results: UnitRootResults) -> Any:
    return results.plot()


def draw_series_panels(axes: list[Any], results: UnitRootResults) -> None:
    for target, panel in zip(axes, series_panels(results).values(), strict=False):
        panel(target)


def draw_profile(axes: Any, profile: pd.Series, residuals: Array) -> None:
    plots.draw_profile(axes, profile, profile_band(residuals))
