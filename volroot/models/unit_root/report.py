"""What the summary of a union adds."""

from __future__ import annotations

from volroot.models.unit_root.results import UnionResults
from volroot.reporting.single import statistics_table, tables
from volroot.reporting.table import Table


@tables.register(UnionResults)
def _with_each_test(results: UnionResults, alpha: float) -> list[Table]:
    parts = list(results._distributions)[1:]
    alone = statistics_table(results, parts, "Each test alone")
    return [statistics_table(results, ["union"], marked=True), alone]
