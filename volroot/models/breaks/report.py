"""The figure of a test that searches for breaks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from volroot.data.dates import format_label
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.plots import draw_changes, draw_null, draw_series, layout_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.models.breaks.results import BreakResults


def break_layout(results: BreakResults) -> Layout:
    return layout_of(
        results,
        series=_draw_trend,
        sequence=_draw_sequence,
        volatility=draw_changes,
        null=draw_null,
    )


def _mark_breaks(results: BreakResults, axes: Axes) -> None:
    for date in results.break_dates:
        (place,) = drawing.dates_at(results.sample.index, [date])
        label = drawing.plain(format_label(date))
        axes.axvline(place, color=drawing.RED, lw=0.9, label=label)


def _draw_trend(results: BreakResults, axes: Axes) -> None:
    _mark_breaks(results, axes)
    draw_series(results, axes, "fitted trend")


def _draw_sequence(results: BreakResults, axes: Axes) -> None:
    dates = drawing.dates(results.sample.index)[results.searched_rows]
    _mark_breaks(results, axes)
    axes.plot(dates, results.sequence.to_numpy(), **drawing.LINE)
    axes.axhline(
        results.critical_values["5%"], label="5% critical value", **drawing.GUIDE
    )
    drawing.finish(axes, "The t ratio by break date")
