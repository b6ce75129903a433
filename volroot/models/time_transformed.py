"""Cavaliere and Taylor's M tests in variance time."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from volroot.arrays import Array, cumulate
from volroot.components.profile import at_dates, transformed_dates
from volroot.data.terms import Terms
from volroot.inference.distributions import Null
from volroot.models.base import Replicator
from volroot.models.evaluation import Evaluation
from volroot.models.m import MTest


class TimeTransformedMTest(MTest):
    r"""The M tests on a series resampled so that its variance accrues evenly.

    Parameters
    ----------
    endog, trend, exog, missing
        See :class:`UnitRootTest`.
    statistic : {"MZt", "MZa", "MSB"}
    lags, max_lags, detrend, lrv, profile
        As in :class:`MTest`.

    Notes
    -----
    With :math:`\hat g` the inverse of the variance profile, the statistics of
    :class:`MTest` are computed on

    .. math:: \tilde X_t = X_{\lfloor \hat g(t / T) T \rfloor},

    after fitting the deterministic terms, transformed alike, to that series.
    The long-run variance comes from the series in calendar time.

    With no terms or a constant the usual limits hold under any volatility path.
    With a trend the limit depends on the profile, and ``method="simulation"``
    draws it (Theorem 6). Both reject too rarely in small samples.

    References
    ----------
    Cavaliere and Taylor (2004), sections 4 and 7.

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
    limit_is_robust = True

    def evaluate(self, y: Array) -> Evaluation:
        variance, lags, x = self.long_run_variance(y)
        dates = transformed_dates(self.increments(y, lags))
        resampled = self.detrender.detrend(at_dates(y, dates), self.terms.take(dates))
        return Evaluation(self.m_statistics(resampled, variance), lags, x)

    def _limit_functionals(self, terms: Terms, noise: Array) -> Array:
        x = self.detrender.detrend(cumulate(noise), terms)
        return Evaluation(self.m_statistics(x, 1.0)).stacked()

    def simulation(self, y: Array, observed: Evaluation) -> Replicator:
        terms = self.terms.take(transformed_dates(self.increments(y, observed.lags)))
        return partial(self._limit_functionals, terms)

    def limits(self, observed: Evaluation) -> Mapping[str, Null | None]:
        return super().limits(observed) if self.terms.kind in ("n", "c") else {}

    def facts(self, observed: Evaluation) -> dict[str, str]:
        return super().facts(observed) | {"Variance profile": str(self.profile)}
