"""Systems and panels in which y closes a share of its gap from x."""

import numpy as np
import pandas as pd

from volroot import simulation as sim


def pair(n=100, seed=0, **fields):
    """Quarterly series y, x and perhaps more, whose long run is y = x."""
    y = sim.SystemDesign(**fields).simulate(n - 1, rng=seed).T
    names = ["y", "x", "z", "w"][: y.shape[1]]
    return pd.DataFrame(y, pd.period_range("1980Q1", periods=n, freq="Q"), names)


def stacked(y):
    """A long frame of an array (N, p, n), on an index of (unit, quarter)."""
    count, width, n = y.shape
    dates = pd.period_range("1980Q1", periods=n, freq="Q")
    rows = pd.MultiIndex.from_product([range(count), dates], names=["unit", "date"])
    return pd.DataFrame(y.swapaxes(1, 2).reshape(-1, width), rows, [*"yxz"[:width]])


def panel(units=8, n=40, seed=0, factor=0.0, **fields):
    y = sim.SystemDesign(**fields).simulate(n - 1, units + 1, rng=seed)
    return stacked(y[1:] + factor * y[0])


def ragged(long):
    """Unit k starts k dates late, and every other one ends early."""
    unit, date = long.index.codes
    return long[(date >= unit) & (date <= date.max() - 3 * (unit % 2))]


def at(long, row):
    return np.asarray(long.index.codes[1] == row)
