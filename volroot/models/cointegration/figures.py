"""The figures of the tests of cointegration."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.inference.distributions import FlooredDistribution
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.estimates import coverage
from volroot.reporting.formats import series_in_words
from volroot.reporting.plots import draw_lines, draw_null, system_layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def relations_layout(results: Any) -> Layout:
    has_spreads = 0 < results.spreads.shape[1] < results.sample.width
    layout = system_layout(results, **{"spreads": _draw_spreads} if has_spreads else {})
    null = partial(draw_alone, results, second="the slow spread's speed")
    return replace(layout, panels={**layout.panels, "null": null})


def draw_alone(results: Any, axes: Axes, second: str) -> None:
    """Draw the statistic with its own p-value, where a `second` test raises that."""
    if not isinstance(results.distribution, FlooredDistribution):
        draw_null(results, axes)
        return
    alone, name = results.distribution.alone, results.statistic_name
    pvalue = alone.pvalue(results.statistic)
    draw_null(replace(results, pvalue=pvalue, _distributions={name: alone}), axes)
    if pvalue < results.pvalue:
        text = f"With {second}, the test has {results.pvalue_phrase}."
        axes.set_xlabel(text, fontsize=9)


def _draw_spreads(results: Any, axes: Axes) -> None:
    axes.axhline(0, **drawing.GUIDE)
    title = "Spreads, each named after the series on its left side"
    draw_lines(results.spreads, axes, title)


def forecast_layout(
    past: pd.DataFrame, forecast: pd.DataFrame, bands: pd.DataFrame, alpha: float
) -> Layout:
    past, width = past.iloc[-max(4 * len(forecast), 24) :], past.shape[1]
    before, after = drawing.dates(past.index), drawing.dates(forecast.index)
    is_alike = np.asarray(before).dtype.kind == np.asarray(after).dtype.kind
    if not is_alike or after[0] <= before[-1]:
        before, after = np.arange(1 - len(past), 1), np.arange(1, len(forecast) + 1)
    after = np.append(before[-1:], after)

    def draw(k: int, axes: Axes) -> None:
        centre, lower, upper = (
            np.append(past.iloc[-1, k], frame.iloc[:, j])
            for frame, j in [(forecast, k), (bands, k), (bands, width + k)]
        )
        axes.fill_between(
            after, lower, upper, label=f"{coverage(alpha)} band", **drawing.BAND
        )
        axes.plot(before, past.iloc[:, k], **drawing.LINE)
        axes.plot(after, centre, color=drawing.RED, lw=1.1, label="forecast")
        drawing.finish(axes, str(past.columns[k]))

    return Layout("Forecasts", {str(k): partial(draw, k) for k in range(width)})


def responses_layout(
    responses: pd.DataFrame, bands: pd.DataFrame, alpha: float
) -> Layout:
    names = list(map(series_in_words, responses.columns.levels[0]))
    width, horizons = len(names), responses.index
    paths = responses.to_numpy().reshape(-1, width, width)
    lower, upper = np.moveaxis(bands.to_numpy().reshape(-1, 2, width, width), 1, 0)

    def draw(shock: int, series: int, axes: Axes) -> None:
        ends = lower[:, shock, series], upper[:, shock, series]
        axes.fill_between(horizons, *ends, **drawing.BAND)
        axes.axhline(0, **drawing.GUIDE)
        axes.plot(horizons, paths[:, shock, series], **drawing.LINE)
        # One scale for a series lets its responses to the shocks be compared.
        limits = [(0, lower[..., series].min()), (0, upper[..., series].max())]
        axes.update_datalim(limits)
        axes.locator_params(axis="x", integer=True)
        if series == width - 1:
            axes.set_xlabel(f"{horizons.name} after the shock", fontsize=9)
        drawing.finish(axes, f"{names[shock]} shock on {names[series]}")

    panels = {
        f"{shock} on {series}": partial(draw, shock, series)
        for series, shock in np.ndindex(width, width)
    }
    title = f"Responses to one standard deviation, with {coverage(alpha)} bands"
    return Layout(title, panels, width, (max(3.0 * width, 8), 2.4 * width + 0.8))
