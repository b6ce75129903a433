"""The order of integration of each column."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot import drawing
from volroot.data.dates import in_time_order
from volroot.data.panel import read_panel
from volroot.data.terms import TRENDS, Trend
from volroot.data.values import to_float
from volroot.exceptions import DataError, OptionError
from volroot.inference.runner import Progress, read_seed
from volroot.models.adf import ADFTest
from volroot.models.base import UnitRootTest
from volroot.options import check_choice, check_integer
from volroot.results.multiple import MOST_LABELS, MultipleResults
from volroot.results.report import Report, Table, format_pvalue
from volroot.workflows.multiple import MultipleTest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from volroot.results.summary import Summary


@dataclass(frozen=True, eq=False, repr=False)
class IntegrationOrder:
    """What :func:`integration_order` returns.

    Attributes
    ----------
    max_order : int
        An order equal to this means "at least".
    seed : int

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> found = vr.integration_order(macro[["realgdp", "unemp"]], rng=0)
    >>> found.differenced.shape
    (203, 2)
    """

    max_order: int
    seed: int
    _frame: pd.DataFrame
    _orders: dict[Any, int]
    _errors: dict[Any, str]
    _steps: dict[int, MultipleResults]

    def __repr__(self) -> str:
        counts = self.order.value_counts().sort_index()
        found = ", ".join(f"{count} I({order})" for order, count in counts.items())
        return f"<IntegrationOrder: {found}; {len(self._errors)} not tested>"

    @property
    def order(self) -> pd.Series:
        """The order of each column, missing where it could not be tested."""
        orders = [self._orders.get(name) for name in self._frame.columns]
        return pd.Series(orders, self._frame.columns, "Int64", "order")

    @property
    def steps(self) -> dict[int, MultipleResults]:
        """The tests behind the orders, by the number of differences taken."""
        return dict(self._steps)

    @property
    def differenced(self) -> pd.DataFrame:
        """Each column that has an order, differenced that many times."""
        tested = [name for name in self._frame.columns if name in self._orders]
        columns = {c: _differences(self._frame[c], self._orders[c]) for c in tested}
        return pd.DataFrame(columns, index=self._frame.index)

    @property
    def table(self) -> pd.DataFrame:
        """The order, the p-value at each difference that was tested, and any error."""
        table = self.order.to_frame()
        for d, step in self._steps.items():
            table[f"pvalue_d{d}"] = step.table["adjusted_pvalue"]
        return table.assign(error=[self._errors.get(name) for name in table.index])

    def summary(self) -> Summary:
        """Return the report as a statsmodels ``Summary``."""
        first = self._steps[self.max_order - 1]
        example = next(iter(first.results.values()))
        facts = [
            ("Test", f"{example.title}, {example.statistic_name}"),
            ("Method", first._method_line),
            ("Level", f"{100 * first.alpha:g}%; correction: {first.correction}"),
        ]
        rows = []
        for name, (order, *pvalues, _) in self.table.iterrows():
            if name in self._orders:
                smallest = example.smallest_pvalue
                shown = [
                    "" if np.isnan(p) else format_pvalue(p, smallest) for p in pvalues
                ]
                rows.append([str(name), f"I({order})", *shown])
        steps = [f"p, difference {d}" if d else "p, levels" for d in self._steps]
        notes = [
            "Testing runs from the highest difference down, and stops at the first "
            f"unit root that is not rejected. I({self.max_order}) means at least that.",
            *(f"Not tested: {name}. {reason}" for name, reason in self._errors.items()),
        ]
        table = Table(["", "order", *steps], rows)
        return Report("Order of integration", facts, [table], notes).summary()

    def plot(self) -> Figure:
        """Draw the order of each column."""
        orders = self.order.dropna().astype(int)
        blocks = -(-len(orders) // MOST_LABELS)
        height = -(-len(orders) // blocks)
        size = (max(3.0 * blocks, 5.0), 1.2 + 0.22 * height)
        figure, panels = drawing.panels(1, blocks, "Order of integration", size)
        for number, axes in enumerate(panels):
            part = orders.iloc[number * height : (number + 1) * height]
            rows = np.arange(len(part))
            colours = np.take([drawing.BLUE, "0.45", drawing.RED], part, mode="clip")
            axes.scatter(part, rows, 30, colours, zorder=3)
            axes.set_yticks(rows, [drawing.plain(name) for name in part.index])
            ticks = range(self.max_order + 1)
            axes.set_xticks(ticks, [f"I({order})" for order in ticks])
            axes.set(xlim=(-0.4, self.max_order + 0.4), ylim=(height - 0.4, -0.6))
            axes.grid(axis="y", color="0.9")
            drawing.finish(axes, "")
        return figure


def _differences(column: pd.Series, order: int) -> pd.Series:
    values = pd.Series(to_float(column), column.index, name=column.name)
    for _ in range(order):
        values = values.diff()
    return values


def integration_order(
    frame: Any,
    *,
    max_order: int = 2,
    test: Callable[..., UnitRootTest] = ADFTest,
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
    test : subclass of UnitRootTest
        By default :class:`ADFTest` with ``lags="bic"``. Differences are usually far
        from a unit root, and there it has more power than GLS tests and MAIC.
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
    if test is ADFTest:
        options.setdefault("lags", "bic")
    frame = in_time_order(read_panel(frame, time))
    # Without a correction the columns need no joint draws, and the sieve is best.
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
                data[name] = _differences(frame[name], d)
        terms = TRENDS[max(degree - d, min(degree, 1))]
        steps[d] = MultipleTest(
            data, test=test, trend=terms, correction=correction, alpha=alpha, **options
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
