"""The fractional variance ratio test of Eroğlu and Yiğit."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Literal

import numpy as np

from volroot.components.detrending import Detrender, read_detrender
from volroot.components.volatility import VolatilityFilter, read_profile
from volroot.core.unit_root import UnitRootTest
from volroot.inference.asymptotic import variance_ratio
from volroot.inference.distributions import Distribution
from volroot.inference.engine import Replicator, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.processes import starting_value
from volroot.interface.aliases import Exog, Missing, SeriesLike, Trend
from volroot.interface.options import check_choice, check_number
from volroot.numerics.arrays import Array, dot
from volroot.numerics.filters import convolve, cumulate
from volroot.numerics.profile import TIE_TOLERANCE, at_dates, variance_profile


class FractionalVarianceRatioTest(UnitRootTest):
    r"""Fractional variance ratio test of a unit root, with no lags to choose.

    Parameters
    ----------
    %(endog)s
    %(trend)s
    %(exog)s
    statistic : {"tau"}, default="tau"
        The variance ratio, which is the only statistic.
    %(missing)s
    d : float, default=0.1
        The order of fractional summation, above 0. Small values have more power.
    detrend : {"ols", "gls"} or Detrender, default="ols"
        How the deterministic terms are removed.

        - "ols": by least squares.
        - "gls": by least squares on quasi-differences.
    %(profile)s
    walk : {"scaled", "indexed"}, default="scaled"
        How ``method="simulation"`` gives a Gaussian random walk the variance profile.

        - "scaled": each step has the variance that the profile gains at its date.
        - "indexed": the walk is read at T times the profile, rounded down, as in the
          paper's Theorem 2.

    %(raises)s

    See Also
    --------
    LikelihoodRatioTest : The recommended test of a unit root.

    Notes
    -----
    With :math:`\pi_0 = 1` and :math:`\pi_k = \pi_{k-1} (k - 1 + d) / k`, over all
    n points of the detrended series,

    .. math::

       \tau(d) = n^{2d} \frac{\sum_t X_t^2}{\sum_t \tilde X_t^2}, \qquad
       \tilde X_t = \sum_{k \ge 0} \pi_k X_{t-k}.

    Large values reject. ``method="simulation"`` with ``walk="indexed"`` is the paper's
    test, and ``method="asymptotic"`` is Nielsen's, for constant variance. Both
    over-reject under negative moving-average shocks, which is why the bootstrap is the
    default.

    References
    ----------
    Eroğlu and Yiğit [1]_, equations (6) to (8), after Nielsen [2]_.

    .. [1] Eroğlu, B. A. and T. Yiğit (2016). A nonparametric unit root test under
       nonstationary volatility. *Economics Letters* 140, 6-10.
    .. [2] Nielsen, M. Ø. (2009). A powerful test of the autoregressive unit root
       hypothesis based on a tuning parameter free statistic. *Econometric Theory* 25,
       1515-1544.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> vr.FractionalVarianceRatioTest(np.log(macro["cpi"])).fit(rng=0).reject()
    False
    """

    walk = "scaled"
    title = "Fractional variance ratio test (Eroglu-Yigit)"
    tails = {"tau": "upper"}
    labels = {"tau": "variance ratio"}
    methods = ("bootstrap", "simulation", "asymptotic")

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: Literal["tau"] = "tau",
        missing: Missing = "trim",
        d: float = 0.1,
        detrend: Literal["ols", "gls"] | Detrender = "ols",
        profile: Literal["restricted", "ar1", "adf"] | VolatilityFilter = "restricted",
        walk: Literal["scaled", "indexed"] = "scaled",
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.detrend = detrend
        # tau grows like Gamma(d) squared, and leaves float64 not far beyond.
        self.d = check_number("d", d, 0, 80)
        self.detrender = read_detrender(detrend, self.sample)
        self._print_as_passed(profile=profile)
        self.profile = read_profile(profile, len(self.sample) - 1)
        self.walk = check_choice("walk", walk, ("scaled", "indexed"))

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        x = self.detrender.detrend(y, spec.terms)
        n = x.shape[-1]
        # In logs, and with n ** -d folded in, the weights cannot overflow.
        growth = np.log1p((self.d - 1) / np.arange(1, n))
        weights = np.exp(cumulate(growth, -self.d * np.log(n)))
        summed = convolve(x, weights)
        return Evaluation({"tau": dot(x, x) / dot(summed, summed)}, detrended=x)

    def null_draws(self, trial: Trial) -> Replicator:
        if trial.plan.method != "simulation" or self.walk == "scaled":
            return super().null_draws(trial)
        y, spec = trial.y, trial.spec
        squares = spec.increments(y, trial.observed.lags)
        steps = variance_profile(squares) * len(squares) * (1 + TIE_TOLERANCE)
        start = starting_value(y, spec.terms) / np.sqrt(squares.mean())
        return trial.replicate(partial(_indexed_walk, steps.astype(np.intp), start))

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        detrending = self.detrender.limit_name(self.terms)
        return {"tau": variance_ratio(self.d, detrending, self.terms.kind)}

    def facts(self, observed: Evaluation) -> dict[str, str]:
        return {"Detrending": str(self.detrender), "Fractional order": f"{self.d:g}"}


def _indexed_walk(dates: Array, start: float, noise: Array) -> Array:
    return at_dates(cumulate(noise, start), dates)
