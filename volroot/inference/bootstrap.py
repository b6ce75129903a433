"""The wild bootstrap: multipliers, and series rebuilt under the null."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from volroot.arrays import Array, cumulate, difference, lagged, pad_start
from volroot.components.filters import recurse
from volroot.components.lags import LagRule
from volroot.components.regression import (
    adf_blocks,
    adf_factor,
    ar_filter,
    coefficients,
    factor,
    regression_residuals,
)
from volroot.components.residuals import null_steps
from volroot.components.shock_filter import nested_bic
from volroot.components.smoothing import pilot_weights
from volroot.data.terms import Terms

SCHEMES = ("sieve", "autoregressive", "block", "dependent")
MULTIPLIERS = ("rademacher", "gaussian", "mammen")
LARGEST_ROOT = 0.99
# What the level costs in BIC, in parameters. It fits a unit root sample better
# than an ordinary regressor would, and better still beside a trend.
REVERSION_COST = 3.0


def default_block_size(length: int) -> int:
    return round(1.75 * length ** (1 / 3))


@dataclass(frozen=True)
class Multipliers:
    """How the residuals are perturbed: a scheme, fed by independent values."""

    scheme: str
    distribution: str
    block_size: int

    def __str__(self) -> str:
        text = f"{self.scheme}, {self.distribution.capitalize()} multipliers"
        return text if self.scheme == "sieve" else f"{text}, l = {self.block_size}"

    def draw(self, generator: np.random.Generator, count: int, length: int) -> Array:
        """Return `count` paths with mean zero and variance one at every date."""
        size = self.block_size
        if self.scheme == "block":
            blocks = self._independent(generator, count, -(-length // size))
            return np.repeat(blocks, size, axis=-1)[:, :length]
        if self.scheme == "dependent":
            # A moving sum has the Bartlett kernel as its autocorrelation.
            sums = cumulate(self._independent(generator, count, length + size - 1))
            return (sums[:, size:] - sums[:, :-size]) / math.sqrt(size)
        values = self._independent(generator, count, length)
        if self.scheme == "sieve":
            return values
        memory = 0.01 ** (1 / size)
        values = values.astype(float, copy=False)
        values[:, 1:] *= math.sqrt(1 - memory**2)
        return recurse(values, [memory])

    def _independent(
        self, generator: np.random.Generator, count: int, length: int
    ) -> Array:
        if self.distribution == "gaussian":
            return generator.standard_normal((count, length))
        if self.distribution == "mammen":
            root = math.sqrt(5)
            low = generator.random((count, length)) < (root + 1) / (2 * root)
            return (1 + root) / 2 - root * low
        octets = generator.integers(0, 256, (count, -(-length // 8)), dtype=np.uint8)
        return np.unpackbits(octets, axis=-1, count=length).view(np.int8) * 2 - 1


@dataclass(frozen=True, eq=False)
class NullModel:
    """Builds series ``(1 - root L) (1 - ar(L)) X_t = shocks_t * noise_t``."""

    shocks: Array
    ar: Array | tuple[()] = ()
    start: float = 0.0
    root: float = 1.0

    def __call__(self, noise: Array) -> Array:
        shocks = noise * self.shocks
        if self.root == 1 and len(self.ar) == 0:
            return cumulate(shocks, self.start)
        polynomial = np.convolve([1.0, -self.root], [1.0, *np.negative(self.ar)])
        levels = recurse(pad_start(shocks, 1), -polynomial[1:])
        if self.start:
            levels += self.start * self.root ** np.arange(levels.shape[-1])
        return levels


def starting_value(y: Array, terms: Terms) -> float:
    """Without a constant the statistics depend on X_0, so draws keep it."""
    return 0.0 if terms.has_constant else float(y[0])


def stationary(ar: Array) -> Array:
    """Shrink an autoregression until its roots are inside the unit circle."""
    if np.abs(ar).sum() < LARGEST_ROOT ** len(ar) or len(ar) == 0:
        return ar
    largest = np.abs(np.roots([1.0, *np.negative(ar)])).max()
    return ar * min(1.0, LARGEST_ROOT / largest) ** np.arange(1, len(ar) + 1)


def fit_sieve(y: Array, terms: Terms, rule: LagRule, sigma: Array | None) -> NullModel:
    """Impose the unit root, and model the differences with volatility weights."""
    steps, start = null_steps(y, terms), starting_value(y, terms)
    weights = pilot_weights(steps) if sigma is None else 1 / sigma
    steps = null_steps(y, terms, weights)
    chosen = rule.shock_filter(steps, weights, terms)
    ar, order = chosen.ar, len(chosen.ar)
    if order and isinstance(rule.lags, str):
        reverting = _reverting_model(y, terms, rule, weights, float(chosen.bic))
        if reverting is not None:
            return NullModel(*reverting, start)
    if order and not chosen.moving_average:
        # Without the level in the regression, a sample that happens to revert
        # passes that on to its own draws, and the test rejects too rarely.
        blocks = adf_blocks(y, order, terms.basis)
        ar = coefficients(factor(blocks, weights[order:]))[len(terms) : -1]
        ar = stationary(ar)
    return NullModel(ar_filter(steps, ar), ar, start)


def _reverting_model(
    y: Array, terms: Terms, rule: LagRule, weights: Array, bic_to_beat: float
) -> tuple[Array, Array] | None:
    """Return shocks and AR coefficients if a stationary model fits clearly better.

    The differences of a stationary series look like a moving average that almost
    cancels the unit root. Draws that copied it would look stationary too, and the
    plainest rejections would be lost.
    """
    largest, length = rule.largest(len(y), len(terms)), len(y) - 1
    windows = lagged(pad_start(difference(y), largest), largest)
    always, target = [terms.basis[:, 1:], y[None, :-1]], windows[:1]
    lower = factor([*always, windows[1:], target], weights)
    bic = nested_bic(lower[-1, len(terms) + 1 :], length)
    cost = REVERSION_COST + 0.5 * terms.trending
    if bic.min() + cost * math.log(length) >= bic_to_beat:
        return None
    order = int(np.argmin(bic))
    blocks = [*always, windows[1 : order + 1], target]
    lower = factor(blocks, weights)
    ar = coefficients(lower)[len(terms) + 1 :]
    return regression_residuals(blocks, lower), stationary(ar)


def fitted_root(u: Array, lags: int) -> float:
    """Return the dominant root of a detrended series, but at most one."""
    slopes = coefficients(adf_factor(u, lags))
    damping = max(1 - slopes[:-1].sum(), 1 - LARGEST_ROOT)
    return float(np.clip(1 + slopes[-1] / damping, -LARGEST_ROOT, 1.0))


def fit_root_sieve(u: Array, terms: Terms, rule: LagRule, root: float) -> NullModel:
    """Model a detrended series given its dominant root."""
    steps = u[1:] - root * u[:-1]
    ar = stationary(rule.shock_filter(steps, pilot_weights(steps), terms).ar)
    return NullModel(ar_filter(steps, ar), ar, starting_value(u, terms), root)
