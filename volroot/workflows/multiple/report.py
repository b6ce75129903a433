"""The summary and the figure of a test on many series."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.data.dates import format_label
from volroot.data.seasonal_terms import is_seasonal
from volroot.inference.multiplicity import CORRECTIONS
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.estimates import draw_intervals
from volroot.reporting.formats import (
    Span,
    format_number,
    format_pvalue,
    percent,
    pvalue_phrase,
    some_in_words,
    span_in_words,
)
from volroot.reporting.report import Report, Table
from volroot.reporting.single import (
    MORE_DRAWS,
    describe_filling,
    describe_gap,
    name_of_test,
)
from volroot.workflows.multiple.estimating import headline_pvalue

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.core.results import UnitRootResults
    from volroot.workflows.multiple.results import MultipleEstimates, MultipleResults

MOST_SHOWN = 3


def multiple_report(many: MultipleResults) -> Report:
    first, rejected = next(iter(many.results.values())), set(many.rejected)
    untested = f", {len(many.errors)} not" if many.errors else ""
    facts = [
        ("Test", name_of_test(first)),
        ("Series", f"{len(many.results)} tested{untested}"),
        ("Deterministic terms", first.terms_in_words),
        ("Method", many.method_in_words),
        ("Correction", CORRECTIONS[many.correction]),
        ("Null hypothesis", first.null_hypothesis),
        ("Alternative", first.alternative_hypothesis),
    ]
    rows = [
        [
            str(name),
            format_number(result.statistic),
            format_pvalue(result.pvalue, result.smallest_pvalue),
            format_pvalue(many.adjusted_pvalues[name], result.smallest_pvalue),
            "yes" if name in rejected else "no",
            result.lags_in_words,
            str(result.nobs),
        ]
        for name, result in many.results.items()
    ]
    header = ["", "statistic", "p-value", "adjusted", "rejected", "lags", "obs."]
    if len({result.n_resamples for result in many.results.values()}) > 1:
        header.append("draws")
        for row, result in zip(rows, many.results.values(), strict=True):
            row.append(str(result.n_resamples))
    tables = [Table(header, rows)]
    if keys := list(first.findings):
        rows = [
            [str(name), *map(_in_words, result.findings.values())]
            for name, result in many.results.items()
        ]
        tables.append(Table(["", *(key.replace("_", " ") for key in keys)], rows))
    return Report("A test on many series", facts, tables, _notes(many, first))


def _in_words(finding: Any) -> str:
    """Return a shape, some dates or some spans of dates as text."""
    if not isinstance(finding, tuple):
        return f"{finding:.3g}" if isinstance(finding, float) else str(finding)
    shown = [
        span_in_words(each) if isinstance(each, Span) else format_label(each)
        for each in finding[:MOST_SHOWN]
    ]
    more = len(finding) - len(shown)
    return ", ".join([*shown, f"{more} more"] if more else shown) or "none"


def estimates_report(many: MultipleEstimates) -> Report:
    first = next(iter(many.results.values()))
    cells = {
        str(k): first.presenter.row(v, many.alpha) for k, v in many.results.items()
    }
    header = ["", *(heading for heading, _ in next(iter(cells.values())))]
    rows = [[name, *(text for _, text in row)] for name, row in cells.items()]
    facts = [
        ("Series", f"{len(many)} estimated"),
        ("Deterministic terms", first.terms_in_words),
        ("Method", many.method_in_words),
    ]
    notes = [first.presenter.note(first, many.alpha), *_about_samples(many)]
    notes += [*_not_tested(many), *many.remarks]
    tables = [Table(header, rows)]
    if many.adjusted_pvalues:
        facts.append(("Correction", CORRECTIONS[many.correction]))
        tables.append(_pvalues_table(many))
        notes.insert(0, _estimates_verdict(many))
    return Report(f"{first.title} of many series", facts, tables, notes)


def _pvalues_table(many: MultipleEstimates) -> Table:
    rejected = set(many.rejected)
    rows = [
        [
            str(name),
            format_pvalue(headline_pvalue(many[name]), 0.0),
            format_pvalue(adjusted, 0.0),
            "yes" if name in rejected else "no",
        ]
        for name, adjusted in many.adjusted_pvalues.items()
    ]
    return Table(["", "p-value", "adjusted", "rejected"], rows)


def _estimates_verdict(many: MultipleEstimates) -> str:
    first, count = next(iter(many.results.values())), len(many.rejected)
    text = (
        f"At the {percent(many.alpha)} level the coefficient of {first.headline!r} "
        f"differs from {first.null_value:g} in {count} of {len(many)} series."
    )
    alone = sum(headline_pvalue(each) <= many.alpha for each in many.results.values())
    if alone == count:
        return text
    return (
        f"{text} In {alone - count} more its interval leaves out {first.null_value:g}, "
        "which among so many series may be chance."
    )


def _not_tested(many: MultipleResults) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for name, reason in many.errors.items():
        by_reason.setdefault(reason, []).append(str(name))
    return [f"Not tested: {', '.join(v)}. {k}" for k, v in by_reason.items()]


def _notes(many: MultipleResults, first: UnitRootResults) -> list[str]:
    notes = [
        f"At the {percent(many.alpha)} level the test rejects "
        f"{first.about.subject} for {len(many.rejected)} of "
        f"{len(many.results)} series."
    ]
    if many.panel_pvalue is not None:
        smallest = many.smallest_panel_pvalue or first.smallest_pvalue
        phrase = pvalue_phrase(many.panel_pvalue, smallest)
        notes[0] += f" Panel test that the null holds for all of them: {phrase}."
    notes += close_calls(many)
    notes += [*_about_samples(many), *_not_tested(many)]
    return [*notes, *many.remarks, *first.about.notes]


def _about_samples(many: MultipleResults) -> list[str]:
    """Return what each series' own summary would say of holes, spikes and seasons."""
    notes, spikes, seasonal = [], [], []
    for name, result in many.results.items():
        sample = result.sample
        for rows in sample.spikes_by_series().values():
            spikes += [f"{name} at {format_label(sample.index[row])}" for row in rows]
        if is_seasonal(sample.terms).any():
            seasonal.append(str(name))
        if dropped := sample.dropped:
            notes.append(f"{name}: {dropped} missing inside the sample dropped.")
        if (filled := sample.filled) is not None:
            notes.append(f"{name}: {describe_filling(filled, sample.index)}.")
    gaps = [g for r in many.results.values() for g in describe_gap(r.sample)]
    notes += [f"Gap: {gap}." for gap in dict.fromkeys(gaps)]
    if spikes:
        notes.append(
            "Check the readings that lie far from their neighbours: "
            f"{some_in_words(spikes)}."
        )
    if seasonal:
        notes.append(
            f"Seasons were taken out of {some_in_words(seasonal)} (period=1 declines)."
        )
    return notes


