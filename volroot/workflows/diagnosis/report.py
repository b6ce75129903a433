"""The summary and the figure of a diagnosis."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from volroot.data.dates import format_label
from volroot.models.persistence.slow_root import lingers
from volroot.reporting import drawing
from volroot.reporting.adjusted import adjusted_title, broken, draw_adjusted
from volroot.reporting.drawing import Layout
from volroot.reporting.formats import (
    evidence,
    format_number,
    format_periods,
    grouped,
    percent,
    shown_pvalue,
)
from volroot.reporting.plots import series_panels
from volroot.reporting.report import Report, Table
from volroot.reporting.single import DECIDES, sample_facts
from volroot.workflows.diagnosis import story
from volroot.workflows.diagnosis.advice import advise
from volroot.workflows.diagnosis.story import CONVENTIONAL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.core.results import UnitRootResults
    from volroot.workflows.diagnosis.results import Diagnoses, Diagnosis


NARROWER = "The same, ma_bound=-0.5"
# An outlier beyond this many times the widest ordinary change is cut off in the figure.
LARGEST_SHOWN = 3.0
#: What the summary of many diagnoses remarks on, and to which of them that applies.
REMARKS: dict[str, Callable[[Diagnosis], object]] = {
    "Read the cautions in the diagnoses of": lambda d: (
        d.reverts and (d.basis.caveats(d.alpha) or d.cross_check == "neither")
    ),
    "The seasons may drift in": lambda d: d.seasons_drift,
    "The named trend does not fit": lambda d: d.contradiction and not d.suits_logs,
}


def diagnosis_report(diagnosis: Diagnosis) -> Report:
    terms = diagnosis.decisive_results.terms_in_words
    if diagnosis.description and (usual := diagnosis.results.get(CONVENTIONAL)):
        terms += f"; in the other tests, {usual.terms_in_words}"
    shown = _shown_tests(diagnosis)
    counts = sorted({r.n_resamples for r in shown.values() if r.method == "bootstrap"})
    draws = " to ".join(map(str, dict.fromkeys([counts[0], counts[-1]])))
    facts = [
        *sample_facts(diagnosis.sample),
        ("Deterministic terms", terms),
        ("Robust p-values", f"wild bootstrap, {draws} draws, seed {diagnosis.seed}"),
        ("Verdict rests on", f"{diagnosis.decisive} test, named in advance"),
    ]
    rows = [
        [
            name + DECIDES if name == diagnosis.decisive else name,
            format_number(result.statistic),
            shown_pvalue(result),
            result.lags_in_words,
            "rejected" if result.reject(diagnosis.alpha) else "not rejected",
        ]
        for name, result in shown.items()
    ]
    table = Table(["", "statistic", "p-value", "lags", "unit root"], rows, (1,))
    report = Report("Unit root diagnosis", facts, [table], story.notes(diagnosis))
    return replace(report, lead=story.lead(diagnosis))


def _shown_tests(diagnosis: Diagnosis) -> dict[str, UnitRootResults]:
    """Return the unit root tests, with the narrower one after the one that decides."""
    shown = {}
    for name, result in diagnosis.results.items():
        shown[name] = result
        if name == diagnosis.decisive and diagnosis.narrower_test is not None:
            shown[NARROWER] = diagnosis.narrower_test
    return shown


def _mean_in_brief(diagnosis: Diagnosis) -> str:
    if diagnosis.reverts:
        dates = diagnosis.break_dates
        if len(dates) > 1:
            return f"{'trend, ' * (diagnosis.shape != 'shift')}{len(dates)} breaks"
        if " may " in (diagnosis.description or ""):
            return f"{diagnosis.shape}?"
        return " ".join([diagnosis.shape, *map(format_label, dates)])
    if diagnosis.drift is None or not diagnosis.drift.is_clear:
        return ""
    ways = dict.fromkeys("up" if x > 0 else "down" for x in diagnosis.drift.changes)
    return f"drifts {', then '.join(ways)}"


def _half_life_in_brief(diagnosis: Diagnosis) -> str:
    quick, slow = diagnosis.half_life, diagnosis.slow_half_life
    if quick is None or slow is None or not diagnosis.reverts:
        return ""
    return (
        f"{format_periods(slow)} (slow)"
        if lingers(quick, slow)
        else format_periods(quick)
    )


def verdicts_report(found: Diagnoses) -> Report:
    diagnoses, alpha = found.pages, found.first_results.alpha
    table = Table.of(
        {
            "": str(name),
            "outcome": diagnosis.outcome,
            "p-value": shown_pvalue(diagnosis.decisive_results),
            "mean": _mean_in_brief(diagnosis),
            "half-life": _half_life_in_brief(diagnosis),
        }
        for name, diagnosis in diagnoses.items()
    )
    notes = [
        f"A series reverts if a unit root is rejected at the {percent(alpha)} level, "
        "with no correction for the number of series. It mostly reverts if only a "
        "small permanent part remains possible, and wanders if the odds of a unit root "
        "are three to one, or two to one with stationarity rejected. Half-lives are in "
        "periods. Where noise halves a shock at once, the slow half-life is that of "
        "the part that lingers."
    ]
    for opening, applies in REMARKS.items():
        if names := [str(name) for name, each in diagnoses.items() if applies(each)]:
            notes.append(f"{opening}: {', '.join(names)}.")
    actions = grouped((advise(each).action, name) for name, each in diagnoses.items())
    notes += [f"{k.capitalize()}: {', '.join(names)}." for k, names in actions.items()]
    notes += [f"Not tested: {name}. {why}" for name, why in found.errors.items()]
    return Report("Unit root diagnoses", (), [table], notes)


def diagnosis_layout(diagnosis: Diagnosis) -> Layout:
    panels = series_panels(diagnosis.basis)
    panels["series"] = partial(_draw_series, diagnosis)
    if len(diagnosis.outliers):
        panels["volatility"] = partial(_with_outliers, diagnosis, panels["volatility"])
    if diagnosis.volatility_changes:
        for name in ("volatility", "profile"):
            panels[name] = partial(_with_shift, diagnosis, panels[name])
    panels["pvalues"] = partial(_draw_pvalues, diagnosis)
    return Layout(f"Unit root diagnosis: {diagnosis.basis.sample.label}", panels)


def _draw_series(diagnosis: Diagnosis, axes: Axes) -> None:
    index, episodes = diagnosis.basis.sample.index, diagnosis.outliers
    dates, rows = drawing.dates(index), index.get_loc
    ends = zip(episodes["start"], episodes["end"], strict=True)
    spans = [(dates[rows(start) - 1], dates[rows(end)]) for start, end in ends]
    drawing.shade(axes, spans, "outlier and aftermath", **drawing.BAND)
    seasons = diagnosis.seasonal.to_numpy()
    draw_adjusted(axes, diagnosis.sample, seasons, diagnosis.spikes)
    # A mean is drawn only where the series is found to return to it.
    if diagnosis.reverts and len(diagnosis.sample.terms):
        shape = "" if diagnosis.has_further_terms else f": {diagnosis.shape}"
        path = broken(diagnosis.sample, diagnosis.fitted_mean.to_numpy() - seasons)
        axes.plot(*path, color=drawing.RED, lw=2.2, label=f"fitted mean{shape}")
    drawing.finish(axes, adjusted_title(diagnosis.seasonal_periods))


def _with_outliers(
    diagnosis: Diagnosis, panel: Callable[[Axes], None], axes: Axes
) -> None:
    """Cut off the changes that would flatten all the others, and mark them."""
    changes = diagnosis.basis.volatility_results.resid.to_numpy()
    limit = LARGEST_SHOWN * np.quantile(np.abs(changes), 0.9)
    beyond = np.abs(changes) > limit
    if limit and np.abs(changes).max() > 2 * limit:
        dates = drawing.dates(diagnosis.basis.sample.index)[1:][beyond]
        ends = np.sign(changes[beyond]) * limit
        axes.scatter(dates, ends, 9, drawing.RED, zorder=3, label="off the scale")
        axes.set_ylim(-1.05 * limit, 1.05 * limit)
    panel(axes)


def _with_shift(
    diagnosis: Diagnosis, panel: Callable[[Axes], None], axes: Axes
) -> None:
    index = diagnosis.basis.sample.index
    (date,) = drawing.dates_at(index, [diagnosis.volatility_break_date])
    axes.axvline(date, color=drawing.RED, lw=0.9, label="clearest shift")
    panel(axes)


def _draw_pvalues(diagnosis: Diagnosis, axes: Axes) -> None:
    names, results = zip(*reversed(_shown_tests(diagnosis).items()), strict=True)
    pvalues, alpha = [result.pvalue for result in results], diagnosis.alpha
    colours = [drawing.BLUE if n == diagnosis.decisive else drawing.PALE for n in names]
    axes.barh(names, pvalues, 0.6, color=colours)
    width = min(1.4 * max(*pvalues, alpha), 1.0)
    for row, (result, colour) in enumerate(zip(results, colours, strict=True)):
        # Clear of the line at the level, and inside a bar that leaves no room.
        end, phrase = max(result.pvalue, alpha), evidence(result)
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
    axes.axvline(alpha, label=f"{percent(alpha)} level", **drawing.GUIDE)
    axes.set_xlim(0, width)
    drawing.finish(axes, "Unit root p-values (the dark one decides)")


def with_figure(diagnosis: Diagnosis) -> str:
    try:
        picture = drawing.as_html(diagnosis.plot())
    except ImportError:
        picture = ""
    return str(diagnosis.summary().as_html()) + picture
