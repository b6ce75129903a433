"""The summary and the figure of a test on many series."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from volroot.inference.multiplicity import CORRECTIONS, FROM_JOINT_DRAWS
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.report import Report
from volroot.reporting.single import MORE_DRAWS, close_call, describe_gap, name_of_test
from volroot.reporting.table import Table
from volroot.results.formats import format_number, format_pvalue, pvalue_phrase

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.results.multiple import MultipleResults
    from volroot.results.results import UnitRootResults

MOST_LABELS = 40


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
    header = [
        "",
        "statistic",
        "p-value",
        "adjusted",
        "rejected",
        "lags",
        "observations",
    ]
    title = "A test on many series"
    return Report(title, facts, [Table(header, rows)], _notes(many, first))


def _notes(many: MultipleResults, first: UnitRootResults) -> list[str]:
    notes = [
        f"At the {100 * many.alpha:g}% level the test rejects "
        f"{first.about.subject} for {len(many.rejected)} of "
        f"{len(many.results)} series."
    ]
    if many.panel_pvalue is not None:
        smallest = many.smallest_panel_pvalue or first.smallest_pvalue
        phrase = pvalue_phrase(many.panel_pvalue, smallest)
        notes[0] += f" Panel test that the null holds for all of them: {phrase}."
    notes += close_calls(many)
    for name, result in many.results.items():
        if dropped := result.sample.dropped:
            notes.append(f"{name}: {dropped} missing inside the sample dropped.")
    gaps = [g for r in many.results.values() for g in describe_gap(r.sample)]
    notes += [f"Gap: {gap}." for gap in dict.fromkeys(gaps)]
    by_reason: dict[str, list[str]] = {}
    for name, reason in many.errors.items():
        by_reason.setdefault(reason, []).append(str(name))
    notes += [f"Not tested: {', '.join(v)}. {k}" for k, v in by_reason.items()]
    return [*notes, *many.remarks, *first.about.notes]


def close_calls(many: MultipleResults, where: str = "") -> list[str]:
    """Return a line on the series whose verdicts another seed could change."""
    close = [
        str(name)
        for name, result in many.results.items()
        if close_call(
            many.adjusted_pvalues[name],
            result.pvalue_se * _error_scale(many, name),
            many.alpha,
        )
    ]
    text = f"Close calls{where}, within two Monte Carlo errors of the level: "
    return [f"{text}{', '.join(close)}. {MORE_DRAWS}"] if close else []


def _error_scale(many: MultipleResults, name: Any) -> float:
    """Return the factor by which the correction scales the error of a p-value."""
    ratio = many.adjusted_pvalues[name] / many[name].pvalue
    if ratio > 1 and many.adjusted_pvalues[name] > 0.5:
        return 0.0  # Near the cap of one the scaling does not hold.
    # A step-down p-value is itself a share of draws.
    return math.sqrt(ratio) if many.correction in FROM_JOINT_DRAWS else ratio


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
    axes.axhline(many.alpha, label=f"{100 * many.alpha:g}% level", **drawing.GUIDE)
    axes.set_yscale("log")
    if len(table) <= MOST_LABELS:
        axes.set_xticks(ranks, map(drawing.plain, table.index), rotation=90)
    else:
        axes.set_xlabel("series, in order of p-value")
    count = f"{len(many.rejected)} of {len(table)} series rejected"
    drawing.finish(axes, f"{count}; correction: {CORRECTIONS[many.correction]}")
