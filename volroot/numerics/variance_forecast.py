"""Forecasts of a variance from past squares alone."""

from __future__ import annotations

import math

import numpy as np

from volroot.numerics.arrays import Array, pad_start
from volroot.numerics.filters import decayed_sum

DECAYS = (0.6, 0.8, 0.9, 0.95, 0.98)
# The share of the forecast that comes from the recent past; the rest is the mean.
SHARES = (0.5, 0.8, 0.95, 0.995)


def forecast_variance(squares: Array) -> Array:
    """Return the likeliest exponentially weighted forecast of each square (..., T).

    It is relative to their mean. The mean itself competes too, and is spared BIC's
    ln T, having no parameters to fit.
    """
    length, mean = squares.shape[-1], squares.mean(axis=-1, keepdims=True)
    best = np.broadcast_to(mean, squares.shape)
    least = length * (np.log(mean) + 1) - math.log(length)
    surprises = pad_start((squares - mean)[..., :-1], 1)
    for decay in DECAYS:
        recent = (1 - decay) * decayed_sum(surprises, decay)
        for share in SHARES:
            forecast = mean + share * recent
            loss = (np.log(forecast) + squares / forecast).sum(axis=-1, keepdims=True)
            best, least = np.where(loss < least, forecast, best), np.fmin(loss, least)
    return best / mean
