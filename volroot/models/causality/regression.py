"""The lag-augmented regression of one series on the past of all.

Series have shape (..., p, n). The first is predicted, the next `tested` may cause it,
and any others are given.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from volroot.components.lags import LagRule
from volroot.inference.processes import VectorProcess
from volroot.interface.exceptions import DataError
from volroot.models.causality.crashes import crash_terms
from volroot.models.causality.large_moves import LargeMoves
from volroot.models.causality.tuning import CAUSALITY
from volroot.models.lags import (
    SPARE_ROWS,
    lag_blocks,
    lags_in_play,
    usual_var_lags,
)
from volroot.numerics.arrays import (
    TINY,
    Array,
    cross,
    difference,
    dot,
    residualise,
)
from volroot.numerics.impulse import largest_var_root
from volroot.numerics.regression import (
    coefficients,
    driftless_steps,
    factor,
    stack_rows,
    terms_in_play,
)
from volroot.numerics.smoothing import pilot_weights
from volroot.numerics.terms import Terms

EXACT_FIT = 1e-7


@dataclass(frozen=True, eq=False)
class Prediction:
    """What is chosen from the data: the lags that are tested, and the rows' weights."""

    x: Array
    lags: int
    extra_lags: int
    tested: int
    #: One for each row of the regression.
    weights: Array
    #: Further deterministic terms on those rows, for crashes that the series share.
    crashes: Array | None = None

    def _fixed(self, terms: Terms, order: int) -> Array:
        """Return the deterministic regressors of a regression on so many lags."""
        fixed = terms_in_play(terms.basis, order - 1)[:, order:]
        if self.crashes is None:
            return fixed
        earlier = fixed.shape[-1] - self.crashes.shape[-1]
        return np.vstack([fixed, np.pad(self.crashes, [(0, 0), (earlier, 0)], "edge")])

    def blocks(self, x: Array, terms: Terms) -> list[Array]:
        """Return the free regressors, the tested ones and the target."""
        order, causes = self.lags + self.extra_lags, slice(1, 1 + self.tested)
        past = lag_blocks(x, order)
        free = [self._fixed(terms, order), *past[self.lags :]]
        for lag in past[: self.lags]:
            free += [lag[..., :1, :], lag[..., causes.stop :, :]]
        tested = [lag[..., causes, :] for lag in past[: self.lags]]
        return [*free, *tested, x[..., :1, order:]]

    def large_moves(self, terms: Terms) -> LargeMoves:
        return LargeMoves.find(self.x, terms, self.tested, self.lags + self.extra_lags)

    def robust_to_outliers(self, terms: Terms) -> Prediction:
        """Return the model with less weight on outliers, and terms for crashes."""
        moves = self.large_moves(terms)
        model = replace(self, weights=self.weights * moves.row_weights())
        starts = moves.crash_dates() - self.lags - self.extra_lags
        if not len(starts):
            return model
        *regressors, target = self.blocks(self.x, terms)
        known = np.vstack(regressors[: -self.lags])
        found = crash_terms(starts, known, target[0], model.weights)
        return replace(model, crashes=found) if len(found) else model

    def is_collinear(self, terms: Terms) -> bool:
        """Whether the regression has a variable that the others leave nothing of."""
        blocks = self.blocks(self.x, terms)
        left = factor(blocks).diagonal()[len(blocks[0]) :]
        return left.min() <= self._negligible

    def is_exact(self, terms: Terms) -> bool:
        """Whether the past of the tested series completes an exact prediction."""
        order, causes = self.lags + self.extra_lags, slice(1, 1 + self.tested)
        past, target = lag_blocks(self.x, order), self.x[:1, order:]
        fixed = self._fixed(terms, order)
        others = [np.delete(lag, causes, axis=0) for lag in past]
        without, given = (
            factor([fixed, *each, target])[-1, -1] for each in (others, past)
        )
        return given <= self._negligible < without

    @property
    def _negligible(self) -> float:
        return EXACT_FIT * np.linalg.norm(difference(self.x), axis=-1).min()

    def _fit(self, x: Array, terms: Terms) -> tuple[Array, Array]:
        """Return the Cholesky factor, and the tested regressors with the residual.

        These are the last rows of inv(L) X: each given all before it, and of norm one.
        """
        blocks, count = self.blocks(x, terms), self.lags * self.tested
        lower = factor(blocks, self.weights)
        last = np.linalg.inv(lower)[..., -count - 1 :, :] @ stack_rows(blocks)
        last *= self.weights
        return lower, last

    def statistics(self, x: Array, terms: Terms) -> dict[str, Array]:
        """Return the Wald statistics with White's variance, and with the usual one."""
        (lower, last), count = self._fit(x, terms), self.lags * self.tested
        scores = last[..., :-1, :] * last[..., -1:, :]
        gain = lower[..., -1, -count - 1 : -1] / lower[..., -1, -1:]
        white = cross(scores, scores) + TINY * np.eye(count)
        df_resid = np.count_nonzero(self.weights) - (lower.shape[-1] - 1)
        return {
            "robust": dot(gain, np.linalg.solve(white, gain[..., None])[..., 0]),
            "Wald": df_resid * dot(gain, gain),
        }

    def effects(self, terms: Terms) -> Array:
        """Return the tested coefficients, with shape (lags, tested)."""
        lower = factor(self.blocks(self.x, terms), self.weights)
        return coefficients(lower)[-self.lags * self.tested :].reshape(self.lags, -1)

    def inflation_of_draws(self, terms: Terms) -> float:
        """Return what the statistics of the draws are multiplied by: mostly 1.

        White's variance can be far too small, and no change of signs shows it, if a
        coefficient rests on a few events. So it can if a tested series and the residual
        are both skewed, as two series of rare events are: the residuals that count may
        hold none of the rare large values. The usual variance then takes its place, if
        that is larger, for both statistics.
        """
        last = self._fit(self.x, terms)[1]
        cubes = np.abs(np.sum(last**3, axis=-1))
        skewness = math.sqrt(last.shape[-1]) * cubes[:-1].max() * cubes[-1]
        # The fourth powers of a regressor of norm one in k equal rows sum to 1 / k.
        rows = 1 / np.sum(last[:-1] ** 4, axis=-1).max()
        episodes = rows < CAUSALITY.few_rows and self.large_moves(terms).episodes()
        is_sparse = episodes and episodes < CAUSALITY.few_episodes
        if skewness < CAUSALITY.skewed_score and not is_sparse:
            return 1.0
        found = self.statistics(self.x, terms)
        return max(float(found["robust"] / (found["Wald"] + TINY)), 1.0)

    def process(self, terms: Terms) -> VectorProcess:
        """Return the VAR under non-causality. It cannot explode."""
        x, lags, width = self.x, self.lags, len(self.x)
        fixed = self._fixed(terms, lags)
        past = np.vstack(lag_blocks(x, lags))
        weights = np.pad(self.weights, (self.extra_lags, 0), "edge")
        slopes = np.zeros((width, lags * width))
        causes = np.isin(np.arange(lags * width) % width, range(1, 1 + self.tested))
        for k, row in enumerate(slopes):
            used = ~causes if k == 0 else np.ones(len(past), dtype=bool)
            lower = factor([fixed, past[used], x[k : k + 1, lags:]], weights)
            row[used] = coefficients(lower)[len(fixed) :]
        ar = slopes.reshape(width, lags, width).swapaxes(0, 1)
        shrinkage = max(largest_var_root(ar), 1.0) ** -np.arange(1.0, lags + 1)
        ar = ar * shrinkage[:, None, None]
        left = x[:, lags:] - np.hstack(list(ar)) @ past
        shocks = residualise(left, fixed, weights)
        dates = self.large_moves(terms).sign_dates()
        return VectorProcess(shocks, ar, x[:, :lags], left - shocks, dates)


