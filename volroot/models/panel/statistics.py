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
from volroot.numerics.arrays import TINY, Array, dot, pad_start
from volroot.numerics.filters import cumulate
from volroot.numerics.regression import adf_blocks, factor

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
    """The regressions of these `units`, each at its own count of `lags`."""

    units: Units
    lags: Array

    @property
    def trend(self) -> str:
        return "ct" if self.units.terms.spans(1) else "c"

    @cached_property
    def rows(self) -> Array:
        return self.units.row_counts(self.lags)

    @cached_property
    def _row_weights(self) -> dict[int, Array | None]:
        if self.units.is_present.all():
            return dict.fromkeys(self.lags)
        return {k: 1.0 * self.units.rows(k) for k in np.unique(self.lags)}

    def _fits(self, x: Array) -> UnitFits:
        found, basis = np.empty((4, *x.shape[:-1])), self.units.terms.basis
        mean = self.units.cross_section_mean(x)[..., None, :]
        for k, tile in self.units.tiles(self.lags, x[..., 0, 0].size):
            *own, level, change = adf_blocks(x[..., tile, :], k, basis)
            weights = self._row_weights[k]
            blocks = [*own, *adf_blocks(mean, k), level, change]
            lower = factor(blocks, None if weights is None else weights[tile])
            # From this column on, the factor holds what the own regressors leave.
            v, e = (lower[..., row, len(basis) + k :] for row in (-2, -1))
            ratio = lower[..., -1, -2] / lower[..., -1, -1]
            found[..., tile] = (v * v).sum(-1), (v * e).sum(-1), (e * e).sum(-1), ratio
        return UnitFits(*found)

    def __call__(self, x: Array) -> tuple[dict[str, Array], Array]:
        """Return the statistics of panels (..., N, n), and each unit's t ratio."""
        x = self.units.without_exog(x)
        fits, count = self._fits(x), len(self.units)
        freedom = self.rows - len(self.units.terms) - self.lags - 1
        variance = (fits.ee - fits.ve**2 / fits.vv) / freedom
        t = fits.ve / np.sqrt(fits.vv * variance)
        mean, spread = self._ips_moments
        return {
            "IPS": np.sqrt(count / spread) * (t.mean(axis=-1) - mean),
            "LLC": self._llc(x, fits, variance),
            "Fisher": -2 * log_pvalues(t, self.trend).sum(axis=-1),
            "CIPS": np.mean(fits.augmented * np.sqrt(freedom - self.lags - 2), axis=-1),
        }, t

    @cached_property
    def _ips_moments(self) -> tuple[float, float]:
        return ips_moments(self.trend, self.lags, self.rows)

    def _llc(self, x: Array, fits: UnitFits, variance: Array) -> Array:
        vv, ve, ee = (np.sum(each / variance, axis=-1) for each in fits[:3])
        rows, nobs = self.rows.sum(), self.units.nobs.mean()
        slope, ssr = ve / vv, ee - ve**2 / vv
        error = np.sqrt(ssr / (rows - 1) / vv)
        long_run = _bartlett_sums(self.units.centred_changes(x), round(3.21 * nobs ** (1 / 3)))
        ratio = np.mean(np.sqrt(long_run / self.units.change_counts / variance), axis=-1)
        mu, sigma = llc_adjustments(self.trend, nobs)
        return (slope / error - rows * ratio * error * mu / (ssr / rows)) / sigma


def _bartlett_sums(u: Array, lags: int) -> Array:
    """Return T times Newey and West's variance, from the moving sums of lags + 1."""
    sums, width = cumulate(u), min(lags + 1, u.shape[-1])
    inner, first = sums[..., width:] - sums[..., :-width], sums[..., :width]
    last = sums[..., -1:] - sums[..., -width:]
    whole = (lags + 1 - width) * sums[..., -1] ** 2
    return (dot(inner, inner) + dot(first, first) + dot(last, last) + whole) / (lags + 1)


def log_pvalues(t: Array, trend: str) -> Array:
    """Return the log of MacKinnon's p-value of each Dickey-Fuller ratio."""
    from scipy.special import log_ndtr

    lowest, switch, _, small, large = MACKINNON[trend]
    t = np.clip(t, lowest, HIGHEST_RATIO[trend])
    scores = np.where(t <= switch, np.polyval(small[::-1], t), np.polyval(large[::-1], t))
    return np.asarray(log_ndtr(scores))
