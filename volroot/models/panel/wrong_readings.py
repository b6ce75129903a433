"""Which of the units' spikes a panel leaves out."""

from __future__ import annotations

import numpy as np

from volroot.models.panel.tuning import PANEL
from volroot.models.panel.units import Units, fewest_observations
from volroot.numerics.arrays import Array
from volroot.numerics.spikes import find_spikes, levelled, standing_apart
from volroot.numerics.tuning import SPIKES


def wrong_readings(y: Array, units: Units) -> Array:
    """Return which values of a panel (N, n) are large spikes of one unit alone."""
    sizes, found = np.zeros(y.shape), np.zeros(y.shape, bool)
    fewest = fewest_observations(0, len(units.terms))
    for unit in np.flatnonzero(units.nobs >= fewest).tolist():
        rows, terms = np.flatnonzero(units.is_present[unit]), units.terms_of(unit)
        x, rounding = levelled(y[unit, rows], terms)
        own, median = find_spikes(x, np.diff(terms.elapsed), rounding)
        sizes[unit, rows] = own
        # A unit that is flat but for its spikes has nothing else to test.
        found[unit, rows[standing_apart(own)]] = np.ptp(median) > 2 * rounding
    others = (sizes > PANEL.event_size).sum(axis=0) - 1
    is_event = others / PANEL.event_share > (units.is_present.sum(axis=0) - 1)
    # Among three or more units, one other may stand out by chance.
    is_event &= others > (len(units) > 2)
    found &= (sizes > SPIKES.gross_size) & ~is_event
    most = np.maximum(PANEL.most_spikes, PANEL.spiky_share * units.nobs)
    return found & (found.sum(axis=-1) <= most)[:, None]
