"""Panels in which no unit has a relation.

All shocks of one date share a multiplier, which keeps any dependence between the units.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.numerics.arrays import Array
from volroot.numerics.filters import cumulate, vector_recurse


@dataclass(frozen=True, eq=False)
class VectorPanelProcess:
    """Turns noise (B, T) into panels (B, N, p, T + 1).

    The `shocks` (N, p, T) drive one VAR, whose coefficients (p, k p) are `gammas`. Each
    unit's `scales` (N, p, p) then turn that into the changes of its own series.
    """

    shocks: Array
    gammas: Array
    scales: Array
    start: Array
    #: The changes that the terms and the drift make.
    drift: Array
    has_change: Array
    #: How far each series went while its unit was not observed.
    leaps: Array

    def __call__(self, noise: Array) -> Array:
        steps = noise[:, None, None] * self.shocks
        if self.gammas.size:
            steps = self._with_lags(steps) * self.has_change[:, None]
        steps = self.scales @ steps + self.drift
        if self.leaps.any():
            steps += noise[:, None, None] * self.leaps
        return cumulate(steps, self.start)

    def _with_lags(self, shocks: Array) -> Array:
        width, length = shocks.shape[-2:]
        ar = self.gammas.reshape(width, -1, width).swapaxes(0, 1)
        flat = shocks.reshape(-1, width, length)
        steps = np.zeros((len(ar) + length, width, len(flat)))
        steps[len(ar) :] = flat.T
        vector_recurse(steps, ar)
        return steps[len(ar) :].T.reshape(shocks.shape)
