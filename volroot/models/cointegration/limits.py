"""The asymptotic distributions of the tests of cointegration."""

from __future__ import annotations

import math

import numpy as np

from volroot.inference.asymptotic import tabulated
from volroot.inference.distributions import Distribution, TabulatedDistribution
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.numerics.arrays import Array
from volroot.numerics.terms import Terms


def is_tabulated(terms: Terms, has_constant: bool) -> bool:
    """Whether the further terms, such as seasons and pulses, vanish from the limit."""
    for column in terms.exog.values():
        net = column - has_constant * column.mean()
        bound = COINTEGRATION.bounded_sums * math.sqrt(len(net)) * np.abs(net).max()
        if np.abs(net.cumsum()).max() > bound:
            return False
    return True


def rank_distribution(statistic: str, cases: Array, walks: int) -> Distribution:
    """Return that of "trace" or "max" with so many common trends, in each case."""
    rows = [tabulated(f"{statistic} {case} {walks}", "upper") for case in range(1, 6)]
    quantiles = [row.quantiles for row in rows if row is not None]
    return TabulatedDistribution(np.array(quantiles)[np.asarray(cases) - 1], "upper")
