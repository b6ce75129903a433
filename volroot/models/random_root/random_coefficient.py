"""Distaso's tests in the random coefficient autoregression."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.iterated import IteratedDetrender
from volroot.components.lags import LagRule, Lags
from volroot.components.specification import Specification
from volroot.data.sample import Missing
from volroot.data.terms import Trend
from volroot.exceptions import ConvergenceWarning, OptionError, warn
from volroot.inference.distributions import Distribution
from volroot.inference.engine import Replicator, Trial
from volroot.inference.evaluation import Evaluation
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.plan import Plan
from volroot.inference.processes import Process
from volroot.models.base import HypothesisTest
from volroot.models.random_root.corrections import CORRECTIONS
from volroot.models.random_root.estimation import estimate, fit_variance_ratio
from volroot.models.random_root.hypotheses import (
    GAUSSIAN_ONLY,
    LEVERAGE,
    ExactUnitRoot,
    FixedRoot,
)
from volroot.models.random_root.results import NOT_CONVERGED, RandomCoefficientResults
from volroot.numerics.arrays import TINY, Array, by_group, dot
from volroot.options import check_choice, check_number
from volroot.results.results import Doubt

CORRECTION_WORDS = {
    "lags": "allowed for by lagged differences",
    "kernel": "allowed for by long-run variances",
    "none": "not allowed for in the statistic",
}
NULLS: dict[str, NullHypothesis] = {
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
    r"""Test whether an autoregressive root is one, is fixed, or both.

    Parameters
    ----------
    endog, trend, exog, missing
        See :class:`HypothesisTest`.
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
        As in :class:`ADFTest`. Under the other corrections only the bootstrap uses it.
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
    labels = {"rho": "mean root", "omega2": "root variance"}
    methods = ("bootstrap", "simulation", "subsampling")
    variances: tuple[float, float] | None
    #: The `variances` in the units that statistics see.
    _known_variances: tuple[float, float] | None = None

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
        if variances is not None:
            if np.shape(variances) != (2,):
                raise OptionError("variances must be the pair (omega2, sigma2).")
            self._known_variances = (
                check_number("omega2", variances[0], 0, closed=True),
                check_number("sigma2", variances[1], 0) / self._setting.scale**2,
            )

    @property
    def null(self) -> NullHypothesis:  # type: ignore[override]
        """The null of the headline statistic."""
        return NULLS[self.statistic]

    def _variance(self, x: Array, shocks: Array) -> Array:
        if self._known_variances is not None:
            omega2, sigma2 = self._known_variances
            return omega2 * x**2 + sigma2
        relative = (
            1 + (np.sqrt(fit_variance_ratio(x, shocks).ratio)[..., None] * x) ** 2
        )
        return (
            relative * (dot(shocks, shocks / relative) / x.shape[-1] + TINY)[..., None]
        )

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        return self._scores(y, spec, omega2_only=False)

    def _scores(self, y: Array, spec: Specification, omega2_only: bool) -> Evaluation:
        coefficients, converged = self.detrender.iterate(y, spec.terms)
        u = spec.terms.remove(y, coefficients) if len(spec.terms) else y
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

        lags = (
            spec.lag_rule.choose(y, spec.terms) if self.correction == "lags" else None
        )
        values = by_group(
            np.zeros(y.shape[:-1], int) if lags is None else lags, at_lag, u
        )
        names = list(self.tails)[-len(values) :]
        statistics = dict(zip(names, values, strict=True))
        return Evaluation(statistics, lags, u, details={"converged": converged})

    def null_draws(self, trial: Trial) -> Replicator:
        """The null of omega2 leaves the root free, so it gets series of its own."""
        unit, fixed = (
            cast(Process, trial.process(NULLS[k])) for k in ("joint", "omega2")
        )
        if trial.plan.method == "simulation" and self._known_variances is not None:
            shocks = np.full(len(trial.y) - 1, self._known_variances[1] ** 0.5)
            unit, fixed = replace(unit, shocks=shocks), replace(fixed, shocks=shocks)
        if fixed.root >= 1:
            return trial.replicate(unit)
        omega2 = trial.replicate(fixed)
        if trial.has_shipped_statistic:
            omega2 = partial(self._omega2_draws, trial.spec, fixed)
        return partial(_with_own_last_column, trial.replicate(unit), omega2)

    def _omega2_draws(
        self, spec: Specification, process: Process, noise: Array
    ) -> Array:
        return self._scores(process(noise), spec, omega2_only=True).stacked()

    def facts(self, observed: Evaluation) -> dict[str, str]:
        return {
            "Serial correlation": CORRECTION_WORDS[self.correction],
            "Information": "expected" if self.information == "expected" else "Hessian",
        }

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        return {
            "simulation": [GAUSSIAN_ONLY],
            "subsampling": [
                "Subsampling is not valid under a break in variance, where it can "
                "reject far too often; method='bootstrap' is."
            ],
        }.get(method, [])

    def doubts(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Doubt]:
        return [] if self.statistic == "rho" else [Doubt(LEVERAGE, on_rejection=True)]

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


def _with_own_last_column(others: Replicator, last: Replicator, noise: Array) -> Array:
    draws = others(noise)
    draws[:, -1] = last(noise)[:, -1]
    return draws
