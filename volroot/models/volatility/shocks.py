"""The shocks of a series that may have a unit root, or may be far from one."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from volroot.components.lags import LagRule
from volroot.models.tuning import PUBLISHED
from volroot.numerics.arrays import (
    TINY,
    Array,
    difference,
    lagged,
    pad_start,
    residualise,
)
from volroot.numerics.filters import ar_filter
from volroot.numerics.regression import (
    driftless_steps,
    information_criteria,
    terms_in_play,
)
from volroot.numerics.terms import Terms


@dataclass(frozen=True, eq=False)
class Shocks:
    """Residuals, with the model that left them.

    `blur` is how far apart estimation error may put shocks that are truly equal.
    """

    values: Array
    lags: int
    model: str
    blur: float = 0.0


def likeliest_shocks(y: Array, terms: Terms, rule: LagRule) -> Shocks:
    """Return the residuals of one series under the model that BIC prefers.

    Differencing a stationary series would put each large value into two changes, which
    looks like a spell of turbulence.
    """
    length, chosen = len(y) - 1, isinstance(rule.lags, str)

    def bic(residuals: Array, cost: int) -> float:
        return length * math.log(residuals @ residuals + TINY) + cost * math.log(length)

    # A mean or a drift is no part of the shocks, whether or not the terms allow for it.
    steps = driftless_steps(y, terms)
    steps = steps - steps.mean()
    fit = rule.shock_filter(steps, np.ones(length), terms)
    best = Shocks(ar_filter(steps, fit.ar), int(np.count_nonzero(fit.ar)), "changes")
    least = bic(best.values, 1 if fit.moving_average else best.lags)

    lags = rule.largest(len(y), len(terms))
    if not terms.has_constant:
        terms = terms.with_trend("c")
    x, fixed = terms.residuals(y), terms_in_play(terms.basis, 0)[:, 1:]
    if chosen:
        lags = int(information_criteria(x, lags, "bic", True).argmin())
    past = lagged(pad_start(difference(x), lags), lags)[1:]
    level_cost = PUBLISHED.level_cost
    in_levels = [("autoregression", lags, [fixed, x[:-1], past], lags + level_cost)]
    if chosen or lags == 0:
        in_levels.append(("levels", 0, [fixed], level_cost - 1))
    for model, order, blocks, cost in in_levels:
        rows = np.vstack(blocks)
        residuals = residualise(x[1:], rows)
        if (score := bic(residuals, cost)) < least:
            error = residuals.std() * math.sqrt((len(rows) - 1) / length)
            least, blur = score, PUBLISHED.rank_blur * error
            best = Shocks(_by_medians(residuals, rows), order, model, blur)
    return best


def _by_medians(residuals: Array, rows: Array) -> Array:
    """Fit the regressors again, by least absolute deviations.

    A few large values tilt a least-squares slope, and with it the sizes of the rest.
    """
    floor = 1e-3 * np.abs(residuals).mean() + TINY
    for _ in range(PUBLISHED.reweightings if len(rows) > 1 else 0):
        weights = np.maximum(np.abs(residuals), floor) ** -0.5
        residuals = residualise(residuals, rows, weights)
    return residuals
