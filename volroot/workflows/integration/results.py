"""Orders of integration, as a table, a frame of differences and a figure."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from volroot.data.grid import places_in
from volroot.data.seasonality import Season, seasonal_columns
from volroot.interface.aliases import FrameLike
from volroot.interface.options import check_flag
from volroot.interface.rendering import Plotted
from volroot.workflows.integration.continuation import differencing
from volroot.workflows.integration.differences import Differences
from volroot.workflows.integration.long_form import LongDifferences, LongForm
from volroot.workflows.integration.report import integration_layout, integration_report
from volroot.workflows.multiple.results import MultipleResults

#: Why a column is differenced no further.
Reason = Literal[
    "reverts", "cycles", "noisy", "stationary", "short", "evidence", "limit"
]


@dataclass(frozen=True, eq=False, repr=False)
class IntegrationOrder(Plotted):
    """What :func:`integration_order` returns.

    Attributes
    ----------
    max_order : int
        The most differences allowed, so a column that has so many may need more.
    seed : int
        Pass it as `rng` to repeat the run.
    period : int or None
        The length of a seasonal cycle, as given, as the dates imply, or as was found.
    seasonal_step : MultipleResults or None
        The :class:`SeasonalUnitRootTest` of each column that has a seasonal pattern.
    passed_over : tuple of (name, labels)
        The spikes and leaps that the tests did not see, for each column that has any.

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
    _reasons: dict[Any, Reason] = field(default_factory=dict)
    #: With ``missing="fill"``, the rows that were filled in each column that had gaps.
    filled: dict[Any, Any] | None = None
    _drifting: tuple[Any, ...] = ()
    #: The differences that have a column in the table, if not all below `max_order`.
    _shown: tuple[int, ...] = ()
    passed_over: tuple[tuple[Any, tuple[Any, ...]], ...] = ()
    _long: LongForm | None = None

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
        return self.period if name in self._drifting else None

    @property
    def steps(self) -> dict[int, MultipleResults]:
        """The tests behind the orders, by the number of differences taken."""
        return dict(self._steps)

    @property
    def reasons(self) -> dict[Any, Reason]:
        """Why each column is differenced no further.

        - "reverts": a unit root is rejected in what is left.
        - "cycles": the same, for a series that cycles.
        - "noisy": another difference would raise the variance.
        - "stationary": KPSS finds too little against the stationarity of what is left.
        - "short": too few observations are left to test.
        - "evidence": every sign called for the last difference, and `max_order` is
          reached.
        - "limit": `max_order` is reached.
        """
        return dict(self._reasons)

    @property
    def _differences(self) -> Differences:
        polynomials = {
            name: differencing(order, self._period_of(name))
            for name, order in self._orders.items()
        }
        around = None
        if self.filled is not None:
            fixed = dict(self.seasons)
            around = {
                name: (period,)
                if (period := self._period_of(name))
                else fixed.get(name, ())
                for name in self._orders
            }
        return Differences(self._frame, polynomials, self._errors, self._time, around)

    def _differences_of(self, rows: Any) -> Differences | LongDifferences:
        if self._long is None or not self._long.holds(rows):
            return self._differences
        return LongDifferences(self._long, self._differences)

    @property
    def differenced(self) -> pd.DataFrame:
        """Each column that has an order, with its differences taken.

        Long data have a column for each unit here. :meth:`transform` keeps them long.
        """
        return self._differences.of_sample()

    def transform(
        self, frame: FrameLike, history: FrameLike | None = None
    ) -> pd.DataFrame | pd.Series:
        r"""Take each column's differences, on any rows.

        Parameters
        ----------
        frame : DataFrame, Series or array
            Levels of all or some of the sample's columns. If the sample was long data,
            they may be too. They then come back with the same rows, keys and order.
        history : DataFrame, Series or array, optional
            The levels that come just before those rows. By default the sample's are
            used, if the index shows that the rows follow it.

        Returns
        -------
        DataFrame or Series
            :math:`(1 - L)^d (1 - L^S)^D y`. It is missing wherever a level that it
            needs is unknown, as in the first rows or after a gap.

        Raises
        ------
        DataError
            If a column has no order, or the dates are not on the sample's calendar.

        Examples
        --------
        >>> import volroot as vr
        >>> from statsmodels.datasets import macrodata
        >>> gdp = macrodata.load_pandas().data["realgdp"]
        >>> found = vr.integration_order(gdp[:200], rng=0)
        >>> found.transform(gdp[200:]).round(1).tolist()
        [-216.5, -23.9, 88.8]
        """
        return self._differences_of(frame).take(frame, history)

    def inverse_transform(
        self, frame: FrameLike, history: FrameLike | None = None, one_step: bool = False
    ) -> Any:
        """Turn differences, such as forecasts of them, back into levels.

        Parameters
        ----------
        frame : DataFrame, Series or array
            Differences of all or some of the columns. Labelled rows may begin inside
            the known levels or right after them, and others come right after. Simulated
            paths are further columns if there is one series, a second level of the
            columns, or the last axis of a 3-D array. Long data come back long.
        history : DataFrame, Series or array, optional
            The known levels, in place of the sample's, so that a backtest can start
            anywhere.
        one_step : bool, default=False
            Whether each row builds on the true levels before it, as a model's fitted
            values do, and not on the rows before. Unlabelled rows then end with the
            known levels.

        Returns
        -------
        DataFrame or Series, or an array for a 3-D array

        Raises
        ------
        DataError
            If a column has no order, or a level to build on is unknown.

        Examples
        --------
        >>> import volroot as vr
        >>> from statsmodels.datasets import macrodata
        >>> gdp = macrodata.load_pandas().data["realgdp"]
        >>> found = vr.integration_order(gdp, rng=0)
        >>> found.inverse_transform([10, 10]).round(1).tolist()
        [13000.3, 13010.3]
        >>> found.inverse_transform([10, 10], history=gdp[:1]).round(1).tolist()
        [2720.3, 2730.3]
        """
        one_step = check_flag("one_step", one_step)
        return self._differences_of(frame).undo(frame, history, one_step)

    def seasonal_terms(self, index: Any) -> pd.DataFrame:
        """Return regressors for the fixed seasons that were found, on any dates.

        Parameters
        ----------
        index : Index or array_like
            Dates on the sample's calendar, past or future, or else row numbers.

        Returns
        -------
        DataFrame
            Dummies that sum to zero over a cycle, or three pairs of waves for a period
            of more than 24. It has no columns if no series has fixed seasons.

        Examples
        --------
        >>> import pandas as pd
        >>> import volroot as vr
        >>> from statsmodels.datasets import elnino
        >>> sea = elnino.load_pandas().data.drop(columns="YEAR").to_numpy().ravel()
        >>> sea = pd.Series(sea, pd.period_range("1950", periods=len(sea), freq="M"))
        >>> found = vr.integration_order(sea, rng=0)
        >>> found.seasonal_terms(pd.period_range("2030", periods=6, freq="M")).shape
        (6, 11)
        """
        index = index if isinstance(index, pd.Index) else pd.Index(index)
        periods = dict.fromkeys(p for _, found in self.seasons for p in found)
        places = places_in(self._frame.index, index) if periods else np.zeros(0)
        return pd.DataFrame(seasonal_columns([*map(Season, periods)], places), index)

    @property
    def table(self) -> pd.DataFrame:
        """The order, the p-value at each difference, any error, and the ``reason``.

        If seasons were tested, ``seasonal_order`` and ``pvalue_seasonal`` come too.
        """
        table = self.order.to_frame()
        adjusted = {d: step.table["adjusted_pvalue"] for d, step in self._steps.items()}
        for d in sorted(self._shown or range(self.max_order), reverse=True):
            table[f"pvalue_d{d}"] = adjusted.get(d, np.nan)
        if self.seasonal_step is not None:
            table["seasonal_order"] = self.seasonal_order
            table["pvalue_seasonal"] = self.seasonal_step.table["adjusted_pvalue"]
        table["error"] = [self._errors.get(name) for name in table.index]
        return table.assign(reason=[*map(self.reasons.get, table.index)])

    @property
    def errors(self) -> dict[Any, str]:
        """Why each column that is left out could not be tested."""
        return dict(self._errors)

    _report = integration_report
    _layout = integration_layout
