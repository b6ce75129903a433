"""The summary of the error correction test of a panel."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from volroot.data.dates import format_label
from volroot.models.cointegration.report import equation
from volroot.models.error_correction.report import (
    adjusts,
    long_run_table,
    speed_in_words,
    speed_table,
    split_verdict,
    unclear_in_words,
    unreached_points,
)
from volroot.models.panel.report import listed_units, spikes_in_words, with_panel_facts
from volroot.reporting.formats import (
    format_number,
    format_periods,
    format_pvalue,
    joined,
    series_in_words,
)
from volroot.reporting.report import Report, Table
from volroot.reporting.single import single_report, statistics_table, verdict

if TYPE_CHECKING:
    from volroot.models.error_correction.panel_results import (
        PanelErrorCorrectionResults,
    )
    from volroot.models.error_correction.sample import PanelSystemSample

OWN_FIGURES = (
    "A unit's own figures are rough, and its adjustment looks too quick in a short "
    "sample. Its long-run coefficients mean little unless it adjusts."
)


def panel_report(results: PanelErrorCorrectionResults, alpha: float) -> Report:
    tables = [
        statistics_table(results),
        long_run_table(results, alpha, "pooled long run"),
        speed_table(results),
        _units_table(results),
    ]
    notes = [joined(verdict(results, alpha), split_verdict(results, alpha))]
    notes += [*_meaning(results, alpha), *unreached_points(results), OWN_FIGURES]
    report = with_panel_facts(single_report(results, alpha, tables, notes), results)
    spikes = _spikes(results.sample)
    return replace(report, notes=[*report.notes, *spikes, *results.sample.exclusions()])


def _spikes(sample: PanelSystemSample) -> list[str]:
    named = [
        f"{series_in_words(name)} in unit {format_label(unit)} at {format_label(date)}"
        for unit, name, date in sample.spiked
    ]
    if sample.keeps_spikes:
        return spikes_in_words(
            named, "Such rows are kept, but lags='auto' leaves them out."
        )
    return spikes_in_words(named, "Such rows are left out, unless lags is named.")


def _meaning(results: PanelErrorCorrectionResults, alpha: float) -> list[str]:
    left = series_in_words(results.sample.name[0])
    if not adjusts(results, alpha):
        return [
            "So the pooled coefficients may be spurious. That does not show that there "
            f"is no relation: the sample may be too short to show {left} adjusting, or "
            "a regressor may do the adjusting, which a test with it on the left can "
            "find."
        ]
    pvalues = results.units["pvalue"]
    right = equation(((series_in_words(k), v) for k, v in results.params.items()), 3)
    return [
        f"So {left} adjusts in some units, which need not be all or even most of them. "
        f"Taken alone, {(pvalues <= alpha).sum()} of the {len(pvalues)} reject at that "
        "level.",
        joined(
            f"If the units share one long run, it is {left} = {right}, beside each "
            "unit's own terms. The speed is their mean.",
            speed_in_words(results),
            unclear_in_words(results, alpha, "the units may not share one, or "),
        ),
    ]


def _units_table(results: PanelErrorCorrectionResults) -> Table:
    units, corner = listed_units(results.units)
    rows = [
        [
            format_label(name),
            format_number(t),
            format_pvalue(pvalue, results.smallest_pvalue),
            format_number(speed),
            format_periods(life),
            str(nobs),
            *(format_number(value) for value in long_run),
        ]
        for name, t, pvalue, speed, life, nobs, *long_run in units.itertuples()
    ]
    header = [corner, "t ratio", "p-value", "speed", "half-life", "dates"]
    names = [series_in_words(name) for name in results.params.index]
    span = "long run", len(header), len(header) + len(names)
    return Table([*header, *names], rows, span=span)
