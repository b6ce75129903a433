"""The short run of a seasonal series: its shifts, its moving average and its lags."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from volroot.components.lags import LagRule
from volroot.components.volatility import KernelVolatility
from volroot.components.weighting import TwoSpeedVolatility
from volroot.inference.evaluation import Specification
from volroot.inference.processes import stationary
from volroot.inference.sieve import NEGLIGIBLE_WEIGHT
from volroot.models.lags import (
    SPARE_ROWS,
    lags_in_play,
)
from volroot.models.seasons.shifts import LevelShift, level_shifts, variance_step
from volroot.models.seasons.tuning import SEASONS
from volroot.numerics.arrays import Array, lagged
from volroot.numerics.regression import (
    coefficients,
    factor,
    lag_ceiling,
    regression_residuals,
    stack_rows,
    terms_in_play,
)
from volroot.numerics.seasonal import (
    seasonal_difference,
    seasonal_innovations,
    without_seasonal_ma,
)
from volroot.numerics.terms import Terms


def default_seasonal_bound(n: int, period: int) -> float:
    """Return the usual bound, or a lower one that can be told from fixed seasons."""
    evidence = n / period * math.sqrt(period - 1)
    clear = [t for t in SEASONS.thetas if (1 + t) * evidence >= SEASONS.clear_distance]
    return min([SEASONS.usual_ma_bound, *clear])


def most_lags(rule: LagRule, n: int, period: int, term_count: int) -> int:
    """Return the most lags in play, or raise if they leave too few rows."""
    spare = n - 2 * period - term_count - SPARE_ROWS
    usual = max(period + 1, lag_ceiling(n, SEASONS.lags_per_hundred))
    usual = min(usual, spare // SEASONS.rows_per_lag)
    data = f"{n} observations with a period of {period}"
    return lags_in_play(rule, usual, 0, spare // 2, data)


def hegy_blocks(x: Array, period: int, lags: int, terms: Terms) -> list[Array]:
    """Return the terms, the lags, the S lagged levels and the seasonal difference."""
    changes, first = lagged(seasonal_difference(x, period), lags), period + lags
    return [
        terms_in_play(terms.basis, first - 1)[:, first:],
        changes[..., 1:, :],
        lagged(x[..., lags:], period)[..., 1:, :],
        changes[..., :1, :],
    ]


def _first_weights(x: Array, period: int, lags: int, terms: Terms) -> Array:
    """Return first-round weights for the n - S seasonal differences of one series."""
    lags = min(lags, SEASONS.pilot_lags)
    residuals = regression_residuals(hegy_blocks(x, period, lags, terms))
    return np.pad(1 / KernelVolatility().volatility(residuals), (lags, 0), "edge")


def _sharper_weights(
    x: Array, period: int, lags: int, terms: Terms, weights: Array
) -> Array:
    """Weights that are too flat, or smeared over a shift, favour fixed seasons."""
    lags = min(lags, SEASONS.pilot_lags)
    blocks, weights = hegy_blocks(x, period, lags, terms), weights[lags:]
    for _ in range(SEASONS.reweightings):
        residuals = regression_residuals(blocks, factor(blocks, weights))
        step = variance_step(residuals)
        weights = 1 / (step * KernelVolatility().volatility(residuals / step))
    return np.pad(weights, (lags, 0), "edge")


def short_run_criteria(
    x: Array, period: int, spec: Specification, weights: Array, bound: float
) -> Array:
    """Return a criterion for each moving average and each lag count, for one series.

    The least decides the statistic. A choice that is not in play has infinity.
    """
    rule = spec.lag_rule
    most = most_lags(rule, len(x), period, len(spec.terms))
    criteria = np.full((len(SEASONS.thetas), most + 1), np.inf)
    if rule.lags != "auto":
        terms, past, levels, target = hegy_blocks(x, period, most, spec.terms)
        others = stack_rows([terms, levels])
        criteria[0, rule.choose_in(target, past, others, weights[most:])] = 0.0
        return criteria
    weights = _sharper_weights(x, period, most, spec.terms, weights)
    # The rows that only longer lags would use up help to tell the models apart.
    first = moving_average_criteria(x, period, most, weights, bound)
    is_close = first.min(axis=-1) < first.min() - 2 * math.log(NEGLIGIBLE_WEIGHT)
    most = int(first[is_close].argmin(axis=-1).max())
    criteria[:, : most + 1] = moving_average_criteria(x, period, most, weights, bound)
    return criteria


def moving_average_criteria(
    x: Array,
    period: int,
    most: int,
    weights: Array,
    bound: float,
    fixed_cost: float | None = None,
    before: Array | None = None,
) -> Array:
    """Return those criteria for up to `most` lags, on the rows that so many leave."""
    criteria = np.full((len(SEASONS.thetas), most + 1), np.inf)
    changes = lagged(seasonal_difference(x, period), most)
    past, target = changes[1:], changes[:1]
    models = [
        (0.0, t, SEASONS.ma_cost if t else 0.0) for t in SEASONS.thetas if t >= bound
    ]
    # The differences of fixed seasons have a moving average of -1.
    fixed_cost = fixed_cost or SEASONS.fixed_seasons_cost
    models += [(root, -1.0, fixed_cost) for root in SEASONS.stationary_roots]
    rows = np.vstack([np.ones_like(target), past, target])
    count, variances = rows.shape[-1], weights[most:] ** -2
    if before is None:
        before = np.pad(weights, (period, 0), "edge")[most : most + period] ** -2
    for root, theta, cost in models:
        white, log_det = seasonal_innovations(
            rows, period, root, theta, variances, before
        )
        # What k lags leave of the target is in the factor's columns from k + 1 on.
        left = np.cumsum(factor([white])[-1, :0:-1] ** 2)[::-1]
        row = 0 if theta == -1 else SEASONS.thetas.index(theta)
        criteria[row] = np.fmin(criteria[row], count * np.log(left) + log_det + cost)
    return criteria + 2 * math.log(math.log(count)) * np.arange(most + 1)


def fit_shocks(
    x: Array, period: int, lags: int, terms: Terms, weights: Array
) -> tuple[Array, Array]:
    """Return the lag coefficients, and the n - 1 shocks under the null."""
    blocks, weights = hegy_blocks(x, period, lags, terms), weights[lags:]
    # Without the levels beside them, the lags would pass any reversion on to the draws.
    slopes = coefficients(factor(blocks, weights))
    ar = stationary(slopes[len(slopes) - period - lags : -period])
    restricted = [np.ones_like(blocks[-1]), blocks[1], blocks[-1]]
    shocks = regression_residuals(restricted, factor(restricted, weights))
    # The first dates have no row, and borrow the shocks of their season's first one.
    early = np.arange(1 - period - lags, 0) % period
    return ar, np.append(shocks[early], shocks)


@dataclass(frozen=True, eq=False)
class SeasonalModel:
    """What is chosen from one series.

    `steady` is the detrended series less its `shifts`, and `x` is that without the
    moving average `theta`. `criteria` holds those of every choice, under `weights`.
    """

    detrended: Array
    shifts: list[int]
    steady: Array
    weights: Array
    criteria: Array
    theta: float
    lags: int
    x: Array
    shocks: Array
    volatility: Array | None


@dataclass(frozen=True)
class SeasonalChoice:
    """How the model is chosen: up to `most` lags, and a theta down to `bound`."""

    period: int
    most: int
    bound: float
    weighted: bool

    def shifts(self, y: Array, spec: Specification) -> list[LevelShift]:
        """Return the shifts in level, which would distort a cycle of differences."""
        return level_shifts(y, self.period) if spec.lag_rule.lags == "auto" else []

    def criteria(self, x: Array, spec: Specification, weights: Array) -> Array:
        return short_run_criteria(x, self.period, spec, weights, self.bound)

    def __call__(self, y: Array, spec: Specification) -> SeasonalModel:
        period, terms, y = self.period, spec.terms, spec.terms.residuals(y)
        shifts = self.shifts(y, spec)
        steady = terms.residuals(y - sum(s.path(len(y)) for s in shifts))
        weights = _first_weights(steady, period, self.most, terms)
        criteria = self.criteria(steady, spec, weights)
        row, lags = divmod(int(criteria.argmin()), criteria.shape[-1])
        theta = SEASONS.thetas[row]
        x = without_seasonal_ma(steady, period, theta)
        shocks = fit_shocks(x, period, lags, terms, weights)[1]
        sigma = TwoSpeedVolatility().volatility(shocks) if self.weighted else None
        return SeasonalModel(
            detrended=y,
            shifts=sorted({shift.row for shift in shifts}),
            steady=steady,
            weights=weights,
            criteria=criteria,
            theta=theta,
            lags=lags,
            x=x,
            shocks=shocks,
            volatility=sigma,
        )
