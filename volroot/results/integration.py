"""Orders of integration, as a table, a frame of differences and a figure."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from volroot.data.continuation import is_next, read_rows, rows_before, undo_differences
from volroot.data.dates import format_label
from volroot.data.panel import differences
from volroot.exceptions import DataError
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
        Pass it as `rng` to repeat the run.
    period : int or None
        The rows in a seasonal cycle, as given or as the dates imply.
    seasonal_step : MultipleResults or None
        The :class:`SeasonalUnitRootTest` of each column that has a seasonal pattern.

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
    period: int | None = None
    seasonal_step: MultipleResults | None = None
    #: Why the seasons of some columns could not be tested, and were taken as fixed.
    seasonal_errors: tuple[tuple[Any, str], ...] = ()
    _time: Any = None

    def __repr__(self) -> str:
        counts = self.order.value_counts().sort_index()
        found = ", ".join(f"{count} I({order})" for order, count in counts.items())
        if drifting := self.seasonal_order.sum():
            found += f"; {drifting} with a seasonal difference"
        return f"<IntegrationOrder: {found}; {len(self._errors)} not tested>"

    @property
    def order(self) -> pd.Series:
        """The ordinary differences d that each column needs, after any seasonal one.

        It is missing where the column could not be tested.
        """
        orders = [self._orders.get(name) for name in self._frame.columns]
        return pd.Series(orders, self._frame.columns, "Int64", "order")

    @property
    def seasonal_order(self) -> pd.Series:
        """The seasonal differences D that each column needs: 1 if its seasons drift."""
        orders = [
            int(bool(self._period_of(name))) if name in self._orders else None
            for name in self._frame.columns
        ]
        return pd.Series(orders, self._frame.columns, "Int64", "seasonal_order")

    def _period_of(self, name: Any) -> int | None:
        """Return the period of a column's seasonal difference, if it needs one."""
        step = self.seasonal_step
        drifts = step is not None and name in step and name not in step.rejected
        return self.period if drifts else None

    @property
    def steps(self) -> dict[int, MultipleResults]:
        """The tests behind the orders, by the number of differences taken."""
        return dict(self._steps)

    @property
    def differenced(self) -> pd.DataFrame:
        """Each column that has an order, with its differences taken."""
        return self._differences(self._frame)

    def _differences(self, frame: pd.DataFrame) -> pd.DataFrame:
        columns = {
            name: differences(frame[name], self._orders[name], self._period_of(name))
            for name in frame.columns
            if name in self._orders
        }
        return pd.DataFrame(columns, index=frame.index)

    def _read(self, frame: Any) -> tuple[pd.DataFrame, bool]:
        seasonal = bool(self.seasonal_order.any())
        rows, is_series = read_rows(frame, self._frame, self._time, seasonal)
        if not any(name in self._orders for name in rows.columns):
            name = rows.columns[0]
            raise DataError(f"{name!r} has no order. {self._errors[name]}")
        return rows, is_series

    def transform(self, frame: Any) -> pd.DataFrame | pd.Series:
        r"""Take each column's differences, on any rows.

        Parameters
        ----------
        frame : DataFrame, Series or array
            Levels of all or some of the sample's columns.

        Returns
        -------
        DataFrame or Series
            :math:`(1 - L)^d (1 - L^S)^D y` for each column that has an order. The first
            rows are missing, unless the index shows that they come right after the
            sample, whose last levels are then used.

        Examples
        --------
        >>> import volroot as vr
        >>> from statsmodels.datasets import macrodata
        >>> gdp = macrodata.load_pandas().data["realgdp"]
        >>> found = vr.integration_order(gdp[:200], rng=0)
        >>> found.transform(gdp[200:]).round(1).tolist()
        [-216.5, -23.9, 88.8]
        """
        rows, is_series = self._read(frame)
        if is_next(self._frame.index, rows.index):
            parts = [self._frame[rows.columns], rows]
            changes = self._differences(pd.concat(parts, ignore_index=True))
            changes = changes.iloc[len(self._frame) :].set_axis(rows.index)
        else:
            changes = self._differences(rows)
        return changes.iloc[:, 0] if is_series else changes

    def inverse_transform(self, frame: Any) -> pd.DataFrame | pd.Series:
        """Turn differences, such as forecasts of them, back into levels.

        Parameters
        ----------
        frame : DataFrame, Series or array
            Differences of all or some of the columns, for the dates that follow the
            sample. Dated rows may also begin inside it.

        Returns
        -------
        DataFrame or Series

        Examples
        --------
        >>> import volroot as vr
        >>> from statsmodels.datasets import macrodata
        >>> gdp = macrodata.load_pandas().data["realgdp"]
        >>> found = vr.integration_order(gdp, rng=0)
        >>> found.inverse_transform([10, 10]).round(1).tolist()
        [13000.3, 13010.3]
        """
        (rows, is_series), sample = self._read(frame), self._frame
        if (start := rows_before(sample.index, rows.index)) is None:
            raise DataError(
                f"These rows begin at {format_label(rows.index[0])}, and the sample "
                f"ends at {format_label(sample.index[-1])}. Differences can be undone "
                "only from a known level, so they must follow it with no gap."
            )
        columns = {
            name: undo_differences(
                rows[name],
                sample[name],
                start,
                self._orders[name],
                self._period_of(name),
            )
            for name in rows.columns
            if name in self._orders
        }
        levels = pd.DataFrame(columns, index=rows.index)
        return levels.iloc[:, 0] if is_series else levels

    @property
    def table(self) -> pd.DataFrame:
        """The order, the p-value at each difference that was tested, and any error.

        If seasons were tested, ``seasonal_order`` and ``pvalue_seasonal`` come too.
        """
        table = self.order.to_frame()
        for d, step in self._steps.items():
            table[f"pvalue_d{d}"] = step.table["adjusted_pvalue"]
        if self.seasonal_step is not None:
            table["seasonal_order"] = self.seasonal_order
            table["pvalue_seasonal"] = self.seasonal_step.table["adjusted_pvalue"]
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
