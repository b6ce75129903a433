"""The look that all figures share. matplotlib is loaded on first use."""

from __future__ import annotations

import base64
import contextlib
import io
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.data.dates import read_dates
from volroot.exceptions import DataError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BLUE, RED, PALE = "#1f4e79", "#c0392b", "#cfdcea"
LINE: dict[str, Any] = {"color": BLUE, "lw": 1.1}
BAND: dict[str, Any] = {"color": PALE, "lw": 0}


def panels(
    rows: int, columns: int, title: str = "", size: tuple[float, float] | None = None
) -> tuple[Figure, list[Axes]]:
    """Return a pyplot figure and its axes, row by row."""
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("Plots need matplotlib: pip install matplotlib") from error
    figure, axes = pyplot.subplots(
        rows,
        columns,
        figsize=size or (max(5.0 * columns, 7.0), 3.0 * rows + 0.8),
        layout="constrained",
        squeeze=False,
    )
    if title:
        figure.suptitle(plain(title), fontweight="bold")
    if "inline" in pyplot.get_backend():
        # A notebook shows the returned figure; left open, it would show twice.
        pyplot.close(figure)
    return figure, list(axes.ravel())


def as_html(figure: Figure) -> str:
    """Return a figure as an inline image, and close it."""
    from matplotlib import pyplot

    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=90)
    pyplot.close(figure)
    encoded = base64.b64encode(image.getvalue()).decode()
    return f'<img alt="figure" src="data:image/png;base64,{encoded}">'


def plain(text: Any) -> str:
    """Keep a user's label from being read as mathematics."""
    return str(text).replace("$", r"\$")


def dates(index: pd.Index) -> Any:
    """Return an index as values for the time axis."""
    with contextlib.suppress(DataError):
        if (found := read_dates(index)) is not None and found.local is not None:
            return found.local
    if index.dtype.kind in "iuf" and index.is_monotonic_increasing:
        return np.asarray(index, dtype=float)
    return np.arange(len(index))


def finish(axes: Axes, title: str, *, legend: bool = True) -> None:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    axes.set_title(plain(title), loc="left", fontsize=10)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)
    if isinstance(axes.xaxis.get_major_locator(), AutoDateLocator):
        locator = AutoDateLocator(minticks=3, maxticks=8)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    if legend and axes.get_legend_handles_labels()[0]:
        axes.legend(frameon=False, fontsize=8)
