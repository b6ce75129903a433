"""The figure of a fitted test."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from volroot import drawing
from volroot.arrays import Array
from volroot.components.volatility_results import draw_profile, draw_shocks
from volroot.inference.distributions import NORMAL, DrawnNull, Null

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from volroot.results.results import UnitRootResults


def plot_results(results: UnitRootResults) -> Figure:
    figure, axes = drawing.panels(2, 2, f"{results.title}: {results._sample.label}")
    draw_series_panels(axes[:3], results)
    _draw_null(axes[3], results)
    return figure


def draw_series_panels(axes: list[Axes], results: UnitRootResults) -> None:
    """Draw the series, its differences and its variance profile."""
    sample, path = results._sample, results._path
    dates = drawing.dates(sample.index)
    axes[0].plot(dates, sample.values, **drawing.LINE)
    if len(sample.terms):
        fitted = sample.values - results.detrended.to_numpy()
        axes[0].plot(dates, fitted, "--", c="0.4", lw=0.8, label="deterministic part")
    drawing.finish(axes[0], "Series")
    title = (
        "Differences, less drift" if len(sample.terms.differenced) else "Differences"
    )
    draw_shocks(axes[1], path.resid, path.volatility, title)
    draw_profile(axes[2], path.variance_profile, path._residuals)


def _density(null: Null) -> tuple[Array, Array]:
    """Return bin heights and edges that leave out the far tails."""
    if isinstance(null, DrawnNull):
        draws = null.draws[np.isfinite(null.draws)]
        low, high = np.quantile(draws, [0.005, 0.98 if null.tail == "lower" else 0.995])
        counts, edges = np.histogram(draws, 40, (low, high))
        return counts / len(draws) / np.diff(edges), edges
    levels = [NORMAL.cdf(score) for score in np.linspace(-2.6, 2.6, 27)]
    edges = np.sort([null.critical_value(level) for level in levels])
    return np.diff(levels) / np.diff(edges), edges


def _draw_null(axes: Axes, results: UnitRootResults) -> None:
    heights, edges = _density(results._null)
    axes.stairs(heights, edges, fill=True, color=drawing.PALE)
    point = results.critical_values["5%"]
    axes.axvline(point, color="0.4", ls="--", lw=0.8, label="5% critical value")
    label = f"{results.statistic_name} ({results._pvalue_phrase})"
    axes.axvline(results.statistic, color=drawing.RED, label=drawing.plain(label))
    axes.set_yticks([])
    drawing.finish(axes, f"Null distribution ({results.method})")
