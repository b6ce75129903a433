"""The figure of the fits to many windows: the series, and a path for each finding."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from volroot.core.estimator import EstimatorResults
from volroot.numerics.arrays import Array
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.estimates import coverage
from volroot.reporting.formats import percent
from volroot.workflows.rolling.report import followed, label_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.workflows.rolling.results import RollingResults

# With fewer windows, each gets a dot.
FEW_WINDOWS = 60


def rolling_layout(rolling: RollingResults) -> Layout:
    table = rolling.table
    panels = {"series": partial(_draw_series, rolling)}
    for name in followed(rolling, table):
        panels[name] = partial(_draw_path, rolling, table, name)
    return Layout(rolling.latest.title, panels, 1, (9, 0.6 + 2.3 * len(panels)))


def _draw_series(rolling: RollingResults, axes: Axes) -> None:
    endog = rolling.endog
    dates, is_one = drawing.dates(endog.index), endog.shape[1] == 1
    has_names = not is_one and endog.shape[1] <= 2 * drawing.LEGEND_COLUMNS
    for number, (_, column) in enumerate(endog.items()):
        style = drawing.LINE if is_one else {"lw": 1.0}
        axes.plot(dates, column, label=str(number) if has_names else None, **style)
    drawing.finish(axes, str(endog.columns[0]) if is_one else "The series")
    if has_names:
        drawing.name_entries(axes, endog.columns)


def _draw_path(
    rolling: RollingResults, table: pd.DataFrame, name: str, axes: Axes
) -> None:
    index, latest, alpha = rolling.endog.index, rolling.latest, rolling.model.alpha
    every, is_few = drawing.dates(index), len(table) < FEW_WINDOWS
    dates = every[index.get_indexer(table.index)]
    ends = [("" if name == "estimate" else f"{name}_") + k for k in ("lower", "upper")]
    paths = table[[name, *(k for k in ends if k in table)]]
    paths = paths.to_numpy(float, na_value=np.nan, copy=True).T
    if name == "half_life":
        paths = _within_the_window(paths, dates, float(table["nobs"].max()), axes)
    if len(paths) > 1:
        label = f"{coverage(alpha)} interval"
        axes.fill_between(dates, paths[1], paths[2], label=label, **drawing.BAND)
    axes.plot(dates, paths[0], marker="." if is_few else None, **drawing.LINE)
    if name == "pvalue":
        axes.axhline(alpha, label=f"{percent(alpha)} level", **drawing.GUIDE)
        if (rejects := table["reject"].to_numpy()).any():
            points, size = (dates[rejects], paths[0, rejects]), 5 if is_few else 2
            axes.plot(*points, "o", ms=size, color=drawing.RED, label="rejected")
        axes.set_ylim(-0.03, 1.03)
    elif isinstance(latest, EstimatorResults) and name == rolling.headline:
        null = latest.presenter.axis(latest)[1]
        axes.axhline(latest.null_value, label=null, **drawing.GUIDE)
    # The same dates as the series, so that the panels can be read together.
    span = axes.convert_xunits(every[[0, -1]])
    axes.update_datalim([(x, 1) for x in span], updatey=False)
    axes.autoscale_view(scaley=False)
    title = label_of(rolling, name)
    drawing.finish(axes, f"{title[0].upper()}{title[1:]}, at each window's last date")


def _within_the_window(paths: Array, dates: Array, length: float, axes: Axes) -> Array:
    """Mark and leave out the half-lives that cannot be told from infinite ones."""
    from matplotlib.ticker import LogLocator

    if (is_beyond := paths[0] > length).any():
        points, label = dates[is_beyond], "longer than the window"
        axes.plot(points, [length] * len(points), "|", color=drawing.RED, label=label)
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    paths[0, is_beyond] = np.nan
    return np.asarray(paths.clip(max=length))
