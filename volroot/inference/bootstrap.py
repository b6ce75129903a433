"""The wild bootstrap: multipliers, and series rebuilt under the null."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from volroot.arrays import Array, cumulate, pad_start
from volroot.components.filters import recurse
from volroot.components.lags import LagRule
from volroot.components.regression import (
    adf_blocks,
    adf_factor,
    ar_filter,
    coefficients,
    factor,
)
from volroot.components.residuals import null_steps
from volroot.components.smoothing import pilot_weights
from volroot.data.terms import Terms

SCHEMES = ("sieve", "autoregressive", "block", "dependent")
MULTIPLIERS = ("rademacher", "gaussian", "mammen")
LARGEST_ROOT = 0.99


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
    if order and not chosen.moving_average:
        # Without the level in the regression, a sample that happens to revert
        # passes that on to its own draws, and the test rejects too rarely.
        blocks = adf_blocks(y, order, terms.basis)
        ar = coefficients(factor(blocks, weights[order:]))[len(terms) : -1]
        ar = stationary(ar)
    return NullModel(ar_filter(steps, ar), ar, start)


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
