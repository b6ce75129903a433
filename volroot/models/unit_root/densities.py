"""The density assumed for standardised shocks: Gaussian, or Student's t."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from volroot.interface.options import check_choice, check_number
from volroot.numerics.arrays import Array, dot

NORMAL_GRID = np.linspace(-8, 0, 2001)


@dataclass(frozen=True, eq=False)
class ShockDensity:
    """A t density with unit variance, or the Gaussian if `df` is None."""

    df: float | None = None

    def __eq__(self, other: object) -> bool:
        # It stands where the user wrote score="gaussian" or score="t".
        if isinstance(other, str):
            return other == ("gaussian" if self.df is None else "t")
        return isinstance(other, ShockDensity) and other.df == self.df

    def __hash__(self) -> int:
        return hash(self.df)

    def __str__(self) -> str:
        return "Gaussian" if self.df is None else f"Student t({self.df:g})"

    @property
    def information(self) -> float:
        """The variance of the score (Boswijk 2005, Remark 2)."""
        df = self.df
        return 1.0 if df is None else df * (df + 1) / ((df - 2) * (df + 3))

    def psi(self, shocks: Array) -> Array:
        """Return minus the derivative of the log density."""
        df = self.df
        return shocks if df is None else (df + 1) * shocks / (df - 2 + shocks**2)

    def loss(self, shocks: Array) -> Array:
        """Return minus twice the log likelihood, up to a constant."""
        if self.df is None:
            return dot(shocks, shocks)
        return (self.df + 1) * np.log1p(shocks**2 / (self.df - 2)).sum(axis=-1)

    def from_normal(self, noise: Array) -> Array:
        """Turn standard normal draws into draws from this density."""
        if self.df is None:
            return noise
        lower_half = np.interp(-np.abs(noise), NORMAL_GRID, _t_quantiles(self.df))
        return np.copysign(lower_half, noise)


@lru_cache(maxsize=16)
def _t_quantiles(df: float) -> Array:
    from scipy.special import ndtr, stdtrit

    return stdtrit(df, ndtr(NORMAL_GRID)) * math.sqrt((df - 2) / df)


def read_density(score: str, df: float) -> ShockDensity:
    """Return the density that the options ``score`` and ``df`` name."""
    df = check_number("df", df, 2)
    return ShockDensity(
        df if check_choice("score", score, ("gaussian", "t")) == "t" else None
    )
