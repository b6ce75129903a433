"""The summary and the figure of the regression on deterministic terms."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from volroot.data.calendar import date_in_words, period_name
from volroot.data.seasonal_terms import is_seasonal, seasons_in_words
from volroot.models.trend.slopes import is_curved
from volroot.reporting import drawing
from volroot.reporting.adjusted import adjusted_title, draw_adjusted
from volroot.reporting.drawing import Layout
from volroot.reporting.estimates import Presenter, coverage, interval_table
from volroot.reporting.formats import (
    format_pvalue,
    format_significant,
    percent,
    significant_to_tell_apart,
    some_in_words,
)
from volroot.reporting.plots import layout_of
from volroot.reporting.report import Report, Table
from volroot.reporting.single import model_facts

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from volroot.models.trend.results import TrendResults

# From this weight on, the unit root decides how wide an interval is.
WEIGHTY = 0.05
ROUNDING = 1e-12
HELD = "Between its steps the series has no noise, so there is no slope to test."
TAKE_LOGS = (
    "The series seems to grow by percentages, which a straight line does not describe. "
    "Fit its logarithm."
)


class TrendPresenter(Presenter["TrendResults"]):
    """Shows the usual interval beside ours, and slopes by the year."""

    def report(self, results: TrendResults, alpha: float) -> Report:
        weight = f"{results.unit_root_weight:.0%} of the weight"
        periods, missed = results.seasonal_periods, results.missed_break
        facts = [
            *model_facts(results),
            *[("Seasons", seasons_in_words(periods))] * bool(periods),
            ("Method", results.method),
            ("Unit root", weight if results.unit_root else "ruled out"),
        ]
        tables = [_coefficients(results, alpha), *_slopes(results, alpha)]
        finding = _finding(results, alpha)
        if missed and len(results.slopes()) and not results.suits_logs:
            regimes = results.with_missed_break()
            finding = HELD
            if np.ptp(regimes.resid) > ROUNDING * np.ptp(results.sample.values):
                tables += _slopes(regimes, alpha, "each regime's slope")
                finding = _beside_the_break(results, regimes, alpha)
        elif not missed:
            finding += _beside_least_squares(results)
        notes = [finding, *results.sample.spike_advice(), _width(results)]
        notes += results.sample.seasonal_advice()
        return Report(results.title, facts, tables, notes, lead=_lead(results))

    def layout(self, results: TrendResults) -> Layout:
        return layout_of(results, 1, (8, 4), series=_draw_fit)

    def axis(self, results: TrendResults) -> tuple[str, str]:
        if results.headline == "trend":
            return f"Slope per {results.slope_unit}", "zero"
        return f"Coefficient of {results.headline}", "zero"

    def column(self, results: TrendResults, digits: int) -> dict[str, str]:
        label = f"trend per {results.slope_unit}"
        shown = super().column(results, digits).items()
        return {label if name == "trend" else name: text for name, text in shown}

    def what(self, results: TrendResults) -> str:
        name = self.axis(results)[0]
        return name[0].lower() + name[1:]

    def rate(self, results: TrendResults) -> tuple[float, str]:
        return _rate(results) if results.headline == "trend" else (1, "")

    def row(self, results: TrendResults, alpha: float) -> list[tuple[str, str]]:
        cells, (rate, unit) = super().row(results, alpha), self.rate(results)
        if not unit:
            return cells
        cells[0] = f"trend per {results.slope_unit}", cells[0][1]
        yearly = f"per {unit}", f"{rate * results.params['trend']:.4g}"
        return cells if unit == results.slope_unit else [*cells, yearly]


def _lead(results: TrendResults) -> list[str]:
    if results.suits_logs:
        return [TAKE_LOGS]
    if (missed := results.missed_break) is None:
        return []
    changes = missed.in_words(results.sample)
    if bends := _bends_beside_shifts(results):
        changes += f", and the slope changes near {some_in_words(bends)}"
    return [
        f"These terms miss a break: {changes}. The coefficients below average over "
        "it, and need not describe any part of the sample. "
        f"{missed.call} counts and dates the breaks."
    ]


def _bends_beside_shifts(results: TrendResults) -> list[str]:
    """Return the dates of the missed bends, where `missed_break` names only shifts."""
    missed, own = results.missed_break, results.slopes().index
    if missed is None or missed.change != "level" or not len(own):
        return []
    starts = results.with_missed_break(own_slopes=False).slopes().index
    return [_date(results, date) for date in starts if date not in own]


def _coefficients(results: TrendResults, alpha: float) -> Table:
    ours, usual = results.intervals(alpha), results.newey_west(alpha)
    rows = []
    for name, pvalue in results.pvalues.items():
        estimate, *ends = map(format_significant, ours.loc[name])
        theirs = " to ".join(map(format_significant, usual.loc[name].iloc[1:]))
        rows.append([str(name), estimate, format_pvalue(pvalue), *ends, theirs])
    header = ["", "coef", "p-value", "lower", "upper", "Newey-West"]
    return Table(header, rows, span=(f"{coverage(alpha)} interval", 3, 5))


def _slopes(results: TrendResults, alpha: float, name: str = "slope") -> list[Table]:
    slopes, (rate, unit) = results.slopes(alpha), _rate(results)
    if len(slopes) < (2 if rate == 1 else 1):
        return []
    when = "at" if is_curved(results.sample.terms) else "from"
    rows = [
        [f"{when} {_date(results, date)}", *map(format_significant, row * rate)]
        for date, row in slopes.iterrows()
    ]
    return [interval_table(rows, alpha, f"{name} per {unit}")]


def _date(results: TrendResults, label: Any) -> str:
    sample = results.sample
    return date_in_words(sample.timeline, sample.index.get_loc(label))[1]


def _rate(results: TrendResults, yearly: bool = True) -> tuple[float, str]:
    """Return the steps in the unit of time in which slopes are given, and its name."""
    rate = results.periods_per_year if yearly else None
    return (rate, "year") if rate else (1, period_name(results.sample.timeline))


def _with_interval(figures: pd.Series, unit: str, alpha: float) -> str:
    digits = significant_to_tell_apart(figures)
    estimate, low, high = (format_significant(x, digits) for x in figures)
    return f"{estimate} per {unit} ({coverage(alpha)} interval {low} to {high})"


def slope_in_words(
    results: TrendResults, alpha: float, number: int = -1, *, yearly: bool = True
) -> str:
    """Return one of the slopes, as in "2.1 per year (95% interval 1.5 to 2.7)"."""
    rate, unit = _rate(results, yearly)
    return _with_interval(results.slopes(alpha).iloc[number] * rate, unit, alpha)


def _against_zero(figures: pd.Series, alpha: float) -> str:
    level = f"at the {percent(alpha)} level"
    if figures["lower"] > 0 or figures["upper"] < 0:
        return f"which differs from zero {level}."
    return f"which this sample cannot tell from zero {level}."


def _finding(results: TrendResults, alpha: float) -> str:
    slopes = results.slopes(alpha)
    if is_curved(results.sample.terms):
        return _curve(results, alpha)
    if len(slopes):
        figures = slopes.iloc[-1]
        since = f" from {_date(results, slopes.index[-1])}" * (len(slopes) > 1)
        text = f"The slope{since} is {slope_in_words(results, alpha)}"
    else:
        figures = results.intervals(alpha).loc[results.headline]
        value = format_significant(figures["estimate"])
        text = f"The coefficient of {results.headline} is {value}"
    return f"{text}, {_against_zero(figures, alpha)}"


def _curve(results: TrendResults, alpha: float) -> str:
    (rate, unit), figures = _rate(results), results.acceleration(alpha)
    first, last = (slope_in_words(results, alpha, k) for k in (0, 1))
    change = _with_interval(figures * rate**2, f"{unit} each {unit}", alpha)
    return (
        f"The slope starts at {first}, and ends at {last}. It accelerates by {change}, "
        f"{_against_zero(figures, alpha)}"
    )


def _beside_the_break(
    results: TrendResults, regimes: TrendResults, alpha: float
) -> str:
    """Return the finding where the terms miss a break."""
    missed = results.missed_break
    assert missed is not None
    bends = _bends_beside_shifts(results)
    dates = "those dates" if missed.dates[1:] or bends else "that date"
    known = f"Taking {dates} as known"
    if missed.change == "level":
        regimes = results.with_missed_break(own_slopes=False)
        known += f", with a step {'at each shift' if bends else 'in the level there'}"
    finding = _finding(regimes, alpha)
    return f"{known}, {finding[0].lower()}{finding[1:]}"


def _beside_least_squares(results: TrendResults) -> str:
    """Warn if the usual slope lies outside our 95% interval."""
    if results.headline != "trend":
        return ""
    _, low, high = results.intervals().loc["trend"]
    usual = results.newey_west().loc["trend"].iloc[0]
    if low <= usual <= high or np.isclose(usual, low):
        return ""
    return (
        " Least squares gives a slope outside our 95% interval. Our estimate gives "
        "calm periods more weight, so the slope may have been different in the "
        "turbulent ones, and one line may not describe the whole sample."
    )


def _width(results: TrendResults) -> str:
    usual = (
        f"The last column is the usual interval, around least squares, with "
        f"{results.newey_west_lags} lags. It is too narrow for persistent errors."
    )
    known = " Any dates in the terms are taken as known beforehand."
    terms = results.sample.terms
    known *= len(terms.exog) > int(is_seasonal(terms).sum()) and not terms.kind
    if results.unit_root_weight < WEIGHTY:
        return usual + known
    return (
        "The errors may have a unit root, so the intervals are wide, and the constant "
        f"means little. If you know that they have none, pass unit_root=False. "
        f"{usual}{known}"
    )


def _draw_fit(results: TrendResults, axes: Axes) -> None:
    sample, seasons = results.sample, results.seasonal.to_numpy()
    dates = drawing.dates(sample.index)
    fitted = results.fittedvalues.to_numpy() - seasons
    band = results.band(seasons=False).to_numpy().T
    axes.fill_between(dates, *band, label="95% band", **drawing.BAND)
    draw_adjusted(axes, sample, seasons, results.spikes)
    axes.plot(dates, fitted, color=drawing.RED, lw=1.8, label="fitted terms")
    # Under a unit root the band can dwarf the series.
    spikes = [*map(sample.index.get_loc, results.spikes)]
    values = np.delete(sample.values - seasons, spikes)
    both, room = np.append(values, fitted), 0.55 * np.ptp(values)
    low, high = axes.get_ylim()
    axes.set_ylim(max(low, both.min() - room), min(high, both.max() + room))
    drawing.finish(axes, adjusted_title(results.seasonal_periods))
