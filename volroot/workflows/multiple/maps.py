"""The figure of a test on every cell of a grid."""

from __future__ import annotations

import math
import re
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from volroot.data.cube import Cube
from volroot.numerics.arrays import Array
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NORTH = re.compile(r"(\w+_)?(lat|latitude|northing)|r?lat|y", re.IGNORECASE)
EAST = re.compile(r"(\w+_)?(lon|long|longitude|easting)|r?lon|x", re.IGNORECASE)
MOST_MAPS, NO_VALUE = 12, "0.85"
# The colours of p-values, on all of which a black dot shows.
SMALL_TO_LARGE = ["#e4572e", "#fdc086", "#fffdf5"]
# The colours run up to this quantile of the sizes, lest one cell wash out the rest.
COLOUR_REACH = 0.98


class Shading(NamedTuple):
    """A value and a decision for each cell, and what they are called.

    The colours diverge from any `centre`.
    """

    values: Array
    rejects: Array
    label: str
    title: str
    marked: str
    centre: float | None = None


def map_layout(cube: Cube, shading: Shading) -> Layout | None:
    """Return a map for each layer of the grid, or None if it has no two axes."""
    dims = [k for k, size in zip(cube.dims, cube.shape, strict=True) if size > 1]
    named = [_named(pattern, dims) for pattern in (NORTH, EAST)]
    if len(dims) == 1:
        along = [k for k, v in cube.coordinates.items() if v[0] == (dims[0],)]
        north, east = (_named(pattern, along) for pattern in (NORTH, EAST))
        if north is None or east is None:
            return None
        return Layout(
            "", {"map": partial(_draw_sites, cube, shading, north, east)}, size=(9, 5.5)
        )
    if len(dims) < 2:
        return None
    north, east = dims[-2:] if None in named else named
    layers = [k for k in dims if k not in (north, east)]
    order = [cube.dims.index(k) for k in (*layers, north, east)]
    places = np.arange(math.prod(cube.shape)).reshape(cube.shape)
    places = np.moveaxis(places, order, range(len(order)))
    places = places.reshape(places.shape[: len(order)])
    if math.prod(places.shape[:-2]) > MOST_MAPS:
        return None
    panels = {}
    for layer in np.ndindex(places.shape[:-2]):
        pairs = zip(layers, layer, strict=True)
        name = ", ".join(f"{k} {cube.labels(k)[at]}" for k, at in pairs)
        draw = partial(_draw_grid, cube, shading, north, east, places[layer], name)
        panels[f"map of {name}" if name else "map"] = draw
    return Layout("", panels, size=None if layers else (9, 5.5))


def _named(pattern: re.Pattern[str], names: list[Any]) -> Any:
    return next((name for name in names if pattern.fullmatch(str(name))), None)


def _colours(values: Array, centre: float | None) -> dict[str, Any]:
    from matplotlib import colormaps, colors

    if centre is None:
        shades = colors.LinearSegmentedColormap.from_list("", SMALL_TO_LARGE)
        return {
            "cmap": shades,
            "norm": colors.LogNorm(max(values.min(initial=0.01), 1e-4), 1),
        }
    reach = np.quantile(np.abs(values - centre), COLOUR_REACH) if len(values) else 0
    return {
        "cmap": colormaps["RdBu_r"],
        "norm": colors.CenteredNorm(centre, reach or 1),
    }


def _axis(cube: Cube, dimension: Any) -> tuple[Array, Array, Array | None]:
    """Return the order of a dimension's places, where they lie, and any labels."""
    labels = cube.labels(dimension)
    if labels.dtype.kind not in "iuf":
        return np.arange(len(labels)), np.arange(float(len(labels))), labels
    places = labels.astype(float)
    if "lon" in str(dimension).lower():
        # A region that crosses Greenwich may be numbered from 350 round to 10.
        around = (places + 180) % 360 - 180
        places = around if np.ptp(around) < np.ptp(places) - 10 else places
    return np.argsort(places), np.sort(places), None


def _draw_grid(
    cube: Cube,
    shading: Shading,
    north: Any,
    east: Any,
    places: Array,
    layer: str,
    axes: Axes,
) -> None:
    (down, y, y_labels), (across, x, x_labels) = (_axis(cube, k) for k in (north, east))
    places = places[down][:, across]
    values = np.ma.masked_invalid(shading.values[places])
    colours = _colours(values.compressed(), shading.centre)
    mesh = axes.pcolormesh(x, y, values, shading="nearest", rasterized=True, **colours)
    axes.set_facecolor(NO_VALUE)
    for axis, labels in ((axes.yaxis, y_labels), (axes.xaxis, x_labels)):
        if labels is not None:
            ticks = np.arange(0, len(labels), -(-len(labels) // 12))
            axis.set_ticks(ticks, [drawing.plain(each) for each in labels[ticks]])
    rows, columns = np.nonzero(shading.rejects[places])
    size = float(np.clip((110 / max(places.shape)) ** 2, 0.3, 14))
    _finish(axes, mesh, shading, (x[columns], y[rows], size), (east, north), layer)


def _draw_sites(
    cube: Cube, shading: Shading, north: Any, east: Any, axes: Axes
) -> None:
    y, x = (cube.coordinates[name][1] for name in (north, east))
    size = float(np.clip(8000 / len(x), 10, 120))
    is_known = np.isfinite(shading.values)
    values = shading.values[is_known]
    colours = _colours(values, shading.centre)
    colours.update(linewidths=0.3, edgecolors="0.3")
    points = axes.scatter(x[is_known], y[is_known], size, values, **colours)
    marks = x[shading.rejects], y[shading.rejects], size / 12
    _finish(axes, points, shading, marks, (east, north), "")


def _finish(
    axes: Axes, coloured: Any, shading: Shading, marks: Any, names: Any, layer: str
) -> None:
    from matplotlib.patches import Patch

    axes.scatter(marks[0], marks[1], marks[2], c="black", lw=0, label=shading.marked)
    ends = "neither" if shading.centre is None else "both"
    axes.figure.colorbar(
        coloured, ax=axes, label=drawing.plain(shading.label), extend=ends
    )
    axes.set(xlabel=drawing.plain(names[0]), ylabel=drawing.plain(names[1]))
    drawing.finish(axes, layer or shading.title)
    handles: list[Any] = [axes.scatter([], [], 14, "black", lw=0)]
    labels = [shading.marked]
    if np.ma.is_masked(coloured.get_array()):
        handles, labels = [*handles, Patch(color=NO_VALUE)], [*labels, "no value"]
    axes.legend(handles, labels, ncols=2, **drawing.LEGEND)
