"""Orders of integration, as a table, a frame of differences and a figure."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from volroot.data.panel import differences
from volroot.rendering import Plotted
from volroot.results.multiple import MultipleResults

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

    from volroot.reporting.drawing import Layout


@dataclass(frozen=True, eq=False, repr=False)
class IntegrationOrder(Plotted):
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
    #: The columns that were given seasonal terms, with their periods.
    seasons: tuple[tuple[Any, tuple[float, ...]], ...] = ()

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

    @property
    def errors(self) -> dict[Any, str]:
        """Why each column that is left out could not be tested."""
        return dict(self._errors)

    def summary(self) -> Summary:
        """Return the report as a statsmodels ``Summary``."""
        from volroot.reporting.integration import integration_report

        return integration_report(self).summary()

    def _layout(self) -> Layout:
        from volroot.reporting.integration import integration_layout

        return integration_layout(self)
