"""Drawing a unit root process whose mean has the likely shapes of a series."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from volroot.averaging.grid import ShortRunModels
from volroot.averaging.posterior import representatives
from volroot.averaging.shapes.likelihood import ShapeFits, ShapeLikelihoods
from volroot.averaging.shapes.specifications import SHAPES, Shape
from volroot.inference.evaluation import Evaluation
from volroot.inference.processes import Process, ProcessMixture
from volroot.inference.sieve import with_short_run
from volroot.numerics.arrays import Array, difference, residualise
from volroot.numerics.filters import cumulate
from volroot.numerics.outliers import multiplier_dates
from volroot.numerics.regression import adf_blocks, coefficients, factor
from volroot.numerics.terms import Terms


def fit_at_lags(y: Array, sigma: Array, terms: Terms, lags: int) -> ShapeFits:
    models = ShortRunModels(range(lags, lags + 1))
    return ShapeLikelihoods(terms, models, models)(np.atleast_2d(y), sigma)


def shapes_of(y: Array, terms: Terms, observed: Evaluation) -> tuple[Array, ShapeFits]:
    """Return the volatility of one series and its fits, at its own lags if need be."""
    sigma = observed.volatility
    assert sigma is not None
    if isinstance(observed.model, ShapeFits):
        return sigma, observed.model
    return sigma, fit_at_lags(y, sigma, terms, int(observed.lags or 0)).row(0)


def _likely_fits(fits: ShapeFits) -> Iterator[tuple[str, int, int, float]]:
    """Yield a few shapes, models and dates, and the share of draws that each gets."""
    weights = fits.weights()
    names = np.concatenate([[name] * w.size for name, w in weights.items()])
    models, places = np.hstack(
        [np.indices(w.shape).reshape(2, -1) for w in weights.values()]
    )
    thetas = np.concatenate(
        [fits.fits[k].models.theta.repeat(w.shape[1]) for k, w in weights.items()]
    )
    # Size depends most on the moving average, so each gets close to its exact share.
    order = np.argsort(thetas, kind="stable")
    posterior = np.concatenate([w.ravel() for w in weights.values()])
    taken, shares = representatives(posterior[order])
    for k, share in zip(order[taken], shares, strict=True):
        date = fits.fits[names[k]].dates[places[k]]
        yield str(names[k]), int(models[k]), int(date), float(share)


def mix_shapes(
    y: Array, terms: Terms, sigma: Array, fits: ShapeFits, *, sieve: bool = True
) -> ProcessMixture:
    """Share the draws among shapes, dates and short-run models by how well each fits.

    As in `mix_models`, the fit under the alternative counts too. Without a `sieve` the
    changes are taken as uncorrelated.
    """
    weights, parts, shares = 1 / sigma, [], []
    drift = np.vstack([terms.differenced, np.ones(len(sigma))])
    dates = multiplier_dates(residualise(difference(y), drift, weights))
    for name, model, date, share in _likely_fits(fits):
        shape, fit = SHAPES[name], fits.fits[name]
        paths = np.reshape([*shape.columns(len(y), date).values()], (-1, len(y)))
        rows = np.vstack([terms.differenced, difference(paths)])
        steps = residualise(difference(y), rows, weights)
        process = Process(steps, dates=dates, mean=y - cumulate(steps))
        if sieve:
            order = fit.models.order[model]
            if fit.ar is None:
                ar = _lags_beside(
                    y, order, np.vstack([terms.basis, paths]), shape, weights
                )
            else:
                ar = fit.ar[model, :order]
            process = with_short_run(process, ar, fit.models.theta[model])
        parts.append(process)
        shares.append(share)
    return ProcessMixture.of(parts, np.array(shares))


def _lags_beside(
    y: Array, order: int, terms: Array, shape: Shape, weights: Array
) -> Array:
    """Return the lag coefficients of the regression with the level and the break."""
    if order == 0:
        return np.zeros(0)
    breaks = terms[len(terms) - len(shape.terms) + shape.trends :]
    # The lagged level has the break a period later, which needs an impulse or a step.
    own = np.diff(breaks[:1], prepend=0.0)
    blocks = adf_blocks(y, order, np.vstack([terms, own]))
    return coefficients(factor(blocks, weights[order:]))[-order - 1 : -1]
