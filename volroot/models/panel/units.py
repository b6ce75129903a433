"""A panel as arrays: which dates each unit has, and the rows of its regression.

Panels have shape (..., N, n), and their changes (..., N, T). Where a unit is absent its
level is forward-filled, so that its changes are zero, and its rows have no weight.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from volroot.data.panel import are_consecutive
from volroot.numerics.arrays import Array, combine, difference, dot, lagged
from volroot.numerics.filters import cumulate
from volroot.numerics.terms import Terms, build_terms

# The values that are worked on together, so that they stay in cache.
TILE = 150_000


def fewest_observations(lags: int, term_count: int) -> int:
    """Return what leaves three degrees of freedom to the regression of CIPS."""
    return 3 * lags + term_count + 7


def forward_filled(y: Array) -> Array:
    """Return a panel (..., n) with each NaN forward-filled, and each unit from zero."""
    places = np.where(np.isnan(y), 0, np.arange(y.shape[-1]))
    held = np.take_along_axis(y, np.maximum.accumulate(places, axis=-1), axis=-1)
    return cumulate(np.nan_to_num(difference(held)))


@dataclass(frozen=True, eq=False)
class Units:
    """Whether each unit `is_present` (N, n) at each date, and the terms of all."""

    is_present: Array
    terms: Terms

    def __len__(self) -> int:
        return len(self.is_present)

    @cached_property
    def is_balanced(self) -> bool:
        return bool(self.has_change.all())

    @cached_property
    def _has_both(self) -> Array:
        return self.is_present[:, 1:] & self.is_present[:, :-1]

    @cached_property
    def has_change(self) -> Array:
        """Whether each unit has both dates of a change, with no hole between them."""
        if self.terms.time is None:
            return self._has_both
        return self._has_both & are_consecutive(self.terms.time)

    @cached_property
    def gaps(self) -> Array:
        """The length (N, T) of the gap that ends with each change, or zero."""
        time = np.where(self.is_present, self.terms.elapsed, np.nan)
        return difference(forward_filled(time)) * ~self.has_change

    @cached_property
    def nobs(self) -> Array:
        return self.is_present.sum(axis=-1)

    @cached_property
    def change_counts(self) -> Array:
        return self.has_change.sum(axis=-1)

    def terms_of(self, unit: int) -> Terms:
        """Return the terms at the dates that one unit has."""
        terms, rows = self.terms, self.is_present[unit]
        if rows.all():
            return terms
        own = {name: column[rows] for name, column in terms.exog.items()}
        time = terms.elapsed[rows] - terms.elapsed[rows][0]
        return build_terms(len(time), terms.trend, own, drop_redundant=True, time=time)

    def rows(self, lags: int, tile: Array | slice = slice(None)) -> Array:
        """Return whether each unit has each change from `lags` on, and its lags."""
        lags = min(lags, self.has_change.shape[-1])
        return np.asarray(lagged(self.has_change[tile], lags).all(axis=-2))

    def row_counts(self, most: int) -> Array:
        """Return the rows (most + 1, N) of each unit at each count of lags."""
        return np.array([self.rows(k).sum(axis=-1) for k in range(most + 1)])

    def most_lags(self, most: int) -> Array:
        """Return the lags, up to `most`, that leave each unit room to spare."""
        lags = np.arange(most + 1)[:, None]
        needed = fewest_observations(0, len(self.terms)) + 4 * lags
        return np.maximum((self.row_counts(most) + 1 >= needed).sum(axis=0) - 1, 0)

    def tiles(self, lags: Array, draws: int) -> list[tuple[int, Array]]:
        """Return lag counts, each with a cacheful of its units. -1 skips a unit."""
        size = max(TILE // (draws * self.is_present.shape[-1]), 1)
        groups = {int(k): np.flatnonzero(lags == k) for k in np.unique(lags[lags >= 0])}
        return [
            (k, g[j : j + size])
            for k, g in groups.items()
            for j in range(0, len(g), size)
        ]

    @cached_property
    def _own_terms(self) -> Array:
        return own_basis(self.terms.basis, self.is_present)

    def cleared(self, x: Array) -> Array:
        """Return the levels less their terms, if the lags or the mean keep any."""
        kind = self.terms.kind
        if kind == "c" or (kind == "ct" and self.is_balanced):
            return x
        return self.residuals(x)

    def residuals(self, x: Array) -> Array:
        """Return each unit less its terms, and zero where it is absent."""
        return (x - fit_on(x, self._own_terms)) * self.is_present

    def less_fit_to_changes(self, x: Array, is_used: Array) -> Array:
        """Return the levels less their terms, as fitted to some of the changes."""
        if self.terms.kind == "c":
            return x
        rows = difference(self.terms.basis)
        gram = np.stack([(is_used * row) @ rows.T for row in rows], axis=1)
        moments = (difference(x) * is_used) @ rows.T
        slopes = (np.linalg.pinv(gram, 1e-13, True) @ moments[..., None])[..., 0]
        rest = x - slopes @ self.terms.basis
        return forward_filled(np.where(self.is_present, rest, np.nan))

    def centred_sums(self, x: Array) -> Array:
        """Return the partial sums of the changes, less their mean and any line."""
        if not self.is_balanced:
            changes = difference(x) * self.has_change
            return cumulate(changes - fit_on(changes, self._own_lines))
        lines = self._own_lines[0]
        # A change's product with a line is the level's with the line's own changes.
        slopes = x @ -difference(np.pad(lines, ((0, 0), (1, 1)))).T
        rows = np.vstack([cumulate(lines), np.ones(x.shape[-1])])
        return x - np.concatenate([slopes, x[..., :1]], axis=-1) @ rows

    @cached_property
    def _own_lines(self) -> Array:
        lines = np.vander(np.linspace(-1, 1, self.has_change.shape[-1]), 2, True).T
        return own_basis(lines[: 1 + self.terms.spans(1)], self.has_change)

    def cross_section_mean(self, x: Array) -> Array:
        """Return the mean (..., n), as the sum of the mean changes of those present."""
        if self.is_balanced:
            return x.mean(axis=-2)
        shares = self._has_both / np.maximum(self._has_both.sum(axis=0), 1)
        return cumulate(np.einsum("...it,it->...t", difference(x), shares))


def own_basis(rows: Array, weights: Array) -> Array:
    """Return orthonormal rows (N, q, T) that span weighted ones, or zeros if few do."""
    weighted = rows * weights[:, None]
    _, sizes, basis = np.linalg.svd(weighted, full_matrices=False)
    return basis * (sizes > 1e-9 * sizes[:, :1])[..., None]


def fit_on(x: Array, basis: Array) -> Array:
    """Return the fit of each unit on its own orthonormal rows."""
    return combine(dot(x[..., None, :], basis), basis)
