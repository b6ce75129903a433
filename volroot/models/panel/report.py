"""The summary and the figure of the panel unit root tests."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.data.dates import format_label
from volroot.data.panel import are_consecutive
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.formats import (
    format_number,
    format_periods,
    format_pvalue,
    joined,
    list_in_words,
    pvalue_phrase,
    some_in_words,
)
from volroot.reporting.plots import draw_null, layout_of
from volroot.reporting.report import Report, Table
from volroot.reporting.single import single_report, statistics_table, verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.models.panel.results import PanelResults

MOST_LISTED, MOST_DRAWN = 60, 200
NULLS = (
    "IPS, LLC and Fisher test that every unit has a unit root. CIPS tests that every "
    "unit has one apart from a common factor, which may itself wander or revert."
)
KEEP_SPIKES = "The tests leave out such spikes, unless you pass keep_spikes=True."
DRIFT = (
    "But many units rise or fall steadily, and the terms have no trend. That verdict "
    "then says little: even growth that slows would pass for reversion. Pass "
    "trend='ct'."
)


def panel_report(results: PanelResults, alpha: float) -> Report:
    conclusions = [f"{verdict(results, alpha)} {_meaning(results, alpha)}"]
    conclusions += [NULLS, joined(_dependence(results), _split(results, alpha))]
    tables = [statistics_table(results), _units_table(results)]
    report = with_panel_facts(
        single_report(results, alpha, tables, conclusions), results
    )
    named = [f"unit {format_label(k)} at {format_label(t)}" for k, t in results.spikes]
    spikes = spikes_in_words(named, KEEP_SPIKES)
    return replace(report, notes=[*report.notes, *spikes, *results.sample.exclusions()])


def with_panel_facts(report: Report, results: Any) -> Report:
    """Return the report with the dates and units in the place of one series' sample."""
    facts = [(k, v) for k, v in report.facts if k not in ("Sample", "Gap")]
    facts[1:1] = _sample_facts(results)
    return replace(report, facts=facts)


def _sample_facts(results: Any) -> list[tuple[str, str]]:
    sample, counts = results.sample, results.units["nobs"]
    each = f"with {counts.min()} to {counts.max()} observations each"
    units = f"{len(counts)}, {each if counts.min() < results.nobs else 'balanced'}"
    facts = [("Sample", f"{sample.span} ({results.nobs} dates)"), ("Units", units)]
    if (time := sample.terms.time) is not None and not are_consecutive(time).all():
        at = int(np.argmax(np.diff(time)))
        before, after = map(format_label, sample.index[at : at + 2])
        text = f"no observations between {before} and {after}; no regression spans them"
        facts.append(("Gap", text))
    if sample.dropped:
        text = "inside units' samples; no regression spans them"
        facts.append(("Missing", f"{sample.dropped} values {text}"))
    if filled := int(sample.is_filled.sum()):
        where = f"in {sample.is_filled.any(axis=-1).sum()} of the units"
        facts.append(("Filled", f"{filled} missing value(s) interpolated, {where}"))
    return facts


def spikes_in_words(named: list[str], advice: str) -> list[str]:
    if not named:
        return []
    what = "One reading lies" if len(named) == 1 else f"{len(named)} readings lie"
    return [
        f"{what} far from the neighbouring ones, and may be wrong: "
        f"{some_in_words(named)}. {advice}"
    ]


def _meaning(results: PanelResults, alpha: float) -> str:
    if results.units_drift:
        return DRIFT
    if not results.reject(alpha):
        return "That does not show that all have one: slow reversion is hard to detect."
    alone = int((results.units["pvalue"] <= alpha).sum())
    factor = " apart from the common factor" * (results.statistic_name == "CIPS")
    return (
        f"So some units revert{factor}, which need not be all or even most of them. "
        f"Taken alone, {alone} of the {results.sample.width} reject at that level. To "
        "find which revert, use MultipleTest."
    )


