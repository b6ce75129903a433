"""The stochastic unit root tests of McCabe, Tremayne and Leybourne."""

from __future__ import annotations

from typing import Literal

import numpy as np

from volroot.components.lags import LagRule
from volroot.core.results import Caveat, UnitRootResults
from volroot.core.test import HypothesisTest
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.plan import Plan
from volroot.interface.aliases import Exog, Lags, Missing, SeriesLike, Trend
from volroot.interface.options import returning
from volroot.models.random_root.hypotheses import GAUSSIAN_ONLY, LEVERAGE, ExactUnitRoot
from volroot.numerics.arrays import Array, by_group, dot, lagged
from volroot.numerics.filters import cumulate
from volroot.numerics.regression import (
    driftless_steps,
    regression_residuals,
    terms_in_play,
)
from volroot.numerics.terms import build_terms


class StochasticUnitRootTest(HypothesisTest):
    r"""McCabe-Tremayne and Leybourne-McCabe-Tremayne tests against a random root.

    Parameters
    ----------
    %(endog)s
    %(trend)s
    %(exog)s
    statistic : {"H", "Z"}, default="H"
        The statistic that decides.

        - "H": that of Leybourne, McCabe and Tremayne.
        - "Z": that of McCabe and Tremayne.
    %(missing)s
    %(lags)s
    %(max_lags)s

    %(raises)s

    See Also
    --------
    RandomCoefficientTest : Also estimates the root's mean and variance.

    Notes
    -----
    For N shocks :math:`r_t` with mean square :math:`s^2`, and their sums
    :math:`x_t` up to t - 1, both statistics are

    .. math::

       \frac{\sum x_t^2 (r_t^2 - s^2)}{N^{3/2} s^2 \kappa}, \qquad
       \kappa^2 = \frac1N \sum (r_t^2 - s^2)^2.

    Z takes the differences, less the differenced terms and the lags; with
    ``trend="n"`` its x starts at the first observation. H also removes a
    constant and a trend from the differences. Large values reject.

    References
    ----------
    McCabe and Tremayne [1]_ and Leybourne, McCabe and Tremayne [2]_, as given in
    Distaso [3]_, section 4 and Table 6.

    .. [1] McCabe, B. P. M. and A. R. Tremayne (1995). Testing a time series for
       difference stationarity. *Annals of Statistics* 23, 1015-1028.
    .. [2] Leybourne, S. J., B. P. M. McCabe and A. R. Tremayne (1996). Can economic
       time series be differenced to stationarity? *Journal of Business and Economic
       Statistics* 14, 435-446.
    .. [3] Distaso, W. (2007). Testing for unit root processes in random coefficient
       autoregressive models. *Journal of Econometrics* 142(1), 581-609.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> test = vr.StochasticUnitRootTest(np.log(macro["realgdp"]), trend="ct")
    >>> test.fit(rng=0).reject()
    False
    """

    title = "Stochastic unit root test (Leybourne-McCabe-Tremayne)"
    tails = {"H": "upper", "Z": "upper"}
    null = ExactUnitRoot()
    methods = ("bootstrap", "simulation")
    fit = returning(UnitRootResults, HypothesisTest.fit)

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: Literal["H", "Z"] = "H",
        missing: Missing = "trim",
        lags: Lags = "auto",
        max_lags: int | None = None,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.lags = lags
        self.max_lags = max_lags
        self.use_lags(LagRule(lags, max_lags))

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        drift = spec.terms.differenced
        columns = {f"drift{j}": row for j, row in enumerate(drift)}
        line = build_terms(y.shape[-1] - 1, "ct", columns, drop_redundant=True).basis

        def at_lag(k: int, y: Array) -> tuple[Array, Array]:
            windows = lagged(driftless_steps(y, spec.terms), k)
            blocks = [windows[..., 1:, :], windows[..., :1, :]]
            start = 0.0 if spec.terms.has_constant else y[..., k : k + 1]
            for_h, for_z = (terms_in_play(t, k - 1)[:, k:] for t in (line, drift))
            return (
                _score(regression_residuals([for_h, *blocks]), 0.0),
                _score(regression_residuals([for_z, *blocks]), start),
            )

        lags = spec.lag_rule.choose(y, spec.terms)
        h, z = by_group(lags, at_lag, y)
        return Evaluation({"H": h, "Z": z}, lags)

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        return [GAUSSIAN_ONLY] if method == "simulation" else []

    def caveats(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Caveat]:
        return [Caveat(LEVERAGE, on_rejection=True)]


def _score(shocks: Array, start: Array | float) -> Array:
    length = shocks.shape[-1]
    level, squares = cumulate(shocks[..., :-1], start), shocks**2
    variance = squares.mean(axis=-1)
    excess = squares / variance[..., None] - 1
    # Changes that all have one size leave no evidence either way.
    kappa = np.maximum(np.sqrt(dot(excess, excess) / length), 1e-6)
    return dot(level**2, excess) / (length**1.5 * variance * kappa)
