"""A volatility path that the user supplies."""

from __future__ import annotations

from typing import Any

import numpy as np

from volroot.arrays import Array
from volroot.data.dates import format_label
from volroot.data.sample import Sample
from volroot.data.values import one_column, to_float
from volroot.exceptions import DataError


def read_volatility(volatility: Any, sample: Sample) -> Array:
    """Return the standard deviations of the T shocks, in the units of ``work``.

    The first observation has no shock, so its value is optional and unused.
    """
    column, index, _ = one_column(volatility, "volatility")
    timeline = sample.timeline.take(slice(1, None))
    if index is None or not timeline.labelled:
        column = to_float(column, "volatility")
        if (sample.rows[1:] > sample.rows[:-1]).all() and (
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


def with_first(sigma: Array) -> Array:
    """Give the first observation the volatility of the first shock."""
    return np.concatenate([sigma[..., :1], sigma], axis=-1)
