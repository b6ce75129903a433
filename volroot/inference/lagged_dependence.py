"""Dependence between series at leads and lags, which independent multipliers lose.

Series that share one multiplier per date keep their correlation at that date alone.
Each p-value is still right, but a mean or a quantile over the series varies more than
its draws do. Unit root statistics do not change with the sign of a series, so shocks
with long-run correlation r leave them correlated by at most r squared. That bound, less
the part that the draws already have, is added to the draws as a common factor.
"""

from __future__ import annotations

import numpy as np

from volroot.components.lags import LagRule
from volroot.inference.distributions import common_scale
from volroot.inference.plan import default_block_size
from volroot.numerics.arrays import TINY, Array, dot
from volroot.numerics.filters import ar_filter
from volroot.numerics.regression import driftless_steps
from volroot.numerics.smoothing import pilot_weights
from volroot.numerics.terms import Terms


def unit_shocks(y: Array, terms: Terms) -> Array:
    """Return one series' prewhitened, standardised changes, with norm one."""
    steps = driftless_steps(y, terms)
    weights = pilot_weights(steps)
    steps = steps - np.average(steps, weights=weights**2)
    shocks = weights * ar_filter(
        steps, LagRule().shock_filter(steps, weights, terms).ar
    )
    return shocks / (np.linalg.norm(shocks) + TINY)


def _mean_square(a: Array, b: Array) -> float:
    """Return the mean of ``(a_i . b_j) ** 2`` over pairs of different rows.

    It takes a matrix of rows by rows, or of dates by dates, whichever is smaller.
    """
    count, length = a.shape
    total = np.sum((a @ b.T) ** 2) if count < length else np.sum(a.T @ a * (b.T @ b))
    return float(total - np.sum(dot(a, b) ** 2)) / (count * (count - 1))


def _mean_product(a: Array, b: Array) -> float:
    """Return the mean of ``a_i . b_j`` over pairs of different rows."""
    total = dot(a.sum(axis=0), b.sum(axis=0)) - dot(a, b).sum()
    return float(total) / (len(a) * (len(a) - 1))


def lost_correlation(shocks: Array, length: int) -> float:
    """Return the mean squared correlation between series that lies at other dates.

    `shocks` has a row per series, zero where it is absent, and `length` is that of a
    typical one. Squares are taken less their sampling variance.
    """
    squares, nearby, at_lags, noise = shocks**2, shocks.copy(), 0.0, 0.0
    for lag in range(1, default_block_size(length) // 2 + 1):
        at_lags += 2 * _mean_square(shocks[:, lag:], shocks[:, :-lag])
        noise += 2 * _mean_product(squares[:, lag:], squares[:, :-lag])
        nearby[:, lag:] += shocks[:, :-lag]
        nearby[:, :-lag] += shocks[:, lag:]
    # The long-run correlation also counts an effect spread over several dates, but it
    # is the noisier measure, and lowest in the very samples that seem to revert.
    long_run = _mean_square(shocks, nearby) - _mean_square(shocks, shocks)
    return max(0.0, at_lags - noise, long_run - noise)


def with_common_factor(joint: Array, lost: float, seed: int) -> Array:
    """Return statistics (first row) and draws as scores, correlated by `lost` more."""
    scores = common_scale(joint)
    kept = _mean_product(scores[1:].T, scores[1:].T) / (len(scores) - 1)
    share = min(lost / max(1 - kept, TINY), 1.0)
    factor = np.random.default_rng(seed).standard_normal((len(scores) - 1, 1))
    scores[1:] *= np.sqrt(1 - share)
    scores[1:] += np.sqrt(share) * factor
    return scores
