"""Whether a unit rises or falls steadily, which terms without a trend leave out."""

from __future__ import annotations

import numpy as np

from volroot.models.panel.statistics import PanelRegressions
from volroot.models.panel.units import Units
from volroot.numerics.arrays import TINY, Array, dot

# A unit keeps to a line if its Dickey-Fuller ratio about the line is below the 10%
# point, and the line explains much of its variance. If the line explains most, the
# ratio without lags will do, which is more powerful and less safe.
REVERTING_RATIO, MUCH, MOST = -3.2, 0.4, 0.75
# Between its thirds, the smaller move is at least this share of the larger.
STEADY = 0.3


def keeps_to_a_line(x: Array, units: Units, lags: Array) -> Array:
    """Return whether each unit reverts to a slope, which its changes may hide."""
    lined = Units(units.is_present, units.terms.with_trend("ct"))
    before, left = units.residuals(x), lined.residuals(x)
    explained = 1 - dot(left, left) / (dot(before, before) + TINY)
    if not (explained > MUCH).any():
        return np.zeros(len(units), bool)
    regressions = PanelRegressions(lined, int(lags.max()))
    t = regressions(x, np.where(explained > MOST, 0, lags))[1]
    fits = (explained > MUCH) & (t < REVERTING_RATIO)
    return np.asarray(fits & _is_steady(before, units))


def _is_steady(x: Array, units: Units) -> Array:
    """Tell a slope from the early moves of a walk whose volatility then fell."""
    third = 3 * (units.is_present.cumsum(axis=-1) - 1) // units.nobs[:, None]
    parts = (third == np.arange(3)[:, None, None]) & units.is_present
    first, second = np.diff((parts * x).sum(axis=-1) / parts.sum(axis=-1), axis=0)
    return np.asarray(first * second > STEADY * np.maximum(first**2, second**2))
