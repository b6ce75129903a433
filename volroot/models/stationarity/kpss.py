"""The KPSS test of stationarity."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np

from volroot.components.volatility import VolatilityFilter
from volroot.components.weighting import Volatility, describe_weighting, read_weighting
from volroot.core.results import Description, UnitRootResults
from volroot.core.test import HypothesisTest
from volroot.inference.asymptotic import tabulated
from volroot.inference.distributions import Distribution
from volroot.inference.engine import Inference, Replicator, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import Stationarity
from volroot.inference.runner import Runner
from volroot.inference.stationary_process import largest_stationary_root
from volroot.interface.aliases import Exog, Missing, SeriesLike, Trend
from volroot.interface.exceptions import OptionError
from volroot.interface.options import (
    check_choice,
    check_integer,
    returning,
)
from volroot.numerics.arrays import (
    TINY,
    Array,
    difference,
    dot,
    residualise,
    with_first,
)
from volroot.numerics.filters import bartlett_variance, cumulate, lagged_products
from volroot.numerics.regression import (
    factor,
    lag_ceiling,
    regression_residuals,
    terms_in_play,
)
from volroot.numerics.smoothing import pilot_weights, zero_where_flat

RULES = {"prewhitened": "after prewhitening", "hobijn": "rule of Hobijn and others"}
NOT_THE_TEXTBOOKS = (
    "This is not the textbook's KPSS statistic, so do not compare it with published "
    "values. lags='hobijn', with no weights, gives that one."
)


class KPSSTest(HypothesisTest):
    r"""KPSS test of the null that a series is stationary, against a unit root.

    The default statistic is weighted and prewhitened, and its label says so.
    ``lags="hobijn"`` gives the textbook's.

    Parameters
    ----------
    %(endog)s
    %(trend)s
    %(exog)s
    statistic : {"KPSS"}, default="KPSS"
        The only statistic.
    %(missing)s
    lags : int or {"prewhitened", "hobijn"}, default="prewhitened"
        The number of lags in the Bartlett long-run variance, or the rule for it.

        - "prewhitened": Andrews' rule, on the residuals of an AR(1).
        - "hobijn": the rule that arch and statsmodels use.
    weighted : bool, optional
        Whether calm periods count for more, which adds power when volatility changes.
        By default they do with "prewhitened", and do not with the classical rules.
    volatility : VolatilityFilter, array_like or Series, optional
        An estimator, or known standard deviations, to weight by. By default
        :class:`TwoSpeedVolatility`.

    %(raises)s

    See Also
    --------
    LikelihoodRatioTest : The recommended test of a unit root.
    diagnose : Reads both tests together.

    Notes
    -----
    Let :math:`u_t` be the residuals of the n observations on the terms, by least
    squares with weights :math:`w_t` of mean one. Large values of

    .. math:: KPSS = \frac{1}{n^2 \lambda^2} \sum_t \Big(\sum_{s \le t} w_s u_s\Big)^2

    reject, where :math:`\lambda^2` is the long-run variance of :math:`\sqrt{w_t} u_t`.
    The weights are all one, or proportional to :math:`1 / \hat\sigma_t`. With
    "prewhitened", :math:`\lambda^2` is the Bartlett estimate for the residuals of an
    AR(1) with slope :math:`\rho`, divided by :math:`(1 - \min(\rho, 1 - n^{-1/2}))^2`.

    References
    ----------
    Kwiatkowski, Phillips, Schmidt and Shin [1]_; Sul, Phillips and Choi [2]_ for the
    prewhitening; Cavaliere and Taylor [3]_ for changing variance.

    .. [1] Kwiatkowski, D., P. C. B. Phillips, P. Schmidt and Y. Shin (1992). Testing
       the null hypothesis of stationarity against the alternative of a unit root.
       *Journal of Econometrics* 54, 159-178.
    .. [2] Sul, D., P. C. B. Phillips and C.-Y. Choi (2005). Prewhitening bias in HAC
       estimation. *Oxford Bulletin of Economics and Statistics* 67, 517-546.
    .. [3] Cavaliere, G. and A. M. R. Taylor (2005). Stationarity tests under
       time-varying second moments. *Econometric Theory* 21, 1112-1129.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> round(vr.KPSSTest(macro["infl"], lags=4).fit(rng=0).statistic, 4)
    0.6546
    """

    title = "KPSS test of stationarity"
    tails = {"KPSS": "upper"}
    null = Stationarity()
    methods = ("bootstrap", "asymptotic")
    fit = returning(UnitRootResults, HypothesisTest.fit)

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: Literal["KPSS"] = "KPSS",
        missing: Missing = "trim",
        lags: int | Literal["prewhitened", "hobijn"] = "prewhitened",
        weighted: bool | None = None,
        volatility: Volatility = None,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.lags = lags
        self.weighted = weighted
        self.volatility = volatility
        if isinstance(lags, str):
            check_choice("lags", lags, RULES)
        else:
            check_integer("lags", lags, 0, len(self.sample) - 1)
        if weighted not in (None, True, False):
            raise OptionError(
                f"weighted must be True, False or None, not {weighted!r}."
            )
        if weighted is None:
            weighted = lags == "prewhitened" or volatility is not None
        self._weighted = bool(weighted)
        self._weighting = read_weighting(volatility, self.sample, self._weighted)

    @property
    def specification(self) -> Specification:
        volatility = self._weighting if self._weighted else None
        return replace(super().specification, volatility=volatility)

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        u, n = spec.terms.residuals(y), y.shape[-1]
        sigma, window = spec.volatility, None
        if isinstance(sigma, VolatilityFilter):
            sigma, window = sigma.volatility_and_window(_shocks(u, spec))
        weights = np.ones(n)
        if sigma is not None:
            precision = 1 / with_first(sigma)
            weights = np.sqrt(precision / precision.mean(axis=-1, keepdims=True))
            u = residualise(u, spec.terms.basis, weights)
        variance, lags = self._long_run_variance(u * weights)
        sums = cumulate(u * weights**2)
        statistic = dot(sums, sums) / (n**2 * variance)
        return Evaluation({"KPSS": statistic}, lags, u, sigma, window=window)

    def _long_run_variance(self, u: Array) -> tuple[Array, Array]:
        if self.lags == "prewhitened":
            return prewhitened_variance(u)
        fixed = not isinstance(self.lags, str)
        lags = np.full(u.shape[:-1], self.lags) if fixed else hobijn_lags(u)
        return bartlett_variance(u, lags), lags

    def null_draws(self, trial: Trial) -> Replicator:
        return trial.replicate(trial.process(), trial.with_fitted_volatility)

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        return {"KPSS": tabulated(f"KPSS {self.terms.kind}", "upper")}

    @property
    def _form(self) -> str:
        """How the statistic departs from the one that readers know, if it does."""
        forms = {"weighted": self._weighted, "prewhitened": self.lags == "prewhitened"}
        return " ".join(form for form, is_used in forms.items() if is_used)

    def _describe(
        self, trial: Trial, inference: Inference, runner: Runner
    ) -> Description:
        about = super()._describe(trial, inference, runner)
        if not self._form:
            return about
        return replace(
            about,
            title=f"{self._form.capitalize()} {about.title}",
            labels=(("KPSS", f"{self._form} KPSS"), *about.labels),
        )

    def facts(self, observed: Evaluation) -> dict[str, str]:
        how = RULES[self.lags] if isinstance(self.lags, str) else "fixed"
        facts = {"Lags": f"{observed.lags} ({how})"}
        if self._weighted:
            facts["Volatility"] = describe_weighting(self._weighting, observed.window)
        return facts

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        notes = [NOT_THE_TEXTBOOKS] if self._form else []
        if self.lags == "prewhitened" or method == "bootstrap":
            return notes
        return [
            *notes,
            "This p-value is also too small for a stationary series that reverts "
            "slowly.",
        ]


def _shocks(u: Array, spec: Specification) -> Array:
    """Return AR(1) residuals, which are shocks under either hypothesis."""
    weights = pilot_weights(difference(u))
    terms = terms_in_play(spec.terms.basis, 0)
    rows = [terms[:, 1:], u[..., None, :-1], u[..., None, 1:]]
    return zero_where_flat(regression_residuals(rows, factor(rows, weights)), u)


def _slope(u: Array) -> Array:
    past = u[..., :-1]
    return dot(u[..., 1:], past) / (dot(past, past) + TINY)


def prewhitened_variance(u: Array) -> tuple[Array, Array]:
    """Return the long-run variance by way of AR(1) residuals, and their lag count."""
    n, root = u.shape[-1], _slope(u)
    shocks = u[..., 1:] - root[..., None] * u[..., :-1]
    r = np.clip(_slope(shocks), -0.97, 0.97)
    best = 1.1447 * (4 * r**2 * (n - 1) / (1 - r**2) ** 2) ** (1 / 3)
    lags = np.minimum(np.nan_to_num(best), lag_ceiling(n)).astype(int)
    gap = 1 - np.minimum(root, largest_stationary_root(n))
    return bartlett_variance(shocks, lags) / gap**2, lags


def hobijn_lags(u: Array) -> Array:
    """Return the lag counts of Hobijn, Franses and Ooms, as arch and statsmodels do."""
    n = u.shape[-1]
    most = int(n ** (2 / 9))
    products = lagged_products(u, most)
    ratio = 2 * products @ np.arange(most + 1) / (2 * products.sum(-1) - dot(u, u))
    best = 1.1447 * (ratio**2 * n) ** (1 / 3)
    return np.minimum(np.nan_to_num(best), n - 1).astype(int)
