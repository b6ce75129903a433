"""The figure of a fitted test."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.inference.distributions import NORMAL, Distribution, DrawnDistribution
from volroot.numerics.arrays import Array
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.components.volatility_results import VolatilityResults
    from volroot.core.results import TestResults, UnitRootResults


CROWDED = 600
# Series are drawn on one axis as they are, unless their sizes differ by more.
COMPARABLE = 8.0
#: Draws one view of some results on the axes.
Panel = Callable[[Any, "Axes"], None]


def layout_of(
    results: Any,
    columns: int = 2,
    size: tuple[float, float] | None = None,
    **panels: Panel,
) -> Layout:
    """Return the figure of these panels, titled by the method and the series."""
    bound = {name: partial(draw, results) for name, draw in panels.items()}
    return Layout(f"{results.title}: {results.sample.label}", bound, columns, size)


def null_layout(results: TestResults) -> Layout:
    return layout_of(results, null=draw_null)


def results_layout(results: UnitRootResults) -> Layout:
    return layout_of(
        results,
        series=draw_series,
        volatility=draw_changes,
        profile=_draw_own_profile,
        null=draw_null,
    )


def system_layout(results: TestResults, **further: Panel) -> Layout:
    """Return the figure of a test of several series, with any further panels."""
    size = (8, 2.6 * (len(further) + 1) + 3)
    return layout_of(results, 1, size, series=_draw_system, **further, null=draw_null)


def volatility_layout(path: VolatilityResults) -> Layout:
    panels = {
        "volatility": partial(draw_shocks, path=path, title="Residuals"),
        "profile": partial(
            draw_profile, profile=path.variance_profile, band=path.profile_band
        ),
    }
    return Layout(path.sample.label, panels)


def series_panels(results: UnitRootResults) -> dict[str, Callable[[Axes], None]]:
    """Return the panels of the series, its differences and its variance profile."""
    panels = dict(results_layout(results).panels)
    del panels["null"]
    return panels


def draw_series(
    results: UnitRootResults, axes: Axes, trend: str = "deterministic part"
) -> None:
    sample, shape = results.sample, results.findings.get("shape")
    dates = drawing.dates(sample.index)
    axes.plot(dates, sample.values, **drawing.LINE)
    if len(sample.terms):
        style = {"color": drawing.RED, "lw": 2.2} if shape else drawing.GUIDE
        label = drawing.plain(f"fitted mean: {shape}") if shape else trend
        fitted = sample.values - results.detrended.to_numpy()
        axes.plot(dates, fitted, label=label, **style)
    drawing.finish(axes, "Series")


def draw_values(results: TestResults, axes: Axes) -> None:
    """Draw the series with no fitted terms."""
    axes.plot(
        drawing.dates(results.sample.index), results.sample.values, **drawing.LINE
    )
    drawing.finish(axes, "Series")


def draw_changes(results: UnitRootResults, axes: Axes) -> None:
    drifts = len(results.sample.terms.differenced)
    title = "Changes, less their drift" if drifts else "Changes"
    draw_shocks(axes, results.volatility_results, title)


def _draw_own_profile(results: UnitRootResults, axes: Axes) -> None:
    path = results.volatility_results
    draw_profile(axes, path.variance_profile, path.profile_band)


def draw_shocks(axes: Axes, path: VolatilityResults, title: str) -> None:
    dates, shocks = drawing.dates(path.volatility.index), path.resid.to_numpy()
    band = 2 * path.volatility.to_numpy()
    axes.fill_between(
        dates, -band, band, label="\u00b12 standard deviations", **drawing.BAND
    )
    if len(dates) <= CROWDED:
        axes.plot(dates[1:], shocks, **drawing.LINE)
    else:
        # So many changes make a solid mass, which the band's edges must lie over.
        axes.plot(dates[1:], shocks, color=drawing.BLUE, lw=0.3, alpha=0.6)
        axes.plot(dates, np.c_[-band, band], color="black", lw=0.7)
    drawing.finish(axes, title)


def draw_profile(axes: Axes, profile: pd.Series, band: Array) -> None:
    dates = drawing.dates(profile.index)
    diagonal = np.linspace(0, 1, len(profile))
    axes.fill_between(dates, *band, label="95% band", **drawing.BAND)
    axes.plot(dates, diagonal, label="constant variance", **drawing.GUIDE)
    axes.plot(dates, profile.to_numpy(), **drawing.LINE)
    drawing.finish(axes, "Variance profile")


def _bins(distribution: Distribution) -> tuple[Array, Array]:
    """Return bin edges that leave out the far tails, and each bin's probability."""
    if not isinstance(distribution, DrawnDistribution):
        levels = [NORMAL.cdf(score) for score in np.linspace(-2.6, 2.6, 27)]
        points = [distribution.critical_value(p) for p in levels]
        return np.sort(points), np.diff(levels)
    draws = distribution.draws[np.isfinite(distribution.draws)]
    top = 0.98 if distribution.tail == "lower" else 0.998
    low, high = np.quantile(draws, [0.002, top])
    spacing = np.geomspace if _spans_decades(low, high) else np.linspace
    edges = spacing(low, max(high, low + 1e-6), 41)
    return edges, np.histogram(draws, edges)[0] / len(draws)


def _spans_decades(low: float, high: float) -> bool:
    """Whether a ratio near one has a tail that would hide it on a linear axis."""
    return low > 0.5 and high > 10 * low


def _plain_log_axis(axes: Axes) -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())


def draw_null(results: TestResults, axes: Axes) -> None:
    edges, probabilities = _bins(results.distribution)
    logarithmic = _spans_decades(edges[0], edges[-1]) and results.statistic > 0
    widths = np.diff(np.log(edges) if logarithmic else edges)
    axes.stairs(probabilities / widths, edges, fill=True, color=drawing.PALE)
    if logarithmic:
        _plain_log_axis(axes)
    point = results.critical_values["5%"]
    axes.axvline(point, label="5% critical value", **drawing.GUIDE)
    label = f"observed ({results.pvalue_phrase})"
    axes.axvline(results.statistic, color=drawing.RED, label=drawing.plain(label))
    axes.set_yticks([])
    drawing.finish(
        axes, f"Null distribution of the {results.statistic_label} statistic"
    )


def draw_lines(frame: pd.DataFrame, axes: Axes, title: str) -> None:
    for number, column in enumerate(frame.to_numpy().T):
        axes.plot(drawing.dates(frame.index), column, lw=1.0, label=f"series {number}")
    drawing.finish(axes, title)
    drawing.name_entries(axes, frame.columns)


def _draw_system(results: TestResults, axes: Axes) -> None:
    frame = results.endog
    if np.ptp(frame.to_numpy()) < COMPARABLE * np.ptp(frame.to_numpy(), axis=0).min():
        draw_lines(frame, axes, "Series")
    else:
        draw_lines((frame - frame.mean()) / frame.std(), axes, "Series, standardised")
