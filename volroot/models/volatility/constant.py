"""A permutation test of whether volatility moves at all."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from volroot.components.lags import LagRule
from volroot.core.results import UnitRootResults
from volroot.core.test import HypothesisTest
from volroot.data.filling import observed_changes
from volroot.inference.engine import Replicator, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.interface.aliases import Exog, Lags, Missing, SeriesLike, Trend
from volroot.interface.options import returning
from volroot.models.volatility.hypotheses import ConstantVolatility
from volroot.models.volatility.shocks import Shocks, likeliest_shocks
from volroot.numerics.arrays import TINY, Array
from volroot.numerics.smoothing import best_window

# Sizes closer than this share of the mean size differ by rounding alone.
TIE_TOLERANCE = 1e-6
BLUR_STEPS = np.linspace(-1, 1, 16)[:, None]
MODELS = {
    "changes": "from the changes",
    "autoregression": "from an autoregression of the level",
    "levels": "the series itself, less its terms",
}


class ConstantVolatilityTest(HypothesisTest):
    r"""Permutation test of whether the volatility of the shocks moves at all.

    Parameters
    ----------
    %(endog)s
    %(trend)s
    %(exog)s
    statistic : {"kernel"}, default="kernel"
        The gain in likelihood from a kernel estimate, which is the only statistic.
    %(missing)s
    lags : "auto" or int, default="auto"
        The number of lagged changes in the regression that leaves the shocks. With
        "auto", or the name of any other rule, BIC chooses it.
    max_lags : int, optional
        The largest order tried; by default ``12 * (T / 100) ** 0.25``.

    %(raises)s

    See Also
    --------
    StationaryVolatilityTest : Whether volatility shifts permanently.

    Notes
    -----
    The shocks are the residuals of the changes, of an autoregression of the level, or
    of the level on its terms alone, whichever BIC prefers. Replace each squared shock
    by the :math:`\chi^2(1)` quantile :math:`q_t` of its rank. With :math:`s_t^2(N)` the
    two-sided exponential kernel average of window N that leaves date t out, the
    statistic is the gain over a constant variance,

    .. math::

       T (\ln \bar q + 1) - \min_N \sum_t \big(\ln s_t^2(N) + q_t / s_t^2(N)\big).

    Large values reject. The p-value comes from random permutations of the
    :math:`q_t`, so it holds for any distribution of independent shocks. Passing
    spells of turbulence, such as GARCH, count as movement here;
    :class:`StationaryVolatilityTest` asks whether volatility shifts permanently.

    References
    ----------
    The kernel filter is that of Boswijk [1]_. The test is this library's own.

    .. [1] Boswijk, H. P. (2005). Adaptive testing for a unit root with nonstationary
       volatility. UvA Econometrics Discussion Paper 2005/07.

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
    fit = returning(UnitRootResults, HypothesisTest.fit)
    null = ConstantVolatility()

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: Literal["kernel"] = "kernel",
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
        batch, length = y.shape[:-1], y.shape[-1] - 1
        rows = y.reshape(-1, length + 1)
        found = [likeliest_shocks(row, spec.terms, spec.lag_rule) for row in rows]
        # A filled stretch would pass for a calm spell.
        observed = observed_changes(self.sample.filled, length)
        found = [replace(each, values=each.values[observed]) for each in found]
        scores = np.reshape([_chi_square_scores(s) for s in found], (*batch, -1))
        details = {
            "scores": scores,
            "shocks": np.reshape([s.values for s in found], scores.shape),
            "model": np.reshape([s.model for s in found], batch),
        }
        lags = np.reshape([s.lags for s in found], batch)
        return Evaluation({"kernel": _gain(scores)}, lags, details=details)

    def null_draws(self, trial: Trial) -> Replicator:
        return partial(_permuted, trial.observed.details["scores"])

    def facts(self, observed: Evaluation) -> dict[str, str]:
        how = "BIC" if isinstance(self.rule.lags, str) else "fixed"
        return {
            "Shocks": MODELS[str(observed.details["model"])],
            "Lags": f"{observed.lags} ({how})",
        }


def _chi_square_scores(shocks: Shocks) -> Array:
    """Return the chi-square(1) quantiles of the sizes' ranks; ties share their mean.

    Ranks are averaged over the blur, so that estimation error cannot order the equal
    values of a count by date.
    """
    from scipy.special import ndtri

    sizes = np.abs(shocks.values)
    ordered, tie = np.sort(sizes), TIE_TOLERANCE * sizes.mean() / len(sizes) + TINY
    probes = sizes + shocks.blur * (BLUR_STEPS if shocks.blur else np.zeros((1, 1)))
    below, not_above = (np.searchsorted(ordered, probes + gap) for gap in (-tie, tie))
    ranks = (below + not_above + 1).mean(axis=0) / 2
    return ndtri((1 + ranks / (len(sizes) + 1)) / 2) ** 2


def _gain(scores: Array) -> Array:
    constant = scores.shape[-1] * (np.log(scores.mean(axis=-1)) + 1)
    return constant - best_window(scores, "exponential", 2, "likelihood")[1]


def _permuted(scores: Array, noise: Array) -> Array:
    return _gain(scores[np.argsort(noise[:, : len(scores)], axis=-1)])[:, None]
