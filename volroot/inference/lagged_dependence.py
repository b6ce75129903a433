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
from volroot.numerics.arrays import TINY, Array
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


def _mean_off_diagonal(matrix: Array) -> float:
    return float((matrix.sum() - matrix.trace()) / (matrix.size - len(matrix)))


def lost_correlation(shocks: Array, length: int) -> float:
    """Return the mean squared correlation between series that lies at other dates.

    `shocks` has a row per series, zero where it is absent, and `length` is that of a
    typical one. Squares are taken less their sampling variance.
    """
    squares = shocks**2
    total, noise, leads = shocks @ shocks.T, np.zeros(1), 0.0
    same_date = _mean_off_diagonal(total**2)
    for lag in range(1, default_block_size(length) // 2 + 1):
        cross = shocks[:, lag:] @ shocks[:, :-lag].T
        variance = squares[:, lag:] @ squares[:, :-lag].T
        leads += 2 * _mean_off_diagonal(cross**2 - variance)
        total, noise = total + cross + cross.T, noise + variance + variance.T
    # The long-run correlation also counts an effect spread over several dates, but it
    # is the noisier measure, and lowest in the very samples that seem to revert.
    return max(0.0, leads, _mean_off_diagonal(total**2 - noise) - same_date)


def with_common_factor(joint: Array, lost: float, seed: int) -> Array:
    """Return statistics (first row) and draws as scores, correlated by `lost` more."""
    scores = common_scale(joint)
    kept = _mean_off_diagonal(scores[1:].T @ scores[1:]) / (len(scores) - 1)
    share = min(lost / max(1 - kept, TINY), 1.0)
    factor = np.random.default_rng(seed).standard_normal((len(scores) - 1, 1))
    scores[1:] = np.sqrt(1 - share) * scores[1:] + np.sqrt(share) * factor
    return scores
