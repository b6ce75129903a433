"""Inference on the cointegrating vectors: standard errors, and tests of one vector.

Both work on `lower`, the factor of the weighted moments of [Z1, dx] given Z2. Its rows
stand for those variables, since they have the same cross-products.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.inference.processes import SeriesMaker
from volroot.models.cointegration.vecm import (
    ErrorCorrection,
    blocks,
    concentrated,
    relations,
    trace_statistics,
)
from volroot.numerics.arrays import Array
from volroot.numerics.regression import lower_factor, stack_rows

SWITCHES = 12
# The first series normalise the vectors, unless others are this much better for it.
POOR_NORMALISATION = 0.1


def pivots_of(fit: ErrorCorrection) -> list[int]:
    """Return the series that get a coefficient of one, one for each relation."""
    from scipy.linalg import qr

    width, rank = fit.alpha.shape
    sizes = np.linalg.qr(fit.beta[:width] * fit.x.std(axis=-1, keepdims=True))[0]
    best = sorted(qr(sizes.T, pivoting=True)[2][:rank].tolist())
    first, other = (abs(np.linalg.det(sizes[rows])) for rows in (range(rank), best))
    return list(range(rank)) if first > POOR_NORMALISATION * other else best


def normalised(beta: Array, pivots: list[int]) -> Array:
    return beta @ np.linalg.inv(beta[..., pivots, :])


def _transposed(matrices: Array) -> Array:
    return matrices.swapaxes(-1, -2)


def _given(rows: Array, others: Array) -> Array:
    """Return the residuals of rows (..., a, m) on other rows (..., b, m)."""
    if others.shape[-2] == 0:
        return rows
    basis = np.linalg.qr(_transposed(others))[0]
    return rows - rows @ basis @ _transposed(basis)


@dataclass(frozen=True, eq=False)
class Studentised:
    """Estimates of the vectors, times `to_units`, with heteroskedastic errors."""

    fit: ErrorCorrection
    pivots: list[int]
    to_units: Array

    def __call__(self, x: Array) -> tuple[Array, Array]:
        """Return both, of shape (B, p1, r), for systems (B, p, n)."""
        fit, (width, rank) = self.fit, self.fit.alpha.shape
        size = width + len(fit.beta)
        rows = stack_rows(blocks(x, fit.lags, fit.terms)) * fit.weights
        levels, changes = np.split(
            _given(rows[:, -size:], rows[:, :-size]), [-width], 1
        )
        lower = lower_factor(np.concatenate([levels, changes], axis=1))
        beta = normalised(relations(lower, width, rank), self.pivots)
        gaps = _transposed(beta) @ levels  # (B, r, T)
        alpha = _transposed(
            np.linalg.solve(gaps @ _transposed(gaps), gaps @ _transposed(changes))
        )
        shocks = changes - alpha @ gaps
        scaled = _transposed(np.linalg.solve(shocks @ _transposed(shocks), alpha))
        # v_t = inv(alpha' inv(O) alpha) alpha' inv(O) e_t
        v = np.linalg.solve(scaled @ alpha, scaled @ shocks)
        is_free = ~np.isin(np.arange(len(fit.beta)), self.pivots)
        free = levels[:, is_free]
        influence = self.to_units[:, is_free] @ np.linalg.solve(
            free @ _transposed(free), free
        )
        return self.to_units @ beta, np.sqrt(influence**2 @ _transposed(v**2))

    def t_ratios(self, process: SeriesMaker, estimate: Array, noise: Array) -> Array:
        values, errors = self(process(noise))
        return np.abs(values - estimate) / np.where(errors > 0, errors, np.inf)


@dataclass(frozen=True, eq=False)
class OneVectorKnown:
    """The hypothesis that one vector is ``span @ phi``; the others are free."""

    fit: ErrorCorrection
    span: Array

    def _vectors(self, lower: Array) -> Array:
        """Alternate reduced rank regressions for that vector and for the others."""
        width, rank = self.fit.alpha.shape
        levels, changes = lower[..., :-width, :], lower[..., -width:, :]

        def best(space: Array, known: Array, count: int) -> Array:
            rows = np.concatenate([_transposed(space) @ levels, changes], axis=-2)
            left = _given(rows, _transposed(known) @ levels)
            return space @ relations(lower_factor(left), width, count)

        first = best(self.span, self.span[:, :0], 1)
        if rank == 1:
            return first
        for _ in range(SWITCHES):
            rest = np.linalg.qr(first, mode="complete")[0][..., 1:]
            others = best(rest, first, rank - 1)
            first = best(self.span, others, 1)
        return np.concatenate([first, others], axis=-1)

    def statistic(self, x: Array) -> Array:
        """Return the likelihood ratio of systems (..., p, n)."""
        fit, (width, rank) = self.fit, self.fit.alpha.shape
        lower, rows = (
            concentrated(x, fit.lags, fit.terms, fit.weights),
            len(fit.weights),
        )
        traces = trace_statistics(lower, width, rows)
        gaps = _transposed(self._vectors(lower)) @ lower[..., :-width, :]
        kept = lower_factor(np.concatenate([gaps, lower[..., -width:, :]], axis=-2))
        gained = trace_statistics(kept, width, rows)[..., 0]
        return np.maximum(traces[..., 0] - traces[..., rank] - gained, 0.0)

    def process(self) -> SeriesMaker:
        fit = self.fit
        model = fit.x, fit.lags, fit.terms, fit.weights
        return ErrorCorrection.given(
            self._vectors(concentrated(*model)), *model
        ).process()

    def draws(self, process: SeriesMaker, noise: Array) -> Array:
        return self.statistic(process(noise))
