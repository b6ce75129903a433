"""The order of integration of each column."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from volroot.data.panel import Panel, differences, read_dated_panel
from volroot.data.sample import MISSING, read_sample, usable_rows
from volroot.data.seasonality import Season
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
from volroot.models.unit_root.adf import ADFTest
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest
from volroot.numerics.terms import TRENDS
from volroot.options import check_choice, check_integer, takes_keyword
from volroot.results.integration import IntegrationOrder
from volroot.results.multiple import MultipleResults
from volroot.workflows.default_test import default_test
from volroot.workflows.multiple import MultipleTest, NoColumnError, require_one
from volroot.workflows.seasons import with_seasons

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
    ) -> None:
        self.test, trend = test, "c" if trend == "auto" else trend
        self.periods: dict[Any, list[float]] = {}
        self._of_levels: dict[Any, Season | None] = {}
        for name, series in panel.items():
            with contextlib.suppress(DataError), each_warning_once(VolrootWarning):
                self._of_levels[name] = read_sample(series, trend, None, missing).season

    def __call__(self, series: pd.Series, **options: Any) -> HypothesisTest:
        built = self.test(series, **options)
        if not isinstance(built, HypothesisTest):
            return built
        season = self._of_levels.get(series.name) or built.sample.season
        if season is None or not takes_keyword(self.test, "exog"):
            return built
        exog, periods = with_seasons(built.sample, season)
        self.periods.setdefault(series.name, periods)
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

    Notes
    -----
    Test :math:`\\Delta^d y` for d = max_order - 1, ..., 0. The order is d + 1 for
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
    seasonal = _SeasonalBuilder(test, panel, trend, missing)
    options |= {"test": seasonal, "correction": correction, "alpha": alpha}
    draws: dict[str, Any] = {"n_resamples": n_resamples, "rng": seed, "n_jobs": n_jobs}
    # Without a correction, nothing is spent on dependence between the columns.
    draws |= {"progress": progress, "scheme": "sieve" if correction == "none" else None}
    averages = test is LikelihoodRatioTest and options.get("lags", "auto") == "auto"
    remaining = [name for name in panel.frame.columns if name not in errors]
    if not remaining:
        require_one({}, {name: DataError(reason) for name, reason in errors.items()})
    orders = dict.fromkeys(remaining, max_order)
    steps: dict[int, MultipleResults] = {}
    for d in reversed(range(max_order)):
        data = panel.frame[remaining].apply(differences, order=d)
        own: dict[str, Any] = (
            {"ma_bound": DIFFERENCE_MA_BOUND} if d and averages else {}
        )
        own["trend"] = _trend_of_difference(trend, d)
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
        max_order, seed, panel.frame, orders, errors, steps, seasons
    )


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
