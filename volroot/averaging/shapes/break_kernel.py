"""The likelihoods of `ratio_kernel.py`, for a mean that breaks at a given date.

In the notation there, a model regresses ``d + g phi(1) x`` on the lags and on

    slope:  phi(1) (1 + g (t - 1))
    step:   impulse + g phi(1) step
    ramp:   phi(1) (step + g ramp)

in the notation of `break_moments.py`. Each is linear in g, so one set of moments serves
every g. Arrays of moments end in the axes (models, series, dates).
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from volroot.averaging.grid import ShortRunModels
from volroot.averaging.ratio_kernel import (
    CONSTANT,
    TARGET,
    log_determinant,
    log_likelihoods,
    reversion_grid,
    start_variance,
)
from volroot.averaging.shapes.break_moments import (
    IMPULSE,
    RAMP,
    STEP,
    among_breaks,
    with_breaks,
)
from volroot.averaging.shapes.specifications import Shape
from volroot.averaging.tuning import RATIO, SHAPE
from volroot.numerics.arrays import TINY, Array, cross, difference, lagged, pad_start
from volroot.numerics.filters import cumulate, whiten
from volroot.numerics.regression import COLLINEAR, eliminations

# A break that the other terms explain to within this share adds nothing.
REDUNDANT = 1e-10
# Where the variables without a date stand. Two for each exog follow, then the lags.
CHANGE, LEVEL, ONE, TIME, EXOG = range(5)
# The regressor a + g * scale * b, as (a, b, scale).
Regressor = tuple[int, int, Array | None]
# Products (G, models, series, dates) by pair; one date if neither has a break.
Gram = dict[tuple[int, int], Array]


@dataclass(frozen=True, eq=False)
class Moments:
    """Products among V variables, with the 3 break regressors, and among those."""

    plain: Array  # (V, V, ..., 1)
    mixed: Array  # (3, V, ..., dates)
    breaks: Array  # (3, 3, ..., dates)

    def without(self, k: int, size: float | Array) -> Moments:
        """Partial variable k out of the others, unless little is left of its `size`."""
        pivot = self.plain[k, k]
        pivot = np.where(pivot > COLLINEAR * size + TINY, pivot, np.inf)
        keep = slice(k) if k == len(self.plain) - 1 else np.arange(len(self.plain)) != k
        row, column = self.plain[k, keep], self.mixed[:, k, None]
        return Moments(
            self.plain[keep][:, keep] - row[:, None] * (row / pivot),
            self.mixed[:, keep] - column * (row / pivot),
            self.breaks - column * (self.mixed[:, k] / pivot),
        )

    def product(self, a: int, b: int, dates: slice) -> Array:
        """Return one product; the break regressors are numbered from -3."""
        a, b = sorted((a, b))
        if a >= 0:
            return self.plain[a, b]
        return (self.mixed if b >= 0 else self.breaks)[a, b][..., dates]


class BreakLikelihoods:
    """Fits shapes with a break to batches of series.

    `sigma` (B or 1, T) has a geometric mean of one, and `exog` (q, T + 1) is in levels.
    """

    def __init__(self, models: ShortRunModels, sigma: Array, exog: Array) -> None:
        self.models, self.precision, self.exog_count = models, sigma**-2, len(exog)
        self.length = length = sigma.shape[-1]
        pairs = np.stack([difference(exog), exog[:, :-1]], axis=1).reshape(-1, length)
        fixed = np.vstack([np.ones(length), np.arange(length), pairs])
        self._shared: dict[float, tuple[Array, ...]] = {}
        for theta in (0.0, *models.thetas):
            # Under a moving average, a last row stands for the shock before the sample.
            rows = np.vstack([fixed, -theta * np.eye(1, length)]) if theta else fixed
            rows = whiten(rows, theta)
            weights = self.precision[:, None]
            self._shared[theta] = (
                rows,
                cross(rows * weights, rows),
                np.array(with_breaks(rows, weights, theta)),
                among_breaks(self.precision, theta),
            )

    def __call__(
        self, changes: Array, shapes: list[Shape], dates: Array
    ) -> tuple[Array, Array]:
        """Return the null and the alternative (B, shapes, models, dates), times priors.

        `dates` is (B, shapes, dates). The `shapes` must all have a slope, or none.
        """
        batch, _, count = dates.shape
        moments, log_det, phi_one = self._by_model(
            changes, self.length - dates.reshape(batch, -1), shapes[0].trends
        )
        shared = self.models.log_prior(self.length)[:, None, None] - log_det / 2
        found = [
            self._likelihoods(
                moments, shape, slice(k * count, (k + 1) * count), phi_one
            )
            for k, shape in enumerate(shapes)
        ]
        null, alternative = (np.array(found) + shared).transpose(1, 3, 0, 2, 4)
        return null, alternative

    def _moments(self, changes: Array, places: Array, theta: float) -> Moments:
        """Return the moments (series, dates) under one moving average."""
        fixed, among_fixed, fixed_with_breaks, breaks = self._shared[theta]
        lags = 0 if theta else self.models.orders[-1]
        own = np.empty((len(changes), 2 + lags, self.length))
        own[:, CHANGE], own[:, LEVEL] = changes, cumulate(changes[:, :-1])
        own[:, 2:] = lagged(pad_start(changes, lags), lags)[:, 1:]
        own = whiten(own, theta)
        weighted = own * self.precision[:, None]

        size = len(fixed) + 2 + lags
        at_fixed, at_own = slice(2, 2 + len(fixed)), np.r_[0, 1, size - lags : size]
        plain = np.empty((size, size, len(changes)))
        plain[at_own[:, None], at_own] = cross(weighted, own).T
        with_fixed = cross(weighted, fixed).T
        plain[at_fixed, at_own] = with_fixed
        plain[at_own, at_fixed] = with_fixed.swapaxes(0, 1)
        plain[at_fixed, at_fixed] = among_fixed.T

        def at_dates(sums: Array) -> Array:
            """Take (B or 1, rows, T) to (rows, B, dates)."""
            starts = np.arange(0, sums.size, self.length).reshape(sums.shape[:2])
            return sums.take(starts.T[..., None] + places)

        mixed = np.empty((3, size, *places.shape))
        for k, sums in enumerate(with_breaks(own, self.precision[:, None], theta)):
            mixed[k, at_own] = at_dates(sums)
            mixed[k, at_fixed] = at_dates(fixed_with_breaks[k])
        starts = self.length * np.arange(len(self.precision))[:, None]
        return Moments(
            plain[..., None], mixed, breaks.reshape(3, 3, -1).take(starts + places, -1)
        )

    def _by_model(
        self, changes: Array, places: Array, trends: bool
    ) -> tuple[Moments, Array, Array]:
        """Partial out each model's lags or earlier shock.

        Also return the log determinant of the latter, and phi(1).
        """
        core, orders = EXOG + 2 * self.exog_count, self.models.orders
        log_det = np.zeros((len(self.models), len(changes), 1))
        phi_one, left = np.ones(log_det.shape), list[Moments]()
        moments = self._moments(changes, places, 0.0)
        plain, first = moments.plain, self.precision[:, :1]
        for order in range(orders[-1] + 1):
            if order:
                lag = core + order - 1
                moments = moments.without(core, plain[lag, lag])
            if order in orders:
                phi_one[len(left)] = _phi_at_one(plain, core, order, trends)
                left.append(moments)
        for theta in self.models.thetas:
            moments = self._moments(changes, places, theta)
            moments.plain[core, core] += first
            log_det[len(left)] = np.log(moments.plain[core, core] / first)
            left.append(moments.without(core, 0.0))
        stacked = Moments(
            np.stack([m.plain[:core, :core] for m in left], axis=2),
            np.stack([m.mixed[:, :core] for m in left], axis=2),
            np.stack([m.breaks for m in left], axis=2),
        )
        return stacked, log_det, phi_one

    def _likelihoods(
        self, moments: Moments, shape: Shape, dates: slice, phi_one: Array
    ) -> tuple[Array, Array]:
        """Return one shape's null and averaged alternative: (models, B, dates)."""
        g, prior = reversion_grid(self.length, shape.smallest_c)
        paths: dict[str, Regressor] = {
            "slope": (ONE, TIME, None),
            "step": (IMPULSE - 3, STEP - 3, phi_one),
            "ramp": (STEP - 3, RAMP - 3, None),
        }
        # The target and the constant come first; the last is partialled out first.
        regressors: list[Regressor] = [
            (CHANGE, LEVEL, phi_one),
            (ONE, ONE, np.zeros(())),
        ]
        regressors += [paths[term] for term in reversed(shape.terms)]
        regressors += [(k, k + 1, None) for k in range(EXOG, len(moments.plain), 2)]
        gram = _at_each_g(moments, regressors, np.append(0.0, g), dates)
        floor, q = COLLINEAR * gram[TARGET, TARGET][0] + TINY, self.exog_count
        gram, pivots = _without_terms(gram, len(regressors))
        flat = [phi_one**2 * np.maximum(pivot, TINY) for pivot in pivots[:q]]
        of_terms = [
            np.abs(pivot) if term == "step" else phi_one**2 * np.abs(pivot)
            for term, pivot in zip(shape.terms, pivots[q:], strict=True)
        ]
        v = start_variance(g, self.models.theta)[:, None, :, None, None]
        return log_likelihoods(
            (gram[TARGET, TARGET], gram[TARGET, CONSTANT], gram[CONSTANT, CONSTANT]),
            floor,
            self.length - q,
            log_determinant(flat, shape.with_priors(of_terms)),
            np.reshape(SHAPE.initial_variances, (-1, 1, 1, 1))
            * v
            / self.precision[:, :1],
            np.outer(prior, SHAPE.initial_odds).ravel() / sum(SHAPE.initial_odds),
        )


