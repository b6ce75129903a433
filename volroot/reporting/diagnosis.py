"""The page and the figure of a diagnosis."""

from __future__ import annotations

from typing import TYPE_CHECKING

from volroot.data.dates import format_label
from volroot.rendering import as_page, draw, summarise
from volroot.reporting import drawing
from volroot.reporting.plots import draw_series_panels
from volroot.reporting.publish import to_summary
from volroot.reporting.report import Report, Table
from volroot.reporting.single import sample_facts
from volroot.results.diagnosis import CONVENTIONAL, Diagnosis
from volroot.results.formats import format_number, format_pvalue

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


@summarise.register(Diagnosis)
def _summary(page: Diagnosis) -> Summary:
    decisive = page._results[page.decisive]
    facts = [
        *sample_facts(decisive._sample),
        ("Deterministic terms", str(decisive._sample.terms)),
        ("Robust p-values", dict(decisive._wording.facts)["Method"]),
        ("Verdict rests on", f"{page.decisive} test, named in advance"),
    ]
    rows = [
        [
            name,
            format_number(result.statistic),
            format_pvalue(result.pvalue, result.smallest_pvalue),
            str(result.lags),
            "rejected" if result.reject(page.alpha) else "not rejected",
        ]
        for name, result in page._results.items()
    ]
    table = Table(["", "statistic", "p-value", "lags", "unit root"], rows, (1,))
    notes = [_volatility_note(page), f"Verdict: {page.verdict}", _remark(page)]
    notes[2:2] = decisive._doubts(page.alpha)
    if page.seasonal_period is not None:
        notes.insert(
            0,
            f"The series has a seasonal pattern that repeats every "
            f"{page.seasonal_period:g} rows. Every test here allows for it, with "
            "seasonal terms added to yours.",
        )
    if page._results[CONVENTIONAL].method != "asymptotic":
        notes.append("For these terms the conventional p-value is simulated.")
    return to_summary(Report("Unit root diagnosis", facts, [table], notes))


def _volatility_note(page: Diagnosis) -> str:
    shifts, moves = page.volatility_test, page.constant_volatility_test
    if page.volatility_changes:
        return (
            f"Volatility shifts for good ({shifts._pvalue_phrase}). The clearest "
            f"shift is at {format_label(page.break_date)}, when the standard "
            f"deviation {'rises' if page.volatility_ratio > 1 else 'falls'} to "
            f"{page.volatility_ratio:.2g} times its earlier level."
        )
    if moves is not None and page.volatility_moves:
        return (
            f"Volatility moves ({moves._pvalue_phrase}), but there is no clear "
            f"sign that it shifts for good ({shifts._pvalue_phrase})."
        )
    phrase = (moves or shifts)._pvalue_phrase
    return f"There is no clear sign that volatility changes ({phrase})."


def _remark(page: Diagnosis) -> str:
    name, lags = (
        "The conventional Dickey-Fuller test",
        page._results[CONVENTIONAL].lags,
    )
    if not page.misled:
        return f"{name} agrees."
    finding = "misses this" if page.reject else "rejects a unit root"
    opening = f"{name} disagrees: it {finding}."
    if page._at_equal_lags is None:
        return opening
    decisive, robust_adf = page._at_equal_lags
    if decisive.reject(page.alpha) != page.reject:
        return (
            f"{opening} The lag count explains this: at the same count, {lags}, "
            f"the {page.decisive} test does too ({decisive._pvalue_phrase})."
        )
    if not page.volatility_moves:
        return (
            f"{opening} With no clear change in volatility, either test may be "
            "the one misled."
        )
    if page.reject and page._results[page.decisive]._doubts(page.alpha):
        return f"{opening} Given the caution above, either test may be misled."
    if not page.reject and robust_adf.reject(page.alpha):
        return (
            f"{opening} Its p-value is not at fault, since the bootstrap at the "
            f"same lags rejects too ({robust_adf._pvalue_phrase}). The two "
            "statistics weigh the evidence differently."
        )
    return (
        f"{name} would have misled: it {finding}, but it takes no account of the "
        "change in volatility. The disagreement remains at equal lags."
    )


@draw.register(Diagnosis)
def _plot(page: Diagnosis) -> Figure:
    result = page._results[page.decisive]
    sample = result._sample
    figure, axes = drawing.panels(2, 2, f"Unit root diagnosis: {sample.label}")
    if page.volatility_changes:
        date = drawing.dates(sample.index)[sample.index.get_loc(page.break_date)]
        for panel in axes[1:3]:
            panel.axvline(date, color=drawing.RED, lw=0.9, label="clearest shift")
    draw_series_panels(axes[:3], result)
    table = page.table.iloc[::-1]
    colours = [
        drawing.BLUE if n == page.decisive else drawing.PALE for n in table.index
    ]
    bars = axes[3].barh(table.index, table["pvalue"], 0.6, color=colours)
    shown = reversed(page._results.values())
    axes[3].bar_label(bars, [r._pvalue_phrase for r in shown], padding=3, fontsize=8)
    axes[3].axvline(page.alpha, color="0.4", ls="--", lw=0.8)
    axes[3].set_xlim(0, 1.3 * max(table["pvalue"].max(), page.alpha))
    drawing.finish(axes[3], "Unit root p-values (dark: decisive)")
    return figure


@as_page.register(Diagnosis)
def _with_figure(page: Diagnosis) -> str:
    try:
        picture = drawing.as_html(page.plot())
    except ImportError:
        picture = ""
    return str(page.summary().as_html()) + picture
