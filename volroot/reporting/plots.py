"""The figure of a fitted test."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from volroot.components.long_run_variance import (
    KernelLongRunVariance,
    profile_standard_error,
)
from volroot.components.volatility_results import VolatilityResults
from volroot.inference.distributions import NORMAL, Distribution, DrawnDistribution
from volroot.numerics.arrays import Array
from volroot.rendering import draw
from volroot.reporting import drawing
from volroot.results.results import UnitRootResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


KOLMOGOROV_5_PERCENT = 1.3581


@draw.register(VolatilityResults)
def _plot_volatility(results: VolatilityResults) -> Figure:
    figure, (left, right) = drawing.panels(1, 2, results._sample.label)
    draw_shocks(left, results.resid, results.volatility, "Residuals")
    draw_profile(right, results.variance_profile, results._residuals)
    return figure


@draw.register(UnitRootResults)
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


def draw_shocks(axes: Axes, shocks: pd.Series, sigma: pd.Series, title: str) -> None:
    dates = drawing.dates(sigma.index)
    band = 2 * sigma.to_numpy()
    axes.fill_between(dates, -band, band, label="\u00b12 volatility", **drawing.BAND)
    axes.plot(dates[1:], shocks.to_numpy(), **drawing.LINE)
    drawing.finish(axes, title)


def draw_profile(axes: Axes, profile: pd.Series, residuals: Array) -> None:
    dates = drawing.dates(profile.index)
    diagonal = np.linspace(0, 1, len(profile))
    error = profile_standard_error(residuals**2, KernelLongRunVariance())
    low, high = (
        np.clip(diagonal + sign * KOLMOGOROV_5_PERCENT * error, 0, 1)
        for sign in (-1, 1)
    )
    axes.fill_between(dates, low, high, label="95% band", **drawing.BAND)
    axes.plot(dates, diagonal, "--", color="0.4", lw=0.8, label="constant variance")
    axes.plot(dates, profile.to_numpy(), **drawing.LINE)
    drawing.finish(axes, "Variance profile")


def _bins(distribution: Distribution) -> tuple[Array, Array]:
    """Return bin edges that leave out the far tails, and each bin's probability."""
    if not isinstance(distribution, DrawnDistribution):
        levels = [NORMAL.cdf(score) for score in np.linspace(-2.6, 2.6, 27)]
        return np.sort([distribution.critical_value(p) for p in levels]), np.diff(
            levels
        )
    draws = distribution.draws[np.isfinite(distribution.draws)]
    low, high = np.quantile(
        draws, [0.002, 0.98 if distribution.tail == "lower" else 0.998]
    )
    spacing = np.geomspace if _spans_decades(low, high) else np.linspace
    edges = spacing(low, max(high, low + 1e-6), 41)
    return edges, np.histogram(draws, edges)[0] / len(draws)


def _spans_decades(low: float, high: float) -> bool:
    """Whether a ratio near one has a tail that would hide it on a linear axis."""
    return low > 0.5 and high > 10 * low


def _draw_null(axes: Axes, results: UnitRootResults) -> None:
    edges, shares = _bins(results._distribution)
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
