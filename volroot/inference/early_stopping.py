"""Stopping the draws of one test once its decision is certain, or all but."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from volroot.inference.distributions import Distribution, DrawnDistribution, orientation
from volroot.numerics.arrays import Array

# A call has a fixed cost of some tens of draws, so stages are not made shorter.
FIRST_STAGE = 32
GROWTH = 3
# The stopping boundary: the chance of so many extreme draws, and of so few, if the
# p-value of a full run were at the level. Stopping early flatters a small p-value a
# little, so that side is stricter.
TOO_MANY, TOO_FEW = 1e-2, 4e-3
# A statistic is far beyond the draws if it lies this many times as far from their
# median as the most extreme of them.
FAR_BEYOND = 2.0
DECIDING_ROUND = 39


@dataclass(frozen=True, eq=False)
class EarlyStopping:
    """Runs `replicate` in stages, until no watched statistic can reject.

    `signs` orients each column so that small values are extreme, and is zero for
    columns that nobody will read. A run is cut short only when more draws are beyond
    the statistic than a rejection allows, so every decision is that of the full run.
    """

    replicate: Callable[[Array], Array]
    observed: Array
    signs: Array
    alpha: float
    n_resamples: int

    def __call__(self, noise: Array) -> Array:
        allowed = math.floor(self.alpha * (self.n_resamples + 1))
        stages: list[Array] = []
        beyond, start = np.where(self.signs, 0, allowed + 1), 0
        stop = max(FIRST_STAGE, GROWTH * allowed)
        while start < len(noise) and beyond.min() <= allowed:
            stop = stop if stop + FIRST_STAGE < len(noise) else len(noise)
            stages.append(self.replicate(noise[start:stop]))
            statistics = stages[-1][:, : len(self.observed)]
            beyond += (self.signs * (statistics - self.observed) < 0).sum(axis=0)
            start, stop = stop, GROWTH * stop
        return np.concatenate(stages)


def round_totals(most: int, *, decides_only: bool = False) -> list[int]:
    """Return the draws made by the end of each round: 99, 199, 299, ..., `most`.

    If no p-value will be shown, a shorter round comes first.
    """
    hundreds = sorted(k * 2**j for k in (4, 5, 6, 7) for j in range(20))
    totals = [100 * k - 1 for k in (1, 2, 3, *hundreds) if 100 * k <= 0.8 * (most + 1)]
    return [*[DECIDING_ROUND] * decides_only, *totals, most]


def is_settled(
    distribution: Distribution, statistic: float, made: int, most: int, alpha: float
) -> bool:
    """Whether more draws would very probably leave the decision as it is."""
    pvalue, sign = distribution.pvalue(statistic), orientation(distribution.tail)
    if isinstance(distribution, DrawnDistribution) and pvalue <= alpha:
        oriented = sign * distribution.draws
        centre = np.median(oriented)
        if centre - sign * statistic > FAR_BEYOND * (centre - oriented.min()) > 0:
            return True
    return crosses_boundary(pvalue, made, most, alpha)


def crosses_boundary(pvalue: float, made: int, most: int, alpha: float) -> bool:
    """Whether `most` draws are very unlikely to take a p-value across the level."""
    from scipy.special import betainc

    if made >= most:
        return True
    # The draws so far are a sample from all, without replacement. It varies as little
    # as a binomial sample that is this many times as large.
    factor = most / (most - made)
    extreme, size = factor * (round(pvalue * (made + 1)) - 1), factor * made
    if pvalue <= alpha:
        return bool(betainc(size - extreme, extreme + 1, 1 - alpha) < TOO_FEW)
    return bool(extreme and betainc(extreme, size - extreme + 1, alpha) < TOO_MANY)
