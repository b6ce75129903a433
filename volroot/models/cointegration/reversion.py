"""Whether the sample shows its spreads reverting.

The likelihood ratio is two-sided, so a drift that changes passes for a relation. Its
spread is then no quicker than one between unrelated series.
"""

from __future__ import annotations

import numpy as np

from volroot.components.lags import LagRule
from volroot.models.cointegration.estimates import (
    least_squares_of_terms,
    restricted_terms,
)
from volroot.models.cointegration.system import System
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.models.cointegration.vecm import relations, transposed
from volroot.numerics.arrays import Array, difference, dot, lagged
from volroot.numerics.impulse import half_life, level_coefficients
from volroot.numerics.outliers import outlier_sizes
from volroot.numerics.regression import adf_blocks, coefficients, factor
from volroot.numerics.smoothing import pilot_weights
from volroot.numerics.terms import Terms, build_terms


def spread_half_life(spread: Array) -> float:
    """Return that of a weighted autoregression, with its order from BIC.

    Without weights, a few turbulent dates would decide it: at the end of the sample
    they make a spread look slow, and a spike makes it look quick.
    """
    u, terms = spread / np.abs(spread).max(), build_terms(len(spread), "c")
    lags, steps = int(LagRule("bic").choose(u, terms)), difference(u)
    # The change before a row's first lag may have left a spike in its level.
    sizes = np.append(1.0, outlier_sizes(steps[None])[0])
    weights = pilot_weights(steps)[lags:] / lagged(sizes, lags + 1).max(axis=0)
    slopes = coefficients(factor(adf_blocks(u, lags, terms.basis), weights))
    return half_life(level_coefficients(1 + slopes[-1], slopes[1:-1]))


def _orthonormal(spreads: Array) -> Array:
    return np.linalg.inv(factor([spreads])) @ spreads


def slowest_half_life(system: System, rank: int, terms: Terms) -> float:
    """Return that of the smoothest combination of the estimated spreads at a rank."""
    if rank not in system.half_lives:
        spread = _smoothest_spread(system.for_estimates(rank), rank, terms)
        system.half_lives[rank] = spread_half_life(spread)
    return system.half_lives[rank]


def _smoothest_spread(model: System, rank: int, terms: Terms) -> Array:
    gain = 1 + model.short_run.theta
    gaps = model.fit(rank).beta.T @ np.vstack([model.y, gain * model.terms.restricted])
    fitting = least_squares_of_terms(terms, restricted_terms(terms, model.terms))
    gaps -= gaps @ fitting.T @ terms.matrix
    gaps = _orthonormal(gaps - gaps.mean(axis=-1, keepdims=True))
    steps = difference(gaps)
    return np.linalg.eigh(steps @ steps.T)[1][:, 0] @ gaps


def is_slow(life: float, n: int) -> bool:
    """Whether n observations hold too few of these half-lives to show reversion."""
    return life > 0 and COINTEGRATION.half_lives > n / life


def speed(x: Array, lower: Array, rank: int, terms: Terms) -> Array:
    """Return the least von Neumann ratio among the spreads of systems x (B, p, n).

    It is about twice the share of a gap that closes each period. `lower` is the factor
    of their moments, and `rank` is the number of spreads.
    """
    if rank < (width := x.shape[-2]):
        x = transposed(relations(lower, width, rank)[:, :width]) @ x
    gaps = terms.residuals(x)
    if rank == 1:
        steps = difference(gaps)
        return (dot(steps, steps) / dot(gaps, gaps))[:, 0]
    steps = np.nan_to_num(difference(_orthonormal(gaps)))
    return np.linalg.eigvalsh(steps @ transposed(steps))[:, 0]
