"""An xarray array of any shape as a column for each cell, and the way back."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.panel import MOST_COLUMNS
from volroot.data.values import is_xarray, with_time_dimension
from volroot.interface.exceptions import DataError
from volroot.numerics.arrays import Array

# Empty cells count towards these two limits, and not towards that on columns.
MOST_CELLS, MOST_VALUES = 1_000_000, 200_000_000
SMALLER = "Select a region, or average neighbours with coarsen()."


@dataclass(frozen=True, eq=False)
class Cube:
    """What an array had besides time. It holds no object of xarray's.

    `coordinates` gives each one's dimensions, values and attributes, and `units` are
    those of the array's own values.
    """

    dims: tuple[Any, ...]
    shape: tuple[int, ...]
    coordinates: dict[Any, tuple[tuple[Any, ...], Array, dict[str, Any]]]
    name: Any = None
    units: str = ""

    def labels(self, dimension: Any) -> Array:
        own = self.coordinates.get(dimension)
        return (
            np.arange(self.shape[self.dims.index(dimension)]) if own is None else own[1]
        )

    @property
    def cells(self) -> pd.Index:
        """The label of each cell, with the last dimension changing fastest."""
        levels = [pd.Index(_as_typed(self.labels(k)), name=k) for k in self.dims]
        for level in levels:
            if not level.is_unique:
                raise DataError(f"The coordinate {level.name!r} has a value twice.")
        return pd.MultiIndex.from_product(levels) if levels[1:] else levels[0]

    def dataset(self, table: pd.DataFrame) -> Any:
        """Return a table with a row for each cell as an xarray Dataset."""
        import xarray

        grids = {
            k: (self.dims, v.to_numpy().reshape(self.shape)) for k, v in table.items()
        }
        return xarray.Dataset(grids, self.coordinates).copy(deep=True)


def _as_typed(labels: Array) -> Array:
    """Return single-precision labels as they print, so that 40.1 finds its cell."""
    return labels.astype(str).astype(float) if labels.dtype == np.float32 else labels


def is_cube(data: Any) -> bool:
    return is_xarray(data) and len(data.dims) > 1


def read_cube(data: Any, time: Any) -> tuple[pd.DataFrame, Cube]:
    """Return a column for each cell that has any value, and the grid."""
    if not hasattr(data, "ndim"):
        data = _as_one_array(data)
    data, time = with_time_dimension(data, time, is_sure=data.ndim > 2)
    if str(time).lower() in ("lat", "lon", "latitude", "longitude"):
        raise DataError(f"The array has no time dimension, only {tuple(data.dims)}.")
    dims = tuple(name for name in data.dims if name != time)
    shape = tuple(data.sizes[name] for name in dims)
    if math.prod(shape) > MOST_CELLS or data.size > MOST_VALUES:
        raise DataError(
            f"The array has {math.prod(shape):,} cells and {data.size:,} values. The "
            f"limits are {MOST_CELLS:,} and {MOST_VALUES:,}. {SMALLER}"
        )
    coordinates = {
        name: (each.dims, each.to_numpy().copy(), dict(each.attrs))
        for name, each in data.coords.items()
        if time not in each.dims
    }
    cube = Cube(dims, shape, coordinates, data.name, str(data.attrs.get("units", "")))
    values = data.transpose(time, ...).to_numpy()
    is_used = ~pd.isna(values).all(axis=0)
    if not is_used.any():
        raise DataError("Every value of the array is missing.")
    if (count := int(is_used.sum())) > MOST_COLUMNS:
        raise DataError(
            f"The array has {count:,} cells with values, and the limit is "
            f"{MOST_COLUMNS:,}. {SMALLER}"
        )
    index = _dates(data.indexes[time]) if time in data.indexes else None
    return pd.DataFrame(values[:, is_used], index, cube.cells[is_used.ravel()]), cube


def _as_one_array(dataset: Any) -> Any:
    """Return the variables with the dimensions of the fullest, and so no bounds."""
    fullest = max(dataset.data_vars.values(), key=lambda each: (each.ndim, each.size))
    names = [k for k, v in dataset.data_vars.items() if {*v.dims} == {*fullest.dims}]
    return dataset[names].to_array("variable") if names[1:] else fullest


def _dates(index: pd.Index) -> pd.Index:
    """Return the dates of a model's calendar, such as one of 360 days, as pandas'."""
    if not hasattr(index, "calendar") or not len(index):
        return index
    months = np.array([12 * (each.year - 1970) + each.month - 1 for each in index])
    if len(np.unique(months)) == len(months):
        periods = pd.arrays.PeriodArray(months, dtype=pd.PeriodDtype("M"))
        return pd.Index(periods, name=index.name)
    try:
        return pd.Index(
            np.array([k.isoformat() for k in index], "M8[s]"), name=index.name
        )
    except ValueError:
        raise DataError(
            f"The calendar {index.calendar!r} has days that do not exist. Take monthly "
            "means, or use convert_calendar('standard', align_on='year')."
        ) from None


def covariates(data: Any, time: Any) -> dict[Any, Array]:
    """Return the variables of a Dataset that have no dimension but time."""
    if hasattr(data, "ndim"):
        return {}
    data, time = with_time_dimension(data, time)
    return {k: v.to_numpy() for k, v in data.data_vars.items() if v.dims == (time,)}
