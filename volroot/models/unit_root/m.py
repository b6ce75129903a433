"""The M tests of Stock, Perron and Ng."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

import numpy as np

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.detrending import Detrender, GLSDetrender, read_detrender
from volroot.components.lags import LagRule
from volroot.components.long_run_variance import (
    ARLongRunVariance,
    LongRunVariance,
    read_lrv,
)
from volroot.components.volatility import VolatilityFilter, read_profile
from volroot.core.unit_root import UnitRootTest
from volroot.inference.asymptotic import table_key, tabulated
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation, Specification
from volroot.interface.aliases import Exog, Lags, Missing, SeriesLike, Trend
from volroot.interface.exceptions import OptionError
from volroot.numerics.arrays import Array, dot


class MTest(UnitRootTest):
    r"""The M unit root tests, with a p-value robust to volatility.

    Parameters
    ----------
    %(endog)s
    %(trend)s
    %(exog)s
    statistic : {"MZt", "MZa", "MSB", "MPT"}, default="MZt"
        The statistic that decides.

        - "MZt": the modified t ratio.
        - "MZa": the modified coefficient.
        - "MSB": the modified Sargan-Bhargava statistic.
        - "MPT": the modified point-optimal statistic, which needs GLS detrending.
    %(missing)s
    %(lags)s
    %(max_lags)s
    %(detrend)s
    %(lrv)s
    %(profile)s

    %(raises)s

    See Also
    --------
    TimeTransformedMTest : The same statistics in variance time.
    LikelihoodRatioTest : The recommended test of a unit root.

    Notes
    -----
    With :math:`Q = T^{-2} \sum_{t=1}^T X_{t-1}^2` on the detrended series,

    .. math::

       MZ_\alpha = \frac{X_T^2 / T - s^2}{2 Q}, \quad
       MSB = \sqrt{Q / s^2}, \quad MZ_t = MZ_\alpha \times MSB.

    Under OLS detrending :math:`X_0^2 / T` is also subtracted in the numerator.
    :math:`MP_T = (\bar c^2 Q + \kappa X_T^2 / T) / s^2`, where :math:`\kappa` is
    :math:`\bar c`, or :math:`1 + \bar c` with a trend. Small values reject.

    References
    ----------
    Ng and Perron [1]_; Cavaliere and Taylor [2]_, section 3.

    .. [1] Ng, S. and P. Perron (2001). Lag length selection and the construction of
       unit root tests with good size and power. *Econometrica* 69, 1519-1554.
    .. [2] Cavaliere, G. and A. M. R. Taylor (2004). Testing for unit roots in time
       series models with non-stationary volatility. Working paper.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> res = vr.MTest(macro["unemp"], lags=1).fit(rng=0)
    >>> list(res.table.index), res.reject()
    (['MZt', 'MZa', 'MSB', 'MPT'], True)
    """

    title = "M unit root test"
    tails = {"MZt": "lower", "MZa": "lower", "MSB": "lower", "MPT": "lower"}
    methods = ("bootstrap", "simulation", "asymptotic")

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: Literal["MZt", "MZa", "MSB", "MPT"] = "MZt",
        missing: Missing = "trim",
        lags: Lags = "auto",
        max_lags: int | None = None,
        detrend: Literal["gls", "ols"] | Detrender = "gls",
        lrv: Literal["ar", "bartlett", "parzen", "qs"] | LongRunVariance = "ar",
        profile: Literal["restricted", "ar1", "adf"] | VolatilityFilter = "restricted",
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.lags = lags
        self.max_lags = max_lags
        self.detrend = detrend
        self._print_as_passed(lrv=lrv, profile=profile)
        rule, length = LagRule(lags, max_lags), len(self.sample) - 1
        self.lrv = read_lrv(lrv, rule, length)
        own = self.lrv.rule if isinstance(self.lrv, ARLongRunVariance) else rule
        if rule == LagRule() or (rule.is_default and not own.is_default):
            rule = own
        elif own != rule and not own.is_default:
            raise OptionError("Give lags to the test or to its lrv, not to both.")
        self.use_lags(rule)
        self.detrender = read_detrender(detrend, self.sample)
        self.profile = read_profile(profile, length)
        if statistic == "MPT" and not isinstance(self.detrender, GLSDetrender):
            raise OptionError(
                "statistic='MPT' needs detrend='gls'. Otherwise choose from "
                "'MZt', 'MZa', 'MSB'."
            )

    def _long_run_variance(
        self, y: Array, spec: Specification
    ) -> tuple[Array, Array | None, Array]:
        """Return the long-run variance, its lag count, and the detrended series."""
        uses_lags = isinstance(self.lrv, ARLongRunVariance)
        lags = spec.lag_rule.choose(y, spec.terms) if uses_lags else None
        x = self.detrender.detrend(y, spec.terms)
        orders = np.zeros(y.shape[:-1], dtype=int) if lags is None else lags
        kept = self.detrender.kept_terms(spec.terms)
        return self.lrv.of_shocks(x, orders, kept), lags, x

    def _m_statistics(
        self, x: Array, variance: Array | float, spec: Specification
    ) -> dict[str, Array]:
        """Return the statistics of detrended series with a given long-run variance."""
        subtract_start = bool(len(spec.terms)) and not self.detrender.anchored
        moment, end, mza = m_parts(x, variance, subtract_start)
        msb = np.sqrt(moment / variance)
        statistics = {"MZt": mza * msb, "MZa": mza, "MSB": msb}
        if "MPT" in self.tails and isinstance(self.detrender, GLSDetrender):
            cbar = self.detrender.local_alternative(spec.terms)
            end_weight = 1 + cbar if spec.terms.trending else cbar
            statistics["MPT"] = (cbar**2 * moment + end_weight * end) / variance
        return statistics

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        variance, lags, x = self._long_run_variance(y, spec)
        return Evaluation(self._m_statistics(x, variance, spec), lags, x)

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        detrending, kind = self.detrender.limit_name(self.terms), self.terms.kind
        found = {
            name: tabulated(table_key(name, detrending, kind), "lower")
            for name in observed.statistics
        }
        # MPT holds cbar itself, so it needs the tabulated one even without terms.
        return found if detrending else found | {"MPT": None}

    def facts(self, observed: Evaluation) -> dict[str, str]:
        return {"Detrending": str(self.detrender), "Long-run variance": str(self.lrv)}

    def auxiliary(self, observed: Evaluation) -> AuxiliaryRegression:
        return observed.regression(with_terms=not self.detrender.anchored)


def m_parts(
    x: Array, variance: Array | float, subtract_start: bool
) -> tuple[Array, ...]:
    """Return Q, ``X_T ** 2 / T`` and MZa, perhaps less ``X_0 ** 2 / T``."""
    length, past = x.shape[-1] - 1, x[..., :-1]
    moment, end = dot(past, past) / length**2, x[..., -1] ** 2 / length
    first = x[..., 0] ** 2 / length if subtract_start else 0.0
    return moment, end, (end - first - variance) / (2 * moment)
