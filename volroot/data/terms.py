"""The ``trend`` and ``exog`` arguments."""

from __future__ import annotations

from typing import Literal

import numpy as np
import pandas as pd

from volroot.data.dates import format_label
from volroot.data.values import plain_dtype, to_float
from volroot.exceptions import DataError
from volroot.former import former_names
from volroot.numerics.arrays import Array

Trend = Literal["n", "c", "ct", "ctt"]
TrendOrAuto = Literal["n", "c", "ct", "ctt", "auto"]


def read_exog(frame: pd.DataFrame, index: pd.Index) -> dict[str, Array]:
    """Return aligned exog columns as finite floats; dummies may be boolean."""
    columns: dict[str, Array] = {}
    for label, column in frame.items():
        what = f"exog column {label!r}"
        if str(label) in columns:
            raise DataError(f"{what} appears twice.")
        if column.dtype.kind == "b":
            column = plain_dtype(column).astype(float)
        values = to_float(column, what)
        if not np.isfinite(values).all():
            first = format_label(index[int(np.argmin(np.isfinite(values)))])
            raise DataError(f"{what} is missing or infinite at {first}.")
        columns[str(label)] = values
    return columns


__getattr__ = former_names(__name__)
