"""The error correction equation of each unit, by weighted least squares.

    dy_t = terms + lagged changes + w' dx_t + theta' x_{t-1} + alpha y_{t-1} + e_t

Series have shape (..., N, p, n), with y first; one country is a panel of one unit. An
equation with k lags has m = n - 1 - k rows, of which a unit may lack some.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.models.lags import lag_blocks
from volroot.models.panel.units import Units, own_basis
from volroot.numerics.arrays import TINY, Array, difference, dot
from volroot.numerics.regression import VANISHING, factor


def variables(x: Array, lags: int) -> list[Array]:
    """Return each lag, the changes and the levels of x, the level of y, and dy."""
    changes = difference(x)
    present, levels = changes[..., lags:], x[..., lags:-1]
    return [
        *lag_blocks(changes, lags),
        present[..., 1:, :],
        levels[..., 1:, :],
        levels[..., :1, :],
        present[..., :1, :],
    ]


@dataclass(frozen=True, eq=False)
class Equations:
    """The `weights` (N, m) of each unit's rows, and its `terms` (N, q, m).

    The weighted terms are orthonormal, or zero where a unit has no use for one.
    """

    lags: int
    weights: Array
    terms: Array
    #: The rows of each unit that its terms leave.
    rows: Array
    #: Whether the terms enter at every lag of the levels too.
    lags_terms: bool

    @classmethod
    def of(
        cls, units: Units, lags: int, weights: Array | float, lags_terms: bool
    ) -> Equations:
        """Return those of the rows that the units have, at these `weights`."""
        # A step or a pulse in a series reaches the equation through every lag of it.
        terms, weights = units.terms.basis, weights * units.rows(lags)
        past = (
            lag_blocks(terms, lags + 1) if lags_terms and not units.terms.kind else []
        )
        rows = np.vstack([terms[:, lags + 1 :], *past])
        basis = np.zeros((len(weights), *rows.shape))
        if len(rows):
            _, sizes, directions = np.linalg.svd(rows, full_matrices=False)
            basis = own_basis(directions[sizes > VANISHING], weights)
        is_used = dot(basis, basis) > 0.5
        basis = basis[:, is_used.any(axis=0)] / np.where(weights, weights, 1)[:, None]
        counts = np.count_nonzero(weights, axis=-1) - is_used.sum(axis=-1)
        return cls(lags, weights, basis, counts, lags_terms)

    @property
    def leverage_of_terms(self) -> Array:
        return np.sum(self.terms**2, axis=1) * self.weights**2

    def df_resid(self, width: int) -> Array:
        return self.rows - width * (self.lags + 2) + 1

    def factor(self, x: Array) -> Array:
        """Return that of the `variables` of series (..., N, p, n), given the terms."""
        flat, terms, weights = x.reshape(-1, *x.shape[-2:]), self.terms, self.weights
        if len(weights) == 1:
            terms, weights = terms[0], weights[0]
        else:
            copies = len(flat) // len(weights)
            terms, weights = (
                np.tile(terms, (copies, 1, 1)),
                np.tile(weights, (copies, 1)),
            )
        count = terms.shape[-2]
        lower = factor([terms, *variables(flat, self.lags)], weights)[:, count:, count:]
        return lower.reshape(*x.shape[:-2], *lower.shape[1:])

    def statistics(self, x: Array) -> dict[str, Array]:
        """Return each unit's t ratio and speed, and the F ratio of its levels."""
        width, lower = x.shape[-2], self.factor(x)
        last, speed = lower[..., -1, :], lower[..., -1, -2] / lower[..., -2, -2]
        error = last[..., -1:] / np.sqrt(self.df_resid(width))[:, None] + TINY
        ratios = last[..., -width - 1 : -1] / error
        return {"t": ratios[..., -1], "F": np.mean(ratios**2, axis=-1), "speed": speed}

    def net_rows(self, x: Array) -> Array:
        """Return the weighted `variables` (..., N, size, m), less their terms."""
        weights = self.weights[:, None]
        rows = np.concatenate(variables(x, self.lags), axis=-2) * weights
        basis = self.terms * weights
        return rows - rows @ basis.swapaxes(-1, -2) @ basis