def _at_each_g(
    moments: Moments, regressors: list[Regressor], g: Array, dates: slice
) -> Gram:
    """Return the products of the regressors, each of which is a quadratic in g."""
    powers, gram = g[:, None] ** np.arange(3), {}
    for i, j in combinations_with_replacement(range(len(regressors)), 2):
        (a, b, s), (c, d, t) = regressors[i], regressors[j]
        ac, ad, bc, bd = (moments.product(u, v, dates) for u in (a, b) for v in (c, d))
        if s is not None:
            bc, bd = s * bc, s * bd
        if t is not None:
            ad, bd = t * ad, t * bd
        coefficients = np.array([ac, ad + bc, bd]).reshape(3, -1)
        gram[i, j] = (powers @ coefficients).reshape(-1, *ac.shape)
    return gram


def _without_terms(gram: Gram, count: int) -> tuple[Gram, list[Array]]:
    """Partial out all but the first two variables, and return their pivots too."""
    floors = {k: REDUNDANT * gram[k, k] + TINY for k in range(count - 1, 1, -1)}
    pivots = []
    for k, floor in floors.items():
        pivots.append(gram[k, k])
        inverse = (gram[k, k] > floor) / np.maximum(gram[k, k], floor)
        slopes = [gram[i, k] * inverse for i in range(k)]
        gram = {(i, j): gram[i, j] - slopes[i] * gram[j, k] for i, j in gram if j < k}
    return gram, pivots


def _phi_at_one(plain: Array, core: int, order: int, trends: bool) -> Array:
    """Return phi(1), from the regression with a free level and no break."""
    if order == 0:
        return np.ones(())
    free = [k for k in range(1, core) if trends or k != TIME]
    kept = np.array([CHANGE, *range(core, core + order), *free])
    # A row on top, which is one for each lag, ends as minus the sum of their slopes.
    gram = np.zeros((len(kept) + 1, len(kept), *plain.shape[2:]))
    gram[1:], gram[0, 1 : order + 1] = plain[kept[:, None], kept], 1.0
    *_, left = eliminations(gram, len(kept) - 1)
    return np.maximum(1 + left[0, 0], RATIO.least_phi_at_one)
