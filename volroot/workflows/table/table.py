"""Tests of each series in levels and differences, with its order of integration."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from volroot.data.panel import Panel, read_dated_panel
from volroot.data.sample import MISSING
from volroot.data.stacked import read_stacked
from volroot.data.values import to_pandas
from volroot.inference.plan import Method, Multiplier, Scheme
from volroot.inference.runner import Runner
from volroot.interface.aliases import (
    Entity,
    FrameLike,
    Lags,
    Missing,
    Progress,
    Seed,
    Time,
    TrendOrAuto,
)
from volroot.interface.exceptions import OptionError, each_warning_once
from volroot.interface.option_docs import shared_options
from volroot.interface.options import (
    check_choice,
    check_flag,
    check_integer,
    explain_keywords,
    list_choices,
)
from volroot.models.panel.sample import LIMITS, Variable, has_unit_level, read_variable
from volroot.numerics.terms import TRENDS
from volroot.reporting.comparison import Comparison, check_label, rows_left_out
from volroot.workflows.columns import run_columns
from volroot.workflows.table.columns import read_columns
from volroot.workflows.table.contents import Contents
from volroot.workflows.table.report import GROUPS
from volroot.workflows.table.results import UnitRootTable
from volroot.workflows.table.rows import RowMaker

USUAL_DIGITS, DIGITS_OF_KPSS = 2, 3


@explain_keywords
@each_warning_once()
@shared_options
def unit_root_table(
    frame: FrameLike,
    *,
    tests: Any = None,
    trend: TrendOrAuto | Mapping[Any, TrendOrAuto] = "auto",
    differences: int = 1,
    conventional: bool = False,
    lags: Lags | None = None,
    missing: Missing = "trim",
    period: float | None = None,
    time: Time | Entity = None,
    entity: Entity = None,
    show_pvalues: bool = False,
    show_lags: bool = False,
    digits: int | None = None,
    caption: str = "",
    label: str = "",
    method: Method | None = None,
    n_resamples: int = 1999,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: Progress = "auto",
    scheme: Scheme | None = None,
    multiplier: Multiplier | None = None,
    block_size: int | None = None,
) -> Comparison:
    """Make the table of unit root tests with which an applied paper opens.

    Each series has a row, with its tests in levels and in differences and its order of
    integration. The statistics are the textbook ones, and the stars come from the wild
    bootstrap.

    Parameters
    ----------
    frame : DataFrame, Series or array
        A column per series, in levels. In long data, with `entity` or on an index of
        (entity, time), each variable is tested as a panel.
    tests : list or dict, optional
        Names or classes of tests. The keys of a dict title the columns. By default
        they are "ADF", "PP" and "KPSS", and for a panel "IPS", "LLC", "Fisher" and
        "CIPS". "DF-GLS" can be named too. :class:`ADFTest` and :class:`KPSSTest` stand
        for "ADF" and "KPSS". Any other class runs with its own defaults, and
        ``functools.partial`` gives it options.
    trend : {"auto", "c", "ct", "n", "ctt"} or dict, default="auto"
        The deterministic terms of the levels, or a dict of them by series. The
        differences lose a degree of the trend, and keep a constant.

        - "auto": a constant, and a trend if the mean change or the slope of
          :class:`TrendRegression` is significant at the 5% level. A panel has a trend
          if its average has one, or many of its units drift.
        - "c": a constant.
        - "ct": a constant and a linear trend.
        - "n": none.
        - "ctt": a quadratic trend too.
    differences : {1, 0, 2}, default=1
        The highest difference that has a group of columns.
    conventional : bool, default=False
        Whether to show the stars of the conventional tables beside the bootstrap's.
    lags : int or str, optional
        The lagged differences of "ADF" and "DF-GLS", or the criterion that chooses
        them, by default "bic". In a panel, as in :class:`PanelUnitRootTest`.
    %(missing)s
    %(period)s
    %(time)s
    entity : str or array_like, optional
        For long data, the unit of each row or the name of that column. If `tests` are
        tests of one series, each unit has a row.
    show_pvalues, show_lags : bool, default=False
        Whether each statistic has its p-value beside it, and its lags.
    digits : int, optional
        Decimals of the statistics. By default there are two, and three for KPSS.
    caption, label : str
        As in :func:`compare`.
    method, n_resamples, rng, n_jobs, progress, scheme, multiplier, block_size
        As in :meth:`HypothesisTest.fit`. Every test is fitted with the same seed.

    Returns
    -------
    Comparison
        Its ``table`` has the columns "trend" and "order", and the figures of each test
        under keys such as ``("Levels", "ADF", "pvalue")``. Where the likelihood ratio
        test settled an order, "order_pvalue" is its p-value.

    Raises
    ------
    DataError
        If the frame cannot be read, or none of its series can be tested. If only some
        cannot, the notes say why.
    OptionError
        If an option is not valid, or does not fit the data.

    See Also
    --------
    compare : A table of any results.
    integration_order : The differences that a model needs.
    diagnose : The verdict on one series, with breaks allowed for.

    Notes
    -----
    At the 5% level, :math:`\\Delta^d y` counts as stationary if some test rejects a
    unit root and none rejects stationarity. The levels have a unit root if every
    test points to one. The order is the least d that is stationary. Where the tests
    leave a choice, :func:`integration_order` makes it under the same terms. Large
    spikes are replaced before the order is found. In a panel the first test decides.
    No p-value is corrected for the number of series.

    References
    ----------
    The pages of :class:`ADFTest`, :class:`PhillipsPerronTest`, :class:`KPSSTest` and
    :class:`PanelUnitRootTest` cite the statistics.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> logs = np.log(macro[["realgdp", "realcons"]])
    >>> table = vr.unit_root_table(logs, n_resamples=199, rng=0)
    >>> table.table["order"].tolist()
    [1, 1]
    """
    is_long = entity is not None or has_unit_level(to_pandas(frame)[0])
    columns = read_columns(tests, lags, is_long)
    maker = RowMaker(
        {title: column.test for title, column in columns.items()},
        check_integer("differences", differences, 0, len(GROUPS) - 1),
        check_choice("missing", missing, MISSING),
        lags,
        period,
        check_flag("conventional", conventional),
        {
            "method": method,
            "n_resamples": n_resamples,
            "scheme": scheme,
            "multiplier": multiplier,
            "block_size": block_size,
        },
    )
    decimals = USUAL_DIGITS, DIGITS_OF_KPSS
    if digits is not None:
        decimals = (check_integer("digits", digits, 0, 15),) * 2
    shown: dict[str, Any] = {
        "_left_out": rows_left_out(show_pvalues, show_lags),
        "caption": str(caption or ""),
        "label": check_label(label or ""),
    }
    if any(isinstance(column.test, str) for column in columns.values()):
        step, items = maker.of_panel, _variables(frame, entity, time, is_long)
    else:
        panel = _series(frame, entity, time, is_long).for_missing(missing)
        step, items = maker.of_series, dict(panel.items())  # type: ignore[assignment]
    trends, errors = _read_trends(trend, list(items)), dict[Any, Any]()
    paired = {name: (item, trends[name]) for name, item in items.items()}
    rows = run_columns(step, paired, Runner.read(rng, n_jobs, progress), errors)
    contents = Contents(
        {name: rows.get(name) or str(errors[name]) for name in items},
        {title: column.in_words for title, column in columns.items()},
        "auto" in trends.values(),
        conventional,
        decimals[1],
    )
    return UnitRootTable({}, True, decimals[0], True, (), _contents=contents, **shown)


def _series(frame: Any, entity: Any, time: Any, is_long: bool) -> Panel:
    if is_long:
        return read_stacked(frame, entity, time).panel()
    return read_dated_panel(frame, time)


def _variables(
    frame: Any, entity: Any, time: Any, is_long: bool
) -> dict[Any, Variable]:
    """Return each variable of long data, or the one whose units a wide frame holds."""
    if not is_long:
        return {"panel": read_variable(frame, None, time)}
    stacked = read_stacked(frame, entity, time, LIMITS)
    return {
        name: Variable(Panel(stacked.wide(stacked.frame[name]), stacked.calendar), name)
        for name in stacked.variables
    }


def _read_trends(trend: Any, names: list[Any]) -> dict[Any, str]:
    if not isinstance(trend, Mapping):
        trend = dict.fromkeys(names, trend)
    for name in trend.keys() - {*names}:
        raise OptionError(
            f"trend names {name!r}, which is not a series. {list_choices(name, names)}"
        )
    choices = ("auto", *TRENDS)
    return {k: check_choice("trend", trend.get(k, "auto"), choices) for k in names}
