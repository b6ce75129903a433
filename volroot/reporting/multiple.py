"""The summary and the figure of a test on many series."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from volroot.inference.multiplicity import CORRECTIONS
from volroot.rendering import draw, summarise
from volroot.reporting import drawing
from volroot.reporting.publish import to_summary
from volroot.reporting.report import Report, Table
from volroot.reporting.single import describe_gap
from volroot.results.formats import format_number, format_pvalue, pvalue_phrase
from volroot.results.multiple import MultipleResults
from volroot.results.results import UnitRootResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary

MOST_LABELS = 40


@summarise.register(MultipleResults)
def _summary(many: MultipleResults) -> Summary:
    first, rejected = next(iter(many._results.values())), set(many.rejected)
    facts = [
        ("Test", f"{first.title}, {first.statistic_name}"),
        ("Series", f"{len(many._results)} tested, {len(many._errors)} not"),
        ("Deterministic terms", str(first._sample.terms)),
        ("Method", many._method_line),
        ("Correction", CORRECTIONS[many.correction]),
        ("Null hypothesis", first.null_hypothesis),
        ("Alternative", first.alternative_hypothesis),
    ]
    rows = [
        [
            str(name),
            format_number(result.statistic),
            format_pvalue(result.pvalue, result.smallest_pvalue),
            format_pvalue(many._adjusted[name], result.smallest_pvalue),
            "yes" if name in rejected else "no",
            str(result.lags),
            str(result.nobs),
        ]
        for name, result in many._results.items()
    ]
    header = ["", "statistic", "p-value", "adjusted", "reject", "lags", "nobs"]
    title = "Unit root tests on many series"
    return to_summary(Report(title, facts, [Table(header, rows)], _notes(many, first)))


def _notes(many: MultipleResults, first: UnitRootResults) -> list[str]:
    notes = [
        f"At the {100 * many.alpha:g}% level the test rejects "
        f"{first._wording.subject} for {len(many.rejected)} of "
        f"{len(many._results)} series."
    ]
    if many.panel_pvalue is not None:
        smallest = many._smallest_panel_pvalue or first.smallest_pvalue
        phrase = pvalue_phrase(many.panel_pvalue, smallest)
        notes[0] += f" Panel test that the null holds for all of them: {phrase}."
    for name, result in many._results.items():
        if dropped := result._sample.dropped:
            notes.append(f"{name}: {dropped} missing inside the sample dropped.")
    gaps = [g for r in many._results.values() for g in describe_gap(r._sample)]
    notes += [f"Gap: {gap}." for gap in dict.fromkeys(gaps)]
    by_reason: dict[str, list[str]] = {}
    for name, reason in many._errors.items():
        by_reason.setdefault(reason, []).append(str(name))
    notes += [f"Not tested: {', '.join(v)}. {k}" for k, v in by_reason.items()]
    return [*notes, *many._remarks, *first._wording.notes]


@draw.register(MultipleResults)
def _plot(many: MultipleResults) -> Figure:
    table = many.table.loc[list(many._results)].sort_values("pvalue")
    figure, (axes,) = drawing.panels(1, 1, size=(9, 4.5))
    ranks = np.arange(1, len(table) + 1)
    colours = np.where(table["reject"], drawing.RED, drawing.BLUE)
    axes.scatter(ranks, table["pvalue"], 14, "0.7", label="p-value")
    axes.scatter(ranks, table["adjusted_pvalue"], 14, colours, label="adjusted")
    axes.axhline(many.alpha, color="0.4", ls="--", lw=0.8, label="level")
    axes.set_yscale("log")
    if len(table) <= MOST_LABELS:
        axes.set_xticks(ranks, map(drawing.plain, table.index), rotation=90)
    else:
        axes.set_xlabel("series, in order of p-value")
    count = f"{len(many.rejected)} of {len(table)} series rejected (red)"
    drawing.finish(axes, f"{count}; correction: {CORRECTIONS[many.correction]}")
    return figure
