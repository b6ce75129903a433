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
from volroot.results.results import UnitRootResults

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
    alpha : float
        The level at which ``table["reject"]`` is decided.
    method : str
    n_resamples : int
        The most draws made for any column, which may be more than were asked for.
    seed : int or None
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
    _results: dict[Any, UnitRootResults]
    _adjusted: dict[Any, float]
    _errors: dict[Any, str]
    method_in_words: str
    smallest_panel_pvalue: float | None = None
    remarks: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return (
            f"<MultipleResults: {len(self.rejected)} of {len(self._results)} series "
            f"rejected, {len(self._errors)} not tested>"
        )

    def __getitem__(self, column: Any) -> UnitRootResults:
        return look_up(column, self._results, self._errors)

    def __contains__(self, column: Any) -> bool:
        return column in self._results

    def __iter__(self) -> Iterator[Any]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    @property
    def results(self) -> dict[Any, UnitRootResults]:
        """The results of each column that could be tested."""
        return dict(self._results)

    @property
    def rejected(self) -> list[Any]:
        """The columns whose null is rejected after the correction."""
        return [name for name, p in self._adjusted.items() if p <= self.alpha]

    @property
    def table(self) -> pd.DataFrame:
        """A row per column; ``error`` says why one could not be tested."""

        def each(attribute: str) -> list[Any]:
            found = map(self._results.get, self._columns)
            return [getattr(result, attribute, np.nan) for result in found]

        rejected = set(self.rejected)
        columns = {
            "statistic": each("statistic"),
            "pvalue": each("pvalue"),
            "adjusted_pvalue": [self._adjusted.get(c, np.nan) for c in self._columns],
            "reject": [name in rejected for name in self._columns],
            "lags": pd.array(each("lags"), dtype="Int64"),
            "nobs": pd.array(each("nobs"), dtype="Int64"),
            "error": [self._errors.get(name) for name in self._columns],
        }
        return pd.DataFrame(columns, index=self._columns.copy())

    def to_dict(self) -> dict[str, Any]:
        """Return the settings, and each column's figures, as plain Python values."""
        names = "correction alpha method n_resamples seed panel_statistic panel_pvalue"
        series = {
            str(name): result.to_dict() | {"adjusted_pvalue": self._adjusted[name]}
            for name, result in self._results.items()
        }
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


__getattr__ = former_names(__name__)
