"""Units that start very far from their terms, and close the gap within the sample.

    x_t = terms + gap root^t + rest_t

The approach is the effect that the test looks for. Left among the changes, it would be
an episode that every draw repeats, and a wider gap would give a weaker answer.
"""

from __future__ import annotations

import numpy as np

from volroot.models.panel.tuning import PANEL
from volroot.models.panel.units import Units, fit_on, forward_filled, own_basis
from volroot.numerics.arrays import TINY, Array, difference, dot


def without_convergence(x: Array, units: Units) -> Array:
    """Return forward-filled levels (N, n) less any such approach."""
    terms = units.terms.basis
    # A step in the level is a step a date later in the lagged level.
    rows = (
        np.vstack([terms[:, 1:], terms[:, :-1]]) if units.terms.exog else terms[:, 1:]
    )
    basis = own_basis(rows, units.has_change)
    v, e = (each * units.has_change for each in (x[:, :-1], difference(x)))
    v, e = v - fit_on(v, basis), e - fit_on(e, basis)
    slope = dot(v, e) / (dot(v, v) + TINY)
    root = 1 + slope
    # With a root of zero or more, a start near the terms explains at most one half.
    converges = slope * dot(v, e) / PANEL.convergence > dot(e, e)
    converges &= root > PANEL.lowest_root
    converges &= root < PANEL.left_halfway ** (2 / units.nobs)
    if not converges.any():
        return x
    time = np.rint(units.terms.elapsed).astype(int)
    since = np.maximum(time - time[units.is_present.argmax(axis=-1), None], 0)
    path = np.where(converges, root, 0.0)[:, None] ** since * units.is_present
    own = units.residuals(path)
    gap = converges * dot(own, x) / (dot(own, own) + TINY)
    return forward_filled(np.where(units.is_present, x - gap[:, None] * path, np.nan))
