"""The page and the figure of a diagnosis."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from volroot.data.dates import format_label
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.formats import (
    evidence,
    format_number,
    format_periods,
    shown_pvalue,
)
from volroot.reporting.plots import draw_series, series_panels
from volroot.reporting.report import Report
from volroot.reporting.single import DECIDES, sample_facts
from volroot.reporting.table import Table
from volroot.workflows.diagnosis import story
from volroot.workflows.diagnosis.story import CONVENTIONAL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.core.results import UnitRootResults
    from volroot.models.persistence.results import PersistenceResults
    from volroot.workflows.diagnosis.results import Diagnoses, Diagnosis


NARROWER = "The same, ma_bound=-0.5"
# An outlier beyond this many times the widest ordinary change is cut off in the figure.
LARGEST_SHOWN = 3.0


def diagnosis_report(page: Diagnosis) -> Report:
    decisive = page.decisive_results
    terms = decisive.terms_in_words
    if page.description is not None and CONVENTIONAL in page.results:
        terms += f"; in the other rows, {page.results[CONVENTIONAL].terms_in_words}"
    shown = _shown_tests(page)
    counts = sorted({r.n_resamples for r in shown.values() if r.method == "bootstrap"})
    draws = " to ".join(map(str, dict.fromkeys([counts[0], counts[-1]])))
    facts = [
        *sample_facts(decisive.sample),
        ("Deterministic terms", terms),
        ("Robust p-values", f"wild bootstrap, {draws} draws, seed {page.seed}"),
        ("Verdict rests on", f"{page.decisive} test, named in advance"),
    ]
    rows = [
        [
            name + DECIDES if name == page.decisive else name,
            format_number(result.statistic),
            shown_pvalue(result),
            result.lags_in_words,
            "rejected" if result.reject(page.alpha) else "not rejected",
        ]
        for name, result in shown.items()
    ]
    table = Table(["", "statistic", "p-value", "lags", "unit root"], rows, (1,))
    report = Report("Unit root diagnosis", facts, [table], story.notes(page))
    return replace(report, lead=story.lead(page))


def _shown_tests(page: Diagnosis) -> dict[str, UnitRootResults]:
    """Return the unit root tests, with the narrower one after the one that decides."""
    shown = {}
    for name, result in page.results.items():
        shown[name] = result
        if name == page.decisive and page.narrower_test is not None:
            shown[NARROWER] = page.narrower_test
    return shown


def _mean_in_brief(page: Diagnosis) -> str:
    if page.reverts:
        return " ".join([page.shape, *map(format_label, page.break_dates)])
    if page.drift is None or not page.drift.is_clear:
        return ""
    ways = dict.fromkeys("up" if x > 0 else "down" for x in page.drift.changes)
    return f"drifts {', then '.join(ways)}"


def _half_life_in_brief(persistence: PersistenceResults | None) -> str:
    if persistence is None:
        return ""
    if persistence.lingers:
        return f"{format_periods(persistence.slow_half_life)} (slow)"
    return format_periods(persistence.half_life)


def verdicts_report(found: Diagnoses) -> Report:
    pages = {str(name): page for name, page in found.pages.items()}
    rows = [
        [
            name,
            page.outcome,
            shown_pvalue(page.decisive_results),
            _mean_in_brief(page),
            _half_life_in_brief(page.persistence) if page.reverts else "",
        ]
        for name, page in pages.items()
    ]
    table = Table(["", "outcome", "p-value", "mean", "half-life"], rows)
    alpha = next(iter(pages.values())).alpha
    notes = [
        f"A series reverts if a unit root is rejected at the {100 * alpha:g}% level, "
        "with no correction for the number of series. It mostly reverts if only a "
        "small permanent part remains possible, and wanders if stationarity is "
        "rejected instead. Half-lives are in rows. Where noise halves a shock at once, "
        "the slow half-life is that of the part that lingers."
    ]
    remarks: dict[str, Callable[[Diagnosis], object]] = {
        "Take logs of": lambda page: page.decisive_results.sample.suits_logs,
        "Read the cautions in the diagnoses of": lambda page: (
            page.reverts
            and (page.basis.caveats(alpha) or page.cross_check == "neither")
        ),
        "The seasons may drift in": lambda page: page.seasons_drift,
        "The named trend does not fit": lambda page: (
            page.contradiction and not page.decisive_results.sample.suits_logs
        ),
    }
    for opening, applies in remarks.items():
        if names := [name for name, page in pages.items() if applies(page)]:
            notes.append(f"{opening}: {', '.join(names)}.")
    notes += [f"Not tested: {name}. {why}" for name, why in found.errors.items()]
    return Report("Unit root diagnoses", (), [table], notes)


def diagnosis_layout(page: Diagnosis) -> Layout:
    panels = series_panels(page.basis)
    panels["series"] = partial(_draw_series, page)
    if len(page.outliers):
        panels["volatility"] = partial(_with_outliers, page, panels["volatility"])
    if page.volatility_changes:
        for name in ("volatility", "profile"):
            panels[name] = partial(_with_shift, page, panels[name])
    panels["pvalues"] = partial(_draw_pvalues, page)
    return Layout(f"Unit root diagnosis: {page.basis.sample.label}", panels)


def _rows(page: Diagnosis, labels: Iterable[Any]) -> list[int]:
    return [page.basis.sample.index.get_loc(label) for label in labels]


def _draw_series(page: Diagnosis, axes: Axes) -> None:
    sample, episodes = page.basis.sample, page.outliers
    dates = drawing.dates(sample.index)
    spans = zip(
        _rows(page, episodes["start"]), _rows(page, episodes["end"]), strict=True
    )
    for number, (first, last) in enumerate(spans):
        label = None if number else "outlier and aftermath"
        axes.axvspan(dates[first - 1], dates[last], label=label, **drawing.BAND)
    if page.reverts:
        draw_series(axes, page.basis)
    else:
        # A mean is drawn only where the series is found to return to it.
        axes.plot(dates, sample.values, **drawing.LINE)
        drawing.finish(axes, "Series")


def _with_outliers(page: Diagnosis, panel: Callable[[Axes], None], axes: Axes) -> None:
    """Cut off the changes that would flatten all the others, and mark them."""
    changes = page.basis.volatility_results.resid.to_numpy()
    limit = LARGEST_SHOWN * np.quantile(np.abs(changes), 0.9)
    beyond = np.abs(changes) > limit
    if limit and np.abs(changes).max() > 2 * limit:
        dates = drawing.dates(page.basis.sample.index)[1:][beyond]
        ends = np.sign(changes[beyond]) * limit
        axes.scatter(dates, ends, 9, drawing.RED, zorder=3, label="off the scale")
        axes.set_ylim(-1.05 * limit, 1.05 * limit)
    panel(axes)


def _with_shift(page: Diagnosis, panel: Callable[[Axes], None], axes: Axes) -> None:
    (date,) = drawing.dates(page.basis.sample.index)[
        _rows(page, [page.volatility_break_date])
    ]
    axes.axvline(date, color=drawing.RED, lw=0.9, label="clearest shift")
    panel(axes)


def _draw_pvalues(page: Diagnosis, axes: Axes) -> None:
    names, results = zip(*reversed(_shown_tests(page).items()), strict=True)
    pvalues = [result.pvalue for result in results]
    colours = [drawing.BLUE if n == page.decisive else drawing.PALE for n in names]
    axes.barh(names, pvalues, 0.6, color=colours)
    width = min(1.4 * max(*pvalues, page.alpha), 1.0)
    for row, (result, colour) in enumerate(zip(results, colours, strict=True)):
        # Clear of the line at the level, and inside a bar that leaves no room.
        end, phrase = max(result.pvalue, page.alpha), evidence(result)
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


def with_figure(page: Diagnosis) -> str:
    try:
        picture = drawing.as_html(page.plot())
    except ImportError:
        picture = ""
    return str(page.summary().as_html()) + picture
