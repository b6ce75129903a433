"""What the likelihood ratio test does differently with ``trend="auto"``."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from volroot.averaging.shapes.likelihood import (
    DATES_IN_A_DRAW,
    ShapeFits,
    ShapeLikelihoods,
    with_break,
)
from volroot.averaging.short_run import ShortRunModels
from volroot.inference.engine import Replicator, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import UnitRoot
from volroot.inference.processes import SeriesMaker
from volroot.inference.shape_draws import mix_shapes
from volroot.numerics.arrays import Array, by_group
from volroot.numerics.terms import Terms

SERIES_AT_ONCE = 500


@dataclass(frozen=True)
class UnitRootOfAnyShape(UnitRoot):
    """A unit root, around any of the shapes. Its draws keep the likely ones."""

    statement: str = (
        "The series has a unit root. It may drift, and its drift may change or its "
        "level jump once."
    )
    alternative: str = (
        "The series reverts to a constant or a trend, which may shift or bend once."
    )

    def bootstrap(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        sigma, fits = shapes_of(y, spec.terms, observed)
        return mix_shapes(y, spec.terms, sigma, fits, sieve=spec.lag_rule.lags != 0)

    def prepare_batch(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> Evaluation:
        return observed


@lru_cache(maxsize=2)
def _with_trend(terms: Terms) -> Terms:
    return terms.with_trend("ct")


def beside_a_trend(spec: Specification) -> Specification:
    """Return the specification under which volatility and lag counts are found."""
    return replace(spec, terms=_with_trend(spec.terms))


def unbroken_terms(terms: Terms, fits: ShapeFits) -> Terms | None:
    """Return the terms of the likeliest shape under reversion, if it is unbroken."""
    weights = fits.weights(null=False)
    name = max(weights, key=lambda name: weights[name].sum())
    return {"constant": terms, "trend": _with_trend(terms)}.get(name)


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


def averaged_ratio(
    y: Array, sigma: Array, spec: Specification, models: ShortRunModels
) -> Evaluation:
    """Return the log likelihood ratio over all shapes, and `models` or one of them."""
    batch, rows = y.shape[:-1], y.reshape(-1, y.shape[-1])
    paths = sigma if sigma.ndim == 1 else sigma.reshape(len(rows), -1)
    if spec.lag_rule.lags != "auto":

        def at_lag(k: int, y: Array, sigma: Array) -> tuple[Array]:
            return (fit_at_lags(y, sigma, spec.terms, k).log_ratio(),)

        lags = spec.lag_rule.choose(rows, _with_trend(spec.terms))
        (ratio,) = by_group(lags, at_lag, rows, paths)
        return Evaluation(
            {"LR": ratio.reshape(batch)[()]}, lags.reshape(batch)[()], None, sigma
        )
    fits = ShapeLikelihoods(spec.terms, models, with_break(models))(rows, paths)
    likeliest = [fits.row(k).model_weights().argmax() for k in range(len(rows))]
    return Evaluation(
        {"LR": fits.log_ratio().reshape(batch)[()]},
        models.order[likeliest].reshape(batch)[()],
        volatility=sigma,
        model=fits.row(0) if y.ndim == 1 else fits if y.ndim == 2 else None,
    )


def quick_draws(trial: Trial, fits: ShapeFits, sigma: Array) -> Replicator:
    """Average every draw over all shapes, but not over idle short-run models."""
    weights = np.maximum(
        fits.model_weights(null=False), fits.model_weights(alternative=False)
    )
    models = fits.fits["constant"].models.pruned(weights)
    likelihoods = ShapeLikelihoods(
        trial.spec.terms, models, with_break(models), DATES_IN_A_DRAW
    )
    return partial(_replicate, likelihoods, sigma, trial.process())


def _replicate(
    likelihoods: ShapeLikelihoods, sigma: Array, process: SeriesMaker, noise: Array
) -> Array:
    # The fits of a whole chunk would take more memory than its series.
    parts = np.array_split(process(noise), -(-len(noise) // SERIES_AT_ONCE))
    ratios = [likelihoods(y, sigma, each_lag=False).log_ratio() for y in parts]
    return np.concatenate(ratios)[:, None]
