"""New dates, written as the labels of a sample are."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.date_text import ROMAN
from volroot.data.dates import Dates
from volroot.numerics.arrays import Array

PIECE = re.compile(r"\d+|[^\W\d_]+|.")
# So many of the latest labels settle what each piece of a label stands for.
LABELS_COMPARED = 400
# What a piece of a label may be, for a date d with its quarter q, half and ISO week.
FIELDS = """
{d.year} {d.month:02} {d.day:02} {q} {d.month} {d.day} {q:02} {half} {d:%y} {roman}
{d.year}{d.month:02} {d.year}{q} {d.year}{q:02} {d.year}{d.month:02}{d.day:02}
{d:%b} {d:%B} {d:%a} {d:%A} {d:%H} {d:%M} {d:%S} {d.hour}
{iso.year} {iso.week:02} {iso.week} {iso.year}{iso.week:02} {next_year} {next_short:02}
"""


def spelled_like(index: pd.Index, own: Dates, dates: Array) -> pd.Index | None:
    """Return labels for wall-clock `dates`, if those of `index` show how to write them.

    `own` holds the dates of `index`.
    """
    if isinstance(index, pd.DatetimeIndex):
        return in_zone(dates, index)
    if isinstance(index, pd.PeriodIndex):
        return pd.DatetimeIndex(dates, name=index.name).to_period(index.freq)
    known = np.asarray(own.local)[-LABELS_COMPARED:].tolist()
    levels = [
        _level_like(index.get_level_values(k)[-LABELS_COMPARED:], known, dates.tolist())
        for k in range(index.nlevels)
    ]
    if any(level is None for level in levels):
        return None
    is_nested = isinstance(index, pd.MultiIndex)
    return pd.MultiIndex.from_arrays(levels) if is_nested else levels[0]


def in_zone(dates: Array, like: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Return wall-clock dates in the zone of an index, and its unit if they fit it."""
    found = pd.DatetimeIndex(dates, name=like.name).tz_localize(
        like.tz, ambiguous=np.ones(len(dates), bool), nonexistent="shift_forward"
    )
    try:
        return found.as_unit(like.unit)
    except pd.errors.OutOfBoundsDatetime:
        return found


def _level_like(
    level: pd.Index, known: list[dt.datetime], dates: list[dt.datetime]
) -> pd.Index | None:
    labels, last = level.tolist(), level[-1]
    new: list[Any]
    if level.nunique() == 1 and not isinstance(last, (int, np.integer)):
        new = [last] * len(dates)
    elif isinstance(last, pd.Period):
        new = [pd.Period(date, last.freq) for date in dates]
    elif isinstance(last, dt.datetime):
        new = [date.replace(tzinfo=last.tzinfo) for date in dates]
    elif isinstance(last, dt.date):
        new = [date.date() for date in dates]
    elif level.dtype.kind == "f" and 1000 <= last < 3000:
        new = [date.year + (date.month - 1) / 12 for date in dates]
    else:
        is_number = level.dtype.kind in "iuf"
        texts = [str(int(label) if is_number else label) for label in labels]
        if (writers := _writers(texts, known)) is None:
            return None
        new = ["".join(write(_parts(date)) for write in writers) for date in dates]
        new = new if isinstance(last, str) else [*map(int, new)]
    is_categorical = isinstance(level.dtype, pd.CategoricalDtype)
    return pd.Index(new, None if is_categorical else level.dtype, name=level.name)


def _parts(date: dt.datetime) -> dict[str, Any]:
    quarter = (date.month + 2) // 3
    return {
        "d": date,
        "q": quarter,
        "half": (quarter + 1) // 2,
        "roman": list(ROMAN)[quarter - 1],
        "iso": date.isocalendar(),
        "next_year": date.year + 1,
        "next_short": (date.year + 1) % 100,
    }


Writer = Callable[[dict[str, Any]], str]


def _writers(texts: list[str], dates: list[dt.datetime]) -> list[Writer] | None:
    """Return, for each piece of the labels, what writes it from the parts of a date."""
    pieces, parts = [PIECE.findall(text) for text in texts], [*map(_parts, dates)]
    if len(set(map(len, pieces))) > 1:
        return None
    writers = []
    for written in zip(*pieces, strict=True):
        fields = [
            _writer(field, case)
            for field in (*FIELDS.split(), re.sub("([{}])", r"\1\1", written[0]))
            for case in (str, str.upper, str.lower)
        ]
        pairs = list(zip(parts, written, strict=True))
        fitting = (f for f in fields if all(f(part) == text for part, text in pairs))
        if (writer := next(fitting, None)) is None:
            return None
        writers.append(writer)
    return writers


def _writer(field: str, case: Callable[[str], str]) -> Writer:
    return lambda parts: case(field.format_map(parts))
