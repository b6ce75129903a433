"""Processes that turn paths of noise into series."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from volroot.numerics.arrays import Array, by_group, pad_start
from volroot.numerics.filters import cumulate, recurse
from volroot.numerics.impulse import largest_root
from volroot.numerics.terms import Terms

# Maps noise paths (draws, T) to series (draws, T + 1).
SeriesMaker = Callable[[Array], Array]
LARGEST_ROOT = 0.99
# Odd 64-bit numbers with no pattern, from a fixed stream.
HASH_KEYS = np.random.SeedSequence(0).generate_state(64, np.uint64) | np.uint64(1)


def scrambled(noise: Array) -> Array:
    """Return a uniform 64-bit number for each noise path, from its signs.

    Choices made with it belong to the path, whatever chunk or worker that is in.
    """
    spread = noise[:, :: -(-noise.shape[-1] // len(HASH_KEYS))]
    return (spread > 0) @ HASH_KEYS[: spread.shape[-1]]


@dataclass(frozen=True, eq=False)
class Process:
    """Builds series ``(1 - root L) (1 - ar(L)) X_t = (1 + ma L) shocks_t noise_t``.

    `dates` says whose multiplier each date takes, if not its own, and `mean` is a
    path to add to the series.
    """

    shocks: Array
    ar: Array | tuple[()] = ()
    start: float = 0.0
    root: float = 1.0
    ma: float = 0.0
    dates: Array | None = None
    mean: Array | None = None

    def __call__(self, noise: Array) -> Array:
        levels = self._levels(noise)
        return levels if self.mean is None else levels + self.mean

    def _levels(self, noise: Array) -> Array:
        own = noise if self.dates is None else noise.take(self.dates, axis=-1)
        shocks = own * self.shocks
        if self.ma:
            shocks[:, 1:] += self.ma * shocks[:, :-1]
            # The shock before the sample is the first one, with a sign of its own.
            size = self.ma * self.shocks[0]
            shocks[:, 0] += np.where(scrambled(noise) & np.uint64(2**32), size, -size)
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
class ProcessMixture(Process):
    """Builds each series from one of several models. Its own fields are the first's."""

    models: tuple[Process, ...] = ()
    shares: Array | tuple[()] = ()

    @classmethod
    def of(cls, models: list[Process], weights: Array) -> ProcessMixture:
        return cls(
            **vars(models[0]), models=tuple(models), shares=weights / sum(weights)
        )

    def choices(self, noise: Array) -> Array:
        """Return the model that each noise path goes to."""
        return np.searchsorted(np.cumsum(self.shares)[:-1], scrambled(noise) / 2.0**64)

    def __call__(self, noise: Array) -> Array:
        def build(model: int, noise: Array) -> tuple[Array]:
            return (self.models[model](noise),)

        return by_group(self.choices(noise), build, noise)[0]


def starting_value(y: Array, terms: Terms) -> float:
    """Without a constant the statistics depend on X_0, so draws keep it."""
    return 0.0 if terms.has_constant else float(y[0])


def stationary(ar: Array) -> Array:
    """Shrink an autoregression until its roots are inside the unit circle."""
    if np.abs(ar).sum() < LARGEST_ROOT ** len(ar) or len(ar) == 0:
        return ar
    largest = largest_root(ar)
    return ar * min(1.0, LARGEST_ROOT / largest) ** np.arange(1, len(ar) + 1)
