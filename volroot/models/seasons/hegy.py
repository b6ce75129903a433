"""The HEGY test of seasonal unit roots."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from volroot.components.lags import LagRule
from volroot.components.weighting import TwoSpeedVolatility, describe_weighting
from volroot.core.test import HypothesisTest
from volroot.core.two_step import TwoStepTest
from volroot.data.dates import format_label
from volroot.data.seasonal_sample import cycle_names, read_seasonal_sample
from volroot.inference.distributions import Tail
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.plan import check_kept_lags
from volroot.interface.aliases import Exog, Missing, SeriesLike
from volroot.interface.options import (
    check_flag,
    check_number,
    returning,
)
from volroot.models.lags import (
    check_lags,
    describe_lags,
)
from volroot.models.seasons import short_run
from volroot.models.seasons.hypotheses import SeasonalUnitRoots
from volroot.models.seasons.results import SeasonalResults
from volroot.models.seasons.short_run import SeasonalChoice, SeasonalModel, hegy_blocks
from volroot.numerics.arrays import Array, dot
from volroot.numerics.regression import factor
from volroot.numerics.terms import Terms


class SeasonalUnitRootTest(TwoStepTest[SeasonalModel]):
    r"""HEGY test of seasonal unit roots, under which the seasons drift.

    Parameters
    ----------
    endog : array_like, Series or one-column DataFrame
        The series, in levels and not seasonally adjusted, with no period absent.
    trend : {"c", "ct", "ctt"}, default="c"
        The deterministic terms. A dummy for each season is always added.

        - "c": a constant.
        - "ct": a constant and a linear trend.
        - "ctt": a quadratic trend too.
    exog : array_like, DataFrame or DeterministicProcess, optional
        Further deterministic columns, such as a step.
    statistic : str, default="seasonal"
        The statistic that decides.

        - "seasonal": the F ratio of all seasonal frequencies together.
        - "zero": the t ratio at frequency zero, for an ordinary unit root.
        - "cycle 12", "cycle 6" and so on: one frequency, by the length of its cycle.
        - "all": the F ratio of every frequency.
    missing : {"trim", "drop", "fill", "raise"}, default="trim"
        What to do with missing values. Joining the pieces around any inside the
        sample would put the seasons out of step.

        - "trim", "drop": remove those at the ends, and refuse any inside.
        - "fill": interpolate those inside, around the seasons.
        - "raise": refuse them all.
    period : int, optional
        The observations S in a cycle, from 2 to 52. By default the dates give it.
    lags : int or {"auto", "aic", "bic"}, default="auto"
        The number of lagged seasonal differences, or how it is chosen.

        - "auto": by Hannan and Quinn's criterion, with a seasonal moving average.
        - "aic": by Akaike's criterion, with none.
        - "bic": by Schwarz's criterion, with none.
    max_lags : int, optional
        The most lags tried; by default S + 1 or ``6 * (n / 100) ** 0.25``, whichever is
        larger, and fewer in a short sample.
    weighted : bool, default=True
        Whether each observation is divided by the volatility of its shock.
    ma_bound : float, optional
        The lowest seasonal moving average that still counts as drift. By default it is
        -0.7, and in long samples -0.8 or -0.9.

    %(raises)s

    See Also
    --------
    integration_order : Decides the seasonal and the ordinary differences together.

    Notes
    -----
    Regress :math:`y_t - y_{t-S}` on the terms, on its own lags, and on

    .. math::

       \sum_{k=1}^S \cos(\omega_j k) \, y_{t-k}, \qquad
       -\sum_{k=1}^S \sin(\omega_j k) \, y_{t-k}, \qquad
       \omega_j = 2 \pi j / S, \quad 0 \le j \le S / 2.

    At frequencies 0 and :math:`\pi` there is only the first sum, and a small t ratio
    rejects. Each other frequency has the F ratio of its pair. With an integer `lags`
    and ``weighted=False`` these are the textbook statistics. With "auto" the series is
    first divided by :math:`1 + \Theta L^S`, for the likeliest :math:`\Theta`. Before
    that, up to three sudden shifts in level, permanent or temporary, are taken out.

    References
    ----------
    Hylleberg, Engle, Granger and Yoo [1]_; Cavaliere, Skrobotov and Taylor [2]_ for the
    wild bootstrap. The weights and the filter are this library's own.

    .. [1] Hylleberg, S., R. F. Engle, C. W. J. Granger and B. S. Yoo (1990). Seasonal
       integration and cointegration. *Journal of Econometrics* 44, 215-238.
    .. [2] Cavaliere, G., A. Skrobotov and A. M. R. Taylor (2019). Wild bootstrap
       seasonal unit root tests for time series with periodic nonstationary volatility.
       *Econometric Reviews* 38, 509-532.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import elnino
    >>> sea = elnino.load_pandas().data.drop(columns="YEAR").to_numpy().ravel()
    >>> test = vr.SeasonalUnitRootTest(sea, period=12, lags=2, weighted=False)
    >>> res = test.fit(n_resamples=199, rng=0)
    >>> round(res.statistic, 4), res.reject()
    (60.0014, True)
    """

    title = "HEGY test of seasonal unit roots"
    fit = returning(SeasonalResults, HypothesisTest.fit)

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Literal["c", "ct", "ctt"] = "c",
        exog: Exog = None,
        statistic: str = "seasonal",
        missing: Missing = "trim",
        period: int | None = None,
        lags: int | Literal["auto", "aic", "bic"] = "auto",
        max_lags: int | None = None,
        weighted: bool = True,
        ma_bound: float | None = None,
    ) -> None:
        sample, self.period = read_seasonal_sample(endog, trend, exog, missing, period)
        self._print_as_passed(period=period)
        self.lags = check_lags(lags)
        self.max_lags = max_lags
        self.weighted = check_flag("weighted", weighted)
        self.ma_bound = ma_bound
        bound = short_run.default_seasonal_bound(len(sample), self.period)
        if ma_bound is not None:
            bound = check_number("ma_bound", ma_bound, -0.9, 0, closed=True)
        cycles = cycle_names(sample, self.period)
        self.labels = {"zero": "zero frequency", "all": "all frequencies", **cycles}
        tails: dict[str, Tail] = {"seasonal": "upper", "zero": "lower"}
        tails |= {name: "lower" if name == "cycle 2" else "upper" for name in cycles}
        self.tails = tails | {"all": "upper"}
        super().__init__(
            sample, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.rule = LagRule(lags, max_lags)
        most = short_run.most_lags(self.rule, len(sample), self.period, len(self.terms))
        check_kept_lags(most, len(sample))
        self._choice = SeasonalChoice(self.period, most, bound, self.weighted)

    @property
    def null(self) -> NullHypothesis:
        if self.statistic == "seasonal":
            return SeasonalUnitRoots(period=self.period)
        where = f"its {self.labels[self.statistic]}"
        alternative = "It has none."
        if self.statistic == "zero":
            where = "frequency zero"
        elif self.statistic == "all":
            where, alternative = "every frequency", "At least one is absent."
        root = f"a unit root at {where}"
        statement = f"The series has {root}."
        return SeasonalUnitRoots(statement, alternative, root, root, period=self.period)

    @property
    def relative_cost(self) -> int:
        return 1 + self.period // 4

    def choose_model(self, y: Array, spec: Specification) -> SeasonalModel:
        return self._choice(y, spec)

    def statistics_given(
        self, model: SeasonalModel, x: Array, spec: Specification
    ) -> dict[str, Array]:
        lags, sigma = model.lags, model.volatility
        weights = None if sigma is None else 1 / sigma[self.period - 1 + lags :]
        found = hegy_statistics(x, self.period, lags, spec.terms, weights)
        return dict(zip(self.tails, found, strict=True))

    def _evaluation(
        self, model: SeasonalModel, statistics: dict[str, Array]
    ) -> Evaluation:
        lags, details = np.array(model.lags), {"theta": np.array(model.theta)}
        return Evaluation(
            statistics, lags, model.detrended, model.volatility, details, model=model
        )

    def facts(self, observed: Evaluation) -> dict[str, str]:
        how = describe_lags(self.rule, self._choice.most)
        facts = {"Period": str(self.period), "Lags": f"{observed.lags} ({how})"}
        if self.lags == "auto":
            model = observed.kept(SeasonalModel)
            found = f"{model.theta:g}, filtered out" if model.theta else "none"
            facts["Seasonal MA"] = f"{found} (allowed down to {self._choice.bound:g})"
            if len(dates := self.sample.index[model.shifts]):
                facts["Shifts taken out"] = ", ".join(map(format_label, dates))
        if self.weighted:
            facts["Volatility"] = describe_weighting(TwoSpeedVolatility())
        return facts

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        if self.lags == "auto":
            return []
        return [
            "Lags alone cannot copy a seasonal moving average, which most series with "
            "drifting seasons have. The test then rejects far too often; lags='auto' "
            "allows for it."
        ]

    def results(self, observed: Evaluation, **fields: Any) -> SeasonalResults:
        model = observed.kept(SeasonalModel)
        return SeasonalResults(
            **fields, period=self.period, seasonal_ma=model.theta, _shocks=model.shocks
        )


def hegy_statistics(
    x: Array, period: int, lags: int, terms: Terms, weights: Array | None
) -> list[Array]:
    """Return the seasonal F, each frequency's statistic from 0 up, and the F of all."""
    blocks = hegy_blocks(terms.residuals(x), period, lags, terms)
    full = factor(blocks, weights)
    df_resid = blocks[-1].shape[-1] - (full.shape[-1] - 1)
    # Given the terms and lags, the levels are L z and the target's part in them is c'z,
    # for orthonormal rows z. Its unit is the standard error of the regression.
    lower = full[..., -period - 1 : -1, -period - 1 : -1]  # (..., S, S)
    c = full[..., -1, -period - 1 : -1] * np.sqrt(df_resid) / full[..., -1, -1:]
    # The sums are orthogonal, so a sum's coefficient is that sum of the levels' own.
    angles = np.outer(np.arange(1, period + 1), np.arange(period // 2 + 1))
    angles = 2 * np.pi * angles / period
    waves = np.hstack([np.cos(angles), np.sin(angles)])
    loads = np.linalg.solve(lower, np.broadcast_to(waves, (*c.shape, waves.shape[-1])))
    cosines, sines = np.split(loads.swapaxes(-1, -2), 2, axis=-2)
    each = []
    for j in range(period // 2 + 1):
        a, b = cosines[..., j, :], sines[..., j, :]
        t = dot(a, c) / np.sqrt(dot(a, a))
        if 0 < 2 * j < period:
            b = b - a * (dot(a, b) / dot(a, a))[..., None]
            t = (t**2 + dot(b, c) ** 2 / dot(b, b)) / 2
        each.append(t)
    total, level = dot(c, c), lower.sum(axis=-2)
    seasonal = (total - dot(c, level) ** 2 / dot(level, level)) / (period - 1)
    return [seasonal, *each, total / period]