def close_calls(many: MultipleResults, where: str = "") -> list[str]:
    """Return a line on the series whose verdicts another seed could change."""
    close = [str(name) for name in many.close_calls]
    text = f"Close calls{where}, within two Monte Carlo errors of the level: "
    return [f"{text}{', '.join(close)}. {MORE_DRAWS}"] if close else []


def multiple_layout(many: MultipleResults) -> Layout:
    return Layout("", {"pvalues": partial(_draw_pvalues, many)}, size=(9, 4.5))


def _draw_pvalues(many: MultipleResults, axes: Axes) -> None:
    table = many.table.loc[list(many.results)].sort_values("pvalue")
    ranks, rejected = np.arange(1, len(table) + 1), table["reject"].to_numpy()
    adjusted = table["adjusted_pvalue"].to_numpy()
    axes.scatter(ranks, table["pvalue"], 14, "0.7", label="p-value")
    for rows, colour, label in [
        (rejected, drawing.RED, "adjusted, rejected"),
        (~rejected, drawing.BLUE, "adjusted, not rejected"),
    ]:
        if rows.any():
            axes.scatter(ranks[rows], adjusted[rows], 14, colour, label=label)
    axes.axhline(many.alpha, label=f"{percent(many.alpha)} level", **drawing.GUIDE)
    axes.set_yscale("log")
    drawing.name_places(axes, table.index, "p-value")
    count = f"{len(many.rejected)} of {len(table)} series rejected"
    drawing.finish(axes, f"{count}; correction: {CORRECTIONS[many.correction]}")


def estimates_layout(many: MultipleEstimates) -> Layout:
    name = f"{next(iter(many.results.values())).headline}s"
    return Layout("", {name: partial(_draw_estimates, many)}, size=(9, 4.5))


def _draw_estimates(many: MultipleEstimates, axes: Axes) -> None:
    first = next(iter(many.results.values()))
    rows = [
        each.intervals(many.alpha).loc[each.headline] for each in many.results.values()
    ]
    table, (title, null) = pd.DataFrame(rows, list(many)), first.presenter.axis(first)
    draw_intervals(axes, table.sort_values("estimate"), many.alpha, "the estimate")
    axes.axhline(first.null_value, label=null, **drawing.GUIDE)
    drawing.finish(axes, title)
