"""The results of the error correction test of one equation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.system import SystemSample
from volroot.interface.options import check_number
from volroot.models.cointegration.relations import RelationResults
from volroot.models.error_correction.bounds import ORDERS, bound_distributions
from volroot.models.error_correction.estimates import LongRunResults
from volroot.models.error_correction.figures import equation_layout
from volroot.models.error_correction.long_run import OwnLongRun
from volroot.models.error_correction.report import equation_report
from volroot.reporting.formats import LEVELS


@dataclass(frozen=True, eq=False, repr=False)
class ErrorCorrectionResults(LongRunResults, RelationResults):
    """The test of one equation, with its long run, its speed and its short run.

    See Also
    --------
    PanelErrorCorrectionResults : What the same test gives for a panel.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import danish_data
    >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
    >>> res = vr.ErrorCorrectionTest(money, lags=1, period=4).fit(rng=0)
    >>> round(res.adjustment, 2), res.params.round(1).to_dict()
    (-0.26, {'lry': 1.0, 'ibo': -4.7, 'ide': 3.0})
    """

    sample: SystemSample
    _long_run_type = OwnLongRun

    @property
    def equations(self) -> pd.DataFrame:
        """One column: one for the left side, and minus each long-run coefficient.

        The terms' coefficients are those of least squares on the gap.
        """
        return self._equation_with(self.params.to_numpy())

    @property
    def regression(self) -> Any:
        """The equation as statsmodels results, with the names that ``UECM`` gives.

        Its series are without any spikes that the summary names, and it has lags in
        the place of any moving average. The p-values that statsmodels prints for the
        levels do not hold under a unit root.
        """
        return self._regression

    @cached_property
    def _regression(self) -> Any:
        return self._regression_of(0, self.sample.values)

    @property
    def resid(self) -> pd.Series:
        """The residuals of the equation, without their weights."""
        return self.regression.resid.rename("resid")

    def short_run(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return the coefficients of the changes, with intervals from HC3 errors.

        Parameters
        ----------
        alpha : float, default=0.05
            One less the coverage.

        Returns
        -------
        DataFrame
            ``estimate``, ``lower``, ``upper`` and ``pvalue``. The row ``D.x.L1`` is the
            change of x one period before.
        """
        from scipy.special import stdtr, stdtrit

        fitted, (names, order) = self._fitted, self._variable_names()
        (slopes,), (covariance,) = fitted.with_covariance(fitted.series)
        scales = self._units_of_slopes
        scales = np.append(np.tile(scales, fitted.equations.lags), scales[1:])
        rows = order[fitted.width :]
        estimates, errors = slopes[rows], np.sqrt(covariance.diagonal()[rows])
        (df,) = fitted.equations.df_resid(fitted.width)
        reach = stdtrit(df, 1 - check_number("alpha", alpha, 0, 1) / 2) * errors
        table = (estimates + np.outer([0, -1, 1], reach)) * scales[rows]
        frame = pd.DataFrame(
            table.T, [names[k] for k in rows], ["estimate", "lower", "upper"]
        )
        return frame.assign(pvalue=2 * stdtr(df, -np.abs(estimates) / errors))

    @property
    def bounds(self) -> pd.DataFrame | None:
        """The conventional t and F, with Pesaran, Shin and Smith's asymptotic bounds.

        The rows are (statistic, order of the regressors), and the columns those of
        :attr:`table`. It is None if no table fits the terms, as with a step.
        """
        if (other := self.conventional) is None:
            return None
        terms, width, rows = other.sample.terms, self.sample.width, {}
        for name, value in other.statistics.items():
            for order in ORDERS:
                bound = bound_distributions(terms, width, order)[name]
                points = {k: float(bound.critical_value(v)) for k, v in LEVELS.items()}
                rows[name, order] = {"statistic": value, "pvalue": bound.pvalue(value)}
                rows[name, order] |= points
        return pd.DataFrame.from_dict(rows, orient="index")

    _report = equation_report
    _layout = equation_layout
