"""How many draws each of many series gets: a sequential rule after Besag and Clifford.

A series stops at the end of the first round that leaves it with h draws as extreme as
its statistic. Its p-value is then the usual one, on its own draws, and is valid. For a
level a, take the first round of n draws with (h + 1) / (n + 1) <= a. A series that
stopped earlier has p > a, and one that goes on has p <= a at n draws already. So
p <= a implies a rejection by the ordinary test with n draws.

The series that are left have p <= h / (n + 1). They all stop once the correction
rejects them at that bound, so the end does not depend on their own p-values.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from volroot.inference.multiplicity import adjust
from volroot.inference.plan import USUAL_DRAWS
from volroot.interface.exceptions import warn
from volroot.numerics.arrays import Array

# With h extreme draws a p-value has a relative error of 1 / sqrt(h). Fifteen lose
# 3% of the discoveries or more only where many p-values crowd the corrected level.
# Time grows in proportion to h, and a small frame can afford more.
FEW_EXTREME, MOST_EXTREME, EXTREME_IN_ALL = 15, 100, 1200
# Each round ends between these multiples of the draws before it.
LEAST_GROWTH, MOST_GROWTH = 1.25, 2.0
# Series that stop in a round lower the threshold, which would call for one more.
MARGIN = 1.1
#: The most draws that are held for all the series together.
MOST_HELD = 100_000_000


@dataclass(frozen=True)
class Rounds:
    """Every series gets `first` draws, and none more than `most`; `extreme` is h."""

    first: int
    most: int
    extreme: int
    correction: str
    alpha: float

    @classmethod
    def by_default(cls, count: int, most: int, correction: str, alpha: float) -> Rounds:
        extreme = min(max(EXTREME_IN_ALL // count, FEW_EXTREME), MOST_EXTREME)
        first = math.ceil(max(10 * extreme, 10 / alpha, 200) - 1e-9) - 1
        return cls(min(first, USUAL_DRAWS), most, extreme, correction, alpha)

    def is_open(self, pvalues: Array, made: int) -> Array:
        """Return which series still have too few extreme draws to stop."""
        return np.rint(pvalues * (made + 1)) <= self.extreme

    def next_total(self, pvalues: Array, is_open: Array, made: int) -> int:
        """Return the draws to bring the open series up to: `made`, if that will do."""
        if made >= self.most or not is_open.any():
            return made

        def excess(bound: float) -> float:
            adjusted = adjust(np.where(is_open, bound, pvalues), self.correction)
            return float(adjusted[is_open].max() / self.alpha)

        if excess(self.extreme / (made + 1)) <= 1:
            return made
        # An adjusted p-value is in proportion to a small p-value.
        small = 0.5 / (self.most + 1)
        goal = min(math.ceil(MARGIN * self.extreme * excess(small) / small), self.most)
        total = int(np.clip(goal, LEAST_GROWTH * made, MOST_GROWTH * (made + 1) - 1))
        # Series with no extreme draw, beyond what chance gives, will go all the way.
        clear = np.sum(pvalues * (made + 1) < 1.5) - 2 * len(pvalues) / (made + 1)
        if max(clear * goal, is_open.sum() * total) > MOST_HELD:
            warn(
                f"With correction={self.correction!r}, {is_open.sum():,} series would "
                f"need {goal:,} draws each, and the limit is {MOST_HELD:,} in all. "
                f"They were stopped at {made:,}, where their p-values are valid but "
                "may be too coarse to reject. 'fdr_bh' and 'romano_wolf' need fewer."
            )
            return made
        return min(total, self.most)
