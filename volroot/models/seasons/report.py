"""Whether the seasons are fixed or drift, in words and in a figure."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.plots import draw_null, draw_shocks, draw_values, layout_of
from volroot.reporting.report import Report
from volroot.reporting.single import single_report, verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.models.seasons.results import SeasonalResults

# With fewer cycles than this, fixed seasons often go unrecognised.
FEW_CYCLES = 12


def seasonal_report(results: SeasonalResults, alpha: float) -> Report:
    conclusions = [verdict(results, alpha)]
    if results.statistic_name == "seasonal":
        conclusions[0] += " " + _meaning(results, alpha)
    conclusions.append(
        "The row for frequency zero has little power. To test for an ordinary unit "
        "root, use integration_order."
    )
    return single_report(results, alpha, conclusions=conclusions)


def _meaning(results: SeasonalResults, alpha: float) -> str:
    rejected, cycles = results.reject(alpha), results.nobs // results.period
    if not results.has_pattern:
        if rejected:
            return (
                "No seasonal difference is needed: the seasons are fixed, if there are "
                "any, since the series shows no clear pattern."
            )
        return (
            "But the series shows no clear seasonal pattern, which drifting seasons "
            "would make, so this is no reason to take a seasonal difference."
        )
    if rejected:
        return _after_rejection(results, alpha)
    text = "The seasons may drift, so take a seasonal difference."
    if cycles < FEW_CYCLES:
        text += f" With only {cycles} cycles, fixed seasons often give this result too."
    return text


def _after_rejection(results: SeasonalResults, alpha: float) -> str:
    """One frequency is enough to reject them all, so say how many are in doubt."""
    pvalues = results.table_of(results.cycles)["pvalue"]
    names = [results.about.label(name) for name in pvalues.index[pvalues > alpha]]
    which = f"{len(names)} of the {len(pvalues)} cycles"
    if len(names) < 3:
        which = "the " + " or the ".join(names)
    if len(pvalues) / 2 < len(names) < len(pvalues):
        return (
            "Part of the pattern is fixed, but a unit root is not rejected at "
            f"{which}, so much of it may drift. Compare models with and without a "
            "seasonal difference."
        )
    text = (
        "The seasons are fixed, or drift too little to need a seasonal difference. "
        "Model them with dummies or waves."
    )
    return text + (
        f" Taken alone, a unit root is not rejected at {which}." if names else ""
    )


def seasonal_layout(results: SeasonalResults) -> Layout:
    return layout_of(
        results,
        series=draw_values,
        seasons=_draw_seasons,
        volatility=_draw_shocks,
        null=draw_null,
    )


def _draw_shocks(results: SeasonalResults, axes: Axes) -> None:
    draw_shocks(axes, results.volatility_results, "Shocks")


def _draw_seasons(results: SeasonalResults, axes: Axes) -> None:
    from matplotlib import colormaps

    dates, pattern = drawing.dates(results.sample.index), results.pattern.to_numpy()
    period = results.period
    for season, colour in enumerate(colormaps["viridis"](np.linspace(0, 0.9, period))):
        axes.plot(dates[season::period], pattern[season::period], color=colour, lw=0.9)
    drawing.finish(axes, "Each season's gap to the mean: level lines are fixed seasons")
