"""The page and the figure of a diagnosis."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from volroot.data.dates import format_label
from volroot.numerics.level_effects import suits_logs
from volroot.reporting import drawing, story
from volroot.reporting.drawing import Layout
from volroot.reporting.plots import series_panels
from volroot.reporting.report import Report
from volroot.reporting.single import DECIDES, sample_facts
from volroot.reporting.table import Table
from volroot.results.formats import (
    CONVENTIONAL,
    format_number,
    format_periods,
    format_pvalue,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.results.diagnosis import Diagnoses, Diagnosis


def diagnosis_report(page: Diagnosis) -> Report:
    decisive, others = page.decisive_results, page.results[CONVENTIONAL]
    terms = decisive.terms_in_words
    if page.description is not None:
        terms += f"; in the other rows, {others.terms_in_words}"
    facts = [
        *sample_facts(decisive.sample),
        ("Deterministic terms", terms),
        ("Robust p-values", dict(decisive.about.facts)["Method"]),
        ("Verdict rests on", f"{page.decisive} test, named in advance"),
    ]
    rows = [
        [
            name + DECIDES if name == page.decisive else name,
            format_number(result.statistic),
            format_pvalue(result.pvalue, result.smallest_pvalue),
            result.lags_in_words,
            "rejected" if result.reject(page.alpha) else "not rejected",
        ]
        for name, result in page.results.items()
    ]
    table = Table(["", "statistic", "p-value", "lags", "unit root"], rows, (1,))
    report = Report("Unit root diagnosis", facts, [table], story.notes(page))
    return replace(report, lead=story.lead(page))


def verdicts_report(found: Diagnoses) -> Report:
    rows, in_logs, contradicted = [], [], []
    for name, page in found.pages.items():
        result, persistence, life = page.decisive_results, page.persistence, ""
        if persistence is not None:
            slow = persistence.lingers
            life = format_periods(
                persistence.slow_half_life if slow else persistence.half_life
            )
            life += " (slow)" if slow else ""
        rows.append(
            [
                str(name),
                "reverts" if page.reject else "may not revert",
                format_pvalue(result.pvalue, result.smallest_pvalue),
                page.shape,
                " ".join(map(format_label, page.break_dates)),
                life,
            ]
        )
        if suits_logs(result.sample.values):
            in_logs.append(str(name))
        elif page.contradiction is not None:
            contradicted.append(str(name))
    table = Table(["", "verdict", "p-value", "shape", "date", "half-life"], rows)
    notes = [
        f"A series reverts if a unit root is rejected at the {100 * page.alpha:g}% "
        "level, with no correction for the number of series; the others may have one, "
        "and then their half-life may be infinite whatever its estimate. "
        "Half-lives are in rows, around the shape shown. Where noise halves a shock at "
        "once, the slow half-life is that of the part that lingers."
    ]
    if in_logs:
        notes.append(f"Take logs of: {', '.join(in_logs)}.")
    with_caveats = [
        str(name)
        for name, page in found.pages.items()
        if page.reject
        and (page.decisive_results.caveats(page.alpha) or page.cross_check == "neither")
    ]
    if with_caveats:
        notes.append(f"Read the cautions on the pages of: {', '.join(with_caveats)}.")
    if drifting := [str(k) for k, page in found.pages.items() if page.seasons_drift]:
        notes.append(f"The seasons may drift in: {', '.join(drifting)}.")
    if contradicted:
        notes.append(f"The named trend does not fit: {', '.join(contradicted)}.")
    notes += [f"Not tested: {name}. {why}" for name, why in found.errors.items()]
    return Report("Unit root diagnoses", (), [table], notes)


def diagnosis_layout(page: Diagnosis) -> Layout:
    result = page.results[page.decisive]
    panels = series_panels(result)
    if page.volatility_changes:
        for name in ("volatility", "profile"):
            panels[name] = partial(_with_shift, page, panels[name])
    panels["pvalues"] = partial(_draw_pvalues, page)
    return Layout(f"Unit root diagnosis: {result.sample.label}", panels)


def _with_shift(page: Diagnosis, panel: Callable[[Axes], None], axes: Axes) -> None:
    index = page.volatility_test.sample.index
    date = drawing.dates(index)[index.get_loc(page.break_date)]
    axes.axvline(date, color=drawing.RED, lw=0.9, label="clearest shift")
    panel(axes)


def _draw_pvalues(page: Diagnosis, axes: Axes) -> None:
    names, results = zip(*reversed(page.results.items()), strict=True)
    pvalues = [result.pvalue for result in results]
    colours = [drawing.BLUE if n == page.decisive else drawing.PALE for n in names]
    axes.barh(names, pvalues, 0.6, color=colours)
    width = min(1.4 * max(*pvalues, page.alpha), 1.0)
    for row, (result, colour) in enumerate(zip(results, colours, strict=True)):
        # Clear of the line at the level, and inside a bar that leaves no room.
        end, phrase = max(result.pvalue, page.alpha), result.pvalue_phrase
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
