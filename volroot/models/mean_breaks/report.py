"""The summary and the figure of the test of breaks in the mean."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from volroot.data.dates import format_label
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.formats import (
    LEVELS,
    format_number,
    format_pvalue,
    format_significant,
    list_in_words,
)
from volroot.reporting.plots import Panels, null_layout
from volroot.reporting.report import Report
from volroot.reporting.single import single_report
from volroot.reporting.table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.models.mean_breaks.results import MeanBreakResults

NAMES = {
    "level": ("shift in level", "shifts in level"),
    "slope": ("change of slope", "changes of slope"),
}
COUNTS = ("no", "one", "two", "three", "four", "five")


def mean_break_report(results: MeanBreakResults, alpha: float) -> Report:
    results = results.at_level(alpha)
    tables = [_steps(results), *_against_none(results)]
    if results.break_dates:
        tables.append(_regimes(results))
    return single_report(results, alpha, tables, _conclusions(results))


def _steps(results: MeanBreakResults) -> Table:
    rows = []
    for step, (_, row) in zip(results.steps, results.table.iterrows(), strict=True):
        value, _, *points = map(format_number, row)
        pvalue = format_pvalue(step.pvalue, step.distribution.smallest_pvalue)
        rows.append([f"{step.known} against more", value, pvalue, *points])
    header = ["breaks", results.statistic_label, "p-value", *LEVELS]
    return Table(header, rows, span=("critical values", 3, 6))


def _against_none(results: MeanBreakResults) -> list[Table]:
    table = results.against_none
    rows = [[f"0 against {k}", *map(format_number, row)] for k, row in table.iterrows()]
    return [Table(["breaks", "sup F", *table.columns[1:]], rows)] if rows else []


def _regimes(results: MeanBreakResults) -> Table:
    regimes, rows = results.regimes, []
    ranges = [
        " to ".join(dict.fromkeys(map(format_label, r))) for r in results.break_ranges
    ]
    for (start, end, nobs, *figures), likely in zip(
        regimes.itertuples(index=False), ["", *ranges], strict=True
    ):
        span = f"{format_label(start)} to {format_label(end)}"
        rows.append([span, str(nobs), *map(format_significant, figures), likely])
    return Table(["regime", "length", *regimes.columns[3:], "likely start"], rows)


def _conclusions(results: MeanBreakResults) -> list[str]:
    level, dates = f"At the {100 * results.alpha:g}% level", results.break_dates
    name = NAMES[results.change][len(dates) > 1]
    if not dates:
        text = (
            f"{level} there is no clear {name} ({results.pvalue_phrase}). That does "
            "not show that there is none: in a persistent series a break is hard to "
            "tell from a run of shocks."
        )
        if results.change == "level" and not results.seems_to_trend:
            text += " To look for a bend in a trend, pass change='slope'."
    else:
        when = list_in_words(map(format_label, dates))
        text = f"{level} the test finds {COUNTS[len(dates)]} {name}, at {when}"
        text += f" ({results.pvalue_phrase} for none)."
        if results.steps[-1].pvalue <= results.alpha:
            text += " There may be more, but max_breaks and min_length leave no room."
    return [text, *[TRENDS] * results.seems_to_trend]


TRENDS = (
    "The series seems to trend, and the terms do not. Steps can imitate a trend, and a "
    "trend can hide them. Pass trend='ct', or change='slope'."
)


def mean_break_layout(results: MeanBreakResults) -> Layout:
    plain = null_layout(results)
    panels: Panels = {"series": partial(_draw_regimes, results), **plain.panels}
    return Layout(plain.title, panels, 1, (8, 6))


def _draw_regimes(results: MeanBreakResults, axes: Axes) -> None:
    index, label = results.sample.index, "likely dates of a break"
    dates = drawing.dates(index)
    for ends in results.break_ranges:
        first, last = (dates[index.get_loc(each)] for each in ends)
        axes.axvspan(first, last, color=drawing.PALE, label=label)
        label = ""
    axes.plot(dates, results.sample.values, **drawing.LINE)
    fitted = results.fitted_mean.to_numpy()
    axes.plot(dates, fitted, color=drawing.RED, lw=1.8, label="fitted mean")
    drawing.finish(axes, "Series")
