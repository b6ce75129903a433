"""A volatility path that the user supplies."""

from __future__ import annotations

from typing import Any

import numpy as np

from volroot.arrays import Array
from volroot.data.dates import format_label
from volroot.data.sample import Sample
from volroot.data.terms import align
from volroot.data.values import one_column, to_float
from volroot.exceptions import DataError


def read_volatility(volatility: Any, sample: Sample) -> Array:
    """Return the standard deviations of the T shocks, in the units of ``work``.

    The first observation has no shock, so its value is optional and unused.
    """
    column, index, _ = one_column(volatility, "volatility")
    rows, length = sample.rows[1:], sample.length
    in_order = bool((np.diff(sample.rows) > 0).all())
    if len(column) == length - 1 and in_order:
        rows, length = rows - 1, length - 1
    dates = sample.index[1:]
    own_index = dates if sample.labelled and index is not None else None
    frame = align(column, "volatility", own_index, rows, length)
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
