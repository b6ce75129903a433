"""The likelihood of one or two more breaks, at each model of the errors.

This is the fast kernel of `marginal.py` for a break at every date.

In one model's whitened space, take the known terms out of the series and of each
break's column. Let SSR be the series' sum of squares, z the columns' products with it,
and G their products with each other, plus I / v for a prior variance v. Then

    ln L = -((n - q) ln(SSR - z' G^-1 z) + ln det(v G) + ln det of the terms) / 2.

A break's products with anything are sums from its date on, so all dates cost O(n).
Shapes in the comments use B for series, M for models and D for dates.
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from volroot.averaging.grid import ErrorModels, ShortRunFilter
from volroot.averaging.marginal import ROUNDING, log_marginal
from volroot.averaging.tuning import BREAKS
from volroot.numerics.arrays import TINY, Array, difference, dot
from volroot.numerics.filters import convolve, cumulate, tail_sums


def error_models(
    n: int, change: str, only: Container[ShortRunFilter] | None = None
) -> ErrorModels:
    """Return values of g that are fine near a unit root, with each short run."""
    grid = np.array([c for c in BREAKS.c if c < 0.85 * n]) / n
    # In a long sample those are all small, and the rest are spaced in the same way.
    rest = 0.7 / 2.0 ** np.arange(30)
    grid = np.r_[grid, rest[rest > 1.4 * grid[-1]][::-1], 1.0, 1.3]
    roots = {0.0: BREAKS.unit_root}
    roots |= dict.fromkeys(grid.tolist(), (1 - BREAKS.unit_root) / len(grid))
    guard = BREAKS.ma_guard.of(change)
    filters = {ShortRunFilter(phi, ma): v for phi, ma, v in BREAKS.short_runs}
    return ErrorModels.of(
        (each, g, v * w * (guard if g == 0 and each.theta <= -0.5 else 1))
        for each, v in filters.items()
        if only is None or each in only
        for g, w in roots.items()
        if each.theta >= 0 or g < BREAKS.cancelling
    )


def break_columns(change: str, dates: Array | Sequence[int], time: Array) -> Array:
    """Return a step from each of these rows on, or a ramp that is zero up to it."""
    since = time - time[np.asarray(dates, int)][:, None]
    return 1.0 * (since >= 0) if change == "level" else np.maximum(since, 0.0)


@dataclass(frozen=True, eq=False)
class Products:
    """For series at `dates` (D, B): `ssr` (M, B), and `z` and `norms` (D, M, B)."""

    dates: Array
    ssr: Array
    z: Array
    norms: Array


@dataclass(frozen=True, eq=False)
class MoreBreaks:
    """Breaks of one kind beside known `terms` (q, n), which hold a constant."""

    change: str
    terms: Array
    sigma: Array
    models: ErrorModels
    #: The size of a break that is plain, in typical shocks. The prior must reach it.
    plain_size: float = 0.0

    @property
    def variance(self) -> float:
        variance = max(BREAKS.variance.of(self.change), self.plain_size**2)
        return variance * float(np.median(self.sigma)) ** 2

    @property
    def df_resid(self) -> int:
        return len(self.sigma) - len(self.terms)

    @cached_property
    def _precision(self) -> Array:
        return self.sigma[1:] ** -2.0

    def _by_date(
        self, weighted: Array, short_run: ShortRunFilter
    ) -> tuple[Array, Array]:
        """Return products with a break's filtered change and lagged level, by date."""
        back = np.zeros((*weighted.shape[:-1], weighted.shape[-1] + 3))
        back[..., 1:-2] = short_run.adjoint(weighted)
        if self.change == "slope":
            back[..., :-1] = tail_sums(back[..., 1:])
        return back[..., :-2], tail_sums(back)[..., 1:-1]

    def _with_breaks(
        self, change: Array, level: Array, short_run: ShortRunFilter
    ) -> Array:
        """Return z of filtered rows by date, as a quadratic in g: (3, ..., n)."""
        dd, dx = self._by_date(change * self._precision, short_run)
        xd, xx = self._by_date(level * self._precision, short_run)
        return np.array([dd, dx + xd, xx])

    @cached_property
    def _factor(self) -> Array:
        """The inverse (M, q, q) of the factor of the terms' moments."""
        moments = self.models.moments(self.terms, self.sigma)[:, 1:, 1:]
        return np.linalg.inv(np.linalg.cholesky(moments))

    @cached_property
    def _filtered_terms(self) -> dict[ShortRunFilter, Array]:
        both = np.array([difference(self.terms), self.terms[:, :-1]])
        return {each: each(both) for each, _ in self.models.groups}

    @cached_property
    def _on_terms(self) -> Array:
        """The coordinates (q, n, M) of each break on the orthonormal terms."""
        found = np.empty((len(self.models), *self.terms.shape))
        for short_run, own in self.models.groups:
            change, level = self._filtered_terms[short_run]
            powers = self.models.g[own, None] ** np.arange(3)
            found[own] = np.tensordot(
                powers, self._with_breaks(change, level, short_run), 1
            )
        return np.ascontiguousarray((self._factor @ found).transpose(1, 2, 0))

    @cached_property
    def _responses(self) -> Array:
        """A whitened break (M, n - 1), from the first change that it moves."""
        n = len(self.sigma)
        first = np.array([self.change == "level"])
        path = break_columns(self.change, first, np.arange(n))[0]
        both = np.array([difference(path), path[:-1]])
        responses = np.empty((len(self.models), n - 1))
        for short_run, own in self.models.groups:
            change, level = short_run(both)
            responses[own] = change + self.models.g[own, None] * level
        return responses

    def _from_each_date(self, rows: Array, weights: Array) -> Array:
        """Return the sum (n, M) of `rows`, laid from each break on, times `weights`."""
        sums = convolve(rows, weights[::-1])[:, ::-1]
        before = int(self.change == "level")
        return np.pad(sums, ((0, 0), (before, 1 - before))).T

    @cached_property
    def _norms(self) -> Array:
        """The diagonal of G (n, M)."""
        whole = self._from_each_date(self._responses**2, self._precision)
        left = whole - np.sum(self._on_terms**2, axis=0)
        return np.maximum(left, 0) + 1 / self.variance

    @cached_property
    def pair_factors(self) -> tuple[Array, Array]:
        """Arrays (r, n, M) whose products at an earlier and a later date sum to G.

        By the later date, the earlier break's whitened column has become a line.
        """
        n, time = len(self.sigma), np.arange(len(self.sigma))
        slope = self._responses[:, -1] - self._responses[:, -2]
        start = time[:, None] - (self.change == "level")
        earlier = [self._responses[:, -1] - slope * (n - 2 + start)]
        later = [self._from_each_date(self._responses, self._precision)]
        if self.change == "slope":
            earlier.append(np.broadcast_to(slope, earlier[0].shape))
            later.append(
                self._from_each_date(self._responses, self._precision * time[:-1])
            )
        return np.array([*earlier, *self._on_terms]), np.array(
            [*later, *-self._on_terms]
        )

    @cached_property
    def _log_det(self) -> Array:
        """That of each model's errors and of its terms' moments together: (M, 1)."""
        of_terms = -2 * np.log(self._factor.diagonal(0, 1, 2)).sum(axis=-1)
        return (np.log(self.models.first_variance(len(self.sigma))) + of_terms)[:, None]

    def products(self, y: Array, dates: Array) -> Products:
        """Return those of series (B, n), each at its own dates (D, B)."""
        models, count, w = self.models, len(y), self._precision
        ssr = np.empty((len(models), count))
        on_terms = np.empty((len(models), len(self.terms), count))
        z = np.empty((len(dates), len(models), count))
        # Less its first value, a series has no first row, and is its summed changes.
        for short_run, own in models.groups:
            change = short_run(difference(y))
            level = cumulate(change)[:, :-1]
            powers = models.g[own, None] ** np.arange(3)
            weighted = change * w
            squares = (
                dot(weighted, change),
                2 * dot(weighted, level),
                dot(level * w, level),
            )
            ssr[own] = powers @ np.array(squares)
            of_change, of_level = self._filtered_terms[short_run] * w
            mixed = of_change @ level.T + of_level @ change.T
            parts = np.array([of_change @ change.T, mixed, of_level @ level.T])
            on_terms[own] = np.tensordot(powers, parts, 1)
            at_dates = self._with_breaks(change, level, short_run)[
                :, np.arange(count), dates
            ]
            z[:, own] = powers @ at_dates.swapaxes(0, 1)
        on_terms = self._factor @ on_terms
        for of_break, of_series in zip(
            self._on_terms, on_terms.swapaxes(0, 1), strict=True
        ):
            z -= at(of_break, dates) * of_series
        ssr = np.maximum(ssr - np.sum(on_terms**2, axis=1), ROUNDING * ssr + TINY)
        return Products(dates, ssr, z, at(self._norms, dates))

    def none(self, found: Products) -> Array:
        """Return ln L times the model's prior (M, B), with no more breaks."""
        likelihoods = log_marginal(found.ssr, self.df_resid, self._log_det)
        return np.log(self.models.prior)[:, None] + likelihoods

    def _gain(self, explained: Array, ssr: Array, determinant: Array) -> Array:
        left = np.maximum(1 - explained / ssr, ROUNDING)
        return log_marginal(left, self.df_resid, np.log(determinant))

    def one(self, found: Products) -> Array:
        """Return what a break at each date adds to that (D, M, B)."""
        z, norms = found.z, found.norms
        return self._gain(z * z / norms, found.ssr, self.variance * norms)

    def two(self, found: Products) -> Array:
        """Return the same for pairs (P, M, B), in the order of ``triu_indices``."""
        z, norms, v = found.z, found.norms, self.variance
        earlier, later = (
            np.array([at(a, found.dates) for a in side]) for side in self.pair_factors
        )
        gains = [np.empty((0, *found.ssr.shape))]
        for i in range(len(z) - 1):
            shared = np.einsum("rmb,rdmb->dmb", earlier[:, i], later[:, i + 1 :])
            slope = shared / norms[i]
            left = np.maximum(norms[i + 1 :] - slope * shared, 1 / v)
            explained = z[i] ** 2 / norms[i] + (z[i + 1 :] - slope * z[i]) ** 2 / left
            gains.append(self._gain(explained, found.ssr, v * v * norms[i] * left))
        return np.concatenate(gains)


def at(by_date: Array, dates: Array) -> Array:
    """Return an array (n, M) at each series' dates (D, B), as (D, M, B)."""
    return np.ascontiguousarray(by_date[dates].swapaxes(1, 2))
