"""Words and figures for a series whose seasons and spikes were taken out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from volroot.data.sample import Sample
from volroot.numerics.arrays import Array
from volroot.reporting import drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A line is not drawn across a hole of this many steps.
LONG_HOLE = 5
# A spike further out than this many times the range of the rest is cut off.
ROOM_FOR_SPIKES = 0.5


def adjusted_title(periods: Sequence[float]) -> str:
    return "Series without its seasons" if periods else "Series"


def broken(sample: Sample, values: Array) -> tuple[Any, Array]:
    """Return the dates and values of a line that is not drawn across long holes."""
    holes = np.flatnonzero(np.diff(sample.terms.elapsed) >= LONG_HOLE) + 1
    rows = np.insert(np.arange(len(sample)), holes, holes)
    return drawing.dates(sample.index)[rows], np.insert(values, holes, np.nan)


def draw_adjusted(
    axes: Axes, sample: Sample, seasons: Array | float, spikes: Sequence[Any]
) -> None:
    """Draw a series less its seasons, and mark its spikes so that none flattens it."""
    values, rows = sample.values - seasons, [sample.index.get_loc(k) for k in spikes]
    rest = np.delete(values, rows)
    room = ROOM_FOR_SPIKES * np.ptp(rest)
    shown = np.clip(values, rest.min() - room, rest.max() + room)
    axes.plot(*broken(sample, shown), **drawing.LINE)
    if rows:
        label = "spike" if (shown == values).all() else "spike (cut off)"
        dates = drawing.dates(sample.index)[rows]
        axes.scatter(
            dates, shown[rows], 22, drawing.RED, marker="x", zorder=3, label=label
        )
