"""The nulls about volatility. Both take the series to be near a random walk."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.processes import Process, SeriesMaker
from volroot.numerics.arrays import Array
from volroot.numerics.filters import cumulate


@dataclass(frozen=True)
class StationaryVolatility(NullHypothesis):
    """The variance of the shocks has one level to which it returns."""

    statement: str = "The shocks have stationary volatility."
    alternative: str = "The variance of the shocks shifts or trends over the sample."
    subject: str = "stationary volatility"
    kind: str = "stationary volatility"
    allows_changing_volatility = False

    def example(self, shocks: Array) -> Array:
        return cumulate(shocks)

    def counterexample(self, shocks: Array, rng: np.random.Generator) -> Array:
        return cumulate(shocks * np.linspace(1, 4, shocks.shape[-1]))

    def simulation(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        return Process(np.ones(len(y) - 1))


@dataclass(frozen=True)
class ConstantVolatility(StationaryVolatility):
    """The variance of the shocks never moves."""

    statement: str = "The shocks have constant volatility."
    alternative: str = "Their volatility moves, temporarily or permanently."
    subject: str = "constant volatility"
    kind: str = "constant volatility"
