"""The order of integration of each column."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from volroot.data.calendar import seasonal_period
from volroot.data.panel import Panel, differences, read_dated_panel
from volroot.data.sample import MISSING, read_sample, usable_rows
from volroot.data.seasonal_sample import LONGEST_PERIOD
from volroot.data.seasonality import MOST_DUMMIES, Season, has_pattern
from volroot.data.terms import TrendOrAuto
from volroot.data.values import to_float
from volroot.exceptions import (
    DataError,
    OptionError,
    SeasonalityWarning,
    VolrootWarning,
    each_warning_once,
)
from volroot.inference.engine import null_of
from volroot.inference.hypotheses import UNIT_ROOT_KIND
from volroot.inference.runner import Progress, read_seed
from volroot.models.base import HypothesisTest
from volroot.models.seasons.hegy import SeasonalUnitRootTest
from volroot.models.unit_root.adf import ADFTest
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest
from volroot.numerics.terms import TRENDS
from volroot.options import check_choice, check_integer, takes_keyword
from volroot.results.integration import IntegrationOrder
from volroot.results.multiple import MultipleResults
from volroot.workflows.default_test import default_test
from volroot.workflows.multiple import MultipleTest, NoColumnError, require_one
from volroot.workflows.seasons import less_seasons, prefiltered_difference, with_seasons

# A difference is rarely a unit root that a moving average all but cancels.
DIFFERENCE_MA_BOUND = -0.5


class _SeasonalBuilder:
    """Builds a test with terms for any seasons in a column or in its levels."""

    def __init__(
        self,
        test: Callable[..., HypothesisTest],
        panel: Panel,
        trend: str,
        missing: str,
        period: int | None,
    ) -> None:
        self.test, trend = test, "c" if trend == "auto" else trend
        self.periods: dict[Any, list[float]] = {}
        self._of_levels: dict[Any, Season | None] = {}
        #: The columns with a pattern of this period, and those in which it drifts.
        self.patterned: list[Any] = []
        self.drifting: set[Any] = set()
        for name, series in panel.items():
            with contextlib.suppress(DataError), each_warning_once(VolrootWarning):
                sample = read_sample(series, trend, None, missing)
                self._of_levels[name] = sample.season
                if period and has_pattern(sample, period):
                    self.patterned.append(name)
                    self._of_levels[name] = sample.season or Season(period)

    def __call__(
        self, series: pd.Series, *, is_difference: bool, **options: Any
    ) -> HypothesisTest:
        if series.name in self.drifting:
            options["trend"] = _trend_of_difference(options["trend"], 1)
            self._of_levels[series.name] = None
        built = self.test(series, **options)
        if not isinstance(built, HypothesisTest):
            return built
        season = self._of_levels.get(series.name) or built.sample.season
        if season is None or not takes_keyword(self.test, "exog"):
            return built
        exog, periods = with_seasons(built.sample, season)
        self.periods.setdefault(series.name, periods)
        if is_difference and max(periods) <= MOST_DUMMIES:
            # Beside a cycle of lags, dummies hide the reversion of differenced noise.
            return self.test(less_seasons(built.sample, exog), **options)
        return self.test(series, exog=exog, **options)


@each_warning_once(SeasonalityWarning)
def integration_order(
    frame: Any,
    *,
    max_order: int = 2,
    test: Callable[..., HypothesisTest] | None = None,
    trend: TrendOrAuto = "c",
    correction: str = "none",
    alpha: float = 0.05,
    time: Any = None,
    period: int | None = None,
    n_resamples: int | None = None,
    rng: Any = None,
    n_jobs: int | None = None,
    progress: Progress = "auto",
    **options: Any,
) -> IntegrationOrder:
    """Find how many times each column must be differenced to lose its unit roots.

    Parameters
    ----------
    frame : DataFrame, Series or array
        A column per series, in levels.
    max_order : int, default=2
        The highest order considered.
    test : subclass of UnitRootTest, optional
        A test of a unit root against mean reversion.
        By default :class:`LikelihoodRatioTest`, with ``ma_bound=-0.5`` for the
        differences. :class:`ADFTest` runs with ``lags="bic"``, and is selected by an
        option that only it has, such as ``detrend``.
    trend : {"c", "n", "ct", "ctt", "auto"}, default="c"
        The terms of the levels. Each difference lowers the degree, down to a constant.

        - "c": a constant.
        - "n": none.
        - "ct": a constant and a linear trend.
        - "ctt": a quadratic trend too.
        - "auto": any shape, in the levels and in the first differences, where a bend is
          a shift.
    correction, alpha, time
        As in :class:`MultipleTest`, applied at each step.
    period : int, optional
        The rows in a seasonal cycle, from 2 to 52. By default the dates give it. With
        1, or with neither dates nor a period, no seasonal difference is considered.
    n_resamples, rng, n_jobs, progress
        As in :meth:`MultipleTest.fit`.
    **options
        Passed to the test.

    Returns
    -------
    IntegrationOrder

    See Also
    --------
    MultipleTest : The test at each step.
    SeasonalUnitRootTest : Decides the seasonal difference.

    Notes
    -----
    A column with a seasonal pattern is first tested for seasonal unit roots. Unless
    they are rejected, y is replaced by its seasonal difference.

    Then test :math:`\\Delta^d y` for d = max_order - 1, ..., 0. The order is d + 1 for
    the first d at which a unit root is not rejected, and 0 if there is none. A column
    with a fixed seasonal pattern is given seasonal terms, and the summary says so.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> data = pd.DataFrame({"gdp": np.log(macro["realgdp"])})
    >>> data["growth"] = data["gdp"].diff()
    >>> vr.integration_order(data, rng=0).order.tolist()
    [1, 0]
    """
    max_order, seed = check_integer("max_order", max_order, 1, 10), read_seed(rng)
    check_choice("trend", trend, (*TRENDS, "auto"))
    if "exog" in options:
        raise OptionError("integration_order takes trend, but no exog.")
    test = default_test(options, ADFTest) if test is None else test
    if not callable(test):
        raise OptionError(f"test must be a class such as ADFTest, not {test!r}.")
    if test is ADFTest:
        options.setdefault("lags", "bic")
    panel = read_dated_panel(frame, time)
    missing = check_choice("missing", options.get("missing", "trim"), MISSING)
    errors = _unusable(panel, missing)
    # The levels have been checked; differences lose their first values.
    if missing == "raise":
        options["missing"] = "trim"
    period = _read_period(period, panel)
    seasonal = _SeasonalBuilder(test, panel, trend, missing, period)
    common: dict[str, Any] = {"correction": correction, "alpha": alpha}
    options |= {"test": seasonal, **common}
    draws: dict[str, Any] = {"n_resamples": n_resamples, "rng": seed, "n_jobs": n_jobs}
    # Without a correction, nothing is spent on dependence between the columns.
    draws |= {"progress": progress, "scheme": "sieve" if correction == "none" else None}
    averages = test is LikelihoodRatioTest and options.get("lags", "auto") == "auto"
    remaining = [name for name in panel.frame.columns if name not in errors]
    if not remaining:
        require_one({}, {name: DataError(reason) for name, reason in errors.items()})
    patterned = replace(panel, frame=panel.frame[seasonal.patterned])
    of_seasons, untested = _seasonal_step(
        patterned, period, common | {"missing": options.get("missing", "trim")}, draws
    )
    levels = panel.frame.copy(deep=False)
    if of_seasons is not None:
        seasonal.drifting = {*of_seasons} - {*of_seasons.rejected}
        for name in seasonal.drifting:
            levels[name] = prefiltered_difference(levels[name], of_seasons[name])
    orders = dict.fromkeys(remaining, max_order)
    steps: dict[int, MultipleResults] = {}
    for d in reversed(range(max_order)):
        data = levels[remaining].apply(differences, order=d)
        own: dict[str, Any] = (
            {"ma_bound": DIFFERENCE_MA_BOUND} if d and averages else {}
        )
        own |= {"trend": _trend_of_difference(trend, d), "is_difference": d > 0}
        try:
            step = MultipleTest(replace(panel, frame=data), **own | options)
            _check_hypotheses(next(iter(step.tests.values())))
            steps[d] = step.fit(**draws)
        except NoColumnError as error:
            if not steps:
                raise
            errors |= error.reasons
            break
        errors |= steps[d].errors
        remaining = steps[d].rejected
        orders |= dict.fromkeys(remaining, d)
        if not remaining:
            break
    orders = {name: order for name, order in orders.items() if name not in errors}
    seasons = tuple((name, tuple(found)) for name, found in seasonal.periods.items())
    return IntegrationOrder(
        *(max_order, seed, panel.frame, orders, errors, steps, seasons),
        period=period,
        seasonal_step=of_seasons,
        seasonal_errors=tuple(untested.items()),
        _time=time,
    )


def _read_period(period: int | None, panel: Panel) -> int | None:
    if period is None:
        period = seasonal_period(panel.timeline) or 1
    return period if check_integer("period", period, 1, LONGEST_PERIOD) > 1 else None


def _seasonal_step(
    panel: Panel, period: int | None, options: dict[str, Any], draws: dict[str, Any]
) -> tuple[MultipleResults | None, dict[Any, str]]:
    """Return the test of the columns' seasons, and why it failed for any of them."""
    if panel.frame.empty:
        return None, {}
    try:
        test = MultipleTest(
            panel, test=SeasonalUnitRootTest, period=period, trend="ct", **options
        )
        found = test.fit(**draws)
    except NoColumnError as error:
        return None, dict(error.reasons)
    return found, found.errors


def _trend_of_difference(trend: str, d: int) -> str:
    if trend == "auto":
        return trend if d < 2 else "c"
    degree = TRENDS.index(trend)
    return TRENDS[max(degree - d, min(degree, 1))]


def _check_hypotheses(test: Any) -> None:
    if not isinstance(test, HypothesisTest):
        raise OptionError(f"test must be a class such as ADFTest, not {test!r}.")
    null = null_of(test)
    if null.kind != UNIT_ROOT_KIND or not null.against_reversion:
        statement, alternative, _ = null.in_words(test.terms)
        raise OptionError(
            "integration_order needs a test of a unit root against mean reversion, "
            f"which {type(test).__name__} is not. Its null: {statement} "
            f"Its alternative: {alternative}"
        )


def _unusable(panel: Panel, missing: str) -> dict[Any, str]:
    """Return why the levels of some columns cannot be read."""
    errors = {}
    for name, column in panel.frame.items():
        try:
            usable_rows(to_float(column), column.index, missing)
        except DataError as error:
            errors[name] = str(error)
    return errors
