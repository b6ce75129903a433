"""What the reports of a union, and of a test over shapes, add."""

from __future__ import annotations

from volroot.models.unit_root.results import ShapeResults, UnionResults
from volroot.reporting.single import (
    conclusions,
    likely_dates,
    statistics_table,
    tables,
    verdict,
)
from volroot.reporting.table import Table


@tables.register(UnionResults)
def _with_each_test(results: UnionResults, alpha: float) -> list[Table]:
    parts = list(results._distributions)[1:]
    alone = statistics_table(results, parts, "Each test alone")
    return [statistics_table(results, ["union"], marked=True), alone]


@tables.register(ShapeResults)
def _with_shapes(results: ShapeResults, alpha: float) -> list[Table]:
    rows = [[name, f"{weight:.2f}"] for name, weight in results.shape_weights.items()]
    statistics = statistics_table(results, list(results._distributions))
    return [statistics, Table(["Shape of the mean", "weight"], rows)]


@conclusions.register(ShapeResults)
def _with_likeliest_shape(results: ShapeResults, alpha: float) -> list[str]:
    if results.reject(alpha):
        shape = f"The series most likely reverts to {results.description}."
    else:
        shape = f"If the series has a mean, the likeliest is {results.description}."
    return [f"{verdict(results, alpha)} {shape} {likely_dates(results)}".strip()]
