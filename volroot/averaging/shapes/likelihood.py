"""The likelihoods of `ratio_kernel.py`, for every deterministic specification."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from volroot.averaging.grid import ShortRunModels
from volroot.averaging.marginal import log_sum_exp
from volroot.averaging.ratio_kernel import Likelihoods, log_determinant
from volroot.averaging.shapes.break_kernel import BreakLikelihoods
from volroot.averaging.shapes.date_sampling import DateSampler
from volroot.averaging.shapes.specifications import SHAPES, Shape
from volroot.averaging.tuning import SHAPE
from volroot.numerics.arrays import Array, combine, difference, dot, project
from volroot.numerics.filters import cumulate
from volroot.numerics.terms import Terms

# The dates that stand for all in each shape. Errors of a few hundredths cancel among
# draws, so they need far fewer than a statistic that is reported.
DATES, DATES_IN_A_DRAW = 400, 16
# Values in the series of one tile, and in its moments, so that both stay in cache.
SERIES_TILE, MOMENTS_TILE = 60_000, 12_000
# How much worse than the levels the changes may estimate a seasonal coefficient.
SEASONAL_INEFFICIENCY = 4.0
# The shapes with a break that share their moments: without a slope, and with one.
FAMILIES = [
    [shape for shape in SHAPES.values() if shape.is_broken and shape.trends == trends]
    for trends in (False, True)
]


@dataclass(frozen=True, eq=False)
class ShapeFit:
    """One shape's log likelihoods times priors, with axes (..., models, dates).

    `log_weight` (..., dates) is the log of the prior that each of `dates` stands for.
    A shape without a break has one date, and `ar` and `null_lag_sum` as in `ModelFits`.
    """

    models: ShortRunModels
    null: Array
    alternative: Array
    dates: Array
    log_weight: Array
    ar: Array | None = None
    null_lag_sum: Array | None = None

    def row(self, number: int) -> ShapeFit:
        arrays = {k: v for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **{name: array[number] for name, array in arrays.items()})


@dataclass(frozen=True, eq=False)
class ShapeFits:
    """The fit of every shape, by name."""

    fits: dict[str, ShapeFit]

    def row(self, number: int) -> ShapeFits:
        return ShapeFits({name: fit.row(number) for name, fit in self.fits.items()})

    def by_shape(self) -> Array:
        """Return the null and the alternative (2, shapes, ...), summed within each."""
        sums = []
        for fit in self.fits.values():
            both = np.array([fit.null, fit.alternative])
            flat = np.moveaxis(both.reshape(*both.shape[:-2], -1), -1, 0)
            sums.append(log_sum_exp(flat))
        return np.stack(sums, axis=1)

    def log_ratio(self) -> Array:
        null, alternative = log_sum_exp(self.by_shape().swapaxes(0, 1))
        return alternative - null

    def weights(self, null: bool = True, alternative: bool = True) -> dict[str, Array]:
        """Return, for one series, the posterior (models, dates) of each shape."""
        sides = [null, alternative]
        total = np.logaddexp.reduce(self.by_shape()[sides], axis=None)
        logs = {k: np.array([v.null, v.alternative]) for k, v in self.fits.items()}
        return {name: np.exp(v[sides] - total).sum(axis=0) for name, v in logs.items()}

    @property
    def models(self) -> ShortRunModels:
        """The short-run models without a break, which include those with one."""
        return self.fits["constant"].models

    def lasting_shares(self) -> tuple[Array, Array]:
        """Return how much of a shock lasts in each unit root model, and its weight."""
        lasting = [k.models.lasting_shares(k.null_lag_sum) for k in self.fits.values()]
        weights = [k.sum(axis=-1) for k in self.weights(alternative=False).values()]
        return np.concatenate(lasting), np.concatenate(weights)

    def model_weights(self, null: bool = True, alternative: bool = True) -> Array:
        """Return the posterior probability of each of the `models`."""
        models, total = self.models, np.zeros(len(self.models))
        for name, weights in self.weights(null, alternative).items():
            own = self.fits[name].models
            same = (models.order[:, None] == own.order) & (
                models.theta[:, None] == own.theta
            )
            total += same @ weights.sum(axis=-1)
        return total


class _Unbroken(Likelihoods):
    """A constant or a trend, on the same footing as the shapes with a break."""

    def __init__(
        self, terms: Terms, models: ShortRunModels, shape: Shape, exog: Array
    ) -> None:
        self.shape, self.exog = shape, exog
        super().__init__(terms, models)

    def _regressors(self) -> Array:
        # The last row is partialled out first.
        return np.vstack([*self.shape.columns(self.length + 1, 0).values(), self.exog])

    def _smallest_c(self) -> float:
        return self.shape.smallest_c

    def _cost_of_slopes(self, pivots: list[Array], sigma: Array) -> tuple[int, Array]:
        # The pivots are in units of the first shock.
        pivots, q = [pivot / sigma[..., 0] ** 2 for pivot in pivots], len(self.exog)
        return q, log_determinant(pivots[:q], self.shape.with_priors(pivots[q:]))


def with_break(models: ShortRunModels) -> ShortRunModels:
    """Return the fewer short-run models that go with a break."""
    orders = range(min(models.orders[-1], SHAPE.most_lags) + 1)
    return ShortRunModels(orders, models.thetas, most_ma_lags=0)


def possible_with_break(
    models: ShortRunModels, fits: ShapeFits
) -> ShortRunModels | None:
    """Return those of them that have any weight in a series, under either hypothesis.

    A series that needs more lags than a break may have leaves them none. But where
    every alternative fits badly, one with a break may be the best in a draw.
    """
    sides = fits.weights(null=False), fits.weights(alternative=False)
    broken = [name for name, shape in SHAPES.items() if shape.is_broken]
    weights = np.max([sum(side[k].sum(axis=-1) for k in broken) for side in sides], 0)
    usual, fitted = with_break(models), fits.fits[broken[0]].models
    matters = weights > SHAPE.possible_model
    if not matters.any() and fits.log_ratio() > SHAPE.poor_alternative:
        return None
    last = usual.orders[-1]
    first = min(fitted.order[matters & (fitted.theta == 0)].min(initial=last), last)
    thetas = tuple(each for each in usual.thetas if each in fitted.theta[matters])
    return replace(usual, orders=range(first, last + 1), thetas=thetas)


def slow_exog(terms: Terms) -> Array:
    """Return the exog whose slopes the changes alone would estimate badly.

    Steps and ramps are such, and seasons and impulses are not.
    """
    rows = terms.matrix[1:] / np.abs(terms.matrix[1:]).max(axis=-1, keepdims=True)
    centred, steps = rows - rows.mean(axis=-1, keepdims=True), difference(rows)
    turns = np.diff(steps, prepend=0.0, append=0.0)
    inefficiency = dot(turns, turns) * dot(centred, centred) / dot(steps, steps) ** 2
    return cumulate(steps[inefficiency > SEASONAL_INEFFICIENCY])


def without_exog(y: Array, terms: Terms, sigma: Array) -> Array:
    """Subtract the exog, at the slopes that the changes and a drift give them."""
    if len(terms) == 1:
        return y
    rows = np.vstack([terms.differenced, np.ones(sigma.shape[-1])])
    slopes = project(difference(y) / sigma, rows / sigma[..., None, :])
    return y - combine(slopes[..., :-1], cumulate(terms.differenced))


class ShapeLikelihoods:
    """Fits every shape to batches of series. `terms` are a constant and any exog.

    Without `break_models`, the shapes with a break are left out.
    """

    _last: tuple[Array, BreakLikelihoods, list[DateSampler]] | None = None

    def __init__(
        self,
        terms: Terms,
        models: ShortRunModels,
        break_models: ShortRunModels | None,
        date_count: int = DATES,
    ) -> None:
        self.terms, self.exog = terms, slow_exog(terms)
        self.break_models = break_models
        self.date_count = date_count
        self.unbroken = [
            _Unbroken(terms, models, shape, self.exog)
            for shape in SHAPES.values()
            if not shape.is_broken
        ]

    def __call__(self, y: Array, sigma: Array, *, each_lag: bool = True) -> ShapeFits:
        """Fit series (B, T + 1) with standard deviations (T,) or (B, T)."""
        sigma = sigma / np.exp(np.log(sigma).mean(axis=-1, keepdims=True))
        y, fits = without_exog(y, self.terms, sigma), {}
        for likelihoods in self.unbroken:
            found, shape = likelihoods(y, sigma, each_lag=each_lag), likelihoods.shape
            fits[shape.name] = ShapeFit(
                likelihoods.models,
                found.null[..., None] + math.log(shape.prior),
                found.alternative[..., None] + math.log(shape.prior),
                np.zeros((len(y), 1), int),
                np.zeros((len(y), 1)),
                found.ar,
                found.null_lag_sum,
            )
        if self.break_models is not None:
            fits |= self._broken(self.break_models, difference(y), np.atleast_2d(sigma))
        return ShapeFits(fits)

    def _under(
        self, models: ShortRunModels, sigma: Array
    ) -> tuple[BreakLikelihoods, list[DateSampler]]:
        """Return what depends on the volatility alone, which all draws share."""
        if self._last is None or not np.array_equal(self._last[0], sigma):
            likelihoods = BreakLikelihoods(models, sigma, self.exog)
            precision = likelihoods.precision
            samplers = [DateSampler(precision, s, self.date_count) for s in FAMILIES]
            self._last = sigma, likelihoods, samplers
        return self._last[1:]

    def _broken(
        self, models: ShortRunModels, changes: Array, sigma: Array
    ) -> dict[str, ShapeFit]:
        length = changes.shape[-1]
        per_series = len(models) * min(self.date_count, length)
        step = max(1, min(SERIES_TILE // length, MOMENTS_TILE // per_series))
        tiles: dict[str, list[tuple[Array, ...]]] = {}
        for k in range(0, len(changes), step):
            if k == 0 or len(sigma) > 1:
                likelihoods, samplers = self._under(models, sigma[k : k + step])
            for sampler in samplers:
                for name, arrays in _fit_family(
                    likelihoods, sampler, changes[k : k + step]
                ):
                    tiles.setdefault(name, []).append(arrays)
        return {
            name: ShapeFit(models, *map(np.concatenate, zip(*parts, strict=True)))
            for name, parts in tiles.items()
        }


def _fit_family(
    likelihoods: BreakLikelihoods, sampler: DateSampler, changes: Array
) -> Iterator[tuple[str, tuple[Array, ...]]]:
    """Yield each shape of the sampler, with the arrays of its `ShapeFit`."""
    shapes, precision = sampler.shapes, likelihoods.precision
    if shapes[0].trends:
        changes = changes - (dot(changes, precision) / precision.sum(axis=-1))[:, None]
    dates, log_weight = sampler(changes)
    null, alternative = likelihoods(changes, shapes, dates)
    for k, shape in enumerate(shapes):
        prior = log_weight[:, k, None] + math.log(shape.prior)
        both = null[:, k] + prior, alternative[:, k] + prior
        yield shape.name, (*both, dates[:, k], log_weight[:, k])
