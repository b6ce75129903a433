"""The augmented Dickey-Fuller test."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.detrending import Detrender, read_detrender
from volroot.components.lags import LagRule, Lags
from volroot.data.sample import Missing
from volroot.data.terms import Trend
from volroot.inference.asymptotic import dickey_fuller_distributions
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation, Specification
from volroot.models.unit_root.base import UnitRootTest
from volroot.numerics.arrays import Array
from volroot.numerics.regression import fit_adf
from volroot.options import explain_keywords, fixed_options


@fixed_options
class ADFTest(UnitRootTest):
    r"""The augmented Dickey-Fuller test, with a p-value robust to volatility.

    Parameters
    ----------
    endog : array_like, Series or one-column DataFrame
        The series, in levels. A pandas index gives the dates.
    trend : {"c", "n", "ct", "ctt"}, default="c"
        The deterministic terms.

        - "c": a constant.
        - "n": none.
        - "ct": a constant and a linear trend.
        - "ctt": a quadratic trend too.
    exog : array_like, DataFrame or DeterministicProcess, optional
        Further deterministic columns, such as dummies.
    statistic : {"t", "coefficient"}, default="t"
        The statistic that decides.

        - "t": the t ratio of the lagged level.
        - "coefficient": its normalised coefficient.
    missing : {"trim", "drop", "fill", "raise"}, default="trim"
        What to do with missing values.

        - "trim": remove those at the ends, and refuse any inside.
        - "drop": remove them all, and join the pieces.
        - "fill": interpolate those inside, around any seasons.
        - "raise": refuse them all.
    lags : int or {"auto", "rmaic", "maic", "mbic", "aic", "bic"}, default="auto"
        The number of lagged differences, or the criterion that chooses it.

        - "auto": the smaller of the rescaled MAIC's choice and BIC's plus two.
        - "rmaic": the modified AIC, on changes divided by their volatility.
        - "maic": the modified AIC of Ng and Perron.
        - "mbic": their modified BIC.
        - "aic": Akaike's criterion.
        - "bic": Schwarz's criterion.
    max_lags : int, optional
        The most lags tried; by default ``12 * (T / 100) ** 0.25``.
    detrend : {"ols", "gls"} or Detrender, default="ols"
        How the deterministic terms are removed.

        - "ols": by least squares.
        - "gls": by least squares on quasi-differences, which makes this the DF-GLS
          test.

    See Also
    --------
    LikelihoodRatioTest : The recommended test of a unit root.
    PhillipsPerronTest : Corrects for serial correlation without lags.

    Notes
    -----
    On the detrended series, regress

    .. math:: \Delta X_t = \pi X_{t-1} + \sum_{j=1}^k \beta_j \Delta X_{t-j} + e_t,

    with the deterministic terms included under OLS detrending. The statistics
    are the t ratio of :math:`\pi` and :math:`m \hat\pi / |1 - \sum \hat\beta_j|`
    for m rows; small values reject. At a fixed lag the t ratio is that of
    statsmodels' ``adfuller`` (OLS) and arch's ``DFGLS`` (GLS).

    References
    ----------
    Said and Dickey (1984); Elliott, Rothenberg and Stock (1996) for GLS.
    Cavaliere and Taylor (2004), section 3, on why its usual p-value fails.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> res = vr.ADFTest(np.log(macro["realgdp"]), trend="ct", lags=2).fit(rng=0)
    >>> round(res.statistic, 3), res.reject()
    (-2.383, False)
    """

    title = "Augmented Dickey-Fuller test"
    tails = {"t": "lower", "coefficient": "lower"}
    methods = ("bootstrap", "simulation", "asymptotic")

    @explain_keywords
    def __init__(
        self,
        endog: Any,
        *,
        trend: Trend = "c",
        exog: Any = None,
        statistic: str = "t",
        missing: Missing = "trim",
        lags: Lags = "auto",
        max_lags: int | None = None,
        detrend: str | Detrender = "ols",
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.lags = lags
        self.max_lags = max_lags
        self.detrend = detrend
        self.use_lags(LagRule(lags, max_lags))
        self.detrender = read_detrender(detrend, self.sample)

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        lags = spec.lag_rule.choose(y, spec.terms)
        x = self.detrender.detrend(y, spec.terms)
        fit = fit_adf(x, lags, self.detrender.kept_terms(spec.terms))
        return Evaluation({"t": fit.t, "coefficient": fit.coefficient}, lags, x)

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        detrending = self.detrender.limit_name(self.terms)
        return dickey_fuller_distributions(detrending, self.terms.kind)

    def facts(self, observed: Evaluation) -> dict[str, str]:
        return {"Detrending": str(self.detrender)}

    def auxiliary(self, observed: Evaluation) -> AuxiliaryRegression:
        return observed.regression(with_terms=not self.detrender.anchored)
