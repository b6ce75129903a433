"""Distaso's tests in the random coefficient autoregression."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.iterated import IteratedDetrender
from volroot.components.lags import LagRule
from volroot.core.results import Caveat
from volroot.core.test import HypothesisTest
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.plan import Plan
from volroot.interface.aliases import Exog, Lags, Missing, SeriesLike, Trend
from volroot.interface.exceptions import ConvergenceWarning, OptionError, warn
from volroot.interface.options import (
    check_choice,
    check_flag,
    check_integer,
    check_number,
    returning,
)
from volroot.models.random_root.corrections import CORRECTIONS, AsPrinted
from volroot.models.random_root.estimation import estimate, fit_variance_ratio
from volroot.models.random_root.hypotheses import (
    GAUSSIAN_ONLY,
    LEVERAGE,
    ExactUnitRoot,
    FixedRoot,
)
from volroot.models.random_root.report import NOT_CONVERGED
from volroot.models.random_root.results import RandomCoefficientResults
from volroot.numerics.arrays import TINY, Array, by_group, dot

CORRECTION_WORDS = {
    "lags": "allowed for by lagged differences",
    "kernel": "allowed for by long-run variances",
    "sandwich": "allowed for by lagged differences and a sandwich variance",
    "none": "not allowed for in the statistic",
}
INFORMATION = {
    "expected": "expected",
    "hessian": "Hessian",
    "printed": "Hessian, as printed",
}
NULLS: dict[str, ExactUnitRoot | FixedRoot] = {
    "joint": ExactUnitRoot(
        "The series has an exact unit root.",
        "The root is below one on average, or random.",
    ),
    "rho": ExactUnitRoot(
        "The root is one on average.",
        "The root is below one on average.",
        "a mean root of one",
        against_reversion=True,
    ),
    "omega2": FixedRoot(),
}


class RandomCoefficientTest(HypothesisTest):
    r"""Distaso's score tests of whether a root is one, is fixed, or both.

    Parameters
    ----------
    %(endog)s
    %(trend)s
    %(exog)s
    statistic : {"joint", "rho", "omega2"}, default="joint"
        The statistic that decides, each with a null of its own.

        - "joint": an exact unit root.
        - "rho": a mean root of one.
        - "omega2": a fixed root.
    %(missing)s
    correction : {"lags", "none", "kernel", "sandwich"}, default="lags"
        The allowance for serial correlation.

        - "lags": lagged differences, which is this library's extension.
        - "none": none, as in section 3.1.
        - "kernel": long-run variances, as in section 3.2.
        - "sandwich": ALMR of that section, with lagged differences as in section 5.
    information : {"expected", "hessian", "printed"}, default="expected"
        The denominator of the score for omega2.

        - "expected": the expected information, which the paper tabulates.
        - "hessian": the Hessian, in a one-sided test. The statistic takes the sign of
          the score, and is zero if the observed information is not positive. The joint
          statistic drops a negative score.
        - "printed": the Hessian, exactly as in equations (9), (12) and (14). The score
          is squared whatever its sign, and its term is negative if the observed
          information is. It needs ``correction="none"``.
    lags : int or {"auto", "rmaic", "maic", "mbic", "aic", "bic"}, default="auto"
        The number of lagged differences, or the criterion that chooses it. Under
        "none" and "kernel" only the bootstrap uses it.

        - "auto": the smaller of the rescaled MAIC's choice and BIC's plus two.
        %(criteria)s
    %(max_lags)s
    variances : (float, float), optional
        The true omega2 and sigma2, to use in place of estimates.
    detrend : IteratedDetrender, optional
        To set the tolerance or the step limit of the iteration.
    orthogonal : bool, default=False
        With ``correction="none"``, whether the joint statistic takes the score for the
        mean root out of that for its variance, as section 3.1 derives it.
    bandwidth : int, optional
        The lags in the sandwich's Bartlett sum; by default ``T ** 0.2``, rounded down.
    subsample_level : float, default=0.05
        The level for whose critical value subsampling chooses its block size.

    %(raises)s

    See Also
    --------
    StochasticUnitRootTest : Earlier tests against a random root.

    Notes
    -----
    The model is :math:`u_t = \rho_t u_{t-1} + \varepsilon_t` for the detrended
    series, with :math:`\rho_t` independent, of mean :math:`\rho` and variance
    :math:`\omega^2`. With :math:`x = u_{t-1}`, :math:`d = \Delta u_t`, AR(1)
    residuals e and :math:`h = \omega^2 x^2 + \sigma^2`, the uncorrected forms are

    .. math::

       W(r) &= \frac{(\sum x^2 (r^2 - s^2))^2}{2 s^4 \sum x^4}, \quad
       s^2 = \overline{r^2} \\
       \text{omega2} &= W(e), \qquad
       \text{rho} = \frac{\sum x d / h}{\sqrt{\sum x^2 / h}}, \qquad
       \text{joint} = \frac{\min(\sum x d, 0)^2}{\overline{d^2} \sum x^2} + W(d).

    Small values of rho reject, and large values of the others. The paper prints W with
    the denominator :math:`2 s^2 \sum x^4 (2 r^2 - s^2)`.

    References
    ----------
    Distaso [1]_.

    .. [1] Distaso, W. (2007). Testing for unit root processes in random coefficient
       autoregressive models. *Journal of Econometrics* 142(1), 581-609.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> res = vr.RandomCoefficientTest(np.log(macro["realgdp"]), trend="ct").fit(rng=0)
    >>> list(res.params.index)
    ['alpha', 'beta', 'rho', 'omega2', 'sigma2']
    """

    variances: tuple[float, float] | None
    orthogonal = False
    bandwidth: int | None = None
    subsample_level = 0.05
    title = "Random coefficient unit root test (Distaso)"
    tails = {"joint": "upper", "rho": "lower", "omega2": "upper"}
    labels = {"rho": "mean root", "omega2": "root variance"}
    methods = ("bootstrap", "simulation", "subsampling")
    fit = returning(RandomCoefficientResults, HypothesisTest.fit)
    #: The `variances` in the units that statistics see.
    _known_variances: tuple[float, float] | None = None

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: Literal["joint", "rho", "omega2"] = "joint",
        missing: Missing = "trim",
        correction: Literal["lags", "none", "kernel", "sandwich"] = "lags",
        information: Literal["expected", "hessian", "printed"] = "expected",
        lags: Lags = "auto",
        max_lags: int | None = None,
        variances: tuple[float, float] | None = None,
        detrend: IteratedDetrender | None = None,
        orthogonal: bool = False,
        bandwidth: int | None = None,
        subsample_level: float = 0.05,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.lags = lags
        self.max_lags = max_lags
        self.variances = variances
        self.detrend = detrend
        self.correction = check_choice("correction", correction, CORRECTIONS)
        self.information = check_choice("information", information, INFORMATION)
        self.orthogonal = check_flag("orthogonal", orthogonal)
        self.bandwidth = bandwidth
        self.subsample_level = check_number("subsample_level", subsample_level, 0, 0.5)
        if orthogonal and correction != "none":
            raise OptionError("orthogonal=True needs correction='none'.")
        if information == "printed" and correction != "none":
            raise OptionError("information='printed' needs correction='none'.")
        if bandwidth is not None:
            check_integer("bandwidth", bandwidth, 0, len(self.sample) // 2)
            if correction != "sandwich":
                raise OptionError("bandwidth needs correction='sandwich'.")
        self.use_lags(LagRule(lags, max_lags))
        self.detrender = IteratedDetrender() if detrend is None else detrend
        if not isinstance(self.detrender, IteratedDetrender):
            raise OptionError(f"detrend must be an IteratedDetrender, not {detrend!r}.")
        if variances is not None:
            if np.shape(variances) != (2,):
                raise OptionError("variances must be the pair (omega2, sigma2).")
            self._known_variances = (
                check_number("omega2", variances[0], 0, closed=True),
                check_number("sigma2", variances[1], 0) / self.sample.scale**2,
            )

    @property
    def null_by_statistic(self) -> Mapping[str, NullHypothesis]:  # type: ignore[override]
        """The null of omega2 leaves the root free, so it has draws of its own."""
        if self._known_variances is None:
            return NULLS
        sigma = self._known_variances[1] ** 0.5
        return {name: replace(null, sigma=sigma) for name, null in NULLS.items()}

    def _variance(self, x: Array, shocks: Array) -> Array:
        if self._known_variances is not None:
            omega2, sigma2 = self._known_variances
            return omega2 * x**2 + sigma2
        ratio = fit_variance_ratio(x, shocks).ratio
        relative = 1 + (np.sqrt(ratio)[..., None] * x) ** 2
        scale = dot(shocks, shocks / relative) / x.shape[-1] + TINY
        return relative * scale[..., None]

    def evaluate(self, y: Array, *, omega2_only: bool = False) -> Evaluation:
        """Return the statistics of a batch, or only the quick one of the variance."""
        if not omega2_only:
            return super().evaluate(y)
        return self.compute(y, replace(self.specification, statistics=("omega2",)))

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        omega2_only = spec.statistics == ("omega2",)
        coefficients, converged = self.detrender.iterate(y, spec.terms)
        u = spec.terms.remove(y, coefficients) if len(spec.terms) else y
        # A subsample keeps the bandwidth's share of the sample.
        bandwidth = self.bandwidth and self.bandwidth * y.shape[-1] // len(self.sample)
        printed = self.information == "printed"
        kind = AsPrinted if printed else CORRECTIONS[self.correction]
        scores = kind(self.information, self._variance, self.orthogonal, bandwidth)

        def at_lag(k: int, u: Array) -> list[Array]:
            omega2 = scores.omega2(u, k)
            if omega2_only:
                return [omega2]
            return [*scores.joint_and_rho(u, k, omega2), omega2]

        if self.correction in ("lags", "sandwich"):
            lags = spec.lag_rule.choose(y, spec.terms)
            values = by_group(lags, at_lag, u)
        else:
            lags, values = None, at_lag(0, u)
        names = list(self.tails)[-len(values) :]
        statistics = dict(zip(names, values, strict=True))
        return Evaluation(statistics, lags, u, details={"converged": converged})

    def facts(self, observed: Evaluation) -> dict[str, str]:
        facts = {"Serial correlation": CORRECTION_WORDS[self.correction]}
        if self.correction != "sandwich":
            facts["Information"] = INFORMATION[self.information]
        if self.orthogonal:
            facts["Joint statistic"] = "orthogonalised"
        return facts

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        return {
            "simulation": [GAUSSIAN_ONLY],
            "subsampling": [
                "Subsampling is not valid under a break in variance, where it can "
                "reject far too often; method='bootstrap' is."
            ],
        }.get(method, [])

    def caveats(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Caveat]:
        return [] if self.statistic == "rho" else [Caveat(LEVERAGE, on_rejection=True)]

    def auxiliary(self, observed: Evaluation) -> AuxiliaryRegression:
        return observed.regression()

    def results(self, observed: Evaluation, **fields: Any) -> RandomCoefficientResults:
        assert observed.detrended is not None
        estimates = estimate(observed.detrended, int(observed.lags or 0), self.sample)
        converged = bool(observed.details["converged"]) and estimates.converged
        if not converged:
            warn(NOT_CONVERGED, ConvergenceWarning)
        return RandomCoefficientResults(
            **fields, converged=converged, _estimates=estimates
        )
