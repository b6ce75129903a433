"""The summary and the figure of the test of breaks in the mean."""

from __future__ import annotations

from typing import TYPE_CHECKING

from volroot.data.dates import format_label
from volroot.numerics.jumps import EXACT
from volroot.numerics.tuning import JUMPS
from volroot.reporting import drawing
from volroot.reporting.adjusted import adjusted_title, broken, draw_adjusted
from volroot.reporting.drawing import Layout
from volroot.reporting.formats import (
    LEVELS,
    dates_in_words,
    format_number,
    format_pvalue,
    format_significant,
    joined,
    percent,
    span_in_words,
)
from volroot.reporting.plots import draw_null, layout_of
from volroot.reporting.report import Report, Table
from volroot.reporting.single import single_report

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.models.mean_breaks.results import MeanBreakResults

NAMES = {
    "level": ("shift in level", "shifts in level"),
    "slope": ("change of slope", "changes of slope"),
}
COUNTS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
MOST_DATES_NAMED = 12


def mean_break_report(results: MeanBreakResults, alpha: float) -> Report:
    results = results.at_level(alpha)
    tables = [_steps(results), *_against_none(results)]
    if results.break_dates:
        tables.append(_regimes(results))
    return single_report(results, alpha, tables, _conclusions(results))


def _steps(results: MeanBreakResults) -> Table:
    rows, index = [], results.sample.index
    for step, (_, row) in zip(results.steps, results.table.iterrows(), strict=True):
        value, _, *points = map(format_number, row)
        pvalue = format_pvalue(step.pvalue, step.distribution.smallest_pvalue)
        label = f"{step.known} against more"
        if step.jump is not None:
            label = f"jump at {format_label(index[step.jump])}"
            value = "no noise" if step.statistic >= EXACT else value
        rows.append([label, value, pvalue, *points])
    name = "statistic" if _bounded(results) else results.statistic_label
    header = ["breaks", name, "p-value", *LEVELS]
    return Table(header, rows, span=("critical values", 3, 6))


def _bounded(results: MeanBreakResults) -> bool:
    return any(step.jump is not None for step in results.steps)


def _against_none(results: MeanBreakResults) -> list[Table]:
    table = results.against_none
    rows = [[f"0 against {k}", *map(format_number, row)] for k, row in table.iterrows()]
    return [Table(["breaks", "sup F", *table.columns[1:]], rows)] if rows else []


def _regimes(results: MeanBreakResults) -> Table:
    regimes, rows = results.regimes, []
    ranges = [span_in_words(r) for r in results.break_ranges]
    for (_, start, end, nobs, *figures), likely in zip(
        regimes.itertuples(), ["", *ranges], strict=True
    ):
        span = f"{format_label(start)} to {format_label(end)}"
        rows.append([span, str(nobs), *map(format_significant, figures), likely])
    return Table(["regime", "length", *regimes.columns[3:], "likely start"], rows)


def _conclusions(results: MeanBreakResults) -> list[str]:
    level, dates = f"At the {percent(results.alpha)} level", results.break_dates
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
        when = dates_in_words(dates, MOST_DATES_NAMED)
        count = COUNTS[len(dates)] if len(dates) < len(COUNTS) else len(dates)
        text = f"{level} the test finds {count} {name}, at {when}"
        text += f" ({results.pvalue_phrase} for none)."
        if results.steps[-1].pvalue <= results.alpha and not results.is_exact:
            text += NO_ROOM
    sudden = joined(_jumps(results), _crashes(results))
    return list(filter(None, [text, sudden, TRENDS * results.seems_to_trend]))


def _jumps(results: MeanBreakResults) -> str:
    found = [date for date in results.jumps if date in results.break_dates]
    sentences = []
    if results.change == "slope" and results.jumps:
        sentences.append(
            f"The level jumps at {dates_in_words(results.jumps)}. The test allows for "
            "that, and counts no jump as a change of slope."
        )
    elif found:
        where = f" at {dates_in_words(found)}" * (len(found) < len(results.break_dates))
        which = f"shifts{where} are jumps" if found[1:] else f"shift{where} is a jump"
        sentences.append(
            f"The {which}, and a jump is a break however persistent the series is."
        )
    if _bounded(results):
        sentences.append(
            "In the table, a jump's statistic is its size in local standard "
            "deviations, and its p-value is a bound for Gaussian shocks. The other "
            "rows have the log likelihood ratio."
        )
    if results.moves_by_jumps:
        sentences.append("The series moves by jumps: it has more than ten.")
        if len(results.jumps) <= JUMPS.many:
            sentences.append(
                "It keeps to no level between them, so they count as its ordinary "
                "shocks, and not as breaks."
            )
    return " ".join(sentences)


def _crashes(results: MeanBreakResults) -> str:
    temporary = [date for date in results.crashes if date not in results.break_dates]
    if not temporary:
        return ""
    return (
        f"The series leaps at {dates_in_words(temporary)}, but soon returns at least "
        "half of the way. That is a temporary change, and no break."
    )


NO_ROOM = " There may be more, but max_breaks and min_length leave no room."
TRENDS = (
    "The series seems to trend, and the terms do not. Steps can imitate a trend, and a "
    "trend can hide them. Pass trend='ct', or change='slope'."
)


def mean_break_layout(results: MeanBreakResults) -> Layout:
    return layout_of(results, 1, (8, 6), series=_draw_regimes, null=draw_null)


def _draw_regimes(results: MeanBreakResults, axes: Axes) -> None:
    sample = results.sample
    spans = [drawing.dates_at(sample.index, ends) for ends in results.break_ranges]
    drawing.shade(axes, spans, "likely dates of a break", color=drawing.PALE)
    draw_adjusted(axes, sample, results.seasonal.to_numpy(), results.spikes)
    path = broken(sample, (results.fitted_mean - results.seasonal).to_numpy())
    axes.plot(*path, color=drawing.RED, lw=1.8, label="fitted mean")
    drawing.finish(axes, adjusted_title(results.seasonal_periods))
