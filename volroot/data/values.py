"""Reading one column of user input as float64."""

from __future__ import annotations

import re
from collections.abc import Container
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.axes import name_sign, time_signs
from volroot.interface.exceptions import DataError
from volroot.numerics.arrays import Array

MAX_POINTS = 10_000_000
MISSING_TEXT = {"", ".", "..", "na", "n/a", "#n/a", "nan"}
NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf(inity)?)")
READ_CSV_HINTS = [
    (r".*%", "converters={column: lambda text: float(text.rstrip('%'))}"),
    (r"[+-]?[1-9]\d{0,2},\d{3}", "thousands=',' or decimal=',', whichever it means"),
    (r"[+-]?\d{1,3}(,\d{3})+(\.\d*)?", "thousands=','"),
    (r"[+-]?\d{1,3}(\.\d{3})+(,\d*)?", "thousands='.', decimal=','"),
    (r"[+-]?\d*,\d+", "decimal=',', and na_values= for any code such as '.'"),
    (r"\d+[-/]\d+[-/]\d+.*", "index_col=, as these look like dates"),
]


def one_column(endog: Any, argument: str = "endog") -> tuple[Any, pd.Index | None, Any]:
    """Return the values, index and name of a single series in any container."""
    endog, labelled = to_pandas(endog)
    if isinstance(endog, pd.DataFrame):
        if endog.shape[1] != 1:
            raise _several_columns(argument, list(endog.columns))
        endog = endog.iloc[:, 0]
    if isinstance(endog, pd.Series):
        if isinstance(endog.dtype, pd.SparseDtype):
            endog = endog.sparse.to_dense()
        return endog, endog.index if labelled else None, endog.name
    if isinstance(endog, (pd.Index, pd.api.extensions.ExtensionArray)):
        return one_column(pd.Series(endog))[0], None, getattr(endog, "name", None)
    values = as_array(endog, argument)
    if values.ndim == 2 and values.shape[1] != 1:
        raise _several_columns(argument, list(range(values.shape[1])))
    if values.ndim not in (1, 2):
        raise DataError(
            f"{argument} must be one series: a Series, a list or a 1-D array. "
            f"Got {type(endog).__name__} with {values.ndim} dimensions."
        )
    return values.reshape(-1), None, None


def as_array(data: Any, argument: str) -> Array:
    if np.ma.isMaskedArray(data):
        return data
    try:
        return np.asarray(data)
    except ValueError as error:
        raise DataError(f"{argument} has rows of unequal length.") from error


def _several_columns(argument: str, names: list[Any]) -> DataError:
    shown = ", ".join(map(repr, names[:10])) + (", ..." if len(names) > 10 else "")
    return DataError(
        f"{argument} has {len(names)} columns ({shown}) where one is needed. "
        "Pick a column, or use MultipleTest to test each of them."
    )


def to_float(column: Any, what: str = "The series") -> Array:
    """Return a float64 copy of a Series or 1-D array, with NaN where missing."""
    if len(column) > MAX_POINTS:
        raise DataError(
            f"{what} has {len(column):,} points; the limit is {MAX_POINTS:,} (1e7)."
        )
    if isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype) or _is_dictionary(dtype):
        raise _wrong_type(what, "category (categorical)")
    if dtype.kind in "bcMm" or isinstance(dtype, pd.PeriodDtype):
        raise _wrong_type(what, str(dtype))
    if np.ma.isMaskedArray(column):
        values = np.full(len(column), np.nan)
        present = ~np.ma.getmaskarray(column)
        values[present] = to_float(column.data[present], what)
        return values
    if dtype.kind not in "iuf":
        return np.array([_read_value(value, what) for value in column], dtype=float)
    if isinstance(dtype, np.dtype):
        return np.array(getattr(column, "values", column), dtype=float)
    return column.to_numpy(dtype=float, na_value=np.nan, copy=True)


def _is_dictionary(dtype: Any) -> bool:
    """Whether this is Arrow's kind of categorical."""
    return isinstance(dtype, pd.ArrowDtype) and str(dtype).startswith("dictionary")


def precision(column: Any) -> float:
    """Return the relative rounding error that the column's dtype leaves."""
    dtype = getattr(column.dtype, "numpy_dtype", column.dtype)
    narrow = dtype.kind == "f" and dtype.itemsize < 8
    return float(np.finfo(dtype if narrow else float).eps)


def _wrong_type(what: str, dtype: str) -> DataError:
    return DataError(
        f"{what} has dtype {dtype}, but real numbers are needed. "
        "Pass a numeric column; dates belong in the index."
    )


def _read_value(value: Any, what: str) -> float:
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if isinstance(value, str):
        return _read_text(str(value), what)
    if isinstance(value, (Real, Decimal)) and not isinstance(value, bool):
        return float(value)
    if value is None or value is pd.NA or value is np.ma.masked:
        return np.nan
    raise _wrong_type(what, f"object holding {type(value).__name__} ({value!r})")


