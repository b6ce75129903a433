"""Deterministic terms for a crash that both the predicted series and a cause suffer.

Series that revert show such a crash long after its date, as a shared level or a shared
recovery. Each then seems to predict the other, whatever weight that date gets.
"""

from __future__ import annotations

import math

import numpy as np

from volroot.models.causality.tuning import CAUSALITY
from volroot.numerics.arrays import TINY, Array, dot, residualise

# A term of which the others leave less than this share adds nothing.
NEW_SHARE = 1e-6


def crash_terms(starts: Array, known: Array, target: Array, weights: Array) -> Array:
    """Return the shifts and recoveries, from the rows in `starts`, that BIC asks for.

    They are added one at a time to the weighted regression of `target` on `known`.
    """
    rows = int(np.count_nonzero(weights))
    since = np.arange(len(target)) - starts[:, None]
    forms = [rate ** np.abs(since) for rate in CAUSALITY.crash_decays]
    forms += [
        np.maximum(1 - since / duration, 0) for duration in CAUSALITY.crash_durations
    ]
    paths = np.vstack([(since >= 0) * form for form in forms])
    left = np.vstack([paths, target]) * weights
    floor = NEW_SHARE * dot(left, left)[:-1]
    left -= np.linalg.lstsq((known * weights).T, left.T, None)[0].T @ (known * weights)
    chosen = []
    room = (rows - len(known)) // CAUSALITY.rows_per_crash_term
    for _ in range(min(CAUSALITY.most_crash_terms, room)):
        squares = dot(left, left) + TINY
        r_squared = dot(left, left[-1]) ** 2 / squares / squares[-1]
        r_squared = np.where(squares[:-1] > floor, r_squared[:-1], 0.0)
        best = int(np.argmax(r_squared))
        if 1 - r_squared[best] > math.exp(-math.log(rows) / rows):
            break
        chosen.append(best)
        left = residualise(left, left[best : best + 1])
    return paths[chosen]
