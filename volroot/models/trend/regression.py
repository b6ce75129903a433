"""A regression on deterministic terms whose intervals hold at any persistence."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from volroot.core.estimator import Estimator, Row
from volroot.data.sample import Sample
from volroot.data.screening import Screened, screen
from volroot.data.terms import wandering_columns
from volroot.interface.aliases import Exog, Missing, SeriesLike, Trend
from volroot.interface.exceptions import DataError, OptionError
from volroot.interface.options import check_flag, explain_keywords, inherits
from volroot.models.trend.results import TrendResults, fit_trend, rows_together
from volroot.models.trend.together import can_share

# Fewer series do not repay the products of their terms.
FEWEST_TOGETHER = 5


class TrendRegression(Estimator):
    r"""Regression on a trend and other deterministic terms, at any persistence.

    Parameters
    ----------
    %(endog)s
    trend : {"ct", "c", "ctt"}, default="ct"
        The deterministic terms.

        - "ct": a constant and a linear trend, whose coefficient is ``"trend"``.
        - "c": a constant.
        - "ctt": a quadratic trend too.
    exog : array_like, DataFrame or DeterministicProcess, optional
        Further deterministic columns, such as steps and ramps at known dates.
    %(missing)s
    unit_root : bool, default=True
        Whether the errors may have a unit root. Ruling it out narrows the intervals.
    %(period)s

    Raises
    ------
    DataError
        If the series cannot be read, or a column of `exog` wanders like a random walk.
    OptionError
        If an option is not valid, or the terms have no constant.

    See Also
    --------
    MeanBreakTest : Finds the dates of breaks, where they are not known.

    Notes
    -----
    The model is

    .. math:: y_t = x_t' b + u_t, \quad
       (1 - \rho L)(1 - \phi L) u_t = \sigma_t (e_t + \theta e_{t-1}).

    Each of about a hundred values of :math:`(\rho, \phi, \theta)`, with
    :math:`\rho = 1` among them, gives a GLS estimate and a t distribution. These are
    mixed in proportion to restricted likelihood times prior, and a unit root has a
    prior probability of 0.55. The estimate is the mean of the mixture. Intervals and
    p-values come from its tails. Nothing is drawn.

    The mixture is not the plain posterior. Three adjustments were set by simulation:

    - The standard errors of the models with a unit root are multiplied by 1.12. When
      the errors have a unit root, the stationary models still keep some posterior
      probability, and would make the intervals too narrow.
    - The variances are raised by the ratio of White's variance of a weighted mean to
      the usual one, if that ratio exceeds one.
    - When the path of :math:`\sigma_t` is chosen, constant volatility gets a head start
      of 3 in twice the log likelihood.

    Seasons are taken out, and each spike is given the level of its neighbours. Time is
    counted by the dates: the trend and the errors both run on through missing dates.

    References
    ----------
    The mixture is this library's own. The usual interval is Newey and West's [1]_.

    .. [1] Newey, W. K. and K. D. West (1987). A simple, positive semi-definite,
       heteroskedasticity and autocorrelation consistent covariance matrix.
       *Econometrica* 55, 703-708.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> res = vr.TrendRegression(100 * np.log(macro["realgdp"])).fit()
    >>> res.conf_int().loc["trend"].round(1).tolist()
    [0.5, 0.9]
    """

    period: float | None = None
    _periods: tuple[float, ...] = ()
    _screened: Screened | None = None
    _at_once = 96

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "ct",
        exog: Exog = None,
        missing: Missing = "trim",
        unit_root: bool = True,
        period: float | None = None,
    ) -> None:
        self.unit_root = check_flag("unit_root", unit_root)
        self.period = period
        super().__init__(endog, trend=trend, exog=exog, missing=missing)

    def _read_sample(self, endog: Any, trend: str, exog: Any, missing: str) -> Any:
        sample = super()._read_sample(endog, trend, exog, missing)
        if not sample.terms.has_constant:
            raise OptionError(
                "TrendRegression needs a constant among its terms. Pass trend='c' or "
                "'ct', or leave the 0 out of the formula."
            )
        if isinstance(sample, Sample) and (names := wandering_columns(sample.terms)):
            raise DataError(
                f"The term {names[0]!r} wanders like a random series, and "
                "TrendRegression takes only deterministic terms. To relate two such "
                "series, use JohansenTest or EngleGrangerTest, or their changes."
            )
        self._screened = screened = screen(sample, self.period)
        self._periods = screened.periods
        return screened.sample

    @explain_keywords
    def fit(self) -> TrendResults:
        """Estimate the coefficients.

        Returns
        -------
        TrendResults
        """
        self._require_series()
        screened = self._screened
        if screened is None or screened.sample is not self.sample:
            screened = Screened(self.sample, self._periods)
        return fit_trend(screened, self.unit_root)

    @classmethod
    def _rows_together(cls, estimators: Sequence[Any], alpha: float) -> dict[int, Row]:
        groups, rows = defaultdict[Any, list[int]](list), dict[int, Row]()
        for k, each in enumerate(estimators):
            if inherits(each, TrendRegression, "fit") and can_share(each.terms):
                groups[each.terms, each.unit_root].append(k)
        for group in groups.values():
            if len(group) >= FEWEST_TOGETHER:
                found = rows_together([estimators[k].fit() for k in group], alpha)
                rows |= dict(zip(group, found or (), strict=False))
        return rows
