"""The likeliest shape of a series' mean: its dates, its path, and words for it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from volroot.averaging.shapes.likelihood import ShapeFits, ShapeLikelihoods
from volroot.averaging.shapes.specifications import PRIOR_VARIANCES, SHAPES, Shape
from volroot.averaging.tuning import SHAPE
from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.lags import LagRule
from volroot.components.weighting import weighting_shocks
from volroot.core.results import Fitted
from volroot.data.calendar import date_in_words
from volroot.data.dates import format_label
from volroot.data.sample import Sample
from volroot.inference.evaluation import Evaluation
from volroot.inference.shape_draws import shapes_of
from volroot.interface.options import remembered
from volroot.models.unit_root.results import ShapeResults
from volroot.numerics.arrays import Array, dot, project, with_first
from volroot.numerics.filters import quasi_difference
from volroot.numerics.terms import Terms

# The roots tried for the fitted mean, from a random walk to white noise.
ROOTS = (1.0, 0.95, 0.85, 0.7, 0.5, 0.25, 0.0)
RANGE_SHARE = 0.9


@dataclass(frozen=True, eq=False)
class LikeliestShape:
    """A shape with its `weights` among all, the rows of its break, and its terms.

    `rows` holds the likeliest row of the break, then the ends of its likely range.
    `slopes` holds the coefficient of each term, in the user's units.
    """

    name: str
    weights: dict[str, float]
    rows: tuple[int, ...]
    terms: Terms
    detrended: Array
    slopes: dict[str, float]

    @classmethod
    def of(cls, sample: Sample, observed: Evaluation) -> LikeliestShape:
        sigma, fits = _without_outliers(observed, sample)
        posterior = fits.weights()
        name = max(SHAPES, key=lambda name: posterior[name].sum())
        return cls._fitted(SHAPES[name], sample, sigma, fits)

    @classmethod
    def widest(cls, sample: Sample, observed: Evaluation) -> LikeliestShape:
        """Return the shape with every term that is likely under either hypothesis.

        A unit root can follow any path, so its likeliest shape may be far too plain.
        """
        sigma, fits = _without_outliers(observed, sample)
        both, reverting = fits.weights(), fits.weights(null=False)
        terms = _likely_terms(both, SHAPE.likely_term[0])
        terms |= _likely_terms(reverting, SHAPE.likely_term[1])
        shape = next(each for each in SHAPES.values() if terms <= {*each.terms})
        return cls._fitted(shape, sample, sigma, fits)

    @classmethod
    def _fitted(
        cls, shape: Shape, sample: Sample, sigma: Array, fits: ShapeFits
    ) -> LikeliestShape:
        posterior = fits.weights()
        weights = {name: float(posterior[name].sum()) for name in SHAPES}
        fit, by_date, rows = (
            fits.fits[shape.name],
            posterior[shape.name].sum(axis=0),
            (),
        )
        if shape.is_broken:
            tails = np.array([1 - RANGE_SHARE, 1 + RANGE_SHARE]) / 2
            low, high = np.searchsorted(by_date.cumsum(), tails * by_date.sum())
            best = np.argmax(by_date / np.exp(fit.log_weight))
            rows = tuple(fit.dates[[best, min(low, best), max(high, best)]].tolist())
        columns = shape.columns(len(sample), rows[0] if rows else 0)
        date = format_label(sample.index[rows[0]]) if rows else ""
        names = {t: "trend" if t == "slope" else f"{t}({date})" for t in columns}
        breaks = {names[t]: path for t, path in columns.items() if t != "slope"}
        terms = sample.terms.with_trend("ct" if shape.trends else "c", breaks)
        detrended = detrend_at_best_root(sample.work, terms, sigma)
        params = sample.with_terms(terms).params(detrended)
        slopes = {term: float(params.get(name, 0)) for term, name in names.items()}
        return cls(shape.name, weights, rows, terms, detrended, slopes)

    def in_words(self, sample: Sample) -> str:
        """Return what completes "The series reverts to"."""
        if not SHAPES[self.name].is_broken:
            if self.name == "constant":
                return "a constant"
            return (
                f"a {'rising' if self.slopes['slope'] > 0 else 'falling'} linear trend"
            )
        on, label = date_in_words(sample.timeline, self.rows[0])
        step, ramp = (
            "rose" if self.slopes.get(t, 0) > 0 else "fell" for t in ("step", "ramp")
        )
        return {
            "shift": f"a level that {step} {on} {label}",
            "trend with a shift": f"a trend whose level {step} {on} {label}",
            "bend": f"a trend whose slope {ramp} around {label}",
            "bend with a shift": (
                f"a trend whose level {step}, and whose slope {ramp}, {on} {label}"
            ),
        }[self.name]


def _likely_terms(posterior: dict[str, Array], least: float) -> set[str]:
    weights = dict.fromkeys(PRIOR_VARIANCES, 0.0)
    for name, shape in SHAPES.items():
        for term in shape.terms:
            weights[term] += posterior[name].sum()
    return {term for term, weight in weights.items() if weight > least}


def shape_results(
    sample: Sample, observed: Evaluation, fields: dict[str, Any]
) -> ShapeResults:
    """Return results whose residuals and regression are the likeliest shape's."""
    sigma, lags = observed.volatility, int(observed.lags or 0)
    assert sigma is not None
    found = LikeliestShape.of(sample, observed)
    shaped = sample.with_terms(found.terms)
    if sample.spikes_are_set_aside:
        shaped.note_spikes(sample.spikes)
    regression = AuxiliaryRegression(found.detrended, lags, True, sigma)
    dates = sample.index[list(found.rows)].tolist()
    fitted = Fitted(found.detrended, sigma, None, regression)
    fields = fields | {"sample": shaped, "_fitted": fitted}
    return ShapeResults(
        **fields,
        shape=found.name,
        break_dates=tuple(dates[:1]),
        break_range=tuple(dates[1:]),
        description=found.in_words(sample),
        _shape_weights=found.weights,
        _further_terms=sample.terms.in_words[1:],
    )


