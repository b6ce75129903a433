"""Reading a frame of many series."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.dates import index_by
from volroot.data.values import as_array, to_float
from volroot.exceptions import DataError


def read_panel(data: Any, time: Any = None) -> pd.DataFrame:
    """Return a copy with a column per series, indexed by date, in the order given."""
    if not isinstance(data, (pd.DataFrame, pd.Series, Mapping)):
        data = as_array(data, "frame")
        if data.ndim not in (1, 2):
            raise DataError("frame must be a DataFrame or an array of columns.")
        if np.ma.isMaskedArray(data):
            data = np.ma.filled(data.astype(float), np.nan)
    try:
        frame = pd.DataFrame(data, copy=True)
    except ValueError as error:
        raise DataError(f"frame cannot be read as a table: {error}") from None
    frame = index_by(frame, time).drop(columns=[] if time is None else [time])
    if frame.shape[1] == 0:
        raise DataError("frame has no columns to test.")
    if not frame.columns.is_unique:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise DataError(f"The column name {twice!r} appears twice. Rename one.")
    return frame


def differences(column: pd.Series, order: int) -> pd.Series:
    """Difference a column `order` times, keeping its dates."""
    values = pd.Series(to_float(column), column.index, name=column.name)
    for _ in range(order):
        values = values.diff()
    return values
