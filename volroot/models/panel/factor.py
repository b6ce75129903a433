"""The common factor of a panel's changes, which may reach a unit with a delay."""

from __future__ import annotations

import numpy as np

from volroot.models.panel.tuning import PANEL
from volroot.numerics.arrays import TINY, Array, dot, lagged, solve_normal


def standardised(steps: Array, has_change: Array) -> Array:
    """Return each unit's changes (N, T) with a mean square of one."""
    steps = steps / (np.abs(steps).max(axis=-1, keepdims=True) + TINY)
    variance = dot(steps, steps) / has_change.sum(axis=-1)
    return steps / (np.sqrt(variance)[:, None] + TINY)


def moved(values: Array, delays: Array, room: int) -> Array:
    """Return each row at the dates that it responds to, with `room` at both ends."""
    length = values.shape[-1]
    wider = np.zeros((len(values), length + 2 * room), values.dtype)
    np.put_along_axis(wider, places(delays, room, length), values, axis=-1)
    return wider


def places(delays: Array, room: int, length: int) -> Array:
    """Return where :func:`moved` puts each value."""
    return np.arange(length) + room - delays[:, None]


def find_delays(z: Array) -> Array:
    """Return by how many dates each unit follows the others, from changes (N, T)."""
    room = min(PANEL.longest_delay, z.shape[-1] // 8)
    rows, delays = np.count_nonzero(z, axis=-1), np.zeros(len(z), int)
    choices = np.arange(room, -room - 1, -1)
    # The first rounds have no penalty, or two groups a date apart would never part.
    penalties = [0.0] * 4 + [PANEL.delay_penalty] * 2
    for penalty in penalties if room and len(z) > 2 else ():
        own = moved(z, delays, room)
        others = lagged(own.sum(axis=0) - own, 2 * room)[:, ::-1]  # (N, choices, T)
        sizes = dot(others, others) * dot(z, z)[:, None] + TINY
        explained = np.maximum(dot(others, z[:, None]), 0) ** 2 / sizes
        gains = -rows[:, None] / 2 * np.log(np.maximum(1 - explained, 1e-9))
        delays = choices[np.argmax(gains - penalty * (choices != 0), axis=-1)]
        usual = np.argmax(np.bincount(delays + room)) - room
        delays = np.clip(delays - usual, -room, room)
    return delays


def around(factor: Array) -> Array:
    """Return a factor (..., T) at the next date, its own and the last: (..., 3, T)."""
    padded = np.zeros((*factor.shape[:-1], factor.shape[-1] + 2))
    padded[..., 1:-1] = factor
    return lagged(padded, 2)


def fit_factor(steps: Array, weights: Array) -> tuple[Array, Array]:
    """Return the mean (T,) of the standardised changes, and each unit's loadings."""
    present = weights > 0
    squares = np.sum((steps * weights) ** 2, axis=-1) / present.sum(axis=-1)
    sizes = np.sqrt(squares)[:, None] + TINY
    factor = np.sum(steps / sizes, axis=0) / np.maximum(present.sum(axis=0), 1)
    return factor, _loadings(steps / sizes, factor, weights) * sizes


def _loadings(steps: Array, factor: Array, weights: Array) -> Array:
    """Return each unit's coefficients (N, 3) on the factor :func:`around` each date.

    Those of the other dates are shrunk to zero, as far as the panel allows.
    """
    rows, y = around(factor) * weights[:, None], steps * weights
    gram, moments = rows @ rows.swapaxes(1, 2), dot(rows, y[:, None])
    full, size = solve_normal(gram, moments), dot(y, y)
    plain = np.zeros(full.shape)
    plain[:, 1] = moments[:, 1] / (gram[:, 1, 1] + TINY)
    left, gain = size - dot(full, moments), dot(full - plain, moments)
    df_resid = np.count_nonzero(weights, axis=-1) - 5
    ratio = np.mean(gain * df_resid / (2 * left + 1e-9 * size + TINY))  # F, about 1
    return plain + max(1 - PANEL.noisy_loadings / (ratio + TINY), 0) * (full - plain)
