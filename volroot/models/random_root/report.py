"""What the summary of the random coefficient tests adds."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from volroot.reporting.report import Report, Table
from volroot.reporting.single import single_report, statistics_table, verdict

if TYPE_CHECKING:
    from volroot.models.random_root.results import RandomCoefficientResults

NOT_CONVERGED = (
    "The estimation did not converge, so the figures rest on its last step. Try "
    "detrend=IteratedDetrender(max_iterations=...) or fewer lags."
)
PARAMETERS = {
    "alpha": "constant",
    "beta": "trend",
    "rho": "mean of the root",
    "omega2": "variance of the root",
    "sigma2": "variance of the shocks",
}


def random_root_report(results: RandomCoefficientResults, alpha: float) -> Report:
    errors = ["" if math.isnan(error) else f"{error:.4g}" for error in results.bse]
    rows = [
        [PARAMETERS.get(name, str(name)), f"{value:.6g}", error]
        for (name, value), error in zip(results.params.items(), errors, strict=True)
    ]
    estimates = Table(["", "estimate", "standard error"], rows)
    tables = [statistics_table(results), estimates]
    return single_report(results, alpha, tables, _conclusions(results, alpha))


def _conclusions(results: RandomCoefficientResults, alpha: float) -> list[str]:
    together = f" Together the three tests suggest {results.suggestion(alpha)}."
    notes = [verdict(results, alpha) + together]
    if results.bse.isna().any():
        notes.append(
            "No standard error is shown where a unit root or a variance on its "
            "boundary would make it meaningless."
        )
    return notes if results.converged else [*notes, NOT_CONVERGED]
