"""The look that all figures share. matplotlib is loaded on first use."""

from __future__ import annotations

import base64
import contextlib
import io
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.data.dates import read_dates
from volroot.interface.exceptions import DataError, OptionError
from volroot.interface.options import check_choice
from volroot.reporting.formats import one_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BLUE, RED, PALE = "#1f4e79", "#c0392b", "#cfdcea"
LEGEND_COLUMNS, MOST_LABELS = 3, 40
LEGEND: dict[str, Any] = {
    "loc": "lower left",
    "bbox_to_anchor": (0, 1),
    "frameon": False,
    "fontsize": 8,
    "borderpad": 0,
    "borderaxespad": 0.4,
    "handlelength": 1.5,
    "columnspacing": 1.2,
}
GUIDE: dict[str, Any] = {"color": "0.4", "ls": "--", "lw": 0.8}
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
        figsize=size or (max(5.0 * columns, 7.0), 3.2 * rows + 0.6),
        layout="constrained",
        squeeze=False,
    )
    if title:
        figure.suptitle(plain(title), fontweight="bold")
    if "inline" in pyplot.get_backend():
        # A notebook shows the returned figure; left open, it would show twice.
        pyplot.close(figure)
    return figure, list(axes.ravel())


@dataclass(frozen=True)
class Layout:
    """A figure as named panels, each of which draws itself on any axes."""

    title: str
    panels: Mapping[str, Callable[[Axes], None]]
    columns: int = 2
    size: tuple[float, float] | None = None

    def draw(self, panel: str | None, ax: Any) -> Figure:
        names = list(self.panels)
        if panel is not None:
            names = [check_choice("panel", panel, self.panels)]
        if ax is not None:
            axes = list(np.ravel(ax))
            if len(axes) != len(names):
                raise OptionError(
                    f"ax holds {len(axes)} axes, and there are {len(names)} panels. "
                    f"Pass one for each, or choose a panel from {list(self.panels)}."
                )
            figure = axes[0].figure
        elif panel is None:
            columns = min(self.columns, len(names))
            figure, axes = panels(
                -(-len(names) // columns), columns, self.title, self.size
            )
            for spare in axes[len(names) :]:
                spare.remove()
        else:
            figure, axes = panels(1, 1, self.title)
        for name, target in zip(names, axes, strict=False):
            self.panels[name](target)
        return figure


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
    return one_line(str(text)).replace("$", r"\$")


def dates(index: pd.Index) -> Any:
    """Return an index as values for the time axis."""
    with contextlib.suppress(DataError):
        if (found := read_dates(index)) is not None and found.local is not None:
            return found.local
    if index.dtype.kind in "iuf" and index.is_monotonic_increasing:
        return np.asarray(index, dtype=float)
    return np.arange(len(index))


def dates_at(index: pd.Index, labels: Iterable[Any]) -> Any:
    """Return where these labels of an index lie on the time axis."""
    return dates(index)[[index.get_loc(label) for label in labels]]


def shade(axes: Axes, spans: Iterable[Any], label: str, **style: Any) -> None:
    """Shade the stretches between pairs of ends, under one entry in the legend."""
    for number, (first, last) in enumerate(spans):
        axes.axvspan(first, last, label=None if number else label, **style)


def name_entries(axes: Axes, names: Iterable[Any]) -> None:
    """Put users' names in the legend, which would drop a label that starts with _."""
    legend = axes.get_legend()
    for text, name in zip(legend.get_texts() if legend else (), names, strict=True):
        text.set_text(plain(name))


def finish(axes: Axes, title: str, *, legend: bool = True) -> None:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    # Between the title and the axes, a legend can cover no data.
    entries = len(axes.get_legend_handles_labels()[0]) if legend else 0
    rows = -(-entries // LEGEND_COLUMNS)
    axes.set_title(plain(title), loc="left", fontsize=10, pad=6 + 12 * rows)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)
    if isinstance(axes.xaxis.get_major_locator(), AutoDateLocator):
        locator = AutoDateLocator(minticks=3, maxticks=8)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    if entries:
        axes.legend(ncols=min(entries, LEGEND_COLUMNS), **LEGEND)


def name_places(axes: Axes, names: pd.Index, order: str) -> None:
    """Label the places 1, 2, ... on the horizontal axis, unless they are too many."""
    if len(names) <= MOST_LABELS:
        axes.set_xticks(range(1, len(names) + 1), map(plain, names), rotation=90)
    else:
        axes.set_xlabel(f"series, in order of {order}")
