"""Units that start very far from their terms, and close the gap within the sample.

    x_t = terms + gap root^t + rest_t

The approach is the effect that the test looks for. Left among the changes, it would be
an episode that every draw repeats, and a wider gap would give a weaker answer.
"""

from __future__ import annotations

import numpy as np

from volroot.models.panel.units import Units, fit_on, held_levels, own_basis
from volroot.numerics.arrays import TINY, Array, difference, dot

# The lagged level must explain this share of the changes. With a root of zero or more,
# a series that starts near its terms reaches one half.
EXPLAINED, LOWEST_ROOT = 0.97, -0.2
# No more than this share of the gap may be left at mid-sample. Slower is fading drift.
LEFT_HALFWAY = 0.1


def without_convergence(x: Array, units: Units) -> Array:
    """Return held levels (N, n) less any such approach."""
    basis = own_basis(units.terms.basis[:, 1:], units.has_change)
    v, e = (each * units.has_change for each in (x[:, :-1], difference(x)))
    v, e = v - fit_on(v, basis), e - fit_on(e, basis)
    slope = dot(v, e) / (dot(v, v) + TINY)
    root = 1 + slope
    converges = (slope * dot(v, e) > EXPLAINED * dot(e, e)) & (root > LOWEST_ROOT)
    converges &= root < LEFT_HALFWAY ** (2 / units.nobs)
    if not converges.any():
        return x
    time = np.rint(units.terms.elapsed).astype(int)
    since = np.maximum(time - time[units.is_present.argmax(axis=-1), None], 0)
    path = np.where(converges, root, 0.0)[:, None] ** since * units.is_present
    own = units.residuals(path)
    gap = converges * dot(own, x) / (dot(own, own) + TINY)
    return held_levels(np.where(units.is_present, x - gap[:, None] * path, np.nan))
