"""The summaries of what a component finds on its own."""

from __future__ import annotations

from typing import TYPE_CHECKING

from volroot.data.dates import format_label
from volroot.reporting.report import Report, Table
from volroot.reporting.single import sample_facts

if TYPE_CHECKING:
    from volroot.components.detrending import DetrendResults
    from volroot.components.long_run_variance import LongRunVarianceResults
    from volroot.components.volatility_results import VolatilityResults


def detrending_report(results: DetrendResults) -> Report:
    x = results.detrended
    facts = [
        ("Series", "y" if x.name is None else str(x.name)),
        ("Sample", f"{format_label(x.index[0])} to {format_label(x.index[-1])}"),
        ("Standard deviation left", f"{x.std():.4g}"),
    ]
    rows = [[str(term), f"{value:.6g}"] for term, value in results.params.items()]
    tables = [Table(["", "coefficient"], rows)] if rows else []
    return Report("Detrending", facts, tables)


def long_run_variance_report(results: LongRunVarianceResults) -> Report:
    values = {
        "Estimate": results.long_run_variance,
        "Lags": results.lags,
        "Bandwidth": results.bandwidth,
    }
    facts = [(name, f"{x:.4g}") for name, x in values.items() if x is not None]
    return Report("Long-run variance", facts)


def volatility_report(results: VolatilityResults) -> Report:
    sigma, facts = results.volatility.iloc[1:], sample_facts(results.sample)
    if results.window is not None:
        facts.append(("Kernel window", f"{results.window} observations"))
    rows = [
        [name, f"{sigma.iloc[row]:.4g}", format_label(sigma.index[row])]
        for name, row in [("Lowest", sigma.argmin()), ("Highest", sigma.argmax())]
    ]
    table = Table(["", "standard deviation", "date"], rows)
    share = results.inverse(0.5)
    note = f"Half of the variance accrues in the first {share:.0%} of the sample."
    return Report("Volatility of the shocks", facts, [table], [note])
