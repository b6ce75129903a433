"""What the reports of a union, and of a test over shapes, add."""

from __future__ import annotations

from typing import TYPE_CHECKING

from volroot.reporting.formats import joined
from volroot.reporting.report import Report, Table
from volroot.reporting.single import (
    likely_dates,
    single_report,
    statistics_table,
    verdict,
)

if TYPE_CHECKING:
    from volroot.models.unit_root.results import ShapeResults, UnionResults


def union_report(results: UnionResults, alpha: float) -> Report:
    union, *parts = results.distributions
    tables = [
        statistics_table(results, [union], marked=True),
        statistics_table(results, parts, "Each test alone"),
    ]
    return single_report(results, alpha, tables)


def shape_report(results: ShapeResults, alpha: float) -> Report:
    rows = [[name, f"{weight:.2f}"] for name, weight in results.shape_weights.items()]
    tables = [statistics_table(results), Table(["Shape of the mean", "weight"], rows)]
    if results.reject(alpha):
        shape = f"The series most likely reverts to {results.description}."
    else:
        shape = f"If the series has a mean, the likeliest is {results.description}."
    conclusion = joined(
        verdict(results, alpha), shape, likely_dates(results.break_range)
    )
    return single_report(results, alpha, tables, [conclusion])
