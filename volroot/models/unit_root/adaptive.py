"""Boswijk's adaptive test, extended to deterministic terms and lags."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Literal

import numpy as np

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.detrending import default_cbar
from volroot.components.lags import LagRule
from volroot.components.volatility import VolatilityFilter
from volroot.components.weighting import Volatility
from volroot.inference.distributions import (
    TABLE_GRID,
    Distribution,
    TabulatedDistribution,
)
from volroot.inference.engine import Replicator, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.processes import Process
from volroot.interface.aliases import Exog, Lags, Missing, SeriesLike, Trend
from volroot.interface.options import check_number
from volroot.models.unit_root.densities import ShockDensity, read_density
from volroot.models.unit_root.weighted import WeightedTest, weighted_walk
from volroot.numerics.arrays import Array, by_group, dot, residualise, with_first
from volroot.numerics.filters import ar_filter, quasi_difference
from volroot.numerics.regression import (
    adf_blocks,
    coefficients,
    factor,
    gls_coefficients,
    regression_residuals,
    terms_in_play,
)
from volroot.numerics.terms import Terms


class AdaptiveTest(WeightedTest):
    r"""Boswijk's adaptive unit root test, which weights calm periods more.

    Parameters
    ----------
    %(endog)s
    %(trend)s
    %(exog)s
    statistic : {"point_optimal", "t", "coefficient"}, default="point_optimal"
        The statistic that decides.

        - "point_optimal": the ratio of weighted sums of squares.
        - "t": the paper's t statistic.
        - "coefficient": the paper's coefficient statistic.
    %(missing)s
    %(lags)s
    %(max_lags)s
    %(volatility)s
    %(weighted)s
    score : {"gaussian", "t"}, default="gaussian"
        The density assumed for the standardised shocks.

        - "gaussian": the normal.
        - "t": Student's, which gains power under fat tails.
    df : float, default=5.0
        The degrees of freedom of the t score, above 2.
    cbar : float, optional
        The test is tuned to the root ``1 - cbar / T``: by default 7, or 13.5 if a
        term trends.

    %(raises)s

    See Also
    --------
    LikelihoodRatioTest : The recommended test of a unit root.
    power_envelope : The most power that weighting can give.

    Notes
    -----
    With score :math:`\psi` and its information :math:`\mathcal I`, the paper's

    .. math::

       S = \frac1T \sum \frac{X_{t-1}}{\sigma_t}
           \psi\Big(\frac{\Delta X_t}{\sigma_t}\Big), \qquad
       J = \frac{\mathcal I}{T^2} \sum \frac{X_{t-1}^2}{\sigma_t^2}

    give the t statistic :math:`S / \sqrt J` and the coefficient :math:`S / J`.
    Here X is detrended by weighted GLS, and lags are partialled out. The
    point-optimal statistic is :math:`R(1 - \bar c / T) / R(1)`, with

    .. math:: R(a) = \sum_t \big[\hat\phi(L)(1 - a L) X_t(a) / \sigma_t\big]^2,

    :math:`X(a)` detrended by weighted GLS at a, and :math:`\hat\phi` from the
    weighted ADF regression with the terms included. Under the t score the square
    becomes minus twice the log density. Small values of all three reject.

    References
    ----------
    Boswijk [1]_, equations (29) and (33); Boswijk and Zu [2]_ for the wild bootstrap.

    .. [1] Boswijk, H. P. (2005). Adaptive testing for a unit root with nonstationary
       volatility. UvA Econometrics Discussion Paper 2005/07.
    .. [2] Boswijk, H. P. and Y. Zu (2018). Adaptive wild bootstrap tests for a unit
       root with non-stationary volatility. *Econometrics Journal* 21, 87-113.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> vr.AdaptiveTest(np.log(macro["realgdp"]), trend="ct").fit(rng=0).reject()
    False

    The test exactly as in the paper:

    >>> y = macro["tbilrate"] - macro["tbilrate"].iloc[0]
    >>> kernel = vr.KernelVolatility(sides=1, decay=0.95)
    >>> sigma = np.sqrt(kernel.variance(np.diff(y) ** 2))
    >>> test = vr.AdaptiveTest(y, trend="n", lags=0, statistic="t", volatility=sigma)
    >>> res = test.fit(method="simulation", rng=0)
    """

    title = "Adaptive unit root test (Boswijk)"
    tails = {"point_optimal": "lower", "t": "lower", "coefficient": "lower"}
    labels = {"point_optimal": "point-optimal"}
    methods = ("bootstrap", "simulation", "asymptotic")

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: Literal["point_optimal", "t", "coefficient"] = "point_optimal",
        missing: Missing = "trim",
        lags: Lags = "auto",
        max_lags: int | None = None,
        volatility: Volatility = None,
        weighted: bool = True,
        score: Literal["gaussian", "t"] = "gaussian",
        df: float = 5.0,
        cbar: float | None = None,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.lags = lags
        self.max_lags = max_lags
        self.df = df
        self.use_lags(LagRule(lags, max_lags))
        self.use_volatility(volatility, weighted)
        self._print_as_passed(score=score, cbar=cbar)
        self.score = read_density(score, df)
        if cbar is None:
            self.cbar = default_cbar(self.terms)
        else:
            self.cbar = check_number("cbar", cbar, 0, len(self.sample))

    def _loss(
        self, terms: Terms, x: Array, root: float, ar: Array, weights: Array
    ) -> Array:
        shocks = quasi_difference(x, root)
        # X_0 is a given if there are no terms, and under a unit root a constant
        # fits it exactly.
        if not len(terms) or (root == 1 and terms.kind == "c"):
            shocks[..., 0] = 0.0
        elif root == 1:
            shocks = residualise(shocks, quasi_difference(terms.basis, 1), weights)
        shocks = ar_filter(shocks, ar)
        shocks *= weights
        return self.score.loss(shocks)

    def _at_lag(
        self, terms: Terms, k: int, x: Array, weights: Array
    ) -> tuple[Array, ...]:
        length, row_weights = x.shape[-1] - 1, weights[..., k + 1 :]
        past, level, target = adf_blocks(x, k)
        # With the terms after the level, one factor holds both regressions.
        rows = (terms_in_play(terms.basis, k) if k else terms.basis[:0])[:, k + 1 :]
        lower = factor([past, level, rows, target], row_weights)
        ar = coefficients(lower)[..., :k] if k else np.zeros((*x.shape[:-1], 0))
        spread = lower[..., k, k]
        if self.score.df is None:
            score = spread * lower[..., -1, k]
        else:
            shocks, regressor = (
                regression_residuals([past, row], factor([past, row], row_weights))
                * row_weights
                for row in (target, level)
            )
            score = dot(regressor, self.score.psi(shocks))
        ratio = self._loss(terms, x, 1 - self.cbar / length, ar, weights)
        ratio = ratio / self._loss(terms, x, 1.0, ar, weights)
        information = self.score.information * (spread / length) ** 2
        return ratio, score / length, information, np.abs(1 - ar.sum(axis=-1))

    def _compute_weighted(
        self, y: Array, sigma: Array, spec: Specification
    ) -> Evaluation:
        lags, weights = spec.lag_rule.choose(y, spec.terms), 1 / with_first(sigma)
        x, root = y, 1 - self.cbar / (y.shape[-1] - 1)
        if len(spec.terms):
            x = spec.terms.remove(
                y, gls_coefficients(y, spec.terms.basis, root, weights)
            )
        at_lag = partial(self._at_lag, spec.terms)
        ratio, score, information, phi_one = by_group(lags, at_lag, x, weights)
        statistics = {
            "point_optimal": ratio,
            "t": score / np.sqrt(information),
            "coefficient": score / information / phi_one,
        }
        return Evaluation(statistics, lags, x, sigma, {"S": score, "J": information})

    def null_draws(self, trial: Trial) -> Replicator:
        if trial.plan.method == "bootstrap":
            return super().null_draws(trial)
        process = partial(_with_density, self.score, weighted_walk(trial))
        return trial.replicate(process, trial.with_fitted_volatility.with_lags(0))

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        sigma = observed.volatility
        if sigma is None or self.terms.kind not in ("n", "c"):
            return {}
        moment = self.score.information * np.mean(sigma**2, axis=-1, keepdims=True)
        rho = sigma.mean(axis=-1, keepdims=True) / np.sqrt(moment)
        quantiles = -0.48 * rho + np.sqrt(1 - 0.2 * rho**2) * TABLE_GRID
        return {"t": TabulatedDistribution(quantiles, "lower")}

    def facts(self, observed: Evaluation) -> dict[str, str]:
        return super().facts(observed) | {
            "Shock density": str(self.score),
            "Tuned to": f"a root of 1 - {self.cbar:g}/T",
        }

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        if method == "bootstrap" or not isinstance(self.volatility, VolatilityFilter):
            return []
        return [
            "This p-value takes the estimated volatility as known, and is too small "
            "in samples of a few hundred; that of method='bootstrap' is not."
        ]

    def auxiliary(self, observed: Evaluation) -> AuxiliaryRegression:
        return observed.regression()


def _with_density(density: ShockDensity, process: Process, noise: Array) -> Array:
    return process(density.from_normal(noise))
