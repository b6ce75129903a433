"""Impulse responses and the short run of a fitted model, and their draws."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.models.cointegration.system import System
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.models.cointegration.vecm import ErrorCorrection, transposed
from volroot.numerics.arrays import Array

# Keeps a covariance invertible when a few dates get nearly all the weight.
RIDGE = 1e-6


@dataclass(frozen=True, eq=False)
class Dynamics:
    """The model of series x, which are those of the user less a moving average."""

    fit: ErrorCorrection
    theta: float

    def gammas(self, psi: Array) -> Array:
        """Return the coefficients (..., p, k p) of the lagged changes."""
        return psi[..., psi.shape[-1] - self.fit.lags * len(self.fit.x) :]

    def _unit_responses(self, pi: Array, psi: Array, steps: int) -> Array:
        """Return the levels (..., steps + 1, error, response) after each unit error."""
        width, gammas = len(self.fit.x), self.gammas(psi)
        levels = [np.broadcast_to(np.eye(width), pi[..., :width].shape)]
        # The changes at lags 1 to k, one above the other.
        past = np.eye(gammas.shape[-1], width) @ levels[0]
        for _ in range(steps):
            change = pi[..., :width] @ levels[-1] + gammas @ past
            past = np.concatenate([change, past], axis=-2)[..., : past.shape[-2], :]
            levels.append(levels[-1] + change)
        paths = transposed(np.stack(levels, axis=-3))
        paths[..., 1:, :, :] += self.theta * paths[..., :-1, :, :]
        return paths

    def _fitted_responses(self, steps: int) -> Array:
        fit = self.fit
        return self._unit_responses(fit.alpha @ fit.beta.T, fit.psi, steps)

    def responses(self, steps: int) -> Array:
        """Return the levels (steps + 1, shock, response) after orthogonal shocks."""
        return _impact(self.fit.residuals).T @ self._fitted_responses(steps)

    def drawn_gammas(self, generator: np.random.Generator, rows: range) -> Array:
        _, psi = self.fit.refitted(self.fit.drawn(generator, len(rows)))
        return self.gammas(psi)

    def drawn_responses(
        self, shocks: Array, steps: int, generator: np.random.Generator, rows: range
    ) -> Array:
        """Return responses that might be the true ones, for `shocks` like these.

        Each takes the error of one draw's coefficients off the estimate, which also
        takes off their bias.
        """
        pi, psi = self.fit.refitted(self.fit.drawn(generator, len(rows)))
        impacts = transposed(drawn_impacts(shocks, generator, len(rows)))[:, None]
        with np.errstate(over="ignore", invalid="ignore"):
            drawn = self._unit_responses(pi, psi, steps)
            return np.nan_to_num(impacts @ (2 * self._fitted_responses(steps) - drawn))


def _impact(shocks: Array) -> Array:
    return np.linalg.cholesky(shocks @ shocks.T / shocks.shape[-1])


def drawn_impacts(shocks: Array, generator: np.random.Generator, count: int) -> Array:
    """Return Cholesky factors (count, p, p) of covariances that might be the true one.

    Random signs leave the squares of the shocks as they are, so they cannot show this
    error. Random weights on the dates do: if they turn a covariance of I into D, the
    truth might be inv(D).
    """
    impact, (width, length) = _impact(shocks), shocks.shape
    white = np.linalg.solve(impact, shocks)
    squares = np.sum(white**2, axis=0)
    effective_dates = squares.sum() ** 2 / np.sum(squares**2)
    concentration = max(
        1 - COINTEGRATION.covariance_dates / effective_dates,
        COINTEGRATION.least_concentration,
    )
    shares = generator.gamma(concentration, size=(count, length))
    shares /= shares.sum(axis=-1, keepdims=True)
    drawn = shares @ (white[:, None] * white).reshape(-1, length).T
    drawn = drawn.reshape(count, width, width) + RIDGE * np.eye(width)
    return impact @ np.linalg.cholesky(np.linalg.inv(drawn))


def models_for_bands(system: System, rank: int) -> list[Dynamics]:
    """Return the model at a rank, and with more lags if the sample has room for them.

    A lag that is too weak to be chosen still moves the responses.
    """
    fit, extra = system.fit(rank), COINTEGRATION.extra_lags_in_bands
    width, rows = fit.residuals.shape
    fits, spare = [fit], rows - fit.psi.shape[1] - len(fit.beta) - width
    if 0 < extra * (width + 1) <= spare:
        fits.append(system.fit_with(rank, system.x, system.lags + extra))
    return [Dynamics(each, system.short_run.theta) for each in fits]
