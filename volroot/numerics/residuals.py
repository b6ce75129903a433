"""Residuals of a series, with the unit root imposed or not."""

from __future__ import annotations

import numpy as np

from volroot.numerics.arrays import Array, difference, residualise
from volroot.numerics.regression import adf_residuals
from volroot.numerics.terms import Terms

RESIDUALS = ("restricted", "ar1", "adf")


def driftless_steps(y: Array, terms: Terms, weights: Array | None = None) -> Array:
    """Return the differences less the fit of the differenced deterministic terms."""
    return residualise(difference(y), terms.differenced, weights)


def residuals_of(kind: str, y: Array, terms: Terms, lags: Array) -> Array:
    """Return the T residuals of one of the three regressions in `RESIDUALS`."""
    if kind == "restricted":
        return driftless_steps(y, terms)
    lags = np.broadcast_to(lags if kind == "adf" else 0, y.shape[:-1])
    residuals = adf_residuals(terms.residuals(y), lags, terms.basis)
    # The first dates have no row in the regression. Zeros would read as a calm
    # spell, so the plain differences stand in.
    early = np.arange(residuals.shape[-1]) < lags[..., None]
    return (
        np.where(early, driftless_steps(y, terms), residuals)
        if lags.any()
        else residuals
    )
