"""The summary and the figure of a test on many series."""

from __future__ import annotations

import math
from collections import Counter
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from volroot.data.dates import format_label
from volroot.inference.multiplicity import CORRECTIONS, FROM_JOINT_DRAWS
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.report import Report
from volroot.reporting.single import (
    MORE_DRAWS,
    close_call,
    describe_filling,
    describe_gap,
    name_of_test,
)
from volroot.reporting.table import Table
from volroot.results.formats import (
    Span,
    format_number,
    format_periods,
    format_pvalue,
    pvalue_phrase,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.results.multiple import MultiplePersistence, MultipleResults
    from volroot.results.pairs import PairResults
    from volroot.results.results import UnitRootResults

MOST_LABELS, MOST_SHOWN = 40, 3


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
    header = ["", "statistic", "p-value", "adjusted", "rejected", "lags", "rows"]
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
        " to ".join(dict.fromkeys(map(format_label, each)))
        if isinstance(each, Span)
        else format_label(each)
        for each in finding[:MOST_SHOWN]
    ]
    more = len(finding) - len(shown)
    return ", ".join([*shown, f"{more} more"] if more else shown) or "none"


def persistence_table_report(many: MultiplePersistence) -> Report:
    first, rows = next(iter(many.results.values())), []
    for name, row in many.table.loc[list(many)].iterrows():
        sums = (f"{row[key]:.3f}" for key in ("estimate", "lower", "upper"))
        lives = (row[f"half_life{end}"] for end in ("", "_lower", "_upper"))
        slow = format_periods(row["slow_half_life"]) if many[name].lingers else ""
        rows.append([str(name), *sums, *map(format_periods, lives), slow])
    header = ["", "sum", "lower", "upper", "half-life", "lower", "upper", "slow"]
    facts = [
        ("Series", f"{len(many)} estimated"),
        ("Deterministic terms", first.terms_in_words),
        ("Method", many.method_in_words),
    ]
    notes = [
        f"The sum of the autoregressive coefficients, and the half-life in "
        f"{first.unit}s, each with its {100 * (1 - many.alpha):g}% interval. The "
        "intervals are not corrected for the number of series. Where noise halves a "
        "shock at once, the slow half-life is that of the part that lingers.",
        *_not_tested(many),
        *many.remarks,
    ]
    return Report("Persistence of many series", facts, [Table(header, rows)], notes)


def pairs_report(found: PairResults) -> Report:
    first, count = next(iter(found.results.values())), len(found.rejected)
    table = found.table.loc[list(found)].sort_values(
        ["pvalue", "statistic"], ascending=[True, False]
    )
    shown = table.iloc[: count + MOST_SHOWN]
    rows = [
        [
            " and ".join(map(str, pair)),
            f"{row['hedge_ratio']:.4g}",
            format_periods(row["half_life"]),
            format_pvalue(row["pvalue"], found[pair].smallest_pvalue),
            format_pvalue(row["adjusted_pvalue"], found[pair].smallest_pvalue),
            "yes" if row["reject"] else "no",
        ]
        for pair, row in shown.iterrows()
    ]
    facts = [
        ("Test", first.title),
        (
            "Pairs",
            f"{len(found)} tested"
            + (f", {len(found.errors)} not" if found.errors else ""),
        ),
        ("Deterministic terms", first.terms_in_words),
        ("Method", found.method_in_words),
        ("Correction", CORRECTIONS[found.correction]),
    ]
    notes = [
        f"At the {100 * found.alpha:g}% level, {count} of {len(found)} pairs "
        f"{'is' if count == 1 else 'are'} found to be cointegrated. The spread is the "
        "first series less the hedge ratio times the second, and its half-life is in "
        f"{first.unit}s."
    ]
    if len(shown) < len(table):
        notes[0] += f" The table shows the {len(shown)} smallest p-values."
    doubted = [
        " and ".join(map(str, p)) for p in found.rejected if found[p].caveats(0.5)
    ]
    if doubted:
        notes.append(f"Read the cautions in the summaries of: {'; '.join(doubted)}.")
    reasons = Counter(found.errors.values())
    notes += [
        f"Not tested, {n} pair{'s' if n > 1 else ''}: {why}"
        for why, n in reasons.items()
    ]
    header = ["", "hedge ratio", "half-life", "p-value", "adjusted", "cointegrated"]
    return Report(
        "A screen of pairs", facts, [Table(header, rows)], [*notes, *found.remarks]
    )


def _not_tested(many: MultipleResults) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for name, reason in many.errors.items():
        by_reason.setdefault(reason, []).append(str(name))
    return [f"Not tested: {', '.join(v)}. {k}" for k, v in by_reason.items()]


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
        if (filled := result.sample.filled) is not None:
            notes.append(f"{name}: {describe_filling(filled, result.sample.index)}.")
    gaps = [g for r in many.results.values() for g in describe_gap(r.sample)]
    notes += [f"Gap: {gap}." for gap in dict.fromkeys(gaps)]
    notes += _not_tested(many)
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
    _name_series(axes, table.index, "p-value")
    count = f"{len(many.rejected)} of {len(table)} series rejected"
    drawing.finish(axes, f"{count}; correction: {CORRECTIONS[many.correction]}")


def persistence_table_layout(many: MultiplePersistence) -> Layout:
    return Layout("", {"sums": partial(_draw_sums, many)}, size=(9, 4.5))


def _draw_sums(many: MultiplePersistence, axes: Axes) -> None:
    table = many.table.loc[list(many)].sort_values("estimate")
    ranks, label = np.arange(1, len(table) + 1), f"{100 * (1 - many.alpha):g}% interval"
    axes.vlines(ranks, table["lower"], table["upper"], color="0.6", label=label)
    axes.scatter(ranks, table["estimate"], 14, drawing.BLUE, zorder=3, label="estimate")
    axes.axhline(1, label="unit root", **drawing.GUIDE)
    _name_series(axes, table.index, "the estimate")
    drawing.finish(axes, "The sum of the autoregressive coefficients")


def _name_series(axes: Axes, names: Any, order: str) -> None:
    if len(names) <= MOST_LABELS:
        axes.set_xticks(
            range(1, len(names) + 1), map(drawing.plain, names), rotation=90
        )
    else:
        axes.set_xlabel(f"series, in order of {order}")
