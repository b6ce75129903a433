"""The wild bootstrap: multipliers, and series rebuilt under the null."""

from __future__ import annotations

import importlib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from volroot.arrays import Array, cumulate, pad_start
from volroot.components.filters import recurse
from volroot.components.regression import by_lag
from volroot.data.terms import Terms

SCHEMES = ("sieve", "autoregressive", "block", "dependent")
MULTIPLIERS = ("rademacher", "gaussian", "mammen")
LARGEST_ROOT = 0.99
# Odd 64-bit numbers with no pattern, from a fixed stream.
HASH_KEYS = np.random.SeedSequence(0).generate_state(64, np.uint64) | np.uint64(1)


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


def _scrambled(noise: Array) -> Array:
    """Return a uniform 64-bit number for each noise path, from its signs.

    Choices made with it belong to the path, whatever chunk or worker that is in.
    """
    spread = noise[:, :: -(-noise.shape[-1] // len(HASH_KEYS))]
    return (spread > 0) @ HASH_KEYS[: spread.shape[-1]]


@dataclass(frozen=True, eq=False)
class NullModel:
    """Builds series ``(1 - root L) (1 - ar(L)) X_t = (1 + ma L) shocks_t noise_t``.

    `dates` says whose multiplier each date takes, if not its own.
    """

    shocks: Array
    ar: Array | tuple[()] = ()
    start: float = 0.0
    root: float = 1.0
    ma: float = 0.0
    dates: Array | None = None

    def __call__(self, noise: Array) -> Array:
        own = noise if self.dates is None else noise.take(self.dates, axis=-1)
        shocks = own * self.shocks
        if self.ma:
            shocks[:, 1:] += self.ma * shocks[:, :-1]
            # The shock before the sample is the first one, with a sign of its own.
            size = self.ma * self.shocks[0]
            shocks[:, 0] += np.where(_scrambled(noise) & np.uint64(2**32), size, -size)
        if self.root == 1 and len(self.ar) == 0:
            return cumulate(shocks, self.start)
        polynomial = np.convolve(
            [1.0, -self.root], np.append(1.0, np.negative(self.ar))
        )
        levels = recurse(pad_start(shocks, 1), -polynomial[1:])
        if self.start:
            levels += self.start * self.root ** np.arange(levels.shape[-1])
        return levels


@dataclass(frozen=True, eq=False)
class NullMixture(NullModel):
    """Builds each series from one of several models. Its own fields are the first's."""

    models: tuple[NullModel, ...] = ()
    shares: Array | tuple[()] = ()

    @classmethod
    def of(cls, models: list[NullModel], weights: Array) -> NullMixture:
        return cls(
            **vars(models[0]), models=tuple(models), shares=weights / sum(weights)
        )

    def choices(self, noise: Array) -> Array:
        """Return the model that each noise path goes to."""
        return np.searchsorted(np.cumsum(self.shares)[:-1], _scrambled(noise) / 2.0**64)

    def __call__(self, noise: Array) -> Array:
        def build(model: int, noise: Array) -> tuple[Array]:
            return (self.models[model](noise),)

        return by_lag(self.choices(noise), build, noise)[0]


def starting_value(y: Array, terms: Terms) -> float:
    """Without a constant the statistics depend on X_0, so draws keep it."""
    return 0.0 if terms.has_constant else float(y[0])


def stationary(ar: Array) -> Array:
    """Shrink an autoregression until its roots are inside the unit circle."""
    if np.abs(ar).sum() < LARGEST_ROOT ** len(ar) or len(ar) == 0:
        return ar
    largest = np.abs(np.roots([1.0, *np.negative(ar)])).max()
    return ar * min(1.0, LARGEST_ROOT / largest) ** np.arange(1, len(ar) + 1)


def __getattr__(name: str) -> Any:
    """Serve the fitting functions from where release 0.1 had them."""
    if name in ("fit_sieve", "fit_root_sieve", "fitted_root"):
        return getattr(importlib.import_module("volroot.inference.sieve"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
