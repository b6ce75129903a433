"""Results of the regression on deterministic terms."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from volroot.core.estimator import EstimatorResults
from volroot.data import calendar
from volroot.data.sample import Sample
from volroot.inference.distributions import NORMAL
from volroot.models.mean_breaks.missed import MissedBreak, missed_break
from volroot.models.trend.mixture import Mixture, newey_west
from volroot.models.trend.report import TrendPresenter
from volroot.numerics.arrays import Array
from volroot.options import check_number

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
    _mixture: Mixture

    title: ClassVar[str] = "Trend regression"
    method: ClassVar[str] = "mixture of GLS regressions"
    presenter = TrendPresenter()

    @property
    def _to_terms(self) -> Array:
        """The map (q, q) from coefficients on the basis to those on the terms."""
        terms = self.sample.terms
        return np.linalg.inv(terms.basis @ terms.matrix.T)

    @property
    def _cleared(self) -> Array:
        """The coefficients on the basis that were taken out of the sample's `work`."""
        sample = self.sample
        return sample.terms.basis @ (sample.values / sample.scale - sample.work)

    def _in_units(self, rows: Array, values: Array) -> Array:
        return (values + rows @ self._cleared) * self.sample.scale

    def _estimates(self, rows: Array) -> Array:
        mixture = self._mixture
        return self._in_units(rows, rows @ (mixture.weights @ mixture.centres))

    def _ends(self, rows: Array, alpha: float) -> Array:
        ends = self._mixture.interval(rows, check_number("alpha", alpha, 0, 1))
        return self._in_units(rows, ends).T

    @property
    def _names(self) -> list[str]:
        return list(self.sample.terms.names)

    @property
    def params(self) -> pd.Series:
        """The coefficients. That of ``"trend"`` is the slope for each observation."""
        return pd.Series(self._estimates(self._to_terms), self._names, name="estimate")

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return the ``lower`` and ``upper`` end of each coefficient's interval."""
        return pd.DataFrame(self._ends(self._to_terms, alpha), self._names, ENDS)

    @property
    def pvalues(self) -> pd.Series:
        """For each coefficient, the level at which its interval just reaches zero."""
        rows = self._to_terms
        below = self._mixture.below(rows, -rows @ self._cleared)
        tails = np.clip(2 * np.minimum(below, 1 - below), 1e-16, 1.0)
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

    def band(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return an interval for the fitted value at each date, taken alone."""
        terms, time = self.sample.terms, np.arange(self.nobs)
        bends = np.abs(np.diff(terms.basis, 2)).max(axis=0) > 1e-9 / self.nobs
        even = np.linspace(0, self.nobs - 1, BAND_DATES).round().astype(int)
        dates = np.union1d(even, time[1:-1][bends][: 10 * BAND_DATES])
        fitted = self.fittedvalues.to_numpy()
        gaps = self._ends(terms.basis.T[dates], alpha) - fitted[dates, None]
        ends = [fitted + np.interp(time, dates, each) for each in gaps.T]
        return pd.DataFrame(np.transpose(ends), self.sample.index.copy(), ENDS)

    def slopes(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return the slope from the start and from each ramp on, with its interval."""
        terms, starts = self.sample.terms, {}
        for k, column in enumerate(terms.matrix if terms.trend != "ctt" else ()):
            steps = np.diff(column)
            if (
                np.isin(steps, (0, 1)).all()
                and (np.diff(steps) >= 0).all()
                and steps[-2]
            ):
                starts[k] = int(np.argmax(steps))
        order = sorted(starts, key=lambda k: starts[k])
        rows = np.cumsum(self._to_terms[order], axis=0)
        table = np.column_stack([self._estimates(rows), self._ends(rows, alpha)])
        index = self.sample.index[[starts[k] for k in order]]
        return pd.DataFrame(table, index, ["estimate", *ENDS])

    @property
    def periods_per_year(self) -> float | None:
        """The observations in a year, by which to multiply a slope; None if undated."""
        return calendar.yearly_rate(self.sample.timeline)

    @property
    def newey_west_lags(self) -> int:
        """The lags of the usual interval, as statsmodels chooses them."""
        return int(4 * (self.nobs / 100) ** (2 / 9))

    def newey_west(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return least squares with Newey and West's interval, for comparison."""
        sample, rows = self.sample, self._to_terms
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
    def missed_break(self) -> MissedBreak | None:
        """The ``change`` and the ``dates`` of a break that the terms plainly miss."""
        return missed_break(self.sample)

    def to_dict(self) -> dict[str, Any]:
        """Return the headline figures, with 95% intervals, as plain Python values."""
        return super().to_dict() | {"unit_root_weight": self.unit_root_weight}
