"""Distaso's tests in the random coefficient autoregression."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from volroot.arrays import TINY, Array, dot
from volroot.components.iterated import IteratedDetrender
from volroot.components.lags import LagRule, Lags
from volroot.components.random_coefficient import estimate, fit_variance_ratio
from volroot.components.regression import by_lag
from volroot.components.residuals import null_steps
from volroot.data.sample import Missing
from volroot.data.terms import Trend
from volroot.exceptions import ConvergenceWarning, OptionError, warn
from volroot.inference.bootstrap import NullModel, starting_value
from volroot.inference.plan import Plan
from volroot.inference.sieve import fit_root_sieve, fitted_root
from volroot.models.base import GAUSSIAN_ONLY, Replicator, UnitRootTest
from volroot.models.distaso import CORRECTIONS
from volroot.models.evaluation import Evaluation
from volroot.options import check_choice, check_number
from volroot.results.auxiliary import AuxiliaryRegression
from volroot.results.random_coefficient import NOT_CONVERGED, RandomCoefficientResults

HYPOTHESES = {
    "joint": (
        "The series has an exact unit root: rho = 1, omega2 = 0.",
        "The root is below one on average, or random.",
        "an exact unit root",
    ),
    "rho": (
        "The root is one on average: rho = 1.",
        "The root is below one on average.",
        "a mean root of one",
    ),
    "omega2": (
        "The root is fixed: omega2 = 0.",
        "The root varies at random.",
        "a fixed root",
    ),
}


class RandomCoefficientTest(UnitRootTest):
    r"""Test whether an autoregressive root is one, is fixed, or both.

    Parameters
    ----------
    endog, trend, exog, missing
        See :class:`UnitRootTest`.
    statistic : {"joint", "rho", "omega2"}
        The null: an exact unit root, a mean root of one, or a fixed root.
    correction : {"lags", "none", "kernel"}
        For serial correlation: lagged differences (our extension), none
        (section 3.1), or long-run variances (section 3.2).
    information : {"expected", "hessian"}
        The denominator of the score for omega2. The paper prints the Hessian but
        tabulates the expected information. With the Hessian the statistic is
        signed, and zero if the Hessian is not positive.
    lags, max_lags
        As in :class:`ADFTest`; under the other corrections, for the bootstrap.
    variances : (float, float), optional
        The true omega2 and sigma2, to use in place of estimates.
    detrend : IteratedDetrender, optional
        To set the tolerance or the step limit of the iteration.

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

    Small values of rho reject, and large values of the others.

    References
    ----------
    Distaso (2007).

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

    title = "Random coefficient unit root test (Distaso)"
    tails = {"joint": "upper", "rho": "lower", "omega2": "upper"}
    methods = ("bootstrap", "simulation", "subsampling")
    _lags_cost_power = False

    def __init__(
        self,
        endog: Any,
        *,
        trend: Trend = "c",
        exog: Any = None,
        statistic: str = "joint",
        missing: Missing = "trim",
        correction: str = "lags",
        information: str = "expected",
        lags: Lags = "auto",
        max_lags: int | None = None,
        variances: tuple[float, float] | None = None,
        detrend: IteratedDetrender | None = None,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.correction = check_choice("correction", correction, CORRECTIONS)
        self.information = check_choice(
            "information", information, ("expected", "hessian")
        )
        self.use_lags(LagRule(lags, max_lags))
        self.detrender = IteratedDetrender() if detrend is None else detrend
        if not isinstance(self.detrender, IteratedDetrender):
            raise OptionError(f"detrend must be an IteratedDetrender, not {detrend!r}.")
        self.variances = None
        if variances is not None:
            if np.shape(variances) != (2,):
                raise OptionError("variances must be the pair (omega2, sigma2).")
            self.variances = (
                check_number("omega2", variances[0], 0, closed=True),
                check_number("sigma2", variances[1], 0) / self.sample.scale**2,
            )

    def _variance(self, x: Array, shocks: Array) -> Array:
        if self.variances is not None:
            return self.variances[0] * x**2 + self.variances[1]
        relative = (
            1 + (np.sqrt(fit_variance_ratio(x, shocks).ratio)[..., None] * x) ** 2
        )
        return (
            relative * (dot(shocks, shocks / relative) / x.shape[-1] + TINY)[..., None]
        )

    def evaluate(self, y: Array, *, omega2_only: bool = False) -> Evaluation:
        coefficients, converged = self.detrender.iterate(y, self.terms)
        u = self.terms.remove(y, coefficients) if len(self.terms) else y
        scores = CORRECTIONS[self.correction](
            self.information == "hessian", self._variance
        )

        def at_lag(k: int, u: Array) -> tuple[Array, ...]:
            omega2 = scores.omega2(u, k)
            return (
                (omega2,)
                if omega2_only
                else (*scores.joint_and_rho(u, k, omega2), omega2)
            )

        lags = self.rule.choose(y, self.terms) if self.correction == "lags" else None
        values = by_lag(
            np.zeros(y.shape[:-1], int) if lags is None else lags, at_lag, u
        )
        names = list(self.tails)[-len(values) :]
        statistics = dict(zip(names, values, strict=True))
        return Evaluation(statistics, lags, u, details={"converged": converged})

    def _replicate_both(
        self, unit: NullModel, fitted: NullModel, noise: Array
    ) -> Array:
        """The null of omega2 leaves the root free, so it gets series of its own."""
        draws = self.replicate(unit, noise)
        if fitted.root < 1:
            draws[:, -1:] = self.evaluate(fitted(noise), omega2_only=True).stacked()
        return draws

    def bootstrap(self, y: Array, observed: Evaluation, plan: Plan) -> Replicator:
        assert observed.detrended is not None
        unit = self.sieve(y, observed, plan)
        u, rule = observed.detrended, plan.sieve_rule(self.rule)
        root = fitted_root(u, int(observed.lags or 0))
        fitted = fit_root_sieve(u, self.terms, rule, root)
        return partial(self._replicate_both, unit, fitted)

    def simulation(self, y: Array, observed: Evaluation) -> Replicator:
        assert observed.detrended is not None
        start = starting_value(y, self.terms)
        root = fitted_root(observed.detrended, int(observed.lags or 0))
        size = null_steps(y, self.terms).std()
        shocks = np.full(
            len(y) - 1, size if self.variances is None else self.variances[1] ** 0.5
        )
        models = NullModel(shocks, start=start), NullModel(shocks, (), start, root)
        return partial(self._replicate_both, *models)

    def hypotheses(self) -> tuple[str, str, str]:
        return HYPOTHESES[self.statistic]

    def facts(self, observed: Evaluation) -> dict[str, str]:
        return {"Correction": f"{self.correction}; {self.information} information"}

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        return {
            "simulation": [GAUSSIAN_ONLY],
            "subsampling": [
                "Subsampling is not valid under a break in variance, where it can "
                "reject far too often; method='bootstrap' is."
            ],
        }.get(method, [])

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
