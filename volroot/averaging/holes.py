"""The models of `grid.py` on dates with holes, by a Kalman filter.

With s_t = phi v_t + theta e_t the part of the next quasi-difference that is known,

    u_{t+1} = rho u_t + s_t + e_{t+1},   s_{t+1} = phi s_t + (phi + theta) e_{t+1}.

The error u is observed, so only s is uncertain. A hole of h steps takes the h-th power
of this transition. That equals a dummy for each missing date, at no cost in its length.
"""

from __future__ import annotations

import numpy as np

from volroot.averaging.grid import ErrorModels
from volroot.numerics.arrays import TINY, Array

# The rows after which the filter has forgotten a hole, or its own start.
SETTLED = 150
ROWS_IN_A_CHUNK = 256
# On uneven dates the errors move once in a gap that this share of gaps do not exceed.
SHORT_GAPS = 0.2
# The steps beyond which a change across a hole may stop growing.
HORIZONS = (1, 4, 16, np.inf)


def whole_steps(time: Array) -> Array:
    """Return the steps (n - 1,) that the errors take from each row to the next."""
    gaps = np.diff(time)
    unit = min(np.quantile(gaps, SHORT_GAPS, method="lower"), 1.0)
    return np.maximum(np.rint(gaps / unit), 1).astype(np.int64)


def per_step(changes: Array, steps: Array) -> Array:
    """Return the changes, scaled down by as much as those across holes are larger."""
    scales = [np.minimum(steps, horizon) for horizon in HORIZONS]
    best = min(
        scales, key=lambda k: np.log(np.mean(changes**2 / k) + TINY) + np.log(k).mean()
    )
    return np.asarray(changes / np.sqrt(best))


def whitened_moments(
    models: ErrorModels, rows: Array, sigma: Array, steps: Array
) -> tuple[Array, Array]:
    """Return each model's whitened products, and the log determinant of its errors."""
    if steps.max() > 1:
        return moments_across_holes(models, rows, sigma, steps)
    gram = models.moments(rows, sigma)
    # The state at the start is one more regressor, with a standard normal prior.
    gram[:, 0, 0] += 1
    return gram, np.log(models.first_variance(len(sigma)))


def moments_across_holes(
    models: ErrorModels, rows: Array, sigma: Array, steps: Array
) -> tuple[Array, Array]:
    """Return the whitened products (M, V, V) of `rows`, and the log determinants (M,).

    The determinant is that of the errors' covariance, less what `sigma` adds to it.
    """
    n, first = len(sigma), models.first_variance(int(steps.sum()) + 1)
    # Row 1 counts as following a hole, since the state before it is unknown too.
    holes = np.cumsum(np.r_[0, 1, steps[1:] > 1])
    dates = np.arange(n)
    recent = holes - holes[np.maximum(dates - SETTLED, 0)] > 0
    coming = holes[np.minimum(dates + SETTLED, n - 1)] - holes > 0
    start = rows[:, 0] / sigma[0]
    gram = np.outer(start, start) / first[:, None, None]
    if not recent[1:].all():
        # Far from any hole the plain filter gives the same shocks, and is far quicker.
        elsewhere = np.where(recent | (dates == 0), 1e30, sigma)
        gram = gram + models.moments(rows, elsewhere)[:, 1:, 1:]
    visited = np.flatnonzero((recent | coming)[1:]) + 1
    near, log_det = _filtered(models, rows, sigma, steps, visited, recent)
    return gram + near, log_det + np.log(first)


def _filtered(
    models: ErrorModels,
    rows: Array,
    sigma: Array,
    steps: Array,
    visited: Array,
    counts: Array,
) -> tuple[Array, Array]:
    """Filter the `visited` rows, and sum over those that count."""
    lengths, kinds = np.unique(steps, return_inverse=True)
    powers, noises = _transitions(models, lengths)
    rho, carry, phi = (powers[..., i, j] for i, j in ((0, 0), (0, 1), (1, 1)))
    uu, us, ss = (noises[..., i, j] for i, j in ((0, 0), (0, 1), (1, 1)))
    doubt = sigma[0] ** 2 * (models.theta**2 + models.phi**2 / (1 - models.phi**2))
    state, values = np.zeros((len(rows), len(models))), rows.T[..., None]
    gram, log_det = np.zeros((len(models), len(rows), len(rows))), np.zeros(len(models))
    for chunk in np.array_split(visited, -(-len(visited) // ROWS_IN_A_CHUNK)):
        shocks = np.empty((len(chunk), *state.shape))
        variances = np.empty((len(chunk), len(models)))
        for i, t in enumerate(chunk):
            k, size = kinds[t - 1], sigma[t] ** 2
            shocks[i] = values[t] - rho[k] * values[t - 1] - carry[k] * state
            variances[i] = carry[k] ** 2 * doubt + size * uu[k]
            shared = carry[k] * phi[k] * doubt + size * us[k]
            gain = shared / variances[i]
            state = phi[k] * state + gain * shocks[i]
            doubt = phi[k] ** 2 * doubt + size * ss[k] - gain * shared
        own = counts[chunk]
        white = (shocks[own] / np.sqrt(variances[own, None])).transpose(2, 1, 0).copy()
        gram += white @ white.swapaxes(1, 2)
        log_det += np.log(variances[own] / sigma[chunk[own], None] ** 2).sum(axis=0)
    return gram, log_det


def _transitions(models: ErrorModels, lengths: Array) -> tuple[Array, Array]:
    """Return the transition and its noise (H, M, 2, 2) over each length."""
    one, zero = np.ones(len(models)), np.zeros(len(models))
    step = np.array([[1 - models.g, one], [zero, models.phi]]).transpose(2, 0, 1)
    loading = np.transpose([one, models.phi + models.theta])
    noise = loading[:, :, None] * loading[:, None]
    powers = np.tile(np.eye(2), (len(lengths), len(models), 1, 1))
    noises = np.zeros_like(powers)
    for bit in range(int(lengths.max()).bit_length()):
        own = (lengths >> bit) % 2 == 1
        noises[own] = step @ noises[own] @ step.swapaxes(1, 2) + noise
        powers[own] = step @ powers[own]
        noise, step = step @ noise @ step.swapaxes(1, 2) + noise, step @ step
    return powers, noises
