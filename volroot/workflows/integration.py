"""The order of integration of each column."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import Any

from volroot.data.dates import in_time_order
from volroot.data.panel import differences, read_panel
from volroot.data.terms import TRENDS, Trend
from volroot.exceptions import DataError, OptionError, each_warning_once
from volroot.inference.runner import Progress, read_seed
from volroot.models.adf import ADFTest
from volroot.models.base import UnitRootTest
from volroot.models.likelihood_ratio import LikelihoodRatioTest
from volroot.options import check_choice, check_integer
from volroot.results.integration import IntegrationOrder
from volroot.results.multiple import MultipleResults
from volroot.workflows.default_test import default_test
from volroot.workflows.multiple import MultipleTest

# A difference is rarely a unit root that a moving average all but cancels.
DIFFERENCE_MA_BOUND = -0.5


@each_warning_once()
def integration_order(
    frame: Any,
    *,
    max_order: int = 2,
    test: Callable[..., UnitRootTest] | None = None,
    trend: Trend = "c",
    correction: str = "none",
    alpha: float = 0.05,
    time: Any = None,
    n_resamples: int | None = None,
    rng: Any = None,
    n_jobs: int = 1,
    progress: Progress = "auto",
    **options: Any,
) -> IntegrationOrder:
    """Find how many times each column must be differenced to lose its unit roots.

    Parameters
    ----------
    frame : DataFrame, Series or array
    max_order : int
        The highest order considered.
    test : subclass of UnitRootTest, optional
        By default :class:`LikelihoodRatioTest`, with ``ma_bound=-0.5`` for the
        differences. :class:`ADFTest` runs with ``lags="bic"``, and is selected by an
        option that only it has, such as ``detrend``.
    trend : {"c", "n", "ct", "ctt"}
        The terms of the levels. Each difference lowers the degree, down to a
        constant.
    correction, alpha, time
        As in :class:`MultipleTest`, applied at each step.
    n_resamples, rng, n_jobs, progress
        As in :meth:`MultipleTest.fit`.
    **options
        Passed to the test.

    Returns
    -------
    IntegrationOrder

    Notes
    -----
    Test :math:`\\Delta^d y` for d = max_order - 1, ..., 0. The order is d + 1 for
    the first d at which a unit root is not rejected, and 0 if there is none.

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
    degree = TRENDS.index(check_choice("trend", trend, TRENDS))
    if "exog" in options:
        raise OptionError("integration_order takes trend, but no exog.")
    test = default_test(options, ADFTest) if test is None else test
    if test is ADFTest:
        options.setdefault("lags", "bic")
    frame = in_time_order(read_panel(frame, time))
    # Without a correction, no draws are spent on dependence between the columns.
    scheme = "sieve" if correction == "none" else None
    orders = dict.fromkeys(frame.columns, max_order)
    errors: dict[Any, str] = {}
    steps: dict[int, MultipleResults] = {}
    remaining = list(frame.columns)
    for d in reversed(range(max_order)):
        data = frame[remaining].copy()
        for name in remaining:
            # A column that cannot be read stays as it is, to be reported below.
            with contextlib.suppress(DataError):
                data[name] = differences(frame[name], d)
        terms = TRENDS[max(degree - d, min(degree, 1))]
        averages = test is LikelihoodRatioTest and options.get("lags", "auto") == "auto"
        own: dict[str, Any] = (
            {"ma_bound": DIFFERENCE_MA_BOUND} if d and averages else {}
        )
        steps[d] = MultipleTest(
            data,
            test=test,
            trend=terms,
            correction=correction,
            alpha=alpha,
            **(own | options),
        ).fit(
            n_resamples=n_resamples,
            rng=seed,
            n_jobs=n_jobs,
            progress=progress,
            scheme=scheme,
        )
        errors |= steps[d]._errors
        remaining = steps[d].rejected
        orders |= dict.fromkeys(remaining, d)
        if not remaining:
            break
    orders = {name: order for name, order in orders.items() if name not in errors}
    return IntegrationOrder(max_order, seed, frame, orders, errors, steps)
