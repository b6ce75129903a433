"""The short run of a seasonal series: its lags, its moving average and its draws."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from volroot.components.lags import LagRule
from volroot.components.volatility import KernelVolatility
from volroot.exceptions import OptionError
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.processes import Process, ProcessMixture, SeriesMaker, stationary
from volroot.inference.sieve import NEGLIGIBLE_WEIGHT
from volroot.numerics.arrays import Array, lagged, pad_start
from volroot.numerics.outliers import multiplier_dates
from volroot.numerics.regression import (
    coefficients,
    factor,
    regression_residuals,
    stack_rows,
    terms_in_play,
)
from volroot.numerics.seasonal import (
    seasonal_difference,
    seasonal_innovations,
    seasonal_sum,
    with_seasonal_lag,
    without_seasonal_ma,
)
from volroot.numerics.seasonal_shifts import variance_step
from volroot.numerics.terms import Terms

THETAS = (0.0, -0.2, -0.35, -0.5, -0.6, -0.7, -0.8, -0.9)
# The seasonal roots of the rival models, in which the seasons are fixed.
STATIONARY_ROOTS = (0.0, 0.3, 0.5, 0.7)
# What a moving average and fixed seasons must gain in twice the log likelihood.
MA_COST, FIXED_SEASONS_COST = 4.0, 5.0
# A moving average can be told from -1 if (1 + theta) * cycles * sqrt(S - 1) is this.
CLEAR_DISTANCE = 20
# The rows that must be left once every coefficient has one.
SPARE_ROWS = 5
PILOT_LAGS = 2


def default_seasonal_bound(n: int, period: int) -> float:
    """Return -0.7, or a lower bound in a sample that can tell it from fixed seasons."""
    evidence = n / period * math.sqrt(period - 1)
    return min(t for t in THETAS if t >= -0.7 or (1 + t) * evidence >= CLEAR_DISTANCE)


def most_lags(rule: LagRule, n: int, period: int, term_count: int) -> int:
    """Return the most lags in play, or raise if they leave too few rows."""
    spare = n - 2 * period - term_count - SPARE_ROWS
    name = "max_lags" if isinstance(rule.lags, str) else "lags"
    if (asked := getattr(rule, name)) is None:
        return min(max(period + 1, int(6 * (n / 100) ** 0.25)), spare // 6)
    if asked > spare // 2:
        raise OptionError(
            f"{name}={asked} is too large for {n} observations with a period of "
            f"{period}: the limit is {spare // 2}."
        )
    return int(asked)


def detrended(y: Array, terms: Terms) -> Array:
    return y - (y @ terms.basis.T) @ terms.basis


def hegy_blocks(x: Array, period: int, lags: int, terms: Terms) -> list[Array]:
    """Return the terms, the lags, the S lagged levels and the seasonal difference."""
    changes, first = lagged(seasonal_difference(x, period), lags), period + lags
    return [
        terms_in_play(terms.basis, first - 1)[:, first:],
        changes[..., 1:, :],
        lagged(x[..., lags:], period)[..., 1:, :],
        changes[..., :1, :],
    ]


def first_weights(x: Array, period: int, lags: int, terms: Terms) -> Array:
    """Return first weights for the n - S seasonal differences of one series."""
    lags = min(lags, PILOT_LAGS)
    residuals = regression_residuals(hegy_blocks(x, period, lags, terms))
    return np.pad(1 / KernelVolatility().volatility(residuals), (lags, 0), "edge")


def _sharper_weights(
    x: Array, period: int, lags: int, terms: Terms, weights: Array
) -> Array:
    """Weights that are too flat, or smeared over a shift, favour fixed seasons."""
    lags = min(lags, PILOT_LAGS)
    blocks, weights = hegy_blocks(x, period, lags, terms), weights[lags:]
    for _ in range(2):
        residuals = regression_residuals(blocks, factor(blocks, weights))
        step = variance_step(residuals)
        weights = 1 / (step * KernelVolatility().volatility(residuals / step))
    return np.pad(weights, (lags, 0), "edge")


def short_run_criteria(
    x: Array, period: int, spec: Specification, weights: Array, bound: float
) -> Array:
    """Return a criterion for each of `THETAS` and each lag count, for one series.

    The least decides the statistic. A choice that is not in play has infinity.
    """
    rule = spec.lag_rule
    most = most_lags(rule, len(x), period, len(spec.terms))
    criteria = np.full((len(THETAS), most + 1), np.inf)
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
    fixed_cost: float = FIXED_SEASONS_COST,
    before: Array | None = None,
) -> Array:
    """Return those criteria for up to `most` lags, on the rows that so many leave."""
    criteria = np.full((len(THETAS), most + 1), np.inf)
    changes = lagged(seasonal_difference(x, period), most)
    past, target = changes[1:], changes[:1]
    # The differences of fixed seasons look like a moving average of -1. Without such
    # rivals they would be given one at the bound, which costs most of the power.
    models = [(0.0, t, MA_COST if t else 0.0) for t in THETAS if t >= bound]
    models += [(root, -1.0, fixed_cost) for root in STATIONARY_ROOTS]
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
        row = 0 if theta == -1 else THETAS.index(theta)
        criteria[row] = np.fmin(criteria[row], count * np.log(left) + log_det + cost)
    return criteria + 2 * math.log(math.log(count)) * np.arange(most + 1)


def likeliest(criteria: Array) -> tuple[float, int]:
    """Return the moving average and the lag count of the least criterion."""
    row, lags = divmod(int(criteria.argmin()), criteria.shape[-1])
    return THETAS[row], lags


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
class _SeasonalProcess(Process):
    period: int = 4
    theta: float = 0.0

    def __call__(self, noise: Array) -> Array:
        return with_seasonal_lag(super().__call__(noise), self.period, self.theta)


def _filtered(
    process: SeriesMaker, period: int, theta: float, terms: Terms, noise: Array
) -> Array:
    y = process(noise)
    return without_seasonal_ma(detrended(y, terms), period, theta) if theta else y


@dataclass(frozen=True)
class SeasonalUnitRoots(NullHypothesis):
    """The series has a unit root at zero and at every frequency of this period."""

    statement: str = "The seasons drift: every seasonal cycle has a unit root."
    alternative: str = "Some seasonal cycle has none."
    subject: str = "seasonal unit roots"
    kind: str = "seasonal unit roots"
    period: int = 4

    def example(self, shocks: Array) -> Array:
        return seasonal_sum(pad_start(shocks, 1), self.period)

    def counterexample(self, shocks: Array, rng: np.random.Generator) -> Array:
        return pad_start(shocks, 1)

    def bootstrap(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        """Share the draws among the moving averages, and filter them like the data.

        One chosen model would hide the doubt about it, and small p-values suffer first.
        """
        period, terms, y = self.period, spec.terms, observed.details["steady"]
        criteria, weights = observed.details["criteria"], observed.details["weights"]
        shares = np.exp((criteria.min() - criteria.min(axis=-1)) / 2)
        kept, models = np.flatnonzero(shares > NEGLIGIBLE_WEIGHT), []
        delta = (1.0, *[0.0] * (period - 1), -1.0)
        for row in kept:
            theta, lags = THETAS[row], int(criteria[row].argmin())
            x = without_seasonal_ma(y, period, theta)
            ar, shocks = fit_shocks(x, period, lags, terms, weights)
            # A dip enters the seasonal differences twice, one cycle apart.
            dates = multiplier_dates(shocks, echo=period)
            models.append(
                _SeasonalProcess(
                    shocks,
                    ar,
                    dates=dates,
                    differencing=delta,
                    period=period,
                    theta=theta,
                )
            )
        shares = shares[kept] / shares[kept].sum()
        mixture = ProcessMixture(shocks, models=tuple(models), shares=shares)
        return partial(_filtered, mixture, period, likeliest(criteria)[0], terms)
