"""Processes that turn paths of noise into series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from volroot.numerics.arrays import Array, by_group
from volroot.numerics.filters import cumulate, is_long_run, recurse, vector_recurse
from volroot.numerics.impulse import largest_root
from volroot.numerics.terms import Terms

# Maps noise paths (draws, T) to series (draws, T + 1), or (draws, p, T + 1).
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


def at_shared_dates(noise: Array, dates: Array | None) -> Array:
    """Give each date the multiplier of another, as ``multiplier_dates`` names it."""
    return noise if dates is None else noise.take(dates, axis=-1)


@dataclass(frozen=True, eq=False)
class Process:
    r"""Turns noise (draws, T) into series (draws, T + 1).

    Parameters
    ----------
    shocks : ndarray of shape (T,)
        What the noise of each date multiplies.
    ar : ndarray, default=()
        The coefficients of the short-run autoregression.
    start : float, default=0.0
        The first value.
    root : float, default=1.0
        The dominant root.
    ma : float, default=0.0
        The coefficient of a moving average.
    dates : ndarray of int, optional
        The date whose multiplier each date takes; by default its own.
    mean : ndarray of shape (T + 1,), optional
        A path to add to the series.
    differencing : sequence of float, optional
        The coefficients of a polynomial :math:`\delta(L)` to use in place of
        ``(1, -root)``, such as ``(1, 0, 0, 0, -1)`` for a difference over four dates.

    Notes
    -----
    .. math:: \delta(L) (1 - \phi(L)) X_t = (1 + \theta L) \, e_t w_t

    for shocks e and noise w, with zeros before the start.

    Examples
    --------
    >>> import numpy as np
    >>> from volroot.extending import Process
    >>> Process(np.ones(4), differencing=(1, 0, -1))(np.ones((1, 4)))
    array([[0., 1., 1., 2., 2.]])
    """

    shocks: Array
    ar: Array | tuple[()] = ()
    start: float = 0.0
    root: float = 1.0
    ma: float = 0.0
    dates: Array | None = None
    mean: Array | None = None
    differencing: Sequence[float] | None = None

    def __call__(self, noise: Array) -> Array:
        levels = self._levels(noise)
        return levels if self.mean is None else levels + self.mean

    def _levels(self, noise: Array) -> Array:
        own = at_shared_dates(noise, self.dates)
        is_walk = self.differencing is None and self.root == 1 and len(self.ar) == 0
        if is_walk and not self.ma:
            return cumulate(own, self.start, self.shocks)
        inputs = np.empty((len(noise), len(self.shocks) + 1))
        inputs[:, 0] = 0.0
        shocks = np.multiply(own, self.shocks, out=inputs[:, 1:])
        if self.ma:
            shocks[:, 1:] += self.ma * shocks[:, :-1]
            # The shock before the sample is the first one, with a sign of its own.
            size = self.ma * self.shocks[0]
            shocks[:, 0] += np.where(scrambled(noise) & np.uint64(2**32), size, -size)
        if is_walk:
            return cumulate(shocks, self.start)
        delta = [1.0, -self.root] if self.differencing is None else self.differencing
        polynomial = np.convolve(delta, np.append(1.0, np.negative(self.ar)))
        levels = recurse(inputs, -polynomial[1:])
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


@dataclass(frozen=True, eq=False)
class VectorProcess:
    r"""Turns noise (draws, T) into p series at once, of shape (draws, p, T + 1).

    Parameters
    ----------
    shocks : ndarray of shape (p, T + 1 - k)
        What the noise multiplies, from date k on. All series share a date's multiplier,
        which keeps their correlation.
    ar : ndarray of shape (k, p, p)
        The coefficients of the levels at lags 1 to k.
    start : ndarray of shape (p, k)
        The first k observations.
    drift : ndarray that broadcasts to `shocks`, default=0.0
        The deterministic part of each equation.
    dates : ndarray of int, optional
        The date whose multiplier each of the T dates takes; by default its own. With
        shape (p, T), each series has its own such dates.

    Notes
    -----
    .. math:: X_t = \sum_{j=1}^k A_j X_{t-j} + \mu_t + e_t w_t.

    Examples
    --------
    >>> import numpy as np
    >>> from volroot.extending import VectorProcess
    >>> walks = VectorProcess(np.ones((2, 9)), np.eye(2)[None], np.zeros((2, 1)))
    >>> walks(np.ones((5, 9))).shape
    (5, 2, 10)
    """

    shocks: Array
    ar: Array
    start: Array
    drift: Array | float = 0.0
    dates: Array | None = None

    def __call__(self, noise: Array) -> Array:
        noise = at_shared_dates(noise, self.dates)
        if noise.ndim == 2:
            noise = noise[:, None]
        (order, width, _), draws = self.ar.shape, len(noise)
        # With time first, the k earlier dates are one matrix (k p, draws).
        # Among a few long draws, time is still the axis to keep together in memory.
        shape = noise.shape[-1] + 1, width, draws
        x = np.empty(shape, order="F" if is_long_run(shape[0], draws) else "C")
        x[:order] = self.start.T[..., None]
        np.multiply(self.shocks.T[..., None], noise.T[order - 1 :], out=x[order:])
        x[order:] += np.broadcast_to(self.drift, self.shocks.shape).T[..., None]
        vector_recurse(x, self.ar)
        return np.ascontiguousarray(x.T)


def starting_value(y: Array, terms: Terms) -> float:
    """Without a constant the statistics depend on X_0, so draws keep it."""
    return 0.0 if terms.has_constant else float(y[0])


def stationary(ar: Array) -> Array:
    """Shrink an autoregression until its roots are inside the unit circle."""
    if np.abs(ar).sum() < LARGEST_ROOT ** len(ar) or len(ar) == 0:
        return ar
    largest = largest_root(ar)
    return ar * min(1.0, LARGEST_ROOT / largest) ** np.arange(1, len(ar) + 1)
