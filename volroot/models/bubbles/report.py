"""The episodes in the summary and in the figure."""

from __future__ import annotations

from typing import TYPE_CHECKING

from volroot.data.dates import format_label
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.plots import draw_changes, draw_null, draw_values, layout_of
from volroot.reporting.report import Report, Table
from volroot.reporting.single import single_report, statistics_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.models.bubbles.results import BubbleResults

MOST_EPISODES = 12


def bubble_report(results: BubbleResults, alpha: float) -> Report:
    index, values = results.sample.index, results.sample.values
    runs = results.episode_rows(alpha, results.min_length)
    longest = sorted(sorted(runs, key=lambda run: run[0] - run[2])[:MOST_EPISODES])
    rows = [
        [
            "rise" if values[peak] > values[peak - 1] else "fall",
            *(format_label(index[row]) for row in (first, peak, last)),
            str(last - first + 1),
        ]
        for first, peak, last in longest
    ]
    title = "" if len(runs) == len(rows) else f"The {len(rows)} longest of {len(runs)}"
    episodes = Table(["Episodes", "start", "peak", "end", "length"], rows, title=title)
    tables = [statistics_table(results), episodes] if rows else []
    return single_report(results, alpha, tables)


def bubble_layout(results: BubbleResults) -> Layout:
    return layout_of(
        results,
        series=_draw_series,
        sequence=_draw_sequence,
        volatility=draw_changes,
        null=draw_null,
    )


def _shade(results: BubbleResults, axes: Axes) -> None:
    dates = drawing.dates(results.sample.index)
    runs = results.episode_rows(0.05, results.min_length)
    spans = [(dates[first], dates[last]) for first, _, last in runs]
    drawing.shade(axes, spans, "episode", color=drawing.RED, alpha=0.2)


def _draw_series(results: BubbleResults, axes: Axes) -> None:
    _shade(results, axes)
    draw_values(results, axes)


def _draw_sequence(results: BubbleResults, axes: Axes) -> None:
    sequence = results.sequence.reindex(results.sample.index).to_numpy()
    axes.plot(drawing.dates(results.sample.index), sequence, **drawing.LINE)
    _shade(results, axes)
    axes.axhline(results.threshold(0.05), label="5% critical value", **drawing.GUIDE)
    drawing.finish(axes, "The largest t ratio of the windows that end at each date")