def _read_text(value: str, what: str) -> float:
    text = value.strip().lower()
    if text in MISSING_TEXT:
        return np.nan
    if NUMBER.fullmatch(text):
        return float(text)
    option = next(
        (hint for pattern, hint in READ_CSV_HINTS if re.fullmatch(pattern, text)),
        "skiprows= for a title row, na_values= for a missing-value code, "
        "or index_col= for dates",
    )
    raise DataError(
        f"{what} holds the text {value!r}, which is not a plain number. "
        f"Read the file with the pandas.read_csv option {option}."
    )


def _is(data: Any, library: str, *names: str) -> bool:
    return any(
        kind.__module__.partition(".")[0] == library and kind.__name__ in names
        for kind in type(data).__mro__
    )


def to_pandas(data: Any, coordinates: Container[Any] = ()) -> tuple[Any, bool]:
    """Return `data` as a Series or DataFrame, and whether its rows have labels.

    Anything else comes back as it is. Rows without labels are matched by position.
    Of an xarray Dataset's coordinates, only the index and those named are kept.
    """
    if isinstance(data, (pd.Series, pd.DataFrame)):
        return data, True
    if isinstance(data, (np.ndarray, list, tuple)):
        return data, False
    if is_xarray(data):
        return _from_xarray(data, coordinates)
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
    if column.dtype.is_nested():
        # It is refused by name, if it is ever read.
        return pd.Series(column.to_list(), dtype=object, name=column.name or None)
    series = pd.Series(column.to_numpy(), name=column.name or None)
    if zone := getattr(column.dtype, "time_zone", None):
        return series.dt.tz_localize("UTC").dt.tz_convert(zone)
    if str(column.dtype).startswith(("Categorical", "Enum")):
        return series.astype("category")
    return series


def is_xarray(data: Any) -> bool:
    return _is(data, "xarray", "DataArray", "Dataset")


def with_time_dimension(
    data: Any, name: Any = None, *, is_sure: bool = False
) -> tuple[Any, Any]:
    """Return xarray data with their dates as a dimension, and the name of that.

    It is the dimension or the coordinate that is named, or else the likeliest. With
    `is_sure`, something must speak for that.
    """
    if name is not None and name not in list(data.dims):
        if name not in list(data.coords) or data[name].ndim != 1:
            raise DataError(
                f"time={name!r} is none of the dimensions {tuple(data.dims)}."
            )
        return data.swap_dims({data[name].dims[0]: name}), name
    if name is None:
        name = max(data.dims, key=lambda k: _time_rank(data, k), default=None)
        if is_sure and not any(k > 0 for k in _time_rank(data, name)):
            raise DataError(
                f"None of the dimensions {', '.join(map(repr, data.dims))} looks like "
                "time. Name it with time=."
            )
    if name not in data.indexes and (dated := _dates_along(data, name)):
        return data.swap_dims({name: dated[0]}), dated[0]
    return data, name


def _from_xarray(data: Any, coordinates: Container[Any]) -> tuple[Any, bool]:
    data = data.drop_vars([name for name, c in data.coords.items() if c.ndim == 0])
    data, time = with_time_dimension(data)
    if not _is(data, "xarray", "DataArray"):
        others = [
            c for c in data.coords if c not in data.indexes and c not in coordinates
        ]
        return data.drop_vars(others).to_dataframe(), bool(data.indexes)
    if data.ndim not in (1, 2):
        return data.to_numpy(), False
    converted = (
        data.to_series() if data.ndim == 1 else data.transpose(time, ...).to_pandas()
    )
    return converted, time in data.indexes


def _dates_along(data: Any, dimension: Any) -> list[Any]:
    """Return the names of the coordinates that give a date to each of its places."""
    coordinates = data.coords.items()
    dated = [
        k for k, c in coordinates if c.dims == (dimension,) and c.dtype.kind == "M"
    ]
    return sorted(dated, key=name_sign, reverse=True)


def _time_rank(data: Any, dimension: Any) -> tuple[int, ...]:
    """Rank a dimension as that of time: by itself first, and then by coordinates."""
    index, dated = data.indexes.get(dimension), _dates_along(data, dimension)
    signs = None if index is None else time_signs(index)
    return (
        dimension == "time",
        signs is not None and signs.are_dates,
        name_sign(dimension),
        1 + name_sign(dated[0]) if dated else 0,
    )


def named_by_dimensions(data: Any) -> Any:
    """Return an xarray array as a dataset, whose rows its dimensions will label."""
    if _is(data, "xarray", "DataArray") and data.ndim > 1:
        return data.to_dataset(name="y" if data.name is None else data.name)
    return data


def plain_dtype(column: pd.Series) -> pd.Series:
    """Return a column with a numpy dtype if it has a nullable, Arrow or sparse one."""
    dtype = column.dtype
    if isinstance(dtype, pd.SparseDtype):
        return column.sparse.to_dense()
    if _is_dictionary(dtype):
        return column.astype(object).astype("category")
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
