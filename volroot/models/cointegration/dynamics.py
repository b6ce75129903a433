"""Impulse responses and the short run of a fitted model, and their draws."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.models.cointegration.vecm import ErrorCorrection, transposed
from volroot.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Dynamics:
    """The model of series x, which are those of the user less a moving average."""

    fit: ErrorCorrection
    theta: float

    def gammas(self, psi: Array) -> Array:
        """Return the coefficients (..., p, k p) of the lagged changes."""
        return psi[..., psi.shape[-1] - self.fit.lags * len(self.fit.x) :]

    def _responses(self, pi: Array, psi: Array, covariance: Array, steps: int) -> Array:
        """Return the levels (..., steps + 1, shock, response) after each shock."""
        width, gammas = len(self.fit.x), self.gammas(psi)
        levels = [np.linalg.cholesky(covariance)]
        # The changes at lags 1 to k, one above the other.
        past = np.eye(gammas.shape[-1], width) @ levels[0]
        for _ in range(steps):
            change = pi[..., :width] @ levels[-1] + gammas @ past
            past = np.concatenate([change, past], axis=-2)[..., : past.shape[-2], :]
            levels.append(levels[-1] + change)
        paths = transposed(np.stack(levels, axis=-3))
        paths[..., 1:, :, :] += self.theta * paths[..., :-1, :, :]
        return paths

    def responses(self, steps: int) -> Array:
        fit, residuals = self.fit, self.fit.residuals
        covariance = residuals @ residuals.T / residuals.shape[-1]
        return self._responses(fit.alpha @ fit.beta.T, fit.psi, covariance, steps)

    def _refitted(
        self, generator: np.random.Generator, count: int
    ) -> tuple[Array, Array]:
        signs = generator.choice([-1.0, 1.0], (count, self.fit.x.shape[-1] - 1))
        return self.fit.refitted(self.fit.process()(signs))

    def drawn_gammas(self, generator: np.random.Generator, rows: range) -> Array:
        return self.gammas(self._refitted(generator, len(rows))[1])

    def drawn_responses(
        self, steps: int, generator: np.random.Generator, rows: range
    ) -> Array:
        """Return the responses of models that are fitted to draws from this one.

        Random signs leave the products of the residuals as they are, and with them the
        covariance. So each draw also gives the dates random weights in the covariance.
        """
        pi, psi = self._refitted(generator, len(rows))
        shocks = self.fit.shocks
        width, length = shocks.shape
        products = (shocks[:, None] * shocks).reshape(-1, length)
        shares = generator.dirichlet(np.ones(length), len(rows))
        covariance = (shares @ products.T).reshape(-1, width, width)
        with np.errstate(over="ignore", invalid="ignore"):
            return self._responses(pi, psi, covariance, steps)