@remembered
def _without_outliers(observed: Evaluation, sample: Sample) -> tuple[Array, ShapeFits]:
    """Return a volatility under which no shock is an outlier, and the fits with it.

    To a normal likelihood, the largest shock of a fat-tailed series is a sure shift in
    level. A real shift also shows in the levels that follow it, and survives this.
    """
    y = sample.work
    sigma, fits = shapes_of(y, sample.terms, observed)
    shocks = weighting_shocks(y, sample.terms.with_trend("ct"), LagRule(), "restricted")
    squares = (shocks / sigma) ** 2
    # A real shift makes one large shock, so the tails are judged without the largest.
    rest = np.sort(squares)[:-1]
    kurtosis = np.mean(rest**2) / rest.mean() ** 2
    if kurtosis - 3 < SHAPE.fat_tails * np.sqrt(24 / len(rest)):
        return sigma, fits
    sigma = sigma * np.maximum(np.sqrt(squares / rest.mean()) / SHAPE.largest_shock, 1)
    models, break_models = (fits.fits[name].models for name in ("constant", "shift"))
    return sigma, ShapeLikelihoods(sample.terms, models, break_models)(
        y[None], sigma
    ).row(0)


def detrend_at_best_root(y: Array, terms: Terms, sigma: Array) -> Array:
    """Return a series less its terms, by GLS at the root that fits best."""
    weights, fits = 1 / with_first(sigma), {}
    for root in ROOTS:
        target, rows = (quasi_difference(x, root) * weights for x in (y, terms.basis))
        slopes = project(target, rows)
        left = target - slopes @ rows
        fits[float(dot(left, left))] = y - slopes @ terms.basis
    best = fits[min(fits)]
    return best - np.average(best, weights=weights**2)