def _dependence(results: PanelResults) -> str:
    found = results.dependence
    test = f"Pesaran's CD = {found:.1f}, {pvalue_phrase(found.pvalue, 0.0)}"
    if found.pvalue > 0.05:
        if abs(found) > 1.96:
            test += ", allowing for serial correlation and shared volatility"
        return f"There is no clear sign that the units move together ({test})."
    text = (
        "The units do not move independently: their changes have a mean correlation "
        f"of {found.correlation:.2f} ({test})."
    )
    if results.method == "asymptotic":
        return f"{text} So the p-values of IPS, LLC and Fisher are not valid here."
    return f"{text} The draws allow for that."


def _split(results: PanelResults, alpha: float) -> str:
    """Return what it means that CIPS and the others disagree, if they do."""
    pvalues = results.table["pvalue"]
    rejecting = [k for k in ("IPS", "LLC", "Fisher") if pvalues.get(k, 1) <= alpha]
    by_cips = pvalues.get("CIPS", 1) <= alpha
    agree = by_cips == bool(rejecting)
    if agree or results.dependence.pvalue > 0.05 or results.units_drift:
        return ""
    if by_cips:
        return (
            "CIPS rejects and the others do not, as happens when a common factor "
            "wanders, or hides their reversion, while the gaps between units close."
        )
    verb = "reject" if len(rejecting) > 1 else "rejects"
    who = f"{list_in_words(rejecting)} {verb}"
    return (
        f"{who} and CIPS does not, as happens when what reverts is a common factor. "
        "The evidence may then be that of one series, and the gaps between the units "
        "may still wander."
    )


def listed_units(units: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Return the units that a summary has room for, and the heading that says which."""
    if len(units) <= MOST_LISTED:
        return units, "each unit alone"
    lowest = units.sort_values(["pvalue", "statistic"]).head(20)
    return lowest, f"lowest 20 of {len(units):,}"


def _units_table(results: PanelResults) -> Table:
    units, corner = listed_units(results.units)
    smallest = 1 / (results.n_resamples + 1) if results.n_resamples else 0.0
    rows = [
        [
            format_label(name),
            format_number(t),
            format_pvalue(pvalue, smallest),
            format_periods(half_life),
            str(lags),
            str(nobs),
        ]
        for name, t, pvalue, _, half_life, lags, nobs in units.itertuples()
    ]
    header = [corner, "t ratio", "p-value", "half-life", "lags", "observations"]
    return Table(header, rows)


def panel_layout(results: PanelResults) -> Layout:
    return layout_of(
        results,
        1,
        (8, 9),
        series=_draw_units,
        pvalues=draw_unit_pvalues,
        null=draw_null,
    )


def draw_each_unit(
    axes: Axes, frame: pd.DataFrame, common: pd.Series, name: str
) -> None:
    """Draw the columns as faint lines, under a bold one with this `name`."""
    units, dates = frame.to_numpy(), drawing.dates(frame.index)
    shown = units[:, :: -(-units.shape[1] // MOST_DRAWN)]
    lines = axes.plot(dates, shown, color=drawing.BLUE, lw=0.6, alpha=0.4)
    lines[0].set_label("units" if shown.shape == units.shape else "some of the units")
    axes.plot(dates, common.to_numpy(), color=drawing.RED, lw=2.2, label=name)


def _draw_units(results: PanelResults, axes: Axes) -> None:
    draw_each_unit(axes, results.detrended, results.common_part, "their common part")
    drawing.finish(axes, "The units, less their deterministic terms")


def draw_unit_pvalues(results: Any, axes: Axes) -> None:
    pvalues = results.units["pvalue"].sort_values()
    ranks = np.arange(1, len(pvalues) + 1)
    axes.scatter(ranks, pvalues, 14, drawing.BLUE, label="p-value")
    usual = ranks / (len(ranks) + 1)
    axes.plot(ranks, usual, label="on average under the null", **drawing.GUIDE)
    axes.set_ylim(0, 1)
    drawing.name_places(axes, pvalues.index, "p-value")
    drawing.finish(axes, "Each unit alone")
