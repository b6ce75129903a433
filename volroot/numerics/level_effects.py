"""Whether a series moves by percentages."""

from __future__ import annotations

import numpy as np

from volroot.numerics.arrays import TINY, Array, difference
from volroot.numerics.tuning import SCREENING


def suits_logs(values: Array) -> bool:
    """Whether a series grows or shrinks by percentages, rather than by amounts.

    Its changes must be likelier in logs, by the criterion of Box and Cox (1964): far
    likelier, unless its path is also much straighter in logs.
    """
    rises = values[-1] > values[0]
    factor = SCREENING.smallest_rise if rises else SCREENING.smallest_fall
    if values.min() <= 0 or values.max() < factor * values.min():
        return False
    levels, n = values / values.max(), len(values)
    logs = np.log(levels)
    r2, log_r2 = (np.corrcoef(x, np.arange(n))[0, 1] ** 2 for x in (levels, logs))
    variance, log_variance = (difference(x).var() + TINY for x in (levels, logs))
    gain = np.log(variance / log_variance) - 2 * logs[1:].mean()
    is_straighter = 1 - log_r2 < SCREENING.far_straighter * (1 - r2)
    clear = gain > SCREENING.far_likelier or is_straighter
    return bool(log_r2 > SCREENING.steady_growth and n * gain > 2 * np.log(n) and clear)
