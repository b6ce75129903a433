"""The summary of a screen of pairs."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

from volroot.reporting.formats import format_periods, grouped, percent
from volroot.reporting.report import Report, Table
from volroot.workflows.multiple.report import (
    MOST_SHOWN,
    count_tested,
    decision_cells,
    run_facts,
)

if TYPE_CHECKING:
    from volroot.workflows.pairs.results import PairResults


def pairs_report(found: PairResults) -> Report:
    first, count = found.first_results, len(found.rejected)
    table = found.table[[pair in found for pair in found.columns]]
    table = table.sort_values(["pvalue", "statistic"], ascending=[True, False])
    shown = Table.of(
        {
            "": _name(pair),
            "hedge ratio": f"{row['hedge_ratio']:.4g}",
            "half-life": format_periods(row["half_life"]),
            **decision_cells(found, pair, "cointegrated"),
        }
        for pair, row in table.iloc[: count + MOST_SHOWN].iterrows()
    )
    facts = [("Test", first.title), ("Pairs", count_tested(found)), *run_facts(found)]
    notes = [
        f"At the {percent(found.alpha)} level, {count} of {len(found)} pairs "
        f"{'is' if count == 1 else 'are'} found to be cointegrated. The spread is the "
        "first series less the hedge ratio times the second, and its half-life is in "
        f"{first.unit}s."
    ]
    if len(shown.rows) < len(table):
        notes[0] += f" The table shows the {len(shown.rows)} smallest p-values."
    cautions = grouped(
        (text, _name(pair))
        for pair in found.rejected
        for text in found[pair].caveats(max(found.alpha, found[pair].pvalue))
    )
    notes += [f"For {'; '.join(pairs)}: {text}" for text, pairs in cautions.items()]
    reasons = Counter(found.errors.values())
    notes += [
        f"Not tested, {n} pair{'s' if n > 1 else ''}: {why}"
        for why, n in reasons.items()
    ]
    return Report("A screen of pairs", facts, [shown], [*notes, *found.remarks])


def _name(pair: Any) -> str:
    return " and ".join(map(str, pair))
