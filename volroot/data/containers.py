"""Turning polars, Arrow and xarray objects into pandas ones, without importing them."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd


def _is(data: Any, library: str, *names: str) -> bool:
    return any(
        kind.__module__.partition(".")[0] == library and kind.__name__ in names
        for kind in type(data).__mro__
    )


def to_pandas(data: Any) -> tuple[Any, bool]:
    """Return `data` as a Series or DataFrame, and whether its rows have labels.

    Anything else comes back as it is. Rows without labels are matched by position.
    """
    if isinstance(data, (pd.Series, pd.DataFrame)):
        return data, True
    if isinstance(data, (np.ndarray, list, tuple)):
        return data, False
    if _is(data, "xarray", "DataArray", "Dataset"):
        return _from_xarray(data)
    if _is(data, "polars", "LazyFrame"):
        data = data.collect()
    if _is(data, "polars", "DataFrame"):
        return pd.DataFrame(
            {c.name: _from_polars(c) for c in data.get_columns()}
        ), False
    if _is(data, "polars", "Series"):
        return _from_polars(data), False
    if _is(data, "pyarrow", "Table", "RecordBatch", "Array", "ChunkedArray"):
        # A table made from pandas remembers its index.
        converted = data.to_pandas()
        index = converted.index
        numbered = isinstance(index, pd.RangeIndex) and (index.start, index.step) == (
            0,
            1,
        )
        return converted, not numbered
    return data, False


def _from_polars(column: Any) -> pd.Series:
    """Convert through numpy, since polars' own route needs pyarrow."""
    if str(column.dtype).endswith("Int128"):  # numpy has no such type.
        column = column.cast(float)
    series = pd.Series(column.to_numpy(), name=column.name or None)
    if zone := getattr(column.dtype, "time_zone", None):
        return series.dt.tz_localize("UTC").dt.tz_convert(zone)
    if str(column.dtype).startswith(("Categorical", "Enum")):
        return series.astype("category")
    return series


def _from_xarray(data: Any) -> tuple[Any, bool]:
    data = data.drop_vars([name for name, c in data.coords.items() if c.ndim == 0])
    dated = [c for c in data.coords.values() if c.ndim == 1 and c.dtype.kind == "M"]
    if dated and dated[0].dims[0] not in data.indexes:
        data = data.swap_dims({dated[0].dims[0]: dated[0].name})
        dated = [data[dated[0].name]]
    if not _is(data, "xarray", "DataArray"):
        return data.to_dataframe(), bool(data.indexes)
    if data.ndim not in (1, 2):
        return data.to_numpy(), False
    time = (
        dated[0].dims[0] if dated else "time" if "time" in data.dims else data.dims[0]
    )
    converted = (
        data.to_series() if data.ndim == 1 else data.transpose(time, ...).to_pandas()
    )
    return converted, time in data.indexes


def plain_dtype(column: pd.Series) -> pd.Series:
    """Return a column with a numpy dtype if it has a nullable, Arrow or sparse one."""
    dtype = column.dtype
    if isinstance(dtype, pd.SparseDtype):
        return column.sparse.to_dense()
    kept = (np.dtype, pd.CategoricalDtype, pd.DatetimeTZDtype, pd.PeriodDtype)
    if isinstance(dtype, kept) or dtype.kind in "Mm":
        return column
    if dtype.kind in "iufb" and not column.hasnans:
        values = column.to_numpy(dtype.numpy_dtype)
    elif dtype.kind in "iufb":
        values = column.to_numpy(float, na_value=np.nan)
    else:
        values = column.to_numpy(object, na_value=np.nan)
    return pd.Series(values, column.index, values.dtype, column.name)
