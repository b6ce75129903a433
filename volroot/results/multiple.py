"""Results of one test on many series."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from volroot.exceptions import OptionError
from volroot.former import former_names
from volroot.options import list_choices
from volroot.rendering import Plotted

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

    from volroot.reporting.drawing import Layout

Found = TypeVar("Found")


def look_up(
    column: Any, found: Mapping[Any, Found], errors: Mapping[Any, str]
) -> Found:
    """Return what was found for a column, or say why there is nothing."""
    if column in errors:
        raise OptionError(f"{column!r} was not tested. {errors[column]}")
    if column not in found:
        raise OptionError(f"{column!r} is not a column. {list_choices(column, found)}")
    return found[column]


@dataclass(frozen=True, eq=False, repr=False)
class MultipleResults(Plotted):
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
    #: Results stored before these were kept have None, and the table that they had.
    _findings: dict[Any, dict[str, Any]] | None = None

    def __repr__(self) -> str:
        return (
            f"<MultipleResults: {len(self.rejected)} of {len(self._results)} series "
            f"rejected, {len(self._errors)} not tested>"
        )

    def __getitem__(self, column: Any) -> Any:
        return look_up(column, self._results, self._errors)

    def __contains__(self, column: Any) -> bool:
        return column in self._results

    def __iter__(self) -> Iterator[Any]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    @property
    def results(self) -> dict[Any, Any]:
        """The results of each column that could be tested."""
        return dict(self._results)

    @property
    def rejected(self) -> list[Any]:
        """The columns whose null is rejected after the correction."""
        return [name for name, p in self._adjusted.items() if p <= self.alpha]

    @property
    def table(self) -> pd.DataFrame:
        """A row per column; ``error`` says why one could not be tested.

        After it come the column's own ``n_resamples`` and Monte Carlo error
        ``pvalue_se``, and what its test found: ``shape``, ``break_dates`` or
        ``episodes``.
        """
        each, rejected = self._each, set(self.rejected)
        columns = {
            "statistic": each("statistic"),
            "pvalue": each("pvalue"),
            "adjusted_pvalue": [self._adjusted.get(c, np.nan) for c in self._columns],
            "reject": [name in rejected for name in self._columns],
            "lags": pd.array(each("lags"), dtype="Int64"),
            "nobs": pd.array(each("nobs"), dtype="Int64"),
            "error": [self._errors.get(name) for name in self._columns],
        }
        if self._findings is not None:
            columns["n_resamples"] = pd.array(each("n_resamples"), dtype="Int64")
            columns["pvalue_se"] = each("pvalue_se")
        return pd.DataFrame(columns | self._found(None), index=self._columns.copy())

    def _each(self, attribute: str) -> list[Any]:
        found = map(self._results.get, self._columns)
        return [getattr(result, attribute, np.nan) for result in found]

    def _found(self, absent: Any) -> dict[str, list[Any]]:
        rows = [(self._findings or {}).get(name, {}) for name in self._columns]
        keys = dict.fromkeys(key for row in rows for key in row)
        return {key: [row.get(key, absent) for row in rows] for key in keys}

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
    def errors(self) -> dict[Any, str]:
        """Why each column that is left out could not be tested."""
        return dict(self._errors)

    @property
    def columns(self) -> pd.Index:
        """The names of all columns, tested or not."""
        return self._columns.copy()

    @property
    def adjusted_pvalues(self) -> Mapping[Any, float]:
        """The p-value of each tested column, after the correction."""
        return MappingProxyType(self._adjusted)

    def summary(self) -> Summary:
        """Return the report as a statsmodels ``Summary``."""
        from volroot.reporting.multiple import multiple_report

        return multiple_report(self).summary()

    def _layout(self) -> Layout:
        from volroot.reporting.multiple import multiple_layout

        return multiple_layout(self)


@dataclass(frozen=True, eq=False, repr=False)
class MultiplePersistence(MultipleResults):
    """The persistence of every column, with uncorrected intervals at `alpha`.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> many = vr.MultipleTest(macro[["unemp", "infl"]], test=vr.Persistence)
    >>> bool(many.fit(n_resamples=199, rng=0).table.loc["unemp", "half_life"] > 4)
    True
    """

    def __repr__(self) -> str:
        return f"<Persistence of {len(self)} series, {len(self._errors)} not estimated>"

    @property
    def rejected(self) -> list[Any]:
        """The columns whose interval lies below a unit root."""
        return [
            name for name, row in (self._findings or {}).items() if row["upper"] < 1
        ]

    @property
    def table(self) -> pd.DataFrame:
        """A row per column: the sum of the coefficients, half-lives and intervals."""
        counts = {k: pd.array(self._each(k), dtype="Int64") for k in ("lags", "nobs")}
        errors = {"error": [self._errors.get(name) for name in self._columns]}
        return pd.DataFrame(self._found(np.nan) | counts | errors, self._columns.copy())

    def summary(self) -> Summary:
        """Return the report as a statsmodels ``Summary``."""
        from volroot.reporting.multiple import persistence_table_report

        return persistence_table_report(self).summary()

    def _layout(self) -> Layout:
        from volroot.reporting.multiple import persistence_table_layout

        return persistence_table_layout(self)


__getattr__ = former_names(__name__)
