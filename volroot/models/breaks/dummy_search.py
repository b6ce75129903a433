"""ADF regressions with a step, a ramp or both, at every date."""

from __future__ import annotations

import numpy as np

from volroot.models.breaks.running_sums import (
    CACHE_VALUES,
    in_tiles,
    overlap,
    with_steps_and_ramps,
)
from volroot.numerics.arrays import TINY, Array
from volroot.numerics.regression import (
    adf_blocks,
    eliminate,
    factor,
    stack_rows,
    terms_in_play,
)

# A break that the other regressors explain to within this share is passed over.
REDUNDANT = 1e-9


def t_ratios_by_date(
    x: Array, lags: int, terms: Array, dates: Array, kinds: tuple[int, ...]
) -> Array:
    """Return the t ratios (B, dates) with a break at each date; inf if it is collinear.

    `kinds` holds 0 for a step and 1 for a ramp.
    """
    n, first, starts = x.shape[-1], lags + 1, dates + 1
    terms = terms_in_play(terms, lags)
    own = np.array(
        [[overlap(starts, a, starts, b, first, n) for b in kinds] for a in kinds]
    )

    def tile(x: Array) -> Array:
        blocks = adf_blocks(x, lags, terms)
        lower = factor(blocks)
        rows = np.linalg.inv(lower) @ stack_rows(blocks)
        sums = with_steps_and_ramps(rows, n, 2)
        breaks = np.stack([sums[kind][..., starts] for kind in kinds]).swapaxes(1, 2)
        # The last two rows are what the others leave of the level and of the change.
        others, last = breaks[:, :-2], breaks[:, -2:]
        gram = np.zeros((2 + len(kinds), 2 + len(kinds), len(x), len(dates)))
        gram[0, 0] = gram[1, 1] = 1.0
        gram[2:, :2], gram[:2, 2:] = last, last.swapaxes(0, 1)
        gram[2:, 2:] = own[:, :, None] - np.einsum("ikbd,jkbd->ijbd", others, others)
        collinear = np.zeros(gram.shape[2:], dtype=bool)
        for j in reversed(range(len(kinds))):
            floor = REDUNDANT * own[j, j] + TINY
            gram, pivot = eliminate(gram, floor)
            collinear |= pivot <= floor
        explained, left = lower[:, -1, -2, None], lower[:, -1, -1, None]
        slope = explained + left * gram[0, 1] / gram[0, 0]
        ssr = left**2 * (gram[1, 1] - gram[0, 1] ** 2 / gram[0, 0])
        df_resid = rows.shape[-1] - (rows.shape[-2] - 1) - len(kinds)
        t = slope * np.sqrt(df_resid * gram[0, 0] / ssr)
        return np.where(collinear | np.isnan(t), np.inf, t)

    with np.errstate(all="ignore"):
        return in_tiles(tile, x, CACHE_VALUES // (n * (lags + len(terms) + 2)))
