"""Results of one test on many series."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from volroot.core.estimator import headline_pvalue
from volroot.data.cube import Cube
from volroot.inference.distributions import is_close_call
from volroot.inference.multiplicity import FROM_JOINT_DRAWS
from volroot.interface.rendering import Plotted
from volroot.reporting.cells import Cell, Cells, cell_of
from volroot.reporting.formats import format_pvalue
from volroot.workflows.columns import ByColumn
from volroot.workflows.multiple.report import (
    as_text,
    estimates_layout,
    estimates_report,
    multiple_layout,
    multiple_report,
)


@dataclass(frozen=True, eq=False, repr=False)
class MultipleResults(Plotted, ByColumn[Any]):
    """A test on every column. ``results[column]`` gives that column's own results.

    Attributes
    ----------
    correction : str
        How errors were controlled over the columns.
    alpha : float
        The level at which ``table["reject"]`` is decided.
    method : str
        How the p-values were found.
    n_resamples : int
        The most draws made for any column, which may be more than were asked for.
    seed : int or None
        Pass it as `rng` to repeat the run. None if nothing was drawn.
    panel_statistic, panel_pvalue : float or None
        The test that every series has a unit root. It needs the bootstrap.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> res = vr.MultipleTest(macro[["unemp", "tbilrate", "infl"]]).fit(rng=0)
    >>> res["unemp"].nobs
    203
    """

    correction: str
    alpha: float
    method: str
    n_resamples: int
    seed: int | None
    panel_statistic: float | None
    panel_pvalue: float | None
    _columns: pd.Index
    _results: dict[Any, Any]
    _adjusted: dict[Any, float]
    _errors: dict[Any, str]
    method_in_words: str
    smallest_panel_pvalue: float | None = None
    remarks: tuple[str, ...] = ()
    _findings: dict[Any, dict[str, Any]] = field(default_factory=dict)
    _of_draws: tuple[str, ...] = ("n_resamples", "pvalue_se")
    #: The grid, if the series were the cells of an xarray array.
    cube: Cube | None = field(default=None, kw_only=True)

    @staticmethod
    def _of_one(name: Any, found: Any, alpha: float) -> MultipleResults:
        """Return the results of a single column, which needs no correction."""
        return MultipleResults(
            "none",
            alpha,
            found.method,
            found.n_resamples,
            found.seed,
            panel_statistic=None,
            panel_pvalue=None,
            _columns=pd.Index([name]),
            _results={name: found},
            _adjusted={name: found.pvalue},
            _errors={},
            method_in_words=found.method,
        )

    def __repr__(self) -> str:
        return (
            f"<MultipleResults: {len(self.rejected)} of {len(self._results)} series "
            f"rejected, {len(self._errors)} not tested>"
        )

    @property
    def results(self) -> dict[Any, Any]:
        """The results of each column that could be tested."""
        return dict(self._results)

    @property
    def rejected(self) -> list[Any]:
        """The columns whose null is rejected after the correction."""
        return [name for name in self._results if self._rejects(name, self.alpha)]

    def _rejects(self, name: Any, alpha: float | None) -> bool:
        return self._adjusted[name] <= (alpha or self.alpha)

    @property
    def close_calls(self) -> list[Any]:
        """The columns whose verdicts another seed could change."""
        close = []
        for name, adjusted in self._adjusted.items():
            ratio = adjusted / self[name].pvalue
            # A step-down p-value is itself a share of draws.
            scale = math.sqrt(ratio) if self.correction in FROM_JOINT_DRAWS else ratio
            # Near the cap of one, the correction does not scale the error.
            is_capped = ratio > 1 and adjusted > 0.5
            error = self[name].pvalue_se * scale
            if not is_capped and is_close_call(adjusted, error, self.alpha):
                close.append(name)
        return close

    @property
    def table(self) -> pd.DataFrame:
        """A row per column; ``error`` says why one could not be tested.

        After it come the column's own ``n_resamples`` and Monte Carlo error
        ``pvalue_se``, and what its test found: ``shape``, ``break_dates`` or
        ``episodes``.
        """
        columns = {
            "statistic": self._each("statistic"),
            **self._decisions(),
            **self._counts(["lags", "nobs"]),
            "error": self._by_column(self._errors),
        }
        for name in self._of_draws:
            is_count = name == "n_resamples"
            columns |= self._counts([name]) if is_count else {name: self._each(name)}
        return pd.DataFrame(columns | self._found(None), index=self._columns.copy())

    def _each(self, attribute: str) -> list[Any]:
        return [getattr(r, attribute, np.nan) for r in self._by_column(self._results)]

    def _counts(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: pd.array(self._each(name), dtype="Int64") for name in names}

    def own_pvalue(self, name: Any) -> tuple[float, float]:
        """Return a column's own p-value, and the smallest that it could have."""
        return self[name].pvalue, self[name].smallest_pvalue

    def _decisions(self) -> dict[str, list[Any]]:
        return {
            "pvalue": self._by_column({k: self.own_pvalue(k)[0] for k in self}, np.nan),
            "adjusted_pvalue": self._by_column(self._adjusted, np.nan),
            "reject": self._by_column(dict.fromkeys(self.rejected, True), False),
        }

    def _found(self, absent: Any) -> dict[str, list[Any]]:
        rows = self._by_column(self._findings, {})
        keys = dict.fromkeys(key for row in rows for key in row)
        return {key: [row.get(key, absent) for row in rows] for key in keys}

    def to_xarray(self) -> Any:
        """Return the `table` as an xarray Dataset, with a variable for each column.

        The cells of an array get its dimensions and coordinates back. Where one was
        empty or could not be tested, the numbers are NaN and ``reject`` is False.
        Findings that are lists, such as dates, become text, so that netCDF takes them.
        """
        table = self.table
        for name, column in table.items():
            if isinstance(column.dtype, pd.Int64Dtype):
                table[name] = column.to_numpy(float, na_value=np.nan)
            elif column.dtype.kind not in "fib":
                table[name] = pd.Series([*map(as_text, column)], table.index, object)
        if self.cube is not None:
            found = self.cube.dataset(table)
        else:
            names = [k or "series" for k in table.index.names]
            found = table.rename_axis(
                names if len({*names}) == len(names) else [None] * len(names)
            ).to_xarray()
        for name, unit in getattr(self.first_results, "units", {}).items():
            own = self.cube.units if self.cube and unit.startswith("per ") else ""
            found[name].attrs["units"] = f"{own} {unit}".strip()
        return found.assign_attrs(correction=self.correction, alpha=self.alpha)

    def to_dict(self) -> dict[str, Any]:
        """Return the settings, and each column's figures, as plain Python values."""
        names = "correction alpha method n_resamples seed panel_statistic panel_pvalue"
        series = {str(name): result.to_dict() for name, result in self._results.items()}
        for name, pvalue in self._adjusted.items():
            series[str(name)]["adjusted_pvalue"] = pvalue
        errors = {str(name): reason for name, reason in self._errors.items()}
        settings = {name: getattr(self, name) for name in names.split()}
        return settings | {"series": series, "errors": errors}

    @property
    def columns(self) -> pd.Index:
        """The names of all columns, tested or not."""
        return self._columns.copy()

    @property
    def adjusted_pvalues(self) -> Mapping[Any, float]:
        """The p-value of each tested column, after the correction."""
        return MappingProxyType(self._adjusted)

    _report = multiple_report
    _layout = multiple_layout


