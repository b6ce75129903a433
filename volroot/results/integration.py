"""Orders of integration, as a table, a frame of differences and a figure."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot import drawing
from volroot.data.panel import differences
from volroot.results.multiple import MOST_LABELS, MultipleResults
from volroot.results.report import Report, Table, format_pvalue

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
        columns = {c: differences(self._frame[c], self._orders[c]) for c in tested}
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
