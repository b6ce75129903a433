"""The rank statistic by generalised least squares, with a covariance for each date."""

from __future__ import annotations

import numpy as np

from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.models.cointegration.vecm import (
    Deterministics,
    blocks,
    concentrated,
    relations,
)
from volroot.numerics.arrays import Array
from volroot.numerics.regression import stack_rows


def _solve(matrices: Array, targets: Array) -> Array:
    """Solve each system, with NaN for a singular one, as an explosive draw can give."""
    try:
        return np.linalg.solve(matrices, targets)
    except np.linalg.LinAlgError:
        if matrices.ndim == 2:
            return np.full(targets.shape, np.nan)
        return np.array([*map(_solve, matrices, targets)])


def gls_statistic(
    x: Array, lags: int, terms: Deterministics, precision: Array, rank: int
) -> Array:
    """Return the least ``sum e_t' P_t e_t`` at this rank, less that at full rank.

    With Pi the coefficients of Z1 at full rank and V their information, that is the
    least ``(Pi - beta alpha')' V (Pi - beta alpha')``. `x` has shape (B, p, n).
    """
    count, width, _ = x.shape
    if rank == width:
        return np.zeros(count)
    z, changes = np.split(stack_rows(blocks(x, lags, terms)), [-width], axis=1)
    norms, length = np.linalg.norm(z, axis=-1, keepdims=True), z.shape[-1]
    z = z / norms
    size, levels = z.shape[1], width + len(terms.restricted)

    # The information (B, size, p, size, p) is the sum of z z' times P.
    information = np.empty((count, size, width, size, width))
    for j in range(size):
        sums = (z[:, j, None] * z[:, : j + 1]) @ precision.reshape(length, -1)
        sums = sums.reshape(count, j + 1, width, width)
        information[:, : j + 1, :, j] = sums
        information[:, j, :, : j + 1] = sums.swapaxes(1, 2)
    information = information.reshape(count, size * width, -1)
    score = z @ np.einsum("tij,bjt->bti", precision, changes)
    score = score.reshape(count, -1, 1)

    # Partial out Z2, leaving V and V Pi.
    short = (size - levels) * width
    v, target = information[:, short:, short:], score[:, short:]
    if short:
        cross = information[:, :short, short:]
        slopes = _solve(information[:, :short, :short], cross).swapaxes(1, 2)
        v, target = v - slopes @ cross, target - slopes @ score[:, :short]

    def explained(design: Array) -> tuple[Array, Array]:
        """Regress on columns (B, p1 p, m); return the fall in the sum, and slopes."""
        moments = design.swapaxes(1, 2) @ target
        slopes = _solve(design.swapaxes(1, 2) @ v @ design, moments)
        return np.sum(moments * slopes, axis=(1, 2)), slopes

    full = np.sum(target * _solve(v, target), axis=(1, 2))
    if rank == 0:
        return full
    weights = np.exp(np.linalg.slogdet(precision)[1] / (2 * width))
    beta = relations(concentrated(x, lags, terms, weights), width, rank)
    beta = beta * norms[:, -levels:]
    for _ in range(COINTEGRATION.gls_alternations):
        given_beta = np.einsum("bir,jk->bijrk", beta, np.eye(width))
        alpha = explained(given_beta.reshape(count, levels * width, -1))[1]
        given_alpha = np.einsum(
            "ik,brj->bijkr", np.eye(levels), alpha.reshape(count, rank, width)
        )
        fall, beta = explained(given_alpha.reshape(count, levels * width, -1))
        beta = beta.reshape(count, levels, rank)
    return full - fall
