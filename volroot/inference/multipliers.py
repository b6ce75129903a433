"""The random multipliers of the wild bootstrap."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from volroot.numerics.arrays import Array
from volroot.numerics.filters import cumulate, recurse

SCHEMES = ("sieve", "autoregressive", "block", "dependent")
MULTIPLIERS = ("rademacher", "gaussian", "mammen")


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
