"""The four statistics, from one regression for each unit.

    dx_t = terms + b x_{t-1} + lags of dx + e_t

CIPS adds the cross-section mean's lagged level, its change and the lags of that.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from volroot.inference.asymptotic import MACKINNON
from volroot.models.panel.published import ips_moments, llc_adjustments
from volroot.models.panel.units import Units
from volroot.numerics.arrays import Array, dot
from volroot.numerics.filters import tail_sums
from volroot.numerics.regression import (
    adf_blocks,
    coefficients,
    factor,
    factor_of_products,
    stack_rows,
)

# MacKinnon's polynomials are extended to this ratio, as in plm. Later they turn down.
HIGHEST_RATIO = {"c": 2.74, "ct": 2.0}


class UnitFits(NamedTuple):
    """For each unit (..., N): what the lags and terms leave of x (v) and of dx (e)."""

    vv: Array
    ve: Array
    ee: Array
    #: The t ratio beside the cross-section mean, before its degrees of freedom.
    augmented: Array


@dataclass(frozen=True, eq=False)
class PanelRegressions:
    """The regressions of these `units`, with up to `most` lags."""

    units: Units
    most: int

    @cached_property
    def trend(self) -> str:
        return "ct" if self.units.terms.spans(1) else "c"

    @cached_property
    def _row_counts(self) -> Array:
        return self.units.row_counts(self.most)

    @cached_property
    def _ips_moments(self) -> Array:
        return ips_moments(self.trend, self._row_counts)

    def _weights(self, lags: int, tile: Array) -> Array | None:
        units = self.units
        return None if units.is_balanced else 1.0 * units.rows(lags, tile)

    def choose_lags(self, x: Array, criterion: str) -> Array:
        """Return each unit's count (..., N) by "aic" or "bic", all on the same rows."""
        x, found = self.units.cleared(x), np.empty(x.shape[:-1], int)
        most = self.units.most_lags(self.most)
        for k, tile in self.units.tiles(most, x[..., 0, 0].size):
            terms, past, level, change = adf_blocks(x[..., tile, :], k, self._basis)
            lower = factor([terms, level, past, change], self._weights(k, tile))
            # What j lags leave of the change is in its last k + 1 - j columns.
            ssr = tail_sums(lower[..., -1, -k - 1 :] ** 2)
            rows = self._row_counts[k, tile, None]
            penalty = np.arange(k + 1) * (2 if criterion == "aic" else np.log(rows))
            found[..., tile] = np.argmin(rows * np.log(ssr) + penalty, axis=-1)
        return found

    @property
    def _basis(self) -> Array:
        return self.units.terms.basis

    def _fits(self, x: Array, lags: Array) -> Array:
        """Return the fields of :class:`UnitFits` at one count for each unit."""
        found, q = np.empty((4, *x.shape[:-1])), len(self._basis)
        mean = self.units.cross_section_mean(x)
        for k, tile in self.units.tiles(lags, x[..., 0, 0].size):
            shared = stack_rows(adf_blocks(mean, k, self._basis))
            lower = _augmented_factor(
                x[..., tile, :], shared, k, self._weights(k, tile)
            )
            # From this column on, the factor holds what the own regressors leave.
            v, e = (lower[..., row, q + k :] for row in (-2, -1))
            ratio = lower[..., -1, -2] / lower[..., -1, -1]
            found[..., tile] = (v * v).sum(-1), (v * e).sum(-1), (e * e).sum(-1), ratio
        return found

    def _fits_by_draw(self, x: Array, lags: Array) -> Array:
        found = np.empty((4, *lags.shape))
        for k in np.unique(lags):
            needed = np.where((lags == k).any(axis=0), k, -1)
            np.copyto(found, self._fits(x, needed), where=lags == k)
        return found

    def __call__(self, x: Array, lags: Array) -> tuple[dict[str, Array], Array]:
        """Return the statistics of panels (..., N, n), and each unit's t ratio.

        The `lags` are those of each unit (N,), or of each in each draw (B, N).
        """
        x, count = self.units.cleared(x), len(self.units)
        fits = UnitFits(
            *(self._fits if lags.ndim == 1 else self._fits_by_draw)(x, lags)
        )
        rows = self._row_counts[lags, np.arange(count)]
        df_resid = rows - len(self._basis) - lags - 1
        variance = (fits.ee - fits.ve**2 / fits.vv) / df_resid
        t = fits.ve / np.sqrt(fits.vv * variance)
        mean, spread = self._ips_moments[:, lags, np.arange(count)].mean(axis=-1)
        return {
            "IPS": np.sqrt(count / spread) * (t.mean(axis=-1) - mean),
            "LLC": self._llc(x, fits, variance, rows.sum(axis=-1)),
            "Fisher": -2 * log_pvalues(t, self.trend).sum(axis=-1),
            "CIPS": np.mean(fits.augmented * np.sqrt(df_resid - lags - 2), axis=-1),
        }, t

    def _llc(self, x: Array, fits: UnitFits, variance: Array, rows: Array) -> Array:
        vv, ve, ee = (np.sum(each / variance, axis=-1) for each in fits[:3])
        nobs, slope, ssr = self.units.nobs.mean(), ve / vv, ee - ve**2 / vv
        error = np.sqrt(ssr / (rows - 1) / vv)
        sums = _bartlett_sums(self.units.centred_sums(x), round(3.21 * nobs ** (1 / 3)))
        ratio = np.mean(np.sqrt(sums / self.units.change_counts / variance), axis=-1)
        mu, sigma = llc_adjustments(self.trend, nobs)
        return (slope / error - rows * ratio * error * mu / (ssr / rows)) / sigma

    def autoregressions(self, x: Array, lags: Array) -> list[Array]:
        """Return for one panel each unit's slopes on its lagged changes and level."""
        x, found = self.units.cleared(x), dict[int, Array]()
        for k, tile in self.units.tiles(lags, 1):
            lower = factor(adf_blocks(x[tile], k, self._basis), self._weights(k, tile))
            found |= dict(zip(tile, coefficients(lower)[:, -k - 1 :], strict=True))
        return [found[unit] for unit in range(len(lags))]


