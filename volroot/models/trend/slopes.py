"""The slope of some terms at the dates that tell its story."""

from __future__ import annotations

import numpy as np

from volroot.data.seasonal_terms import is_seasonal
from volroot.numerics.arrays import Array
from volroot.numerics.terms import Terms

ROUNDING = 1e-9


def _rates(terms: Terms) -> tuple[Array, Array, Array]:
    """Return each term's change per step (q, n - 1), and which are ramps or curves."""
    rates = np.diff(terms.matrix) / np.diff(terms.elapsed)
    is_on = np.abs(rates - 1) < ROUNDING
    is_plain = (is_on | (np.abs(rates) < ROUNDING)).all(axis=-1)
    stays_on = (np.diff(1 * is_on) >= 0).all(axis=-1) & is_on[:, -2]
    is_steady = (rates > 0).all(axis=-1) | (rates < 0).all(axis=-1)
    varies = np.ptp(rates, axis=-1) > ROUNDING * np.abs(rates).max(axis=-1)
    return rates, is_plain & stays_on, is_steady & varies & ~is_seasonal(terms)


def is_curved(terms: Terms) -> bool:
    """Whether the slope changes at every date, as that of a quadratic does."""
    return bool(_rates(terms)[2].any())


def slope_weights(terms: Terms) -> tuple[list[int], Array]:
    """Return some rows, and the weights (K, q) of the terms in the slope at each.

    They are the start of each ramp, or for a curve the two ends of the sample.
    """
    rates, is_ramp, is_curve = _rates(terms)
    if is_curve.any():
        ends = np.gradient(terms.matrix, terms.elapsed, axis=-1, edge_order=2)
        weights = ends[:, [0, -1]].T * is_curve + rates[:, [0, -1]].T * is_ramp
        return [0, rates.shape[-1]], weights
    starts = sorted({*np.argmax(rates[is_ramp] > 0.5, axis=-1).tolist()})
    return starts, np.rint(rates[:, starts].T) * is_ramp
