"""The portmanteau statistic of a model's weighted residuals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.core.results import Description
from volroot.inference.processes import SeriesMaker
from volroot.models.cointegration.vecm import ErrorCorrection, blocks, transposed
from volroot.numerics.arrays import Array
from volroot.numerics.regression import factor, stack_rows
from volroot.reporting.formats import counted


@dataclass(frozen=True, eq=False)
class Whiteness:
    """The hypothesis that the shocks of a model are uncorrelated at so many lags."""

    fit: ErrorCorrection
    lags: int
    label = "Q", "portmanteau"

    def statistic(self, x: Array) -> Array:
        """Return T times the sum of the squared autocorrelations of systems x."""
        fit, batch = self.fit, x.reshape(-1, *x.shape[-2:])
        pi, psi = fit.refitted(batch)
        rows, width = stack_rows(blocks(batch, fit.lags, fit.terms)), len(fit.x)
        fitted = np.concatenate([psi, pi], axis=-1) @ rows[:, :-width]
        u = (rows[:, -width:] - fitted) * fit.weights
        u = np.linalg.inv(factor([u])) @ (u - u.mean(axis=-1, keepdims=True))
        squares = sum(
            np.sum((u[..., h:] @ transposed(u[..., :-h])) ** 2, axis=(1, 2))
            for h in range(1, self.lags + 1)
        )
        return u.shape[-1] * np.reshape(squares, x.shape[:-2])

    def restricted_fit(self) -> ErrorCorrection:
        return self.fit

    def draws(self, process: SeriesMaker, noise: Array) -> Array:
        return self.statistic(process(noise))

    @property
    def about(self) -> Description:
        return Description(
            "Portmanteau test of the residuals",
            f"The shocks have no serial correlation up to {counted(self.lags, 'lag')}.",
            "They have some, so the model needs more lags or other terms.",
            "the whiteness of the residuals",
        )
