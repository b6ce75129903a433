"""The episodes in the summary and in the figure."""

from __future__ import annotations

from typing import TYPE_CHECKING

from volroot.data.dates import format_label
from volroot.models.bubbles.results import BubbleResults
from volroot.rendering import Layout, layout
from volroot.reporting import drawing
from volroot.reporting.plots import layout_by_date
from volroot.reporting.single import statistics_table, tables
from volroot.reporting.table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_EPISODES = 12


@tables.register(BubbleResults)
def _with_episodes(results: BubbleResults, alpha: float) -> list[Table]:
    index, values = results._sample.index, results._sample.values
    runs = results._runs(alpha, results.min_length)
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
    return [statistics_table(results, list(results._distributions))] + [
        episodes
    ] * bool(rows)


@layout.register(BubbleResults)
def _layout(results: BubbleResults) -> Layout:
    return layout_by_date(results, _draw_series, _draw_sequence)


def _shade(results: BubbleResults, axes: Axes) -> None:
    dates = drawing.dates(results._sample.index)
    for number, (first, _, last) in enumerate(results._runs(0.05, results.min_length)):
        label = None if number else "episode"
        axes.axvspan(
            dates[first], dates[last], color=drawing.RED, alpha=0.2, label=label
        )


def _draw_series(results: BubbleResults, axes: Axes) -> None:
    sample = results._sample
    axes.plot(drawing.dates(sample.index), sample.values, **drawing.LINE)
    _shade(results, axes)
    drawing.finish(axes, "Series")


def _draw_sequence(results: BubbleResults, axes: Axes) -> None:
    axes.plot(drawing.dates(results._sample.index), results._sequence, **drawing.LINE)
    _shade(results, axes)
    axes.axhline(results._threshold(0.05), label="5% critical value", **drawing.GUIDE)
    drawing.finish(axes, "The largest t ratio of the windows that end at each date")
