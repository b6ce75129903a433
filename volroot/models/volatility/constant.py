"""A permutation test of whether volatility moves at all."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from volroot.components.lags import LagRule, Lags
from volroot.components.specification import Specification
from volroot.data.sample import Missing
from volroot.data.terms import Trend
from volroot.inference.engine import Replicator, Trial
from volroot.inference.evaluation import Evaluation
from volroot.models.base import HypothesisTest
from volroot.models.volatility.hypotheses import ConstantVolatility
from volroot.numerics.arrays import TINY, Array
from volroot.numerics.filters import ar_filter
from volroot.numerics.residuals import driftless_steps
from volroot.numerics.smoothing import best_window

# Sizes closer than this share of the mean size differ by rounding alone.
TIE_TOLERANCE = 1e-6


class ConstantVolatilityTest(HypothesisTest):
    r"""Test whether the volatility of a series' shocks moves at all.

    Parameters
    ----------
    endog, trend, exog, missing
        See :class:`HypothesisTest`.
    statistic : {"kernel"}
        The gain in likelihood from a kernel estimate, which is the only statistic.
    lags : "auto" or int
        The order of the autoregression that turns the changes into shocks. With
        "auto", or the name of any other rule, BIC chooses it.
    max_lags : int, optional
        The largest order tried; by default ``12 * (T / 100) ** 0.25``.

    Notes
    -----
    Replace each squared shock by the :math:`\chi^2(1)` quantile :math:`q_t` of its
    rank. With :math:`s_t^2(N)` the two-sided exponential kernel average of window N
    that leaves date t out, the statistic is the gain over a constant variance,

    .. math::

       T (\ln \bar q + 1) - \min_N \sum_t \big(\ln s_t^2(N) + q_t / s_t^2(N)\big).

    Large values reject. The p-value comes from random permutations of the
    :math:`q_t`, so it holds for any distribution of independent shocks. Passing
    spells of turbulence, such as GARCH, count as movement here;
    :class:`StationaryVolatilityTest` asks whether volatility shifts for good.

    References
    ----------
    The kernel filter is that of Boswijk (2005). The test is this library's own.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> rate = macrodata.load_pandas().data["tbilrate"]
    >>> vr.ConstantVolatilityTest(rate).fit(rng=0).reject()
    True
    """

    title = "Constant volatility test"
    tails = {"kernel": "upper"}
    methods = ("permutation",)
    null = ConstantVolatility()

    def __init__(
        self,
        endog: Any,
        *,
        trend: Trend = "c",
        exog: Any = None,
        statistic: str = "kernel",
        missing: Missing = "trim",
        lags: Lags = "auto",
        max_lags: int | None = None,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.use_lags(LagRule(lags, max_lags))

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        steps = driftless_steps(y, spec.terms)
        # A drift is no part of the shocks, whether or not the terms allow for one.
        steps = steps - steps.mean(axis=-1, keepdims=True)
        ar = spec.lag_rule.shock_filter(steps, np.ones(steps.shape[-1]), spec.terms).ar
        shocks = ar_filter(steps, ar)
        scores = _chi_square_scores(np.abs(shocks))
        lags = np.count_nonzero(ar, axis=-1)
        details = {"scores": scores, "shocks": shocks}
        return Evaluation({"kernel": _gain(scores)}, lags, details=details)

    def null_draws(self, trial: Trial) -> Replicator:
        return partial(_permuted, trial.observed.details["scores"])

    def facts(self, observed: Evaluation) -> dict[str, str]:
        how = "BIC" if isinstance(self.rule.lags, str) else "fixed"
        return {"Lags": f"{observed.lags} ({how})"}


def _chi_square_scores(sizes: Array) -> Array:
    """Return the chi-square(1) quantiles of the ranks; ties share their mean rank."""
    from scipy.special import ndtri

    length, order = sizes.shape[-1], np.argsort(sizes, axis=-1)
    gaps = np.diff(np.take_along_axis(sizes, order, -1), prepend=-np.inf, append=np.inf)
    apart = gaps > TIE_TOLERANCE * sizes.mean(axis=-1, keepdims=True) / length + TINY
    places = np.arange(length)
    first = np.maximum.accumulate(np.where(apart[..., :-1], places, 0), axis=-1)
    last = np.where(apart[..., 1:], places, length)[..., ::-1]
    ranks = 1 + (first + np.minimum.accumulate(last, axis=-1)[..., ::-1]) / 2
    scores = np.empty(sizes.shape)
    np.put_along_axis(scores, order, ndtri((1 + ranks / (length + 1)) / 2) ** 2, -1)
    return scores


def _gain(scores: Array) -> Array:
    constant = scores.shape[-1] * (np.log(scores.mean(axis=-1)) + 1)
    return constant - best_window(scores, "exponential", 2, "likelihood")[1]


def _permuted(scores: Array, noise: Array) -> Array:
    return _gain(scores[np.argsort(noise, axis=-1)])[:, None]
