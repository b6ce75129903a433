"""The chunks in which a panel is drawn, and the units' t ratios that draws keep."""

from __future__ import annotations

import numpy as np

from volroot.inference.distributions import DrawnDistribution
from volroot.inference.runner import chunk_size
from volroot.interface.exceptions import OptionError
from volroot.numerics.arrays import Array

MOST_KEPT_RATIOS, VALUES_IN_A_CHUNK = 50_000_000, 2_000_000


def panel_cost(count: int, length: int) -> int:
    """Return the relative cost of a draw of `count` series with `length` changes."""
    # In a wide panel a chunk of one or two draws would be mostly overhead.
    fewest = np.clip(VALUES_IN_A_CHUNK // (count * length), 1, 16)
    return max(min(4 * count, chunk_size(length) // int(fewest)), 1)


def check_kept_ratios(draws: int, units: int) -> None:
    if draws * units > MOST_KEPT_RATIOS:
        raise OptionError(
            f"With {units:,} units the limit of n_resamples is "
            f"{MOST_KEPT_RATIOS // units:,}."
        )


def unit_pvalues(ratios: Array, draws: Array) -> Array:
    """Judge each unit's t ratio by its own column of the draws (B, N)."""
    drawn = (DrawnDistribution(each, "lower") for each in draws.T)
    return np.array([d.pvalue(t) for d, t in zip(drawn, ratios, strict=True)])
