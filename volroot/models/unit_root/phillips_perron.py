"""The Phillips-Perron test."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Literal

import numpy as np

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.core.unit_root import UnitRootTest
from volroot.inference.asymptotic import dickey_fuller_distributions
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation, Specification
from volroot.interface.aliases import Exog, Missing, SeriesLike, Trend
from volroot.interface.options import check_integer
from volroot.numerics.arrays import Array, difference, dot, residualise
from volroot.numerics.filters import bartlett_variance
from volroot.numerics.regression import terms_in_play


class PhillipsPerronTest(UnitRootTest):
    r"""The Phillips-Perron test, with a p-value robust to volatility.

    Parameters
    ----------
    %(endog)s
    %(trend)s
    %(exog)s
    statistic : {"t", "coefficient"}, default="t"
        The statistic that decides.

        - "t": the corrected t ratio.
        - "coefficient": the corrected coefficient.
    %(missing)s
    lags : int, optional
        The number of autocovariances in the long-run variance; by default
        ``12 * (n / 100) ** 0.25``, rounded up, for n observations.

    %(raises)s

    See Also
    --------
    ADFTest : Corrects for serial correlation with lags.
    LikelihoodRatioTest : The recommended test of a unit root.

    Notes
    -----
    Regress :math:`\Delta y_t` on the terms and :math:`y_{t-1}`, with no lagged
    differences. Let :math:`\hat\pi` be the slope, t its t ratio, Q the sum of squares
    of the detrended :math:`y_{t-1}`, and :math:`\gamma` and :math:`\lambda^2` the
    variance and the Bartlett long-run variance of the T residuals. Small values of

    .. math::

       Z_t = \sqrt{\gamma / \lambda^2} \, t
           - \frac{T (\lambda^2 - \gamma)}{2 \lambda \sqrt Q}, \qquad
       Z_\alpha = T \hat\pi - \frac{T^2 (\lambda^2 - \gamma)}{2 Q}

    reject. Both equal those of arch's ``PhillipsPerron``.

    References
    ----------
    Phillips and Perron [1]_.

    .. [1] Phillips, P. C. B. and P. Perron (1988). Testing for a unit root in time
       series regression. *Biometrika* 75, 335-346.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> res = vr.PhillipsPerronTest(np.log(macro["realgdp"]), trend="ct").fit(rng=0)
    >>> round(res.statistic, 3), res.lags, res.reject()
    (-1.662, 15, False)
    """

    title = "Phillips-Perron test"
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
        lags: int | None = None,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.lags = lags
        n = len(self.sample)
        self._lags = min(math.ceil(12 * (n / 100) ** 0.25), n - 2)
        if lags is not None:
            self._lags = check_integer("lags", lags, 0, n - 2)

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        x, rows = spec.terms.residuals(y), terms_in_play(spec.terms.basis, 0)[:, 1:]
        level, change = (residualise(v, rows) for v in (x[..., :-1], difference(x)))
        length, moment = level.shape[-1], dot(level, level)
        slope = dot(level, change) / moment
        shocks = change - slope[..., None] * level
        short, long = (
            dot(shocks, shocks) / length,
            bartlett_variance(shocks, self._lags),
        )
        t = slope * np.sqrt(moment * (1 - (len(rows) + 1) / length) / short)
        bias = length * (long - short) / 2
        statistics = {
            "t": np.sqrt(short / long) * t - bias / np.sqrt(long * moment),
            "coefficient": length * (slope - bias / moment),
        }
        return Evaluation(statistics, np.full(y.shape[:-1], self._lags), x)

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        return dickey_fuller_distributions("ols", self.terms.kind)

    def facts(self, observed: Evaluation) -> dict[str, str]:
        return {"Lags": f"{self._lags} (in the Bartlett long-run variance)"}

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        if method == "bootstrap":
            return []
        return [
            "This p-value is far too small if the shocks are a negative moving "
            "average; that of method='bootstrap' allows for one."
        ]

    def auxiliary(self, observed: Evaluation) -> AuxiliaryRegression:
        assert observed.detrended is not None
        return AuxiliaryRegression(observed.detrended, 0, with_terms=True)
