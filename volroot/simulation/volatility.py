"""Volatility models. Shock t of T falls at the fraction s = (t - 1) / T."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from volroot.data.values import one_column, to_float
from volroot.inference.runner import as_generator
from volroot.interface.aliases import Seed
from volroot.interface.exceptions import DataError, OptionError
from volroot.interface.options import check_integer, check_number
from volroot.numerics.arrays import Array
from volroot.numerics.filters import recurse

FIXED_PATH_STEPS = 1000


class VolatilityModel(ABC):
    """Base class of volatility models: implement :meth:`sigma`. Models multiply.

    Examples
    --------
    >>> from volroot import simulation as sim
    >>> model = sim.Shift(5, 1, at=0.1) * sim.GARCH(0.1, 0.8)
    >>> model.path(100, rng=0).shape
    (100,)
    """

    @abstractmethod
    def sigma(self, s: Array, innovations: Array, rng: np.random.Generator) -> Array:
        """Return standard deviations at fractions `s`, for innovations (R, T)."""

    def path(self, length: int, rng: Seed = None) -> Array:
        """Return one path of standard deviations."""
        generator = as_generator(rng)
        innovations = generator.standard_normal((1, check_integer("length", length, 1)))
        sigma = sigma_of(self, innovations, generator)
        return np.broadcast_to(sigma, innovations.shape)[0].copy()

    def __mul__(self, other: Any) -> VolatilityModel:
        return _Product(self, as_model(other))

    def _check(self, positive: str = "", fractions: str = "") -> None:
        for name in positive.split():
            check_number(name, getattr(self, name), 0)
        for name in fractions.split():
            check_number(name, getattr(self, name), 0, 1)


@dataclass(frozen=True)
class _Product(VolatilityModel):
    first: VolatilityModel
    second: VolatilityModel

    def sigma(self, s: Array, innovations: Array, rng: np.random.Generator) -> Array:
        first = self.first.sigma(s, innovations, rng)
        return first * self.second.sigma(s, innovations, rng)


@dataclass(frozen=True)
class Constant(VolatilityModel):
    """The standard deviation is `level` throughout.

    Examples
    --------
    >>> from volroot import simulation as sim
    >>> sim.Constant().path(3)
    array([1., 1., 1.])
    """

    level: float = 1.0

    def __post_init__(self) -> None:
        self._check("level")

    def sigma(self, s: Array, innovations: Array, rng: np.random.Generator) -> Array:
        return np.full(len(s), float(self.level))


@dataclass(frozen=True)
class Shift(VolatilityModel):
    """The standard deviation goes from `before` to `after` at the fraction `at`.

    Model 1 of Cavaliere and Taylor (2004).

    Examples
    --------
    >>> from volroot import simulation as sim
    >>> sim.Shift(5, 1, at=0.25).path(4)
    array([5., 1., 1., 1.])
    """

    before: float
    after: float
    at: float

    def __post_init__(self) -> None:
        self._check("before after", "at")

    def sigma(self, s: Array, innovations: Array, rng: np.random.Generator) -> Array:
        return np.where(s < self.at - 1e-12, float(self.before), float(self.after))


@dataclass(frozen=True)
class DoubleShift(VolatilityModel):
    """Three standard deviations in turn, changing at `start` and at `end`.

    Model 2 of Cavaliere and Taylor (2004).

    Examples
    --------
    >>> from volroot import simulation as sim
    >>> sim.DoubleShift(1, 5, 1, start=0.25, end=0.75).path(4)
    array([1., 5., 5., 1.])
    """

    before: float
    between: float
    after: float
    start: float
    end: float

    def __post_init__(self) -> None:
        self._check("before between after", "start")
        check_number("end", self.end, self.start, 1)

    def sigma(self, s: Array, innovations: Array, rng: np.random.Generator) -> Array:
        regime = np.searchsorted([self.start, self.end], s + 1e-12)
        return np.array([self.before, self.between, self.after], dtype=float)[regime]


@dataclass(frozen=True)
class Trend(VolatilityModel):
    """The standard deviation moves in a line from `first` to `last`.

    With ``in_variance=True`` the variance does. Cavaliere and Taylor (2004) print
    that form as (19), but their tables follow the default.

    Examples
    --------
    >>> from volroot import simulation as sim
    >>> sim.Trend(1, 5).path(4)
    array([1., 2., 3., 4.])
    """

    first: float
    last: float
    in_variance: bool = False

    def __post_init__(self) -> None:
        self._check("first last")

    def sigma(self, s: Array, innovations: Array, rng: np.random.Generator) -> Array:
        power = 2 if self.in_variance else 1
        return ((1 - s) * self.first**power + s * self.last**power) ** (1 / power)


@dataclass(frozen=True)
class Logistic(VolatilityModel):
    """The variance moves smoothly from one level to another.

    By the fraction s of the sample it has gone ``1 / (1 + exp(-speed * (s - at)))``
    of the way. `before` and `after` are standard deviations. In Cavaliere and Taylor
    (2004), section 2, gamma is ``speed / T``.

    Examples
    --------
    >>> from volroot import simulation as sim
    >>> float(sim.Logistic(1, 7, at=0.5).path(4)[2])
    5.0
    """

    before: float
    after: float
    at: float = 0.5
    speed: float = 25.0

    def __post_init__(self) -> None:
        self._check("before after speed", "at")

    def sigma(self, s: Array, innovations: Array, rng: np.random.Generator) -> Array:
        share = (1 + np.tanh(self.speed * (s - self.at) / 2)) / 2
        return np.sqrt((1 - share) * self.before**2 + share * self.after**2)


@dataclass(frozen=True)
class Periodic(VolatilityModel):
    """The standard deviation swings from `low` to `high` and back every `period` dates.

    Examples
    --------
    >>> from volroot import simulation as sim
    >>> sim.Periodic(1, 3, period=4).path(4).round(2)
    array([1., 2., 3., 2.])
    """

    low: float
    high: float
    period: float

    def __post_init__(self) -> None:
        self._check("low high period")

    def sigma(self, s: Array, innovations: Array, rng: np.random.Generator) -> Array:
        swing = (1 - np.cos(2 * np.pi * np.arange(len(s)) / self.period)) / 2
        return self.low + (self.high - self.low) * swing


@dataclass(frozen=True)
class Stochastic(VolatilityModel):
    r"""Stochastic volatility, whose logarithm wanders, or reverts at the rate `c`.

    .. math:: \sigma^2(s) = \exp(\nu J(s)), \qquad dJ = -c J \, ds + dW.

    Model 4 of Cavaliere and Taylor (2004). Each replication has its own path,
    unless `seed` fixes one for all replications and sample sizes, as in Boswijk
    (2005). Eroğlu and Yiğit's ``exp(4 B(s))`` is ``nu=8``.

    Examples
    --------
    >>> from volroot import simulation as sim
    >>> fixed = sim.Stochastic(nu=10, c=10, seed=5)
    >>> bool((fixed.path(200)[::2] == fixed.path(100)).all())
    True
    """

    nu: float
    c: float = 0.0
    seed: int | None = None

    def __post_init__(self) -> None:
        self._check("nu")
        check_number("c", self.c, 0, closed=True)

    def sigma(self, s: Array, innovations: Array, rng: np.random.Generator) -> Array:
        if self.seed is None:
            noise = rng.standard_normal(innovations.shape)
        else:
            noise = np.random.default_rng(self.seed).standard_normal(FIXED_PATH_STEPS)
        steps = noise.shape[-1]
        process = recurse(noise / np.sqrt(steps), [np.exp(-self.c / steps)])
        return np.exp(self.nu * _stretch(process, len(s)) / 2)


@dataclass(frozen=True)
class GARCH(VolatilityModel):
    r"""GARCH(1, 1) volatility, whose unconditional variance is one.

    .. math:: h_t = 1 - \alpha - \beta + \alpha u_{t-1}^2 + \beta h_{t-1},
        \qquad u_t = \sqrt{h_t} e_t, \qquad h_1 = 1.

    With `leverage` between -1 and 1, alpha is scaled by ``1 + leverage`` after a
    fall and by ``1 - leverage`` after a rise. Distaso (2007), Table 7, has none.

    Examples
    --------
    >>> from volroot import simulation as sim
    >>> sim.GARCH(0.1, 0.8).path(3, rng=0).round(2)
    array([1.  , 0.95, 0.91])
    """

    alpha: float = 0.1
    beta: float = 0.8
    leverage: float = 0.0

    def __post_init__(self) -> None:
        check_number("alpha", self.alpha, 0, 1, closed=True)
        check_number("beta", self.beta, 0, 1, closed=True)
        check_number("leverage", self.leverage, -1, 1, closed=True)
        if self.alpha + self.beta >= 1:
            raise OptionError("alpha + beta must be below 1.")

    def sigma(self, s: Array, innovations: Array, rng: np.random.Generator) -> Array:
        news = self.alpha * (1 - self.leverage * np.sign(innovations)) * innovations**2
        growth = np.ascontiguousarray((news + self.beta).T)
        variance = np.ones(growth.shape)
        for t in range(1, len(s)):
            variance[t] = 1 - self.alpha - self.beta + growth[t - 1] * variance[t - 1]
        return np.sqrt(variance.T)


class Path(VolatilityModel):
    """Given standard deviations, stretched or thinned to the sample's length.

    Examples
    --------
    >>> from volroot import simulation as sim
    >>> sim.Path([2, 1]).path(4)
    array([2., 2., 1., 1.])
    """

    def __init__(self, values: Any) -> None:
        self.values = to_float(one_column(values, "volatility")[0], "volatility")
        is_valid = np.isfinite(self.values) & (self.values > 0)
        if not (len(is_valid) and is_valid.all()):
            raise DataError(
                "volatility must hold positive, finite standard deviations."
            )

    def __repr__(self) -> str:
        return f"Path({len(self.values)} values)"

    def sigma(self, s: Array, innovations: Array, rng: np.random.Generator) -> Array:
        return _stretch(self.values, len(s))


def sigma_of(model: Any, innovations: Array, rng: np.random.Generator) -> Array:
    """Return a model's standard deviations for the innovations (R, T) that drive it."""
    length = innovations.shape[-1]
    return np.asarray(model.sigma(np.arange(length) / length, innovations, rng))


def _stretch(values: Array, length: int) -> Array:
    return values[..., np.arange(length) * values.shape[-1] // length]


def as_model(volatility: Any) -> VolatilityModel:
    """Return a model as it is, and an array as a :class:`Path`."""
    is_model = callable(getattr(volatility, "sigma", None))
    return volatility if is_model else Path(volatility)
