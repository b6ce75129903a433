"""Each unit's t ratios in the draws of a panel, which give it a p-value of its own."""

from __future__ import annotations

import numpy as np

from volroot.inference.distributions import DrawnDistribution
from volroot.interface.exceptions import OptionError
from volroot.numerics.arrays import Array

MOST_KEPT_RATIOS = 50_000_000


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
