"""The page and the figure of a diagnosis."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from volroot.data.dates import format_label
from volroot.numerics.level_effects import suits_logs
from volroot.rendering import Layout, as_page, layout, summarise
from volroot.reporting import drawing
from volroot.reporting.persistence import TAKE_LOGS, half_life_in_words
from volroot.reporting.plots import series_panels
from volroot.reporting.publish import to_summary
from volroot.reporting.report import Report
from volroot.reporting.single import DECIDES, cautions, sample_facts
from volroot.reporting.table import Table
from volroot.results.diagnosis import CONVENTIONAL, Diagnosis
from volroot.results.formats import format_number, format_pvalue, format_ratio

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from statsmodels.iolib.summary import Summary


MEANINGS = {
    "stationary": "The two tests agree that the series is stationary.",
    "a unit root": "The two tests agree that the series has a unit root.",
    "too little evidence": (
        "With no rejection from either test, there is too little evidence to tell a "
        "unit root from slow mean reversion."
    ),
    "neither": (
        "Both tests reject, so neither a unit root nor plain stationarity fits. Look "
        "for a break or a missing trend; slow mean reversion can do this too."
    ),
}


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
            name + DECIDES * (name == page.decisive),
            format_number(result.statistic),
            format_pvalue(result.pvalue, result.smallest_pvalue),
            result._lags_in_words,
            "rejected" if result.reject(page.alpha) else "not rejected",
        ]
        for name, result in page._results.items()
    ]
    table = Table(["", "statistic", "p-value", "lags", "unit root"], rows, (1,))
    notes = [_volatility_note(page), f"Verdict: {page.verdict}", _remark(page)]
    notes[2:2] = cautions(decisive, page.alpha)
    if (kpss := page.stationarity_test) is not None:
        verb = "rejects" if kpss.reject(page.alpha) else "does not reject"
        notes.append(
            f"As a cross-check, the KPSS test {verb} stationarity "
            f"({kpss._pvalue_phrase}). " + MEANINGS[str(page.cross_check)]
        )
    if (persistence := page.persistence) is not None:
        alpha = max(page.alpha, persistence._smallest_alpha)
        notes.append(f"Persistence: {half_life_in_words(persistence, alpha)}")
    if page.seasonal_period is not None:
        notes.insert(
            0,
            f"The series has a seasonal pattern that repeats every "
            f"{page.seasonal_period:g} rows. Every test here allows for it, with "
            "seasonal terms added to yours.",
        )
    if suits_logs(decisive._sample.values):
        notes.insert(0, TAKE_LOGS)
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
            f"{format_ratio(page.volatility_ratio)} times its earlier level."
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
        cause = "The lag count explains this"
        if page._results[page.decisive]._lags_in_words == "averaged":
            cause = (
                "The model of the short run explains this, since a fixed lag count "
                "leaves out moving averages and the other counts"
            )
        return (
            f"{opening} {cause}: held to lags={lags}, the {page.decisive} test "
            f"does so too ({decisive._pvalue_phrase})."
        )
    others = set(page._results) - {CONVENTIONAL, page.decisive}
    allies = [
        name
        for name, result in page._results.items()
        if name in others and result.reject(page.alpha) != page.reject
    ]
    if allies:
        return (
            f"{opening} Its p-value need not be at fault, since it has robust tests "
            f"on its side: {'; '.join(allies)}. The statistics weigh the evidence "
            "differently."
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
        f"{name} would have misled: it {finding}, and it takes no account of the "
        "change in volatility. The disagreement remains at equal lags."
    )


@layout.register(Diagnosis)
def _layout(page: Diagnosis) -> Layout:
    result = page._results[page.decisive]
    panels = series_panels(result)
    if page.volatility_changes:
        for name in ("volatility", "profile"):
            panels[name] = partial(_with_shift, page, panels[name])
    panels["pvalues"] = partial(_draw_pvalues, page)
    return Layout(f"Unit root diagnosis: {result._sample.label}", panels)


def _with_shift(page: Diagnosis, panel: Callable[[Axes], None], axes: Axes) -> None:
    index = page.volatility_test._sample.index
    date = drawing.dates(index)[index.get_loc(page.break_date)]
    axes.axvline(date, color=drawing.RED, lw=0.9, label="clearest shift")
    panel(axes)


def _draw_pvalues(page: Diagnosis, axes: Axes) -> None:
    names, results = zip(*reversed(page._results.items()), strict=True)
    pvalues = [result.pvalue for result in results]
    colours = [drawing.BLUE if n == page.decisive else drawing.PALE for n in names]
    axes.barh(names, pvalues, 0.6, color=colours)
    width = min(1.4 * max(*pvalues, page.alpha), 1.0)
    for row, (result, colour) in enumerate(zip(results, colours, strict=True)):
        # Clear of the line at the level, and inside a bar that leaves no room.
        end, phrase = max(result.pvalue, page.alpha), result._pvalue_phrase
        inside = end > 0.75 * width
        axes.text(
            end + (-0.015 if inside else 0.015) * width,
            row,
            phrase,
            va="center",
            ha="right" if inside else "left",
            color="white" if inside and colour == drawing.BLUE else "black",
            fontsize=8,
        )
    axes.axvline(page.alpha, label=f"{100 * page.alpha:g}% level", **drawing.GUIDE)
    axes.set_xlim(0, width)
    drawing.finish(axes, "Unit root p-values (the dark one decides)")


@as_page.register(Diagnosis)
def _with_figure(page: Diagnosis) -> str:
    try:
        picture = drawing.as_html(page.plot())
    except ImportError:
        picture = ""
    return str(page.summary().as_html()) + picture
