"""The conventional figures beside those of a test of several series."""

from __future__ import annotations

import math
from collections.abc import Callable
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


def conventional_note(
    results: SystemResults, finding: Callable[[Any], str]
) -> list[str]:
    """Return what the conventional test is, and what it finds, as in "agrees"."""
    if results.conventional is None and results.sample.terms.exog:
        return ["No conventional p-value is available with these further terms."]
    if (other := conventional_beside(results)) is None:
        return []
    return [
        f"The conventional test {finding(other)}. It takes the readings as given, with "
        f"{counted(other.lags, 'lag')} and no weights, and its asymptotic p-values "
        "assume constant variance."
    ]


def conventional_verdict(results: SystemResults, alpha: float) -> list[str]:
    """Return the same note for a test of one hypothesis."""

    def verdict(other: Any) -> str:
        rejects = other.pvalue <= alpha
        verb = "rejects" if rejects else "does not reject"
        verb = "agrees" if rejects == results.reject(alpha) else verb
        return f"{verb} ({other.pvalue_phrase})"

    return conventional_note(results, verdict)
