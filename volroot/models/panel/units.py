"""A panel as arrays: which dates each unit has, and the rows of its regression.

Panels have shape (..., N, n), and their changes (..., N, T). Where a unit is absent its
level is held, so that its changes are zero, and its rows have no weight.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from volroot.numerics.arrays import Array, combine, difference, dot, lagged, pad_start
from volroot.numerics.filters import cumulate
from volroot.numerics.terms import Terms

# The values that are worked on together, so that they stay in cache.
TILE = 100_000


def held_levels(y: Array) -> Array:
    """Return a panel (N, n) that has NaN with its levels held, each from zero."""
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
    def has_change(self) -> Array:
        return self.is_present[:, 1:] & self.is_present[:, :-1]

    @cached_property
    def nobs(self) -> Array:
        return self.is_present.sum(axis=-1)

    @cached_property
    def change_counts(self) -> Array:
        return self.has_change.sum(axis=-1)

    def rows(self, lags: int) -> Array:
        """Return whether each unit has each change from `lags` on, and its lags."""
        return lagged(self.has_change, lags).all(axis=-2)

    def row_counts(self, lags: Array) -> Array:
        counts = {k: self.rows(k).sum(axis=-1) for k in np.unique(lags)}
        return np.array([counts[k][unit] for unit, k in enumerate(lags)])

    def tiles(self, lags: Array, draws: int) -> list[tuple[int, Array]]:
        """Return lag counts, each with a cacheful of the units that have it."""
        size = max(TILE // (draws * self.is_present.shape[-1]), 1)
        groups = {int(k): np.flatnonzero(lags == k) for k in np.unique(lags)}
        return [(k, g[j : j + size]) for k, g in groups.items() for j in range(0, len(g), size)]

    @cached_property
    def _own_terms(self) -> Array:
        return own_basis(self.terms.basis, self.is_present)

    def without_exog(self, x: Array) -> Array:
        """Return the levels less their terms, if the lags would not be free of them."""
        if self.terms.kind is not None:
            return x
        return (x - _fit(x, self._own_terms)) * self.is_present

    def centred_changes(self, x: Array) -> Array:
        """Return the changes less their mean, and with a trend less their line too."""
        changes = difference(x) * self.has_change
        return changes - _fit(changes, self._own_lines)

    @cached_property
    def _own_lines(self) -> Array:
        lines = np.vander(np.linspace(-1, 1, self.has_change.shape[-1]), 2, True).T
        return own_basis(lines[: 1 + self.terms.spans(1)], self.has_change)

    def cross_section_mean(self, x: Array) -> Array:
        """Return the mean (..., n), as the sum of the mean changes of those present."""
        if self.is_present.all():
            return x.mean(axis=-2)
        shares = self.has_change / np.maximum(self.has_change.sum(axis=0), 1)
        return cumulate(np.einsum("...it,it->...t", difference(x), shares))


def own_basis(rows: Array, weights: Array) -> Array:
    """Return orthonormal rows (N, q, T) that span weighted ones, or zeros if few do."""
    weighted = rows * weights[:, None]
    _, sizes, basis = np.linalg.svd(weighted, full_matrices=False)
    return basis * (sizes > 1e-9 * sizes[:, :1])[..., None]


def _fit(x: Array, basis: Array) -> Array:
    return combine(dot(x[..., None, :], basis), basis)
