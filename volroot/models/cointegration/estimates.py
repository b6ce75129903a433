"""The coefficients of the relations in the user's units, and their standard errors."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from volroot.inference.processes import SeriesMaker
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.models.cointegration.vecm import (
    Deterministics,
    ErrorCorrection,
    blocks,
    given_rows,
    relations,
    transposed,
)
from volroot.numerics.arrays import Array
from volroot.numerics.regression import lower_factor, stack_rows
from volroot.numerics.terms import TRENDS, Terms


def normalised(beta: Array, pivots: list[int]) -> Array:
    return beta @ np.linalg.inv(beta[..., pivots, :])


def restricted_terms(terms: Terms, model: Deterministics) -> list[int]:
    """Return the numbers of the terms that enter through the relations alone."""
    degree = TRENDS.index(terms.trend)
    return list(range(degree - len(model.restricted), degree))


def least_squares_of_terms(
    terms: Terms, restricted: list[int], weights: Array | float = 1.0
) -> Array:
    """Return the map (q, n) from a gap to the coefficients of the terms that it keeps.

    Those are the free terms. Beside exog, a restricted term is fitted again too.
    """
    is_fitted = ~np.isin(np.arange(len(terms)), [] if terms.exog else restricted)
    rows, found = terms.matrix[is_fitted] * weights, np.zeros(terms.matrix.shape)
    norms = np.linalg.norm(rows, axis=-1, keepdims=True)
    found[is_fitted] = np.linalg.pinv(rows / norms).T / norms * weights
    return found


@dataclass(frozen=True, eq=False)
class Studentised:
    """Estimates with heteroskedastic errors, for the data or for a batch of draws.

    Their rows are the series and restricted terms of beta, then every term of the
    equations, then alpha. A series is ``first + units * x``, for x as in the `fit`.
    """

    fit: ErrorCorrection
    terms: Terms
    restricted: list[int]
    first: Array
    scale: Array
    #: What a moving average, which x lacks, multiplies the long run by.
    gain: float

    @cached_property
    def pivots(self) -> list[int]:
        """The series that get a coefficient of one, one for each relation."""
        from scipy.linalg import qr

        fit, (width, rank) = self.fit, self.fit.alpha.shape
        if not rank:
            return []
        sizes = np.linalg.qr(fit.beta[:width] * fit.x.std(axis=-1, keepdims=True))[0]
        best = sorted(qr(sizes.T, pivoting=True)[2][:rank].tolist())
        first, other = (abs(np.linalg.det(sizes[rows])) for rows in (range(rank), best))
        is_sound = first > COINTEGRATION.poor_normalisation * other
        return list(range(rank)) if is_sound else best

    @cached_property
    def to_units(self) -> Array:
        """The map from a vector of the fit to one for the user's series."""
        width = len(self.scale)
        matrix = np.diag(np.full(len(self.fit.beta), self.gain))
        matrix[:width, :width] = np.diag(1 / self.scale)
        if self.restricted == [0]:
            matrix[width, :width] = -self.first / self.scale
        return matrix

    def vectors(self) -> Array:
        beta, scales = normalised(self.fit.beta, self.pivots), self.scale[self.pivots]
        beta = self.to_units @ beta
        beta[self.pivots] = np.diag(1 / scales)
        return beta * scales

    def loadings(self) -> Array:
        alpha = self.fit.alpha @ self.fit.beta[self.pivots].T
        return alpha * self.scale[:, None] / self.scale[self.pivots]

    def to_terms(self, values: Array, fitting: Array) -> Array:
        """Return the map (..., q, p1) from a vector to its equation's terms."""
        own = np.eye(len(self.terms))[:, self.restricted]
        of_terms = own - fitting @ self.terms.matrix[self.restricted].T
        of_series = -fitting @ transposed(values)
        shape = (*of_series.shape[:-1], len(self.restricted))
        return np.concatenate([of_series, np.broadcast_to(of_terms, shape)], axis=-1)

    def __call__(self, x: Array, *, as_truth: bool = False) -> tuple[Array, Array]:
        """Return the estimates and their errors (B, rows, r) for systems (B, p, n).

        `as_truth` fits the terms with weights, as the model behind the draws has them.
        """
        fit, (width, rank) = self.fit, self.fit.alpha.shape
        size = width + len(fit.beta)
        rows = stack_rows(blocks(x, fit.lags, fit.terms)) * fit.weights
        rows = given_rows(rows[:, -size:], rows[:, :-size])
        levels, changes = np.split(rows, [-width], 1)
        beta = normalised(relations(lower_factor(rows), width, rank), self.pivots)
        gaps = transposed(beta) @ levels  # (B, r, T)
        on_alpha = _influence(gaps)
        alpha = changes @ transposed(on_alpha)
        shocks = changes - alpha @ gaps
        scaled = transposed(np.linalg.solve(shocks @ transposed(shocks), alpha))
        # v_t = inv(alpha' inv(O) alpha) alpha' inv(O) e_t
        squares = transposed(np.linalg.solve(scaled @ alpha, scaled @ shocks) ** 2)
        is_free = ~np.isin(np.arange(len(fit.beta)), self.pivots)
        on_beta = self.to_units[:, is_free] @ _influence(levels[:, is_free])
        beta = self.to_units @ beta
        weights = np.pad(fit.weights, (fit.lags + 1, 0), "edge") if as_truth else 1.0
        fitting = least_squares_of_terms(self.terms, self.restricted, weights)
        values = self.first[:, None] + self.gain * self.scale[:, None] * x
        to_terms = self.to_terms(values, fitting)
        # A term also takes up some of the spread itself, whose long run is v.
        of_spread = self.gain * fitting[:, fit.lags + 1 :] / fit.weights
        variances = [
            on_beta**2 @ squares,
            ((to_terms @ on_beta) ** 2 + of_spread**2) @ squares,
            self.scale[:, None] ** 2 * (shocks**2 @ transposed(on_alpha**2)),
        ]
        estimates = [beta, to_terms @ beta, self.scale[:, None] * alpha]
        powers = np.repeat([1, -1], [len(fit.beta) + len(self.terms), width])
        units = self.scale[self.pivots] ** powers[:, None]
        errors = np.sqrt(np.concatenate(variances, axis=1))
        return np.concatenate(estimates, axis=1) * units, errors * units

    def t_ratios(self, process: SeriesMaker, truth: Array, noise: Array) -> Array:
        values, errors = self(process(noise))
        return np.abs(values - truth) / np.where(errors > 0, errors, np.inf)


def _influence(rows: Array) -> Array:
    """Return what each date adds to the least-squares coefficients of these rows."""
    return np.linalg.solve(rows @ transposed(rows), rows)
