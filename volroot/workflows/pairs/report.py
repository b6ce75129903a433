"""The summary of a screen of pairs."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from volroot.inference.multiplicity import CORRECTIONS
from volroot.reporting.formats import (
    format_periods,
    format_pvalue,
    percent,
)
from volroot.reporting.report import Report, Table
from volroot.workflows.multiple.report import MOST_SHOWN

if TYPE_CHECKING:
    from volroot.workflows.pairs.results import PairResults


def pairs_report(found: PairResults) -> Report:
    first, count = next(iter(found.results.values())), len(found.rejected)
    table = found.table[
        [pair in found.results for pair in found.table.index]
    ].sort_values(["pvalue", "statistic"], ascending=[True, False])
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
        f"At the {percent(found.alpha)} level, {count} of {len(found)} pairs "
        f"{'is' if count == 1 else 'are'} found to be cointegrated. The spread is the "
        "first series less the hedge ratio times the second, and its half-life is in "
        f"{first.unit}s."
    ]
    if len(shown) < len(table):
        notes[0] += f" The table shows the {len(shown)} smallest p-values."
    cautions: dict[str, list[str]] = {}
    for pair in found.rejected:
        for text in found[pair].caveats(max(found.alpha, found[pair].pvalue)):
            cautions.setdefault(text, []).append(" and ".join(map(str, pair)))
    notes += [f"For {'; '.join(pairs)}: {text}" for text, pairs in cautions.items()]
    reasons = Counter(found.errors.values())
    notes += [
        f"Not tested, {n} pair{'s' if n > 1 else ''}: {why}"
        for why, n in reasons.items()
    ]
    header = ["", "hedge ratio", "half-life", "p-value", "adjusted", "cointegrated"]
    return Report(
        "A screen of pairs", facts, [Table(header, rows)], [*notes, *found.remarks]
    )