def _augmented_factor(
    x: Array, shared: Array, lags: int, weights: Array | None
) -> Array:
    """Factor the terms, own lags, the mean's regressors, own level and own change.

    `shared` (..., s, T) holds the terms and the mean's, whose products serve all units.
    """
    past, level, change = adf_blocks(x, lags)
    own = [*np.moveaxis(past, -2, 0), level[..., 0, :], change[..., 0, :]]
    count = shared.shape[-2]
    q, size = count - lags - 2, count + lags + 2
    at_shared = np.r_[:q, q + lags : size - 2]
    at_own = np.r_[q : q + lags, size - 2, size - 1]
    # The batch axes go last while the matrix is filled, so that the loops are long.
    gram, columns = np.empty((size, size, *x.shape[:-1])), shared.swapaxes(-1, -2)
    for j, i in enumerate(at_shared):
        products = columns[..., : j + 1] * columns[..., j, None]
        sums = (
            products.sum(axis=-2, keepdims=True)
            if weights is None
            else weights @ products
        )
        gram[i, at_shared[: j + 1]] = np.moveaxis(sums, -1, 0)
    for j, i in enumerate(at_own):
        row = own[j] if weights is None else own[j] * weights
        gram[i, at_shared] = gram[at_shared, i] = np.moveaxis(row @ columns, -1, 0)
        for other, place in zip(own[: j + 1], at_own, strict=False):
            gram[i, place] = dot(row, other)
    gram = np.moveaxis(gram, (0, 1), (-2, -1))
    each = np.broadcast_to(shared[..., None, :, :], (*x.shape[:-1], *shared.shape[-2:]))
    blocks = [each[..., :q, :], past, each[..., q:, :], level, change]
    if weights is not None:
        weights = np.broadcast_to(weights, own[-1].shape)
    return factor_of_products(gram, gram.diagonal(0, -2, -1), blocks, weights)


def _bartlett_sums(sums: Array, lags: int) -> Array:
    """Return T times Newey and West's variance, from the partial `sums` of a series."""
    width = min(lags + 1, sums.shape[-1] - 1)
    inner, first = sums[..., width:] - sums[..., :-width], sums[..., :width]
    last = sums[..., -1:] - sums[..., -width:]
    whole = (lags + 1 - width) * sums[..., -1] ** 2
    return (dot(inner, inner) + dot(first, first) + dot(last, last) + whole) / (
        lags + 1
    )


def log_pvalues(t: Array, trend: str) -> Array:
    """Return the log of MacKinnon's p-value of each Dickey-Fuller ratio."""
    from scipy.special import log_ndtr

    lowest, switch, _, small, large = MACKINNON[trend]
    t = np.clip(t, lowest, HIGHEST_RATIO[trend])
    scores = np.where(
        t <= switch, np.polyval(small[::-1], t), np.polyval(large[::-1], t)
    )
    return np.asarray(log_ndtr(scores))
