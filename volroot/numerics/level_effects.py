"""Whether a series moves by percentages."""

from __future__ import annotations

import numpy as np

from volroot.numerics.arrays import TINY, Array, difference

# A series grows steadily if time explains this share of the variance of its logs.
STEADY_GROWTH = 0.8
# The factors by which it must rise, or fall. A gap that closes also falls by
# percentages, as it reverts, but seldom so far.
SMALLEST_RISE, SMALLEST_FALL = 3, 10
# A gain in twice the log likelihood of each change.
FAR_LIKELIER = 0.2


def suits_logs(values: Array) -> bool:
    """Whether a series grows or shrinks by percentages, rather than by amounts.

    Its changes must be likelier in logs, by the criterion of Box and Cox (1964): far
    likelier, unless its path is also much straighter in logs.
    """
    factor = SMALLEST_RISE if values[-1] > values[0] else SMALLEST_FALL
    if values.min() <= 0 or values.max() < factor * values.min():
        return False
    levels, n = values / values.max(), len(values)
    logs = np.log(levels)
    bend, log_bend = (
        1 - np.corrcoef(x, np.arange(n))[0, 1] ** 2 for x in (levels, logs)
    )
    variance, log_variance = (difference(x).var() + TINY for x in (levels, logs))
    gain = np.log(variance / log_variance) - 2 * logs[1:].mean()
    clear = gain > FAR_LIKELIER or log_bend < bend / 2
    return bool(log_bend < 1 - STEADY_GROWTH and n * gain > 2 * np.log(n) and clear)
