"""The error correction model, by reduced rank regression with weighted rows.

    dx_t = alpha beta' Z1_t + Psi Z2_t + e_t

Z1 holds the lagged levels and the restricted terms, and Z2 the free terms and the k
lagged changes. Series have shape (..., p, n), and T = n - 1 - k rows are used.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from volroot.inference.processes import VectorProcess
from volroot.models.lags import lag_blocks
from volroot.numerics.arrays import Array, difference, pad_start
from volroot.numerics.outliers import multiplier_dates
from volroot.numerics.regression import factor, stack_rows, terms_in_play


@dataclass(frozen=True, eq=False)
class Deterministics:
    """Rows (terms, n) that enter the relations, and orthonormal ones that are free."""

    restricted: Array
    free: Array

    @classmethod
    def of(cls, restricted: Array, free: Array) -> Deterministics:
        return cls(restricted, np.linalg.qr(free.T)[0].T if len(free) else free)

    def drift(self, x: Array) -> Array:
        """Return the least-squares fit of the changes on the free terms."""
        rows = terms_in_play(self.free, 0)[:, 1:]
        if not len(rows):
            return np.zeros((*x.shape[:-1], x.shape[-1] - 1))
        basis = np.linalg.qr(rows.T)[0]
        return difference(x) @ basis @ basis.T


def blocks(x: Array, lags: int, terms: Deterministics) -> list[Array]:
    """Return the free terms, each lag, the levels, the restricted terms and dx."""
    changes = difference(x)
    free, restricted = terms_in_play(terms.free, lags), terms.restricted
    return [
        free[:, lags + 1 :],
        *lag_blocks(changes, lags),
        x[..., lags:-1],
        restricted[:, lags + 1 :],
        changes[..., lags:],
    ]


def concentrated(x: Array, lags: int, terms: Deterministics, weights: Array) -> Array:
    """Return the Cholesky factor of the moments of [Z1, dx] given Z2."""
    size = 2 * x.shape[-2] + len(terms.restricted)
    return factor(blocks(x, lags, terms), weights)[..., -size:, -size:]


def _ratio_matrix(lower: Array, width: int) -> Array:
    """Return C = inv(L00) L01, whose squared singular values are mu."""
    ratio = np.linalg.solve(lower[..., -width:, -width:], lower[..., -width:, :-width])
    return np.clip(np.nan_to_num(ratio, nan=1e100), -1e100, 1e100)


def trace_statistics(lower: Array, width: int, rows: int) -> Array:
    """Return ``T sum_{i > r} ln(1 + mu_i)`` for r = 0..p, on the last axis."""
    ratio = _ratio_matrix(lower, width)
    rising = np.linalg.eigvalsh(ratio @ ratio.swapaxes(-1, -2))
    logs = pad_start(np.log1p(np.maximum(rising, 0)), 1)
    return rows * np.cumsum(logs, axis=-1)[..., ::-1]


def relations(lower: Array, width: int, rank: int) -> Array:
    """Return beta (..., p1, rank): inv(L11') times the first singular vectors of C."""
    directions = np.linalg.svd(_ratio_matrix(lower, width), full_matrices=False)[2]
    upper = lower[..., :-width, :-width].swapaxes(-1, -2)
    return np.linalg.solve(upper, directions[..., :rank, :].swapaxes(-1, -2))


def weighted_slopes(targets: Array, rows: Array, weights: Array) -> Array:
    """Return the coefficients (..., targets, rows) of weighted least squares."""
    norms = np.linalg.norm(rows * weights, axis=-1, keepdims=True) + 1e-100
    inverse = np.linalg.pinv(rows * weights / norms)
    return (targets * weights) @ inverse / transposed(norms)


@dataclass(frozen=True, eq=False)
class ErrorCorrection:
    """The model of one system `x`, fitted given `beta`. Residuals are unweighted."""

    x: Array
    lags: int
    terms: Deterministics
    weights: Array
    beta: Array
    alpha: Array
    psi: Array
    residuals: Array

    @classmethod
    def given(
        cls, beta: Array, x: Array, lags: int, terms: Deterministics, weights: Array
    ) -> ErrorCorrection:
        *short_run, levels, restricted, changes = blocks(x, lags, terms)
        rows = stack_rows([*short_run, beta.T @ np.vstack([levels, restricted])])
        slopes = weighted_slopes(changes, rows, weights)
        psi, alpha = np.hsplit(slopes, [len(rows) - beta.shape[1]])
        return cls(x, lags, terms, weights, beta, alpha, psi, changes - slopes @ rows)

    @classmethod
    def at_rank(
        cls, rank: int, x: Array, lags: int, terms: Deterministics, weights: Array
    ) -> ErrorCorrection:
        beta = np.zeros((len(x) + len(terms.restricted), 0))
        if rank:
            beta = relations(concentrated(x, lags, terms, weights), len(x), rank)
        return cls.given(beta, x, lags, terms, weights)

    def with_long_run(self, alpha: Array, beta: Array) -> ErrorCorrection:
        """Return the model with these relations, and its short run fitted again."""
        *short_run, levels, restricted, changes = blocks(self.x, self.lags, self.terms)
        left = changes - alpha @ beta.T @ np.vstack([levels, restricted])
        rows = np.vstack(short_run)
        psi = weighted_slopes(left, rows, self.weights)
        residuals = left - psi @ rows
        return replace(self, alpha=alpha, beta=beta, psi=psi, residuals=residuals)

    def concentrated(self, x: Array) -> Array:
        """Return `concentrated` of any systems, at this model's lags and weights."""
        return concentrated(x, self.lags, self.terms, self.weights)

    def refitted(self, x: Array) -> tuple[Array, Array]:
        """Return alpha beta' and Psi of systems (B, p, n), fitted as this one was."""
        (width, rank), known = self.alpha.shape, self.psi.shape[1]
        lower = factor(blocks(x, self.lags, self.terms), self.weights)
        tail = lower[:, known:, known:]
        beta = relations(tail, width, rank)
        # The spreads of `relations` are orthonormal, given Z2.
        gaps = transposed(beta) @ tail[:, :-width]
        pi = tail[:, -width:] @ transposed(gaps) @ transposed(beta)
        left = lower[:, -width:, :known] - pi @ lower[:, known:-width, :known]
        upper = transposed(lower[:, :known, :known])
        return pi, transposed(np.linalg.solve(upper, transposed(left)))

    def process(self) -> VectorProcess:
        """Return the same model in levels; multipliers of one rebuild the series."""
        width, lags = len(self.x), self.lags
        free, *_, restricted, _ = blocks(self.x, lags, self.terms)
        pi, gammas = self.alpha @ self.beta.T, self.psi[:, len(free) :]
        by_lag = gammas.reshape(width, lags, width).swapaxes(0, 1)
        first = -(np.eye(width) + pi[:, :width])
        ar = np.diff([first, *by_lag, np.zeros((width, width))], axis=0)
        drift = pi[:, width:] @ restricted + self.psi[:, : len(free)] @ free
        dates = multiplier_dates(difference(self.x) - self.terms.drift(self.x))
        return VectorProcess(self.residuals, ar, self.x[:, : lags + 1], drift, dates)

    def drawn(self, generator: np.random.Generator, count: int) -> Array:
        """Return systems (count, p, n) that this model makes from random signs."""
        signs = generator.choice([-1.0, 1.0], (count, self.x.shape[-1] - 1))
        return self.process()(signs)

    @property
    def shocks(self) -> Array:
        """The residuals, enlarged for the coefficients that were fitted to them."""
        rows, count = self.residuals.shape[-1], self.psi.shape[1] + self.alpha.shape[1]
        return self.residuals * np.sqrt(rows / (rows - count))


def transposed(matrices: Array) -> Array:
    return matrices.swapaxes(-1, -2)


def given_rows(rows: Array, others: Array) -> Array:
    """Return the residuals of rows (..., a, m) on other rows (..., b, m)."""
    if others.shape[-2] == 0:
        return rows
    basis = np.linalg.qr(transposed(others))[0]
    return rows - rows @ basis @ transposed(basis)
