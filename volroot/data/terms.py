"""The ``trend`` and ``exog`` arguments."""

from __future__ import annotations

from typing import Literal

import numpy as np
import pandas as pd

from volroot.data.containers import plain_dtype
from volroot.data.dates import format_label
from volroot.data.values import to_float
from volroot.exceptions import DataError, OptionError
from volroot.numerics.arrays import Array
from volroot.numerics.terms import TRENDS
from volroot.options import check_choice

Trend = Literal["n", "c", "ct", "ctt"]
TrendOrAuto = Literal["n", "c", "ct", "ctt", "auto"]


def check_trend(trend: object) -> None:
    if isinstance(trend, str) and trend == "auto":
        raise OptionError(
            "trend='auto' is for LikelihoodRatioTest and diagnose only. Choose from "
            f"{', '.join(map(repr, TRENDS))}."
        )
    check_choice("trend", trend, TRENDS)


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
