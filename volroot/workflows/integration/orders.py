"""The order of integration of each column."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from volroot.core.test import HypothesisTest
from volroot.data.panel import Panel, read_dated_panel
from volroot.data.sample import MISSING, read_sample, usable_rows
from volroot.data.stacked import read_stacked
from volroot.data.terms import read_exog
from volroot.data.values import to_float
from volroot.inference.multiplicity import Correction
from volroot.inference.runner import read_seed
from volroot.interface.aliases import (
    Entity,
    Exog,
    FrameLike,
    Progress,
    Seed,
    Time,
    TrendOrAuto,
)
from volroot.interface.exceptions import (
    DataError,
    OptionError,
    SeasonalityWarning,
    each_warning_once,
)
from volroot.interface.options import check_choice, check_integer
from volroot.models.unit_root.adf import ADFTest
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest
from volroot.numerics.terms import TRENDS
from volroot.workflows.columns import require_one
from volroot.workflows.default_test import default_test
from volroot.workflows.integration.long_form import LongForm
from volroot.workflows.integration.results import IntegrationOrder
from volroot.workflows.integration.rules import from_the_level, from_the_top
from volroot.workflows.integration.steps import OrderSteps
from volroot.workflows.multiple.multiple import MultipleTest
from volroot.workflows.multiple.results import MultipleResults

USUAL_MAX_ORDER = 2


@each_warning_once(SeasonalityWarning)
def integration_order(
    frame: FrameLike,
    *,
    max_order: int = USUAL_MAX_ORDER,
    test: Callable[..., HypothesisTest] | None = None,
    trend: TrendOrAuto = "c",
    exog: Exog = None,
    correction: Correction = "none",
    alpha: float = 0.05,
    time: Time | Entity = None,
    entity: Entity = None,
    period: int | None = None,
    n_resamples: int | None = None,
    rng: Seed = None,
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
        The most differences, ordinary and seasonal together. If you name a `test`, it
        limits the ordinary ones alone.
    test : subclass of UnitRootTest, optional
        A test of a unit root against mean reversion, with which to test from the
        highest difference down. :class:`ADFTest` runs with ``lags="bic"``. An option
        that :class:`ADFTest` has and :class:`LikelihoodRatioTest` lacks, such as
        ``detrend``, counts as naming :class:`ADFTest`.
    trend : {"c", "n", "ct", "ctt", "auto"}, default="c"
        The terms of the levels. Each difference lowers the degree, down to a constant.

        - "c": a constant.
        - "n": none.
        - "ct": a constant and a linear trend.
        - "ctt": a quadratic trend too.
        - "auto": any shape, in the levels and in the first differences, where a bend is
          a shift.
    exog : array_like, DataFrame or DeterministicProcess, optional
        Further deterministic columns of the levels. They are differenced with them.
    correction, alpha, time
        As in :class:`MultipleTest`, applied at each step.
    entity : str or array_like, optional
        For long data, the unit of each row or the name of that column. Each unit gets
        its own order, and ``transform`` gives long data back in the same form.
    period : int, optional
        The length of a seasonal cycle. By default the dates give it, or else the
        pattern found. With 1, or more than 52, no seasonal difference is considered.
    n_resamples, rng, n_jobs, progress
        As in :meth:`MultipleTest.fit`.
    **options
        Passed to the test, such as ``missing="fill"``.

    Returns
    -------
    IntegrationOrder

    Raises
    ------
    DataError
        If the frame cannot be read, or none of its series can be tested.
    OptionError
        If an option is not valid, or does not fit the data.

    See Also
    --------
    MultipleTest : The test at each step.
    SeasonalUnitRootTest : Decides the seasonal difference.

    Notes
    -----
    A column with a seasonal pattern is first tested for seasonal unit roots. Unless
    they are rejected, or fixed seasons fit clearly better, y is replaced by its
    seasonal difference.

    The order is 0 if :class:`LikelihoodRatioTest` then rejects a unit root. A further
    difference after the first needs evidence for it: in the changes, a unit root with
    ``ma_bound=-0.5`` is not rejected, the first autocorrelation is over 0.5, and KPSS
    gives p < 0.2. Fixed seasons are taken out first, and the summary says so. Spikes
    are kept from the tests, and named.

    With a named `test`, :math:`\\Delta^d y` is tested for d = max_order - 1, ..., 0.
    The order is d + 1 for the first d at which a unit root is not rejected, or else 0.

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
    if period is not None:
        check_integer("period", period, 1)
    chosen = default_test(options, ADFTest) if test is None else test
    if not callable(chosen):
        raise OptionError(f"test must be a class such as ADFTest, not {test!r}.")
    if chosen is ADFTest:
        options.setdefault("lags", "bic")
    check_choice("missing", options.get("missing", "trim"), MISSING)
    stacked = None if entity is None else read_stacked(frame, entity, time)
    found = orders_of(
        read_dated_panel(frame, time) if stacked is None else stacked.panel(),
        {"correction": correction, "alpha": alpha},
        {
            "n_resamples": n_resamples,
            "rng": seed,
            "n_jobs": n_jobs,
            "progress": progress,
        },
        options,
        trend=trend,
        exog=exog,
        period=period,
        max_order=max_order,
        test=None if test is None and chosen is LikelihoodRatioTest else chosen,
    )
    if stacked is None:
        return replace(found, _time=time)
    return replace(found, _long=LongForm.of(stacked, entity, time))


def orders_of(
    panel: Panel,
    correction: dict[str, Any],
    draws: dict[str, Any],
    options: dict[str, Any],
    *,
    trend: str,
    exog: Any,
    period: int | None = None,
    max_order: int = USUAL_MAX_ORDER,
    test: Callable[..., HypothesisTest] | None = None,
    shortcut: Callable[[MultipleTest], MultipleResults | None] | None = None,
) -> IntegrationOrder:
    """Return the orders under checked options, which `OrderSteps` describes."""
    missing = options.get("missing", "trim")
    panel = panel.for_missing(missing)
    errors = _unusable(panel, missing)
    names = [name for name in panel.frame.columns if name not in errors]
    if not names:
        require_one({}, {name: DataError(reason) for name, reason in errors.items()})
    filled = None
    if missing == "fill":
        panel, filled = _filled(panel, names, exog, period)
    # The levels have been checked; differences lose their first values.
    if missing == "raise":
        options["missing"] = "trim"
    # Without a correction, nothing is spent on dependence between the columns.
    scheme = "sieve" if correction["correction"] == "none" else None
    steps = OrderSteps(
        panel,
        _read_exog(exog, panel),
        test or LikelihoodRatioTest,
        trend,
        options,
        correction,
        draws | {"scheme": scheme},
        needs_evidence=test is None,
        shortcut=shortcut,
    )
    if steps.needs_evidence:
        steps.remove_spikes(names)
    steps.decide_seasons(period)
    rule = from_the_level if steps.needs_evidence else from_the_top
    found = rule(steps, names, max_order)
    errors |= steps.errors
    found = {name: found[name] for name in names if name not in errors}
    return IntegrationOrder(
        max_order=max_order,
        seed=draws["rng"],
        _frame=panel.frame,
        _orders={name: order for name, (order, _) in found.items()},
        _errors=errors,
        _steps=steps.steps,
        seasons=tuple((name, tuple(each)) for name, each in steps.periods.items()),
        period=steps.period,
        seasonal_step=steps.seasonal_step,
        seasonal_errors=tuple(steps.seasonal_errors.items()),
        _reasons={name: reason for name, (_, reason) in found.items()},
        filled=filled,
        passed_over=tuple((k, tuple(each)) for k, each in steps.replaced.items()),
        _drifting=tuple(name for name in found if name in steps.drifting),
    )


def _read_exog(exog: Any, panel: Panel) -> pd.DataFrame | None:
    """Return the exog on the dates of the frame, where some series has a value."""
    if exog is None:
        return None
    present = np.flatnonzero(panel.frame.notna().any(axis=1))
    timeline = panel.timeline.take(slice(present[0], present[-1] + 1))
    frame = exog.in_sample() if hasattr(exog, "in_sample") else exog
    columns = read_exog(timeline.match(frame, "exog"), timeline.index)
    return pd.DataFrame(columns, timeline.index)


def _filled(
    panel: Panel, names: list[Any], exog: Any, period: int | None
) -> tuple[Panel, dict[Any, Any]]:
    """Return the panel with the gaps of these columns filled, and the rows of those."""
    frame, rows = panel.frame.copy(), {}
    cycle = period if period and period > 1 else None
    for name, series in panel.items():
        if name not in names:
            continue
        # A column that cannot be read fails again in its test, with its reason.
        with contextlib.suppress(DataError):
            sample = read_sample(series, "c", exog, "fill", cycle)
            if sample.filled is not None:
                frame[name] = sample.to_pandas().reindex(frame.index)
                rows[name] = frame.index.get_indexer(sample.index[sample.filled])
    return Panel(frame, panel.timeline), rows


def _unusable(panel: Panel, missing: str) -> dict[Any, str]:
    """Return why the levels of some columns cannot be read."""
    errors = {}
    for name, column in panel.frame.items():
        try:
            usable_rows(to_float(column), column.index, missing)
        except DataError as error:
            errors[name] = str(error)
    return errors
