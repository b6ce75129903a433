"""Makers of series for the study of switches. Each takes a random generator."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from arch.data import sp500

from volroot import simulation as sim

EXAMPLES = Path(__file__).resolve().parents[1]
sys.path += [str(EXAMPLES), str(EXAMPLES / "studies")]

from common import daily_returns  # noqa: E402

DAILY = daily_returns(sp500)
FALL, RISE = sim.Shift(5, 1, at=0.1), sim.Shift(1, 5, at=0.9)
STOCHASTIC = sim.Stochastic(nu=10, c=10, seed=5)


def of(design, n=101):
    return lambda rng: design.simulate(n - 1, 1, rng=rng)[0].T


def series(*paths, n=100, **fields):
    """Return a maker of a design's series, plus paths that are functions of time."""
    make = of(sim.Design(start="stationary", **fields), n)
    return lambda rng: make(rng) + sum(path(np.arange(n)) for path in paths)


def noise(*paths, **fields):
    return series(*paths, root=0, **fields)


def slope(size):
    return lambda t: size * t


def step(size, row):
    return lambda t: size * (t >= row)


def ramp(size, row):
    return lambda t: size * np.maximum(t - row, 0)


def crash(size, row, decay):
    return lambda t: size * decay ** np.abs(t - row) * (t >= row)


def spikes(size, *rows):
    return lambda t: size * np.isin(t, rows)


def wave(size, period):
    return lambda t: size * np.sin(2 * np.pi * t / period)


def annual(make, *holes):
    """Date a maker's series by years, without the rows of these ranges."""

    def dated(rng):
        y = pd.DataFrame(make(rng)).squeeze(axis=1)
        return y.drop([k for hole in holes for k in hole]).rename(lambda k: 1700 + k)

    return dated


def replaced(make, share, value, column=...):
    """Put a code such as -999 at a share of the dates, but never at the ends."""

    def coded(rng):
        y = make(rng)
        rows = 2 + rng.permutation(len(y) - 4)[: round(share * len(y))]
        y[rows, column] = value
        return y

    return coded


def held(make, share):
    """Leave a maker's series unchanged at a share of the dates."""

    def sticky(rng):
        steps = np.diff(make(rng))
        return np.cumsum(steps * (rng.random(len(steps)) > share))

    return sticky


def beside(*makers):
    return lambda rng: np.column_stack([make(rng) for make in makers])


def plus(make, *paths, columns=slice(None)):
    """Add paths to a maker's series, or to some columns of its system or panel."""

    def added(rng):
        y = make(rng)
        y.T[columns] += sum(path(np.arange(len(y))) for path in paths)
        return y

    return added


def summed(make):
    return lambda rng: make(rng).cumsum()
