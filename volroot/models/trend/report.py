"""The summary and the figure of the regression on deterministic terms."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from volroot.data.calendar import period_name
from volroot.data.dates import format_label
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.estimates import Presenter, coverage
from volroot.reporting.formats import format_pvalue, format_significant
from volroot.reporting.report import Report
from volroot.reporting.single import sample_facts
from volroot.reporting.table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.models.trend.results import TrendResults

# From this weight on, the unit root decides how wide an interval is.
WEIGHTY = 0.05
TAKE_LOGS = (
    "The series seems to grow by percentages, which a straight line does not describe. "
    "Fit its logarithm."
)


class TrendPresenter(Presenter["TrendResults"]):
    """Shows the usual interval beside ours, and slopes by the year."""

    def report(self, results: TrendResults, alpha: float) -> Report:
        weight = f"{results.unit_root_weight:.0%} of the weight"
        facts = [
            *sample_facts(results.sample),
            ("Deterministic terms", results.terms_in_words),
            ("Method", results.method),
            ("Unit root", weight if results.unit_root else "ruled out"),
        ]
        tables = [_coefficients(results, alpha), *_slopes(results, alpha)]
        notes = [_finding(results, alpha), _width(results)]
        notes += results.sample.seasonal_advice()
        return Report(results.title, facts, tables, notes, lead=_lead(results))

    def layout(self, results: TrendResults) -> Layout:
        title = f"{results.title}: {results.sample.label}"
        return Layout(title, {"series": partial(_draw_fit, results)}, size=(8, 4))

    def axis(self, results: TrendResults) -> tuple[str, str]:
        return f"Coefficient of {results.headline}", "zero"


def _lead(results: TrendResults) -> list[str]:
    if results.sample.suits_logs and results.sample.terms.trending:
        return [TAKE_LOGS]
    if (missed := results.missed_break) is None:
        return []
    return [
        f"These terms miss a break: {missed.in_words(results.sample)}. The estimates "
        "below average over it, and need not describe any part of the sample. "
        f"{missed.call} counts and dates the breaks."
    ]


def _coefficients(results: TrendResults, alpha: float) -> Table:
    ours, usual = results.intervals(alpha), results.newey_west(alpha)
    rows = []
    for name, pvalue in results.pvalues.items():
        estimate, *ends = map(format_significant, ours.loc[name])
        theirs = " to ".join(map(format_significant, usual.loc[name].iloc[1:]))
        rows.append([str(name), estimate, format_pvalue(pvalue), *ends, theirs])
    header = ["", "coef", "p-value", "lower", "upper", "Newey-West"]
    return Table(header, rows, span=(f"{coverage(alpha)} interval", 3, 5))


def _slopes(results: TrendResults, alpha: float) -> list[Table]:
    slopes, rate = results.slopes(alpha), results.periods_per_year
    if len(slopes) < (1 if rate and rate != 1 else 2):
        return []
    unit = "year" if rate else period_name(results.sample.timeline)
    rows = [
        [f"from {format_label(date)}", *map(format_significant, row * (rate or 1))]
        for date, row in slopes.iterrows()
    ]
    header = [f"slope per {unit}", "estimate", "lower", "upper"]
    return [Table(header, rows, span=(f"{coverage(alpha)} interval", 2, 4))]


def slope_in_words(
    results: TrendResults, alpha: float, number: int = -1, *, yearly: bool = True
) -> str:
    """Return one of the slopes, as in "2.1 per year (95% interval 1.5 to 2.7)"."""
    rate = results.periods_per_year if yearly else None
    unit = "year" if rate else period_name(results.sample.timeline)
    row = results.slopes(alpha).iloc[number] * (rate or 1)
    slope, low, high = (format_significant(x, 2) for x in row)
    return f"{slope} per {unit} ({coverage(alpha)} interval {low} to {high})"


def _finding(results: TrendResults, alpha: float) -> str:
    slopes, level = results.slopes(alpha), f"at the {100 * alpha:g}% level"
    if len(slopes):
        _, low, high = slopes.iloc[-1]
        since = f" from {format_label(slopes.index[-1])}" * (len(slopes) > 1)
        text = f"The slope{since} is {slope_in_words(results, alpha)}"
    else:
        estimate, low, high = results.intervals(alpha).loc[results.headline]
        text = (
            f"The coefficient of {results.headline} is {format_significant(estimate)}"
        )
    if low > 0 or high < 0:
        return f"{text}, which differs from zero {level}."
    return f"{text}, which this sample cannot tell from zero {level}."


def _width(results: TrendResults) -> str:
    usual = (
        f"The last column is the usual interval, around least squares, with "
        f"{results.newey_west_lags} lags. It is too narrow for persistent errors."
    )
    known = " Any dates in the terms are taken as known beforehand."
    known *= bool(results.sample.terms.exog) and not results.sample.terms.kind
    if results.unit_root_weight < WEIGHTY:
        return usual + known
    return (
        "The errors may have a unit root, so the intervals are wide, and the constant "
        f"means little. If you know that they have none, pass unit_root=False. "
        f"{usual}{known}"
    )


def _draw_fit(results: TrendResults, axes: Axes) -> None:
    dates, values = drawing.dates(results.sample.index), results.sample.values
    fitted, band = results.fittedvalues.to_numpy(), results.band().to_numpy().T
    axes.fill_between(dates, *band, label="95% band", **drawing.BAND)
    axes.plot(dates, values, **drawing.LINE)
    axes.plot(dates, fitted, color=drawing.RED, lw=1.8, label="fitted terms")
    # Under a unit root the band can dwarf the series.
    both, room = np.append(values, fitted), np.ptp(values) / 2
    low, high = axes.get_ylim()
    axes.set_ylim(max(low, both.min() - room), min(high, both.max() + room))
    drawing.finish(axes, "Series")
