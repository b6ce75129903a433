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


def _bins(null: Null) -> tuple[Array, Array]:
    """Return bin edges that leave out the far tails, and each bin's probability."""
    if not isinstance(null, DrawnNull):
        levels = [NORMAL.cdf(score) for score in np.linspace(-2.6, 2.6, 27)]
        return np.sort([null.critical_value(p) for p in levels]), np.diff(levels)
    draws = null.draws[np.isfinite(null.draws)]
    low, high = np.quantile(draws, [0.002, 0.98 if null.tail == "lower" else 0.998])
    spacing = np.geomspace if _spans_decades(low, high) else np.linspace
    edges = spacing(low, max(high, low + 1e-6), 41)
    return edges, np.histogram(draws, edges)[0] / len(draws)


def _spans_decades(low: float, high: float) -> bool:
    """Whether a ratio near one has a tail that would hide it on a linear axis."""
    return low > 0.5 and high > 10 * low


def _draw_null(axes: Axes, results: UnitRootResults) -> None:
    edges, shares = _bins(results._null)
    logarithmic = _spans_decades(edges[0], edges[-1]) and results.statistic > 0
    widths = np.diff(np.log(edges) if logarithmic else edges)
    axes.stairs(shares / widths, edges, fill=True, color=drawing.PALE)
    axes.set_xscale("log" if logarithmic else "linear")
    point = results.critical_values["5%"]
    axes.axvline(point, color="0.4", ls="--", lw=0.8, label="5% critical value")
    label = f"{results.statistic_name} ({results._pvalue_phrase})"
    axes.axvline(results.statistic, color=drawing.RED, label=drawing.plain(label))
    axes.set_yticks([])
    drawing.finish(axes, f"Null distribution ({results.method})")
