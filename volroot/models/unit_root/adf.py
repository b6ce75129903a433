"""The augmented Dickey-Fuller test."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.detrending import Detrender, read_detrender
from volroot.components.lags import LagRule
from volroot.core.unit_root import UnitRootTest
from volroot.inference.asymptotic import dickey_fuller_distributions
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation, Specification
from volroot.interface.aliases import Exog, Lags, Missing, SeriesLike, Trend
from volroot.numerics.arrays import Array
from volroot.numerics.regression import fit_adf


class ADFTest(UnitRootTest):
    r"""The augmented Dickey-Fuller test, with a p-value robust to volatility.

    Parameters
    ----------
    %(endog)s
    %(trend)s
    %(exog)s
    %(statistic)s
    %(missing)s
    %(lags)s
    %(max_lags)s
    detrend : {"ols", "gls"} or Detrender, default="ols"
        How the deterministic terms are removed.

        - "ols": by least squares.
        - "gls": by least squares on quasi-differences, which makes this the DF-GLS
          test.

    %(raises)s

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
    for m observations; small values reject. At a fixed lag the t ratio is that of
    statsmodels' ``adfuller`` (OLS) and arch's ``DFGLS`` (GLS).

    References
    ----------
    Said and Dickey [1]_; Elliott, Rothenberg and Stock [2]_ for GLS. Cavaliere and
    Taylor [3]_, section 3, on why its usual p-value fails.

    .. [1] Said, S. E. and D. A. Dickey (1984). Testing for unit roots in
       autoregressive-moving average models of unknown order. *Biometrika* 71, 599-607.
    .. [2] Elliott, G., T. J. Rothenberg and J. H. Stock (1996). Efficient tests for an
       autoregressive unit root. *Econometrica* 64, 813-836.
    .. [3] Cavaliere, G. and A. M. R. Taylor (2004). Testing for unit roots in time
       series models with non-stationary volatility. Working paper.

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

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: Literal["t", "coefficient"] = "t",
        missing: Missing = "trim",
        lags: Lags = "auto",
        max_lags: int | None = None,
        detrend: Literal["ols", "gls"] | Detrender = "ols",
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