@dataclass(frozen=True, eq=False, repr=False)
class MultipleEstimates(MultipleResults):
    """The estimates for every column, with uncorrected intervals at `alpha`.

    If the estimator gives p-values, ``rejected`` rests on those of its headline, such
    as the slope, after the correction. Otherwise it rests on each interval alone.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> many = vr.MultipleTest(macro[["unemp", "infl"]], test=vr.Persistence)
    >>> bool(many.fit(n_resamples=199, rng=0).table.loc["unemp", "half_life"] > 4)
    True
    """

    _pvalues: dict[Any, float] = field(default_factory=dict)

    def __repr__(self) -> str:
        title = self.first_results.title
        return f"<{title} of {len(self)} series, {len(self._errors)} not estimated>"

    def _rejects(self, name: Any, alpha: float | None) -> bool:
        if self._adjusted:
            return super()._rejects(name, alpha)
        return self._results[name].reject(alpha or self.alpha)

    def own_pvalue(self, name: Any) -> tuple[float, float]:
        return self._pvalues.get(name) or headline_pvalue(self[name]), 0.0

    @property
    def close_calls(self) -> list[Any]:
        """An empty list: an estimator reports no Monte Carlo error."""
        return []

    @property
    def table(self) -> pd.DataFrame:
        """A row per column: the estimates, and the ends of their intervals.

        With p-values, ``pvalue``, ``adjusted_pvalue`` and ``reject`` follow. For slopes
        the last column is their ``unit``, such as "per month".
        """
        columns = self._found(np.nan) | self._counts(self.first_results.counts)
        columns["error"] = self._by_column(self._errors)
        if self._adjusted:
            columns |= self._decisions()
        if self.first_results.units.get(headline := self.first_results.headline):
            units = {k: each.units.get(headline) for k, each in self._results.items()}
            columns["unit"] = self._by_column(units)
        return pd.DataFrame(columns, self._columns.copy())

    _report = estimates_report
    _layout = estimates_layout


@cell_of.register(MultipleResults)
def _cells(many: MultipleResults) -> Cells:
    cells: dict[Any, Any] = dict.fromkeys(many.columns)
    cells |= {name: cell_of(result) for name, result in many.results.items()}
    if isinstance(many, MultipleEstimates):
        # A comparison shows their intervals, which are not corrected.
        return Cells(cells, "none")
    cells |= {name: Cell(many[name], p) for name, p in many.adjusted_pvalues.items()}
    if many.panel_pvalue is None:
        return Cells(cells, many.correction)
    panel = format_pvalue(many.panel_pvalue, many.smallest_panel_pvalue or 0.0)
    return Cells(cells, many.correction, panel)
