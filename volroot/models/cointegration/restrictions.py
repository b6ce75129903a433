"""Tests of restrictions on the vectors and on the loadings.

They work on `lower`, the Cholesky factor of the weighted moments of [Z1, dx] given Z2.
Its rows stand for those variables, since they have the same cross-products.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from volroot.inference.processes import SeriesMaker
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.models.cointegration.vecm import (
    ErrorCorrection,
    given_rows,
    relations,
    trace_statistics,
    transposed,
)
from volroot.numerics.arrays import Array, project
from volroot.numerics.regression import lower_factor


@dataclass(frozen=True, eq=False)
class Restriction(ABC):
    """A hypothesis about a fitted model, and its likelihood ratio test."""

    fit: ErrorCorrection
    label = "LR", "likelihood ratio"

    @abstractmethod
    def _gain(self, lower: Array) -> Array:
        """Return twice the log likelihood that the restricted relations add to none."""

    @abstractmethod
    def restricted_fit(self) -> ErrorCorrection: ...

    def statistic(self, x: Array) -> Array:
        """Return the likelihood ratio of systems (..., p, n)."""
        return self.of_moments(self.fit.concentrated(x))

    def of_moments(self, lower: Array) -> Array:
        width, rank = self.fit.alpha.shape
        traces = trace_statistics(lower, width, len(self.fit.weights))
        return np.maximum(traces[..., 0] - traces[..., rank] - self._gain(lower), 0.0)

    def draws(self, process: SeriesMaker, noise: Array) -> Array:
        return self.statistic(process(noise))


@dataclass(frozen=True, eq=False)
class KnownVectors(Restriction):
    """The first few vectors are each ``span @ phi``; the others are free."""

    spans: list[Array]
    #: Whether the hypothesis holds, as in the draws, where the fit converges at once.
    is_true: bool = False

    def draws(self, process: SeriesMaker, noise: Array) -> Array:
        return replace(self, is_true=True).statistic(process(noise))

    def _vectors(self, lower: Array) -> Array:
        """Alternate reduced rank regressions for each of those and for the others."""
        width, rank = self.fit.alpha.shape
        levels, changes = lower[..., :-width, :], lower[..., -width:, :]

        def best(space: Array, known: list[Array], count: int) -> Array:
            rows = np.concatenate([transposed(space) @ levels, changes], axis=-2)
            if known:
                rows = given_rows(rows, transposed(np.concatenate(known, -1)) @ levels)
            return space @ relations(lower_factor(rows), width, count)

        vectors = [best(span, [], 1) for span in self.spans]
        free, others = rank - len(vectors), list[Array]()
        rounds = COINTEGRATION.vector_alternations[self.is_true]
        for _ in range(rounds if rank > 1 else 0):
            if free:
                basis = np.linalg.qr(np.concatenate(vectors, -1), mode="complete")[0]
                others = [best(basis[..., len(vectors) :], vectors, free)]
            for k, span in enumerate(self.spans):
                vectors[k] = best(span, [*vectors[:k], *vectors[k + 1 :], *others], 1)
        return np.concatenate([*vectors, *others], axis=-1)

    def _gain(self, lower: Array) -> Array:
        width = len(self.fit.alpha)
        gaps = transposed(self._vectors(lower)) @ lower[..., :-width, :]
        kept = lower_factor(np.concatenate([gaps, lower[..., -width:, :]], axis=-2))
        return trace_statistics(kept, width, len(self.fit.weights))[..., 0]

    def restricted_fit(self) -> ErrorCorrection:
        fit = self.fit
        beta = self._vectors(fit.concentrated(fit.x))
        return ErrorCorrection.given(beta, fit.x, fit.lags, fit.terms, fit.weights)


@dataclass(frozen=True, eq=False)
class WeakExogeneity(Restriction):
    """The series that `is_exogenous` marks have loadings of zero."""

    is_exogenous: Array

    def _partial_system(self, lower: Array) -> Array:
        """Return the rows of Z1 and the other changes, given the exogenous changes."""
        is_kept = np.append(np.ones(len(self.fit.beta), bool), ~self.is_exogenous)
        return given_rows(lower[..., is_kept, :], lower[..., ~is_kept, :])

    def _gain(self, lower: Array) -> Array:
        rank, width = self.fit.alpha.shape[1], int(np.sum(~self.is_exogenous))
        partial = lower_factor(self._partial_system(lower))
        traces = trace_statistics(partial, width, len(self.fit.weights))
        return traces[..., 0] - traces[..., rank]

    def restricted_fit(self) -> ErrorCorrection:
        fit, width = self.fit, int(np.sum(~self.is_exogenous))
        rows = self._partial_system(fit.concentrated(fit.x))
        beta = relations(lower_factor(rows), width, fit.alpha.shape[1])
        alpha = np.zeros(fit.alpha.shape)
        alpha[~self.is_exogenous] = project(rows[-width:], beta.T @ rows[:-width])
        return fit.with_long_run(alpha, beta)
