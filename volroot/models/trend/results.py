"""Results of the regression on deterministic terms."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import compress, pairwise
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from volroot.core.estimator import ENDINGS, EstimatorResults, Row
from volroot.data import calendar
from volroot.data.sample import Sample
from volroot.data.screening import Screened
from volroot.data.seasonal_terms import adjusted, is_seasonal
from volroot.inference.distributions import NORMAL
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_number
from volroot.models.mean_breaks.missed import Breaks, MissedBreak, plain_breaks
from volroot.models.trend.mixture import Mixture, fit_mixture, newey_west
from volroot.models.trend.report import TrendPresenter
from volroot.models.trend.slopes import is_curved, slope_weights
from volroot.models.trend.together import shared_terms
from volroot.numerics.arrays import Array

ENDS = ["lower", "upper"]
# The band is worked out at this many dates, and where a term jumps or bends.
BAND_DATES = 200


@dataclass(frozen=True, eq=False, repr=False)
class TrendResults(EstimatorResults):
    """Coefficients on deterministic terms, with intervals that hold at any persistence.

    Attributes
    ----------
    sample : Sample
        The checked series, with its dates and terms.
    unit_root : bool
        Whether a unit root in the errors was allowed for.
    seasonal_periods : tuple of float
        The periods of any seasons that were taken out. They have no rows in `params`.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import nile
    >>> flow = nile.load_pandas().data.astype(int).set_index("year")
    >>> res = vr.TrendRegression.from_formula("volume ~ step(1899)", flow).fit()
    >>> bool(res.pvalues["step(1899)"] < 0.01)
    True
    """

    sample: Sample
    unit_root: bool
    seasonal_periods: tuple[float, ...] = ()
    #: The series that was fitted, if spikes were taken out of it, and their rows.
    _repaired: Sample | None = None
    _spikes: tuple[int, ...] = ()

    title: ClassVar[str] = "Trend regression"
    method: ClassVar[str] = "mixture of GLS regressions"
    presenter = TrendPresenter()

    @property
    def _fitted_sample(self) -> Sample:
        return self.sample if self._repaired is None else self._repaired

    @cached_property
    def _mixture(self) -> Mixture:
        """A table of many needs little of it, and would have no room for them all."""
        sample = self._fitted_sample
        return fit_mixture(sample.work, sample.terms, self.unit_root)

    @property
    def suits_logs(self) -> bool:
        """Whether a series with a trend grows or shrinks by percentages."""
        return self._fitted_sample.suits_logs and self.sample.terms.trending

    @property
    def spikes(self) -> tuple[Any, ...]:
        """The dates of the readings that were given the level of their neighbours."""
        return tuple(self.sample.index[list(self._spikes)].tolist())

    @property
    def _centred(self) -> Array:
        """The terms (q, n), with seasons that leave the level to the constant."""
        terms = self.sample.terms
        means = terms.matrix.mean(axis=-1) * is_seasonal(terms)
        return np.asarray(terms.matrix - means[:, None])

    @property
    def _to_all_terms(self) -> Array:
        """The map (q, q) from coefficients on the basis to those on the terms."""
        return np.linalg.inv(self.sample.terms.basis @ self._centred.T)

    @property
    def _to_terms(self) -> Array:
        """The rows of that map for `params`."""
        return self._to_all_terms[~is_seasonal(self.sample.terms)]

    @property
    def _cleared(self) -> Array:
        """The coefficients on the basis that were taken out of the sample's `work`."""
        sample = self._fitted_sample
        return sample.terms.basis @ (sample.values / sample.scale - sample.work)

    def _in_units(self, rows: Array, values: Array) -> Array:
        return (values + rows @ self._cleared) * self.sample.scale

    def _estimates(self, rows: Array) -> Array:
        mixture = self._mixture
        return self._in_units(rows, rows @ (mixture.weights @ mixture.centres))

    def _ends(self, rows: Array, alpha: float) -> Array:
        alpha = check_number("alpha", alpha, 0, 1)
        ends = self._mixture.marginals(rows).interval(alpha)
        return self._in_units(rows, ends).T

    @property
    def _names(self) -> list[str]:
        return list(compress(self.sample.terms.names, ~is_seasonal(self.sample.terms)))

    @property
    def params(self) -> pd.Series:
        """The coefficients. That of ``"trend"`` is the slope per usual step in time."""
        return pd.Series(self._estimates(self._to_terms), self._names, name="estimate")

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return the ``lower`` and ``upper`` end of each coefficient's interval."""
        return pd.DataFrame(self._ends(self._to_terms, alpha), self._names, ENDS)

    @property
    def pvalues(self) -> pd.Series:
        """For each coefficient, the level at which its interval just reaches zero."""
        rows = self._to_terms
        tails = self._mixture.marginals(rows).pvalues(-rows @ self._cleared)
        return pd.Series(tails, self._names, name="pvalue")

    @property
    def bse(self) -> pd.Series:
        """The standard deviation of each mixture. Its tails are not a normal's."""
        mixture = self._mixture
        centres, scales = mixture.of_combinations(self._to_terms)
        spread = scales**2 + (centres - mixture.weights @ centres) ** 2
        errors = np.sqrt(mixture.weights @ spread) * self.sample.scale
        return pd.Series(errors, self._names, name="std err")

    @property
    def headline(self) -> str:
        """The slope, or else the first term after the constant."""
        names = self._names
        return "trend" if "trend" in names else names[min(1, len(names) - 1)]

    @property
    def unit_root_weight(self) -> float:
        """The share of the mixture that has a unit root. It is no p-value."""
        return float(self._mixture.weights @ self._mixture.has_unit_root)

    @property
    def endog(self) -> pd.Series:
        """The observations, in time order."""
        return self.sample.to_pandas()

    @property
    def fittedvalues(self) -> pd.Series:
        """The terms at their estimates."""
        return self.sample.series(self._estimates(self.sample.terms.basis.T), "fitted")

    @property
    def resid(self) -> pd.Series:
        """The series less those."""
        return (self.endog - self.fittedvalues).rename("resid")

    @property
    def _without_seasons(self) -> Array:
        """The map (n, q) from coefficients on the basis to the fit less its seasons."""
        terms = self.sample.terms
        if not is_seasonal(terms).any():
            return terms.basis.T
        return np.asarray(terms.matrix[~is_seasonal(terms)].T @ self._to_terms)

    @property
    def seasonal(self) -> pd.Series:
        """The part of the fitted values that is the seasons that were taken out."""
        rows = self.sample.terms.basis.T - self._without_seasons
        return self.sample.series(self._estimates(rows), "seasonal")

    def band(self, alpha: float = 0.05, *, seasons: bool = True) -> pd.DataFrame:
        """Return an interval for the fitted value at each date, taken alone.

        With ``seasons=False`` it is for the fitted value less `seasonal`.
        """
        time, n = self.sample.terms.elapsed, self.nobs
        rows = self.sample.terms.basis.T if seasons else self._without_seasons
        bends = np.abs(np.diff(rows, 2, axis=0)).max(axis=-1) > 1e-9 / n
        even = np.linspace(0, n - 1, BAND_DATES).round().astype(int)
        dates = np.union1d(even, np.flatnonzero(bends)[: 10 * BAND_DATES] + 1)
        fitted = self._estimates(rows)
        gaps = self._ends(rows[dates], alpha) - fitted[dates, None]
        ends = [fitted + np.interp(time, time[dates], each) for each in gaps.T]
        return pd.DataFrame(np.transpose(ends), self.sample.index.copy(), ENDS)

    def slopes(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return the slope from the start and from each ramp on, with its interval.

        For a quadratic they are the slopes at the first and the last date.
        """
        dates, weights = slope_weights(self.sample.terms)
        rows = weights @ self._to_all_terms
        table = np.column_stack([self._estimates(rows), self._ends(rows, alpha)])
        return pd.DataFrame(table, self.sample.index[dates], ["estimate", *ENDS])

    def acceleration(self, alpha: float = 0.05) -> pd.Series:
        """Return the average change in a curve's slope per step, with its interval."""
        terms = self.sample.terms
        if not is_curved(terms):
            raise OptionError("These terms do not curve. Pass trend='ctt'.")
        weights = np.diff(slope_weights(terms)[1], axis=0) / terms.elapsed[-1]
        rows = weights @ self._to_all_terms
        figures = np.append(self._estimates(rows), self._ends(rows, alpha))
        return pd.Series(figures, ["estimate", *ENDS], name="acceleration")

    @property
    def periods_per_year(self) -> float | None:
        """The usual steps in a year, by which to multiply a slope; None if undated."""
        return calendar.yearly_rate(self.sample.timeline, self.sample.terms.elapsed[-1])

    @property
    def slope_unit(self) -> str:
        """The usual step in time, such as "month"; "period" without dates."""
        return calendar.period_name(self.sample.timeline)

    @property
    def units(self) -> dict[str, str]:
        names = [f"trend{end}" for end in ENDINGS if "trend" in self.sample.terms.names]
        return dict.fromkeys(names, f"per {self.slope_unit}")

    @property
    def newey_west_lags(self) -> int:
        """The lags of the usual interval, as statsmodels chooses them."""
        return int(4 * (self.nobs / 100) ** (2 / 9))

    def newey_west(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return least squares with Newey and West's interval, for comparison."""
        sample, rows = self._fitted_sample, self._to_terms
        covariance = newey_west(sample.work, sample.terms.basis, self.newey_west_lags)
        errors = np.sqrt(np.sum((rows @ covariance) * rows, axis=-1))
        reach = NORMAL.inv_cdf(1 - check_number("alpha", alpha, 0, 1) / 2) * errors
        centres = rows @ (sample.terms.basis @ sample.work)
        table = self._in_units(
            rows, np.array([centres, centres - reach, centres + reach])
        )
        return pd.DataFrame(table.T, self._names, ["estimate", *ENDS])

    @property
    def table(self) -> pd.DataFrame:
        """Each coefficient with its p-value, and its 95% interval."""
        return self.intervals().assign(pvalue=self.pvalues)

    @cached_property
    def _breaks(self) -> Breaks:
        return plain_breaks(self._fitted_sample)

    @property
    def missed_break(self) -> MissedBreak | None:
        """The ``change`` and the ``dates`` of any breaks that the terms miss."""
        return self._breaks.named(self.sample, self.sample.terms.trending)

    def with_missed_break(self, *, own_slopes: bool = True) -> TrendResults:
        """Return the fit with terms for the missed breaks, taken as known.

        Each regime has its own slope, or with ``own_slopes=False`` shifts in level
        leave it unchanged. If no break is missed, the fit is this one.
        """
        breaks = self._breaks
        if not breaks.rows:
            return self
        if own_slopes and self.sample.terms.trending:
            spans = pairwise([*breaks.rows, self.nobs])
            bends = tuple(row for row, end in spans if end - row > 2)
            breaks = breaks._replace(bends=bends)
        sample = breaks.added_to(self.sample)
        return fit_trend(Screened(sample, self.seasonal_periods), self.unit_root)

    def to_dict(self) -> dict[str, Any]:
        """Return the headline figures, with 95% intervals, as plain Python values."""
        return super().to_dict() | {"unit_root_weight": self.unit_root_weight}


def fit_trend(screened: Screened, unit_root: bool = True) -> TrendResults:
    """Fit a sample's own terms to it, without its spikes."""
    sample, repaired = screened.sample, screened.repaired
    sample = adjusted(sample, sample.terms)
    sample.note_spikes(screened.disturbances.spikes)
    return TrendResults(
        sample,
        unit_root,
        screened.periods,
        None if repaired is screened.sample else repaired,
        screened.disturbances.spikes,
    )


def rows_together(fits: list[TrendResults], alpha: float) -> list[Row] | None:
    """Return the rows of fits that share their terms, if the fast kernel can."""
    first, samples = fits[0], [each._fitted_sample for each in fits]
    work = np.array([each.work for each in samples])
    found = shared_terms(first.sample.terms, first.unit_root)(work)
    if found is None:
        return None
    names, scales = first._names, np.array([[each.scale] for each in samples])
    cleared = np.array([each.values for each in samples]) / scales - work
    cleared = cleared @ (first._to_terms @ first.sample.terms.basis).T  # (B, K)
    figures = np.vstack([found.means, found.interval(alpha)]).T + cleared.reshape(-1, 1)
    figures = figures.reshape(len(fits), -1) * scales
    headline = names.index(first.headline)
    pvalues = found.pvalues(-cleared.ravel())[headline :: len(names)]
    keys = [f"{name}{end}" for name in names for end in ENDINGS]
    return [
        Row(each, dict(zip(keys, row, strict=True)), pvalue)
        for each, row, pvalue in zip(
            fits, figures.tolist(), pvalues.tolist(), strict=True
        )
    ]
