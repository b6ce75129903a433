"""Dates in a plain form of our own, which opens under any version of pandas.

pandas' own pickles name frequencies and time zones in ways that change between its
releases. Here a value becomes a tuple of a kind and its parts.
"""

from __future__ import annotations

import contextlib
import datetime as dt
from typing import Any

import numpy as np
import pandas as pd

DATED_DTYPES = (pd.PeriodDtype, pd.DatetimeTZDtype)
CONTAINERS: dict[str, type] = {"tuple": tuple, "list": list}


def holds_dates(value: Any) -> bool:
    """Whether pandas would store dates in this value, outside any object of ours."""
    if isinstance(value, pd.DataFrame):
        dated = (dtype.kind in "MmO" for dtype in value.dtypes)
        columns = (value.iloc[:, k] for k, maybe in enumerate(dated) if maybe)
        return any(map(holds_dates, value.axes)) or any(map(holds_dates, columns))
    if isinstance(value, pd.MultiIndex):
        return any(map(holds_dates, value.levels))
    if isinstance(value, pd.Series) and holds_dates(value.index):
        return True
    if isinstance(value, (pd.Series, pd.Index)):
        if isinstance(value.dtype, pd.CategoricalDtype):
            return holds_dates(value.dtype.categories)
        if value.dtype == object:
            return any(map(holds_dates, value))
        is_numpy = isinstance(value.dtype, np.dtype)
        return (
            value.dtype.kind in "Mm"
            if is_numpy
            else isinstance(value.dtype, DATED_DTYPES)
        )
    if type(value) is dict:
        return holds_dates([*value, *value.values()])
    if type(value) in (tuple, list):
        return any(map(holds_dates, value))
    return isinstance(value, (pd.Period, pd.Timedelta, dt.datetime))


def encode(value: Any) -> tuple[Any, ...]:
    """Return the kind of a value, and parts from which :func:`decode` makes it."""
    if not holds_dates(value):
        return "as it is", value
    if isinstance(value, pd.DataFrame):
        columns = [encode(column.reset_index(drop=True)) for _, column in value.items()]
        return "frame", columns, encode(value.index), encode(value.columns)
    if isinstance(value, pd.Series):
        values = encode(pd.Index(value, dtype=value.dtype).rename(None))
        if not holds_dates(value.reset_index(drop=True)):
            values = "as it is", value.array
        return "series", values, encode(value.index), encode(value.name)
    if isinstance(value, pd.Index):
        return "index", _encode_index(value), encode(list(value.names))
    if isinstance(value, dict):
        return "dict", encode(list(value.items()))
    if isinstance(value, (tuple, list)):
        return type(value).__name__, [encode(item) for item in value]
    is_python = not isinstance(value, (pd.Period, pd.Timedelta, pd.Timestamp))
    if is_python and value.tzinfo is None:
        return "as it is", value
    return "date", _encode_index(pd.Index([value])), is_python


def decode(encoded: tuple[Any, ...]) -> Any:
    kind, first, *rest = encoded
    if kind == "frame":
        columns = dict(enumerate(map(decode, first)))
        frame = pd.DataFrame(columns, pd.RangeIndex(len(index := decode(rest[0]))))
        return frame.set_axis(index).set_axis(decode(rest[1]), axis=1)
    if kind == "series":
        values = decode(first)
        dtype = object if values.dtype == object else None
        return pd.Series(values, decode(rest[0]), dtype, decode(rest[1]))
    if kind == "index":
        return _decode_index(*first).set_names(decode(rest[0]))
    if kind == "date":
        date = _decode_index(*first)[0]
        return date.to_pydatetime() if rest[0] else date
    if kind == "dict":
        return dict(decode(first))
    return CONTAINERS[kind](map(decode, first)) if kind in CONTAINERS else first


def _encode_index(index: pd.Index) -> tuple[Any, ...]:
    if isinstance(index, pd.MultiIndex):
        return "levels", [encode(level) for level in index.levels], list(index.codes)
    if isinstance(index, pd.CategoricalIndex):
        return "categories", encode(index.categories), index.codes, index.ordered
    if isinstance(index, pd.PeriodIndex):
        return "periods", index.asi8, _encode_offset(index.freq)
    if not isinstance(index, (pd.DatetimeIndex, pd.TimedeltaIndex)):
        return "objects", encode(index.tolist())
    zone = getattr(index, "tz", None)
    instants = (index if zone is None else index.tz_convert(None)).to_numpy()
    return "instants", instants, _encode_zone(zone), _encode_offset(index.freq)


def _decode_index(kind: str, values: Any, *rest: Any) -> pd.Index:
    if kind == "levels":
        return pd.MultiIndex([decode(level) for level in values], rest[0])
    if kind == "categories":
        codes, ordered = rest
        return pd.Index(pd.Categorical.from_codes(codes, decode(values), ordered))
    if kind == "periods":
        dtype = pd.PeriodDtype(_decode_offset(*rest[0]))
        return pd.Index(pd.arrays.PeriodArray(values, dtype=dtype))
    if kind == "objects":
        return pd.Index(decode(values), dtype=object, tupleize_cols=False)
    (zone, offset), index = rest, pd.Index(values)
    if zone is not None:
        index = index.tz_localize("UTC").tz_convert(zone)
    # pandas has changed what some frequencies mean. The dates matter more.
    with contextlib.suppress(ValueError, TypeError, AttributeError):
        return type(index)(index, freq=offset and _decode_offset(*offset))
    return index


def _encode_offset(offset: Any) -> tuple[str, int, dict[str, Any]] | None:
    if offset is None:
        return None
    # A business calendar follows from its holidays and its week mask.
    options = {k: v for k, v in offset.kwds.items() if k != "calendar"}
    if (calendar := offset.kwds.get("calendar")) is not None:
        # Given a numpy calendar, an offset's own options need not describe it.
        stated = np.busdaycalendar(options["weekmask"])
        if not np.array_equal(stated.weekmask, calendar.weekmask):
            options["weekmask"] = "".join(map(str, calendar.weekmask.astype(int)))
        options["holidays"] = tuple(calendar.holidays)
    return type(offset).__name__, offset.n, options


def _decode_offset(name: str, count: int, options: dict[str, Any]) -> Any:
    return getattr(pd.offsets, name)(count, **options)


def _encode_zone(zone: Any) -> Any:
    if zone is None:
        return None
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):
        return name
    offset = zone.utcoffset(None)
    return zone if offset is None else dt.timezone(offset)
