"""The autoregression that leaves a series' shocks, chosen by BIC."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from volroot.numerics.arrays import TINY, Array, lagged, pad_start
from volroot.numerics.regression import factor
from volroot.numerics.tuning import WEIGHTING

NEGLIGIBLE = 1e-3


@dataclass(frozen=True)
class ShockFilter:
    """AR coefficients (..., K), zero beyond each order, whether an MA(1)'s, and BIC."""

    ar: Array
    moving_average: Array
    bic: Array | float = 0.0


def nested_bic(target_row: Array, length: int) -> Array:
    """Return BIC with 0, 1, ... regressors, from the last row of their factor."""
    ssr = np.cumsum(target_row[..., ::-1] ** 2, axis=-1)[..., ::-1]
    return length * np.log(ssr + TINY) + math.log(length) * np.arange(ssr.shape[-1])


def fit_shock_filter(
    steps: Array, weights: Array, largest: int, choose: bool
) -> ShockFilter:
    """Fit a weighted autoregression of order `largest`, or choose one by BIC.

    The choice is among orders 0..largest and the long autoregression that an MA(1)
    implies. Short autoregressions understate how nearly a negative moving average
    cancels a unit root, and freely fitted long ones are too noisy.
    """
    batch, length = steps.shape[:-1], steps.shape[-1]
    if largest == 0:
        return ShockFilter(np.zeros((*batch, 0)), np.zeros(batch, dtype=bool))
    windows = lagged(pad_start(steps, largest), largest)
    lower = factor([windows[..., 1:, :], windows[..., :1, :]], weights)
    orders, penalty = np.arange(largest + 1), math.log(length)
    bic = nested_bic(lower[..., -1, :], length)
    order = np.argmin(bic, axis=-1)[..., None] if choose else largest
    # With the later entries zeroed, the triangular system gives the shorter fit.
    explained = lower[..., -1, :-1] * (orders[1:] <= order)
    upper = np.swapaxes(lower[..., :-1, :-1], -1, -2)
    ar = np.linalg.solve(upper, explained[..., None])[..., 0]
    if not choose:
        return ShockFilter(ar, np.zeros(batch, dtype=bool))

    powers = WEIGHTING.ma_roots[:, None] ** np.roll(orders, -1)
    powers[np.abs(powers) < NEGLIGIBLE] = 0.0
    ma_ssr = ((powers @ lower) ** 2).sum(axis=-1)
    ma_bic = length * np.log(ma_ssr.min(axis=-1) + TINY) + penalty
    wins = ma_bic + WEIGHTING.ma_margin < bic.min(axis=-1)
    ar = np.where(wins[..., None], -powers[np.argmin(ma_ssr, axis=-1), :-1], ar)
    used = np.flatnonzero(ar.reshape(-1, largest).any(axis=0))
    least = np.minimum(ma_bic, bic.min(axis=-1))
    return ShockFilter(ar[..., : used.max(initial=-1) + 1], wins, least)
