"""The minimum DF-GLS test, which allows breaks in the trend under both hypotheses."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from volroot.averaging.grid import ShortRunModels, default_ma_bound
from volroot.averaging.shapes.likelihood import ShapeFits, ShapeLikelihoods, with_break
from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.lags import LagRule
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis, UnitRoot
from volroot.inference.processes import SeriesMaker
from volroot.inference.shape_draws import mix_shapes
from volroot.interface.aliases import Exog, Lags, Missing, SeriesLike, Trend
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_integer, check_lags_fit
from volroot.models.breaks.base import USUAL_TRIM, BreakTest, by_date
from volroot.models.breaks.dates import break_search
from volroot.models.tuning import PUBLISHED
from volroot.numerics.arrays import Array, by_group
from volroot.numerics.regression import driftless_steps, gls_coefficients
from volroot.numerics.smoothing import pilot_weights

# Two breaks take time in proportion to the square of the length.
LONGEST_FOR_TWO = 1000
# The search holds the product of each pair of lags at every date, several times.
BYTES_PER_PAIR_AND_DATE = 100
NULL_SHAPES = ("trend", "bend")


@dataclass(frozen=True)
class UnitRootWithBreaks(UnitRoot):
    """A unit root whose drift may break. Its draws keep the likely breaks."""

    statement: str = "The series has a unit root, and its drift may break."
    alternative: str = "The series reverts to a trend whose slope may break."
    breaks: int = 1
    trim: float = USUAL_TRIM

    def _unbroken(self, y: Array, spec: Specification) -> Array:
        return break_search(spec.terms, self.breaks, self.trim).without_breaks(y)

    def bootstrap(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        rule = spec.lag_rule
        if not isinstance(rule.lags, str):
            return super().bootstrap(self._unbroken(y, spec), spec, observed)
        # The short run is judged as with trend="auto", which penalises the break.
        sigma = 1 / pilot_weights(driftless_steps(self._unbroken(y, spec), spec.terms))
        terms, length = spec.terms.with_trend("c"), len(y) - 1
        largest = rule.largest(len(y), len(spec.terms))
        models = ShortRunModels.up_to(largest, default_ma_bound(length, False))
        fits = ShapeLikelihoods(
            terms, models, with_break(models), PUBLISHED.dates_for_draws
        )(y[None], sigma).row(0)
        return mix_shapes(
            y, terms, sigma, ShapeFits({name: fits.fits[name] for name in NULL_SHAPES})
        )

    def simulation(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        return super().simulation(self._unbroken(y, spec), spec, observed)

    def prepare_batch(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> Evaluation:
        return observed


class TrendBreakTest(BreakTest):
    r"""Minimum Dickey-Fuller test of a unit root, with unknown breaks in the slope.

    Parameters
    ----------
    %(endog)s
    trend : {"ct"}, default="ct"
        The test always has a constant and a linear trend.
    %(exog)s
    statistic : {"MDF"}, default="MDF"
        The smallest DF-GLS t ratio.
    %(missing)s
    breaks : {1, 2}, default=1
        The most breaks allowed for. Two need a sample of at most 1,000 points.
    trim : float, default=0.15
        The share of the sample at either end in which no break is looked for, and the
        least distance between two breaks.
    lags : int or {"auto", "rmaic", "maic", "mbic", "aic", "bic"}, default="auto"
        The number of lagged differences, or the criterion that chooses it once, after
        the likeliest breaks have been removed.

        - "auto": BIC.
        %(criteria)s
    %(max_lags)s

    %(raises)s

    See Also
    --------
    LikelihoodRatioTest : With ``trend="auto"``, it averages over breaks.
    ZivotAndrewsTest : Allows a break under the alternative only.

    Notes
    -----
    For each date b, detrend by GLS on :math:`(1, t, \max(t - b, 0))` at the root
    :math:`1 - 17.6 / n`, and let :math:`t(b)` be the ADF t ratio of what is left, with
    no terms in the regression. Small values of

    .. math:: MDF = \min_b t(b)

    reject. With two breaks there are two ramps, and 21.5 replaces 17.6. Every draw
    repeats the search.

    References
    ----------
    Harvey, Leybourne and Taylor [1]_; for the bootstrap, Cavaliere, Harvey, Leybourne
    and Taylor [2]_.

    .. [1] Harvey, D. I., S. J. Leybourne and A. M. R. Taylor (2013). Testing for unit
       roots in the possible presence of multiple trend breaks using minimum
       Dickey-Fuller statistics. *Journal of Econometrics* 177, 265-284.
    .. [2] Cavaliere, G., D. I. Harvey, S. J. Leybourne and A. M. R. Taylor (2015).
       Testing for unit roots under multiple possible trend breaks and non-stationary
       volatility using bootstrap minimum Dickey-Fuller statistics. *Journal of Time
       Series Analysis* 36, 603-629.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> res = vr.TrendBreakTest(np.log(macro["realgdp"]), lags=1).fit(rng=0)
    >>> round(res.statistic, 3), res.break_dates, res.reject()
    (-2.815, (46,), False)
    """

    title = "Unit root test with breaks in the trend"
    tails = {"MDF": "lower"}
    labels = {"MDF": "minimum DF-GLS"}
    breaks: int

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "ct",
        exog: Exog = None,
        statistic: Literal["MDF"] = "MDF",
        missing: Missing = "trim",
        breaks: int = 1,
        trim: float = USUAL_TRIM,
        lags: Lags = "auto",
        max_lags: int | None = None,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.lags = lags
        self.max_lags = max_lags
        self.breaks, n = check_integer("breaks", breaks, 1, 2), len(self.sample)
        if breaks == 2 and n > LONGEST_FOR_TWO:
            raise OptionError(
                f"A search for two breaks is limited to {LONGEST_FOR_TWO:,} "
                f"observations, and the series has {n:,}. Use breaks=1, which has no "
                "limit; test a lower frequency; or give one of the dates yourself, "
                "with ramp(date)."
            )
        self.use_lags(LagRule("bic" if lags == "auto" else lags, max_lags))
        self._check_search(trim, breaks, "Without a trend, use LikelihoodRatioTest.")
        if not isinstance(lags, str):
            check_lags_fit(lags, n, BYTES_PER_PAIR_AND_DATE * n)

    @property
    def null(self) -> NullHypothesis:  # type: ignore[override]
        return UnitRootWithBreaks(breaks=self.breaks, trim=self.trim)

    @property
    def relative_cost(self) -> int:
        return 1 if self.breaks == 1 else max(1, len(self.sample) // 25)

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        n, rule, terms = y.shape[-1], spec.lag_rule, spec.terms
        search = break_search(terms, self.breaks, self.trim)
        chooses = isinstance(rule.lags, str)
        lags = rule.choose(search.without_breaks(y) if chooses else y, terms)
        check_lags_fit(int(lags.max()), n, BYTES_PER_PAIR_AND_DATE * n)
        if y.ndim > 1:

            def at_lag(k: int, y: Array) -> list[Array]:
                parts = search.gls.t_ratios(y.reshape(-1, n), k)
                least = np.concatenate([ratios.min(axis=-1) for ratios in parts])
                return [least.reshape(y.shape[:-1])]

            return Evaluation({"MDF": by_group(lags, at_lag, y)[0]}, lags)

        ((ratios,),) = search.gls.t_ratios(y[None], int(lags))
        best = search.dates[search.candidates[ratios.argmin()]]
        least = np.full(len(search.dates), np.inf)
        np.minimum.at(least, search.candidates, ratios[:, None])
        rows = np.vstack([terms.basis, search.ramps(best) / n])
        detrended = y - gls_coefficients(y, rows, search.root) @ rows
        details = {"breaks": best} | by_date(search.dates, least)
        return Evaluation({"MDF": ratios.min()}, lags, detrended, details=details)

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        return {"MDF": self._tabulated(f"MDF {self.breaks}")}

    def auxiliary(self, observed: Evaluation) -> AuxiliaryRegression:
        return observed.regression()
