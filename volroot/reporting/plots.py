"""The figure of a fitted test."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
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
Panels = dict[str, Callable[["Axes"], None]]


def volatility_layout(results: VolatilityResults) -> Layout:
    return Layout(results.sample.label, _volatility_panels(results, "Residuals"))


def null_layout(results: TestResults) -> Layout:
    panels = {"null": partial(_draw_null, results=results)}
    return Layout(f"{results.title}: {results.sample.label}", panels)


def results_layout(results: UnitRootResults) -> Layout:
    plain = null_layout(results)
    return replace(plain, panels={**series_panels(results), **plain.panels})


def layout_by_date(
    results: Any,
    series: Callable[[Any, Axes], None],
    sequence: Callable[[Any, Axes], None],
) -> Layout:
    """Return the figure of a test whose statistic has a value at each date."""
    usual = results_layout(results)
    own = {"series": partial(series, results), "sequence": partial(sequence, results)}
    return replace(
        usual, panels={**own, **{k: usual.panels[k] for k in ("volatility", "null")}}
    )


def _volatility_panels(path: VolatilityResults, title: str) -> Panels:
    return {
        "volatility": lambda axes: draw_shocks(
            axes, path.resid, path.volatility, title
        ),
        "profile": lambda axes: draw_profile(
            axes, path.variance_profile, path.profile_band
        ),
    }


def series_panels(results: UnitRootResults) -> Panels:
    """Return the panels of the series, its differences and its variance profile."""
    drifts = len(results.sample.terms.differenced)
    title = "Changes, less their drift" if drifts else "Changes"
    series: Panels = {"series": partial(draw_series, results=results)}
    return series | _volatility_panels(results.volatility_results, title)


def draw_series(
    axes: Axes, results: UnitRootResults, trend: str = "deterministic part"
) -> None:
    sample, shape = results.sample, results.findings.get("shape")
    dates = drawing.dates(sample.index)
    axes.plot(dates, sample.values, **drawing.LINE)
    if len(sample.terms):
        style = {"color": drawing.RED, "lw": 2.2} if shape else drawing.GUIDE
        label = drawing.plain(f"fitted mean: {shape}") if shape else trend
        axes.plot(
            dates, sample.values - results.detrended.to_numpy(), label=label, **style
        )
    drawing.finish(axes, "Series")


def draw_shocks(axes: Axes, shocks: pd.Series, sigma: pd.Series, title: str) -> None:
    dates = drawing.dates(sigma.index)
    band = 2 * sigma.to_numpy()
    axes.fill_between(
        dates, -band, band, label="\u00b12 standard deviations", **drawing.BAND
    )
    if len(dates) <= CROWDED:
        axes.plot(dates[1:], shocks.to_numpy(), **drawing.LINE)
    else:
        # So many changes make a solid mass, which the band's edges must lie over.
        axes.plot(dates[1:], shocks.to_numpy(), color=drawing.BLUE, lw=0.3, alpha=0.6)
        axes.plot(dates, np.c_[-band, band], color="black", lw=0.7)
    drawing.finish(axes, title)


def draw_profile(axes: Axes, profile: pd.Series, band: Array) -> None:
    dates = drawing.dates(profile.index)
    diagonal = np.linspace(0, 1, len(profile))
    axes.fill_between(dates, *band, label="95% band", **drawing.BAND)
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


def _plain_log_axis(axes: Axes) -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())


def _draw_null(axes: Axes, results: TestResults) -> None:
    edges, shares = _bins(results.distribution)
    logarithmic = _spans_decades(edges[0], edges[-1]) and results.statistic > 0
    widths = np.diff(np.log(edges) if logarithmic else edges)
    axes.stairs(shares / widths, edges, fill=True, color=drawing.PALE)
    if logarithmic:
        _plain_log_axis(axes)
    point = results.critical_values["5%"]
    axes.axvline(point, color="0.4", ls="--", lw=0.8, label="5% critical value")
    label = f"observed ({results.pvalue_phrase})"
    axes.axvline(results.statistic, color=drawing.RED, label=drawing.plain(label))
    axes.set_yticks([])
    drawing.finish(
        axes, f"Null distribution of the {results.statistic_label} statistic"
    )


# Series are drawn on one axis as they are, unless their sizes differ by more.
COMPARABLE = 8.0


def draw_lines(frame: pd.DataFrame, axes: Axes, title: str) -> None:
    for number, column in enumerate(frame.to_numpy().T):
        axes.plot(drawing.dates(frame.index), column, lw=1.0, label=f"series {number}")
    drawing.finish(axes, title)
    drawing.name_entries(axes, frame.columns)


def _draw_system(frame: pd.DataFrame, axes: Axes) -> None:
    if np.ptp(frame.to_numpy()) < COMPARABLE * np.ptp(frame.to_numpy(), axis=0).min():
        draw_lines(frame, axes, "Series")
    else:
        draw_lines((frame - frame.mean()) / frame.std(), axes, "Series, standardised")


def system_layout(results: TestResults, **further: Callable[[Axes], None]) -> Layout:
    """Return the figure of a test of several series, with any further panels."""
    plain = null_layout(results)
    panels: Panels = {"series": partial(_draw_system, results.endog), **further}
    return Layout(
        plain.title, {**panels, **plain.panels}, 1, (8, 2.6 * len(panels) + 3)
    )
