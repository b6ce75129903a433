"""The lag-augmented regression of one series on the past of all.

Series have shape (..., p, n). The first is predicted, the next `tested` are on trial,
and any others are given.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from volroot.components.lags import LagRule
from volroot.exceptions import DataError, OptionError
from volroot.inference.processes import VectorProcess
from volroot.numerics.arrays import (
    TINY,
    Array,
    cross,
    difference,
    dot,
    lagged,
    residualise,
)
from volroot.numerics.impulse import largest_var_root
from volroot.numerics.outliers import multiplier_dates, outlier_sizes
from volroot.numerics.regression import (
    coefficients,
    driftless_steps,
    factor,
    stack_rows,
    terms_in_play,
)
from volroot.numerics.smoothing import pilot_weights
from volroot.numerics.terms import Terms
from volroot.options import check_integer

# The lags that a criterion tries, as a multiple of (n / 100) ** 0.25.
LAGS_PER_HUNDRED = 8
# The rows that must be left once every coefficient has one.
SPARE_ROWS = 5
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

    def blocks(self, x: Array, terms: Terms) -> list[Array]:
        """Return the free regressors, the tested ones and the target."""
        order, on_trial = self.lags + self.extra_lags, slice(1, 1 + self.tested)
        past = _past(x, order)
        free = [terms_in_play(terms.basis, order - 1)[:, order:], *past[self.lags :]]
        for lag in past[: self.lags]:
            free += [lag[..., :1, :], lag[..., on_trial.stop :, :]]
        tested = [lag[..., on_trial, :] for lag in past[: self.lags]]
        return [*free, *tested, x[..., :1, order:]]

    def refuse_exact_fit(self, terms: Terms) -> None:
        """Refuse a regression with a variable that the others leave nothing of."""
        blocks = self.blocks(self.x, terms)
        left = factor(blocks).diagonal()[len(blocks[0]) :]
        if left.min() <= EXACT_FIT * np.linalg.norm(difference(self.x), axis=-1).min():
            raise DataError(
                "The series are collinear: one is an exact combination of the past "
                "values of the others and of the deterministic terms. Leave it out."
            )

    def statistics(self, x: Array, terms: Terms) -> dict[str, Array]:
        """Return the Wald statistics with White's variance, and with the usual one."""
        blocks, count = self.blocks(x, terms), self.lags * self.tested
        lower = factor(blocks, self.weights)
        # The last rows of inv(L) X are the tested regressors and the residual, each
        # given all before it, and of norm one.
        last = np.linalg.inv(lower)[..., -count - 1 :, :] @ stack_rows(blocks)
        last *= self.weights
        scores = last[..., :-1, :] * last[..., -1:, :]
        gain = lower[..., -1, -count - 1 : -1] / lower[..., -1, -1:]
        white = cross(scores, scores) + TINY * np.eye(count)
        freedom = len(self.weights) - (lower.shape[-1] - 1)
        return {
            "robust": dot(gain, np.linalg.solve(white, gain[..., None])[..., 0]),
            "Wald": freedom * dot(gain, gain),
        }

    def process(self, terms: Terms) -> VectorProcess:
        """Return the VAR in which the tested series do not help. It cannot explode."""
        x, lags, width = self.x, self.lags, len(self.x)
        fixed = terms_in_play(terms.basis, lags - 1)[:, lags:]
        past, weights = (
            np.vstack(_past(x, lags)),
            np.pad(self.weights, (self.extra_lags, 0), "edge"),
        )
        slopes = np.zeros((width, lags * width))
        on_trial = np.isin(np.arange(lags * width) % width, range(1, 1 + self.tested))
        for k, row in enumerate(slopes):
            used = ~on_trial if k == 0 else np.ones(len(past), dtype=bool)
            lower = factor([fixed, past[used], x[k : k + 1, lags:]], weights)
            row[used] = coefficients(lower)[len(fixed) :]
        ar = slopes.reshape(width, lags, width).swapaxes(0, 1)
        shrinkage = max(largest_var_root(ar), 1.0) ** -np.arange(1.0, lags + 1)
        ar = ar * shrinkage[:, None, None]
        left = x[:, lags:] - np.hstack(list(ar)) @ past
        shocks = residualise(left, fixed, weights)
        dates = multiplier_dates(
            driftless_steps(x, terms.with_trend("ct") if terms.has_constant else terms)
        )
        return VectorProcess(shocks, ar, x[:, :lags], left - shocks, dates)


def _past(x: Array, order: int) -> list[Array]:
    return [x[..., order - j : -j] for j in range(1, order + 1)]


def most_lags(rule: LagRule, n: int, width: int, term_count: int, extra: int) -> int:
    """Return the most lags in play, or raise if they leave too few rows."""
    limit = (n - term_count - width - SPARE_ROWS) // (width + 1) - extra
    if limit < 1:
        needed = (1 + extra) * (width + 1) + term_count + width + SPARE_ROWS
        raise DataError(
            f"{width} series with these terms and extra_lags={extra} need at least "
            f"{needed} observations, and there are {n}."
        )
    name = "max_lags" if isinstance(rule.lags, str) else "lags"
    if (asked := getattr(rule, name)) is None:
        usual = min(int(LAGS_PER_HUNDRED * (n / 100) ** 0.25), n // (5 * width))
        return max(min(usual, limit), 1)
    if check_integer(name, asked, 1) > limit:
        raise OptionError(
            f"{name}={asked} is too large for {width} series of {n} observations: the "
            f"limit is {limit}."
        )
    return int(asked)


def choose_lags(x: Array, terms: Terms, most: int, criterion: str) -> int:
    """Return the order of the VAR in levels. Turbulent rows would ask for too many."""
    steps, (width, n) = driftless_steps(x, terms), x.shape
    own = pilot_weights(steps - np.median(steps, axis=-1, keepdims=True))
    common = (
        np.mean((np.median(own, axis=-1, keepdims=True) / own) ** 2, axis=0) ** -0.5
    )
    weights = common[most - 1 :] * outlier_weights(x, terms, most)
    fixed, rows = terms_in_play(terms.basis, most - 1)[:, most:], n - most
    tail = factor([fixed, *_past(x, most), x[:, most:]], weights)[-width:, len(fixed) :]
    cost = {"aic": 2, "auto": 2 * math.log(math.log(rows)), "bic": math.log(rows)}[
        criterion
    ]
    # What k lags leave of the series is in the factor's columns from k p onwards.
    criteria = [
        rows * np.linalg.slogdet(tail[:, k * width :] @ tail[:, k * width :].T)[1]
        + cost * k * width**2
        for k in range(1, most + 1)
    ]
    return 1 + int(np.argmin(criteria))


def outlier_weights(x: Array, terms: Terms, order: int) -> Array:
    """Return 1 / z for each row that an outlier of size z enters, and 1 for others."""
    sizes = outlier_sizes(driftless_steps(x, terms))
    as_lag = lagged(np.append(1.0, sizes.max(axis=0)), order)[1:].max(axis=0)
    return 1 / np.maximum(sizes[0, order - 1 :], as_lag)