def most_lags(rule: LagRule, n: int, width: int, term_count: int, extra: int) -> int:
    """Return the most lags in play, or raise if they leave too few rows."""
    limit = (n - term_count - width - SPARE_ROWS) // (width + 1) - extra
    if limit < 1:
        needed = (1 + extra) * (width + 1) + term_count + width + SPARE_ROWS
        raise DataError(
            f"{width} series with these terms and extra_lags={extra} need at least "
            f"{needed} observations, and there are {n}."
        )
    usual = max(min(usual_var_lags(n, width), limit), 1)
    return lags_in_play(rule, usual, 1, limit, f"{width} series of {n} observations")


def choose_lags(
    x: Array, terms: Terms, most: int, criterion: str, weights: Array
) -> int:
    """Return the order of the VAR in levels. Turbulent rows would ask for too many."""
    steps, width = driftless_steps(x, terms), len(x)
    own = pilot_weights(steps - np.median(steps, axis=-1, keepdims=True))
    variances = (np.median(own, axis=-1, keepdims=True) / own) ** 2
    weights = variances.mean(axis=0)[most - 1 :] ** -0.5 * weights
    fixed = terms_in_play(terms.basis, most - 1)[:, most:]
    rows = np.count_nonzero(weights)
    tail = factor([fixed, *lag_blocks(x, most), x[:, most:]], weights)[
        -width:, len(fixed) :
    ]
    costs = {"aic": 2, "auto": 2 * math.log(math.log(rows)), "bic": math.log(rows)}
    # What k lags leave of the series is in the factor's columns from k p onwards.
    criteria = [
        rows * np.linalg.slogdet(tail[:, k * width :] @ tail[:, k * width :].T)[1]
        + costs[criterion] * k * width**2
        for k in range(1, most + 1)
    ]
    return 1 + int(np.argmin(criteria))
