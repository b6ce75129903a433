"""The figure of a test that searches for breaks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from volroot.data.dates import format_label
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.plots import draw_series, layout_by_date

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.models.breaks.results import BreakResults


def break_layout(results: BreakResults) -> Layout:
    return layout_by_date(results, _draw_trend, _draw_sequence)


def _mark_breaks(results: BreakResults, axes: Axes) -> None:
    index = results.sample.index
    for date in results.break_dates:
        place = drawing.dates(index)[index.get_loc(date)]
        axes.axvline(
            place, color=drawing.RED, lw=0.9, label=drawing.plain(format_label(date))
        )


def _draw_trend(results: BreakResults, axes: Axes) -> None:
    _mark_breaks(results, axes)
    draw_series(axes, results, "fitted trend")


def _draw_sequence(results: BreakResults, axes: Axes) -> None:
    rows = results.searched_rows
    dates = drawing.dates(results.sample.index)[rows]
    _mark_breaks(results, axes)
    axes.plot(dates, results.sequence.to_numpy(), **drawing.LINE)
    axes.axhline(
        results.critical_values["5%"], label="5% critical value", **drawing.GUIDE
    )
    drawing.finish(axes, "The t ratio by break date")
