"""What the summary of the random coefficient tests adds."""

from __future__ import annotations

import math

from volroot.models.random_root.results import NOT_CONVERGED, RandomCoefficientResults
from volroot.reporting.single import conclusions, statistics_table, tables, verdict
from volroot.reporting.table import Table

PARAMETERS = {
    "alpha": "constant",
    "beta": "trend",
    "rho": "mean of the root",
    "omega2": "variance of the root",
    "sigma2": "variance of the shocks",
}


@tables.register(RandomCoefficientResults)
def _with_estimates(results: RandomCoefficientResults, alpha: float) -> list[Table]:
    rows = [
        [
            PARAMETERS.get(name, str(name)),
            f"{value:.6g}",
            "" if math.isnan(error) else f"{error:.4g}",
        ]
        for (name, value), error in zip(
            results.params.items(), results.bse, strict=True
        )
    ]
    tests = statistics_table(results, list(results._distributions))
    return [tests, Table(["", "estimate", "standard error"], rows)]


@conclusions.register(RandomCoefficientResults)
def _with_suggestion(results: RandomCoefficientResults, alpha: float) -> list[str]:
    together = f" Together the three tests suggest {results.suggestion(alpha)}."
    notes = [verdict(results, alpha) + together]
    if results.bse.isna().any():
        notes.append(
            "No standard error is shown where a unit root or a variance on its "
            "boundary would make it meaningless."
        )
    return notes if results.converged else [*notes, NOT_CONVERGED]
