"""A volatility path that the user supplies."""

from __future__ import annotations

from typing import Any

import numpy as np

from volroot.data.dates import format_label
from volroot.data.sample import BaseSample
from volroot.data.values import one_column, to_float
from volroot.interface.exceptions import DataError
from volroot.numerics.arrays import Array


def read_volatility(volatility: Any, sample: BaseSample) -> Array:
    """Return the standard deviations of the T shocks, in the units of ``work``.

    The first observation has no shock, so its value is optional and unused.
    """
    column, index, _ = one_column(volatility, "volatility")
    timeline = sample.timeline.take(slice(1, None))
    if index is None or not timeline.labelled:
        column = to_float(column, "volatility")
        if (np.diff(sample.timeline.rows) > 0).all() and (
            timeline.by_position(len(column)) is None
            and timeline.by_position(len(column) + 1) is not None
        ):
            column = np.append(np.nan, column)
    frame, dates = timeline.match(column, "volatility"), timeline.index
    sigma = to_float(frame.iloc[:, 0], "volatility")
    valid = np.isfinite(sigma) & (sigma > 0)
    if not valid.all():
        first = int(np.argmin(valid))
        raise DataError(
            f"volatility must be positive and finite, but is {sigma[first]} at "
            f"{format_label(dates[first])}."
        )
    return sigma / sample.scale
