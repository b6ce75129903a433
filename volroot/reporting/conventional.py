"""The conventional figures beside those of a test of several series."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from volroot.reporting.formats import counted
from volroot.reporting.report import Table
from volroot.reporting.single import statistics_table

if TYPE_CHECKING:
    from volroot.core.textbook import SystemResults


def conventional_beside(results: SystemResults) -> Any:
    """Return the conventional results, unless they would repeat the results' own."""
    other = results.conventional
    if other is None or results.method != other.method:
        return other
    own = results.statistics[other.statistic_name]
    return None if math.isclose(own, other.statistic, rel_tol=1e-6) else other


def with_conventional_row(results: SystemResults) -> Table:
    """Return the table of statistics, with the conventional one under a rule."""
    table, other = statistics_table(results), conventional_beside(results)
    if other is None:
        return table
    ((label, *cells),) = statistics_table(other, [other.statistic_name]).rows
    rows = [*table.rows, [f"conventional {label}", *cells]]
    return replace(table, rows=rows, rules_before=[len(table.rows)])


def conventional_note(results: SystemResults, finding: str) -> list[str]:
    """Return what the conventional test is, and its `finding`, such as "agrees"."""
    if (other := conventional_beside(results)) is None:
        return []
    return [
        f"The conventional test {finding}. It takes the readings as given, with "
        f"{counted(other.lags, 'lag')} and no weights, and its asymptotic p-values "
        "assume constant variance."
    ]


def conventional_verdict(results: SystemResults, alpha: float) -> list[str]:
    """Return the same note for a test of one hypothesis."""
    if (other := conventional_beside(results)) is None:
        return []
    rejects = other.pvalue <= alpha
    verb = "rejects" if rejects else "does not reject"
    verb = "agrees" if rejects == results.reject(alpha) else verb
    return conventional_note(results, f"{verb} ({other.pvalue_phrase})")
