"""Cavaliere and Taylor's M tests in variance time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from volroot.inference.distributions import Distribution
from volroot.inference.engine import Replicator, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.models.unit_root.m import MTest
from volroot.numerics.arrays import Array
from volroot.numerics.filters import cumulate
from volroot.numerics.profile import at_dates, transformed_dates


class TimeTransformedMTest(MTest):
    r"""Time-transformed M tests, on dates at which variance accrues evenly.

    Parameters
    ----------
    %(endog)s
    %(trend)s
    %(exog)s
    statistic : {"MZt", "MZa", "MSB"}, default="MZt"
        The statistic that decides.

        - "MZt": the modified t ratio.
        - "MZa": the modified coefficient.
        - "MSB": the modified Sargan-Bhargava statistic.
    %(missing)s
    %(lags)s
    %(max_lags)s
    %(detrend)s
    %(lrv)s
    profile : {"restricted", "ar1", "adf"} or VolatilityFilter, default="restricted"
        Whose squares make the variance profile.

        - "restricted": those of the differences.
        - "ar1": those of the residuals of an AR(1).
        - "adf": those of the residuals of the ADF regression.

    %(raises)s

    See Also
    --------
    MTest : The same statistics in calendar time.
    VarianceProfile : The profile on its own.

    Notes
    -----
    With :math:`\hat g` the inverse of the variance profile, the statistics of
    :class:`MTest` are computed on

    .. math:: \tilde X_t = X_{\lfloor \hat g(t / T) T \rfloor},

    after fitting the deterministic terms, transformed alike, to that series.
    The long-run variance comes from the series in calendar time.

    With no terms or a constant the usual critical values hold under any volatility.
    With a trend the distribution depends on the profile, and ``method="simulation"``
    draws it (Theorem 6). Both reject too rarely in small samples.

    References
    ----------
    Cavaliere and Taylor [1]_, sections 4 and 7.

    .. [1] Cavaliere, G. and A. M. R. Taylor (2004). Testing for unit roots in time
       series models with non-stationary volatility. Working paper.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> formula = "np.log(realgdp) ~ 1 + trend"
    >>> vr.TimeTransformedMTest.from_formula(formula, macro).fit(rng=0).reject()
    False
    """

    title = "Time-transformed M test (Cavaliere-Taylor)"
    tails = {"MZt": "lower", "MZa": "lower", "MSB": "lower"}
    asymptotics_are_robust = True

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        variance, lags, x = self._long_run_variance(y, spec)
        dates = transformed_dates(spec.increments(y, lags))
        resampled = self.detrender.detrend(at_dates(y, dates), spec.terms.take(dates))
        return Evaluation(self._m_statistics(resampled, variance, spec), lags, x)

    def _limit_functionals(self, spec: Specification, noise: Array) -> Array:
        x = self.detrender.detrend(cumulate(noise), spec.terms)
        return Evaluation(self._m_statistics(x, 1.0, spec)).stacked()

    def null_draws(self, trial: Trial) -> Replicator:
        if trial.plan.method == "bootstrap":
            return super().null_draws(trial)
        spec = trial.spec
        dates = transformed_dates(spec.increments(trial.y, trial.observed.lags))
        transformed = replace(spec, terms=spec.terms.take(dates))
        return partial(self._limit_functionals, transformed)

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        return (
            super().asymptotic_distributions(observed)
            if self.terms.kind in ("n", "c")
            else {}
        )

    def facts(self, observed: Evaluation) -> dict[str, str]:
        return super().facts(observed) | {"Variance profile": str(self.profile)}
