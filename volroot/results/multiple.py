"""Results of one test on many series."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot import drawing
from volroot.exceptions import OptionError
from volroot.inference.multiplicity import CORRECTIONS
from volroot.options import list_choices
from volroot.results.report import (
    Report,
    Table,
    format_number,
    format_pvalue,
    pvalue_phrase,
)
from volroot.results.results import UnitRootResults, describe_gap

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from volroot.results.summary import Summary

MOST_LABELS = 40


@dataclass(frozen=True, eq=False, repr=False)
class MultipleResults:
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
    _method_line: str
    _smallest_panel_pvalue: float | None = None
    _remarks: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return (
            f"<MultipleResults: {len(self.rejected)} of {len(self._results)} series "
            f"rejected, {len(self._errors)} not tested>"
        )

    def __getitem__(self, column: Any) -> UnitRootResults:
        if column in self._errors:
            raise OptionError(f"{column!r} was not tested. {self._errors[column]}")
        if column not in self._results:
            choices = list_choices(column, self._results)
            raise OptionError(f"{column!r} is not a column. {choices}")
        return self._results[column]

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

    def summary(self) -> Summary:
        """Return the report as a statsmodels ``Summary``."""
        first, rejected = next(iter(self._results.values())), set(self.rejected)
        facts = [
            ("Test", f"{first.title}, {first.statistic_name}"),
            ("Series", f"{len(self._results)} tested, {len(self._errors)} not"),
            ("Deterministic terms", str(first._sample.terms)),
            ("Method", self._method_line),
            ("Correction", CORRECTIONS[self.correction]),
            ("Null hypothesis", first.null_hypothesis),
            ("Alternative", first.alternative_hypothesis),
        ]
        rows = [
            [
                str(name),
                format_number(result.statistic),
                format_pvalue(result.pvalue, result.smallest_pvalue),
                format_pvalue(self._adjusted[name], result.smallest_pvalue),
                "yes" if name in rejected else "no",
                str(result.lags),
                str(result.nobs),
            ]
            for name, result in self._results.items()
        ]
        header = ["", "statistic", "p-value", "adjusted", "reject", "lags", "nobs"]
        title = "Unit root tests on many series"
        return Report(title, facts, [Table(header, rows)], self._notes(first)).summary()

    def _notes(self, first: UnitRootResults) -> list[str]:
        notes = [
            f"At the {100 * self.alpha:g}% level the test rejects "
            f"{first._wording.subject} for {len(self.rejected)} of "
            f"{len(self._results)} series."
        ]
        if self.panel_pvalue is not None:
            smallest = self._smallest_panel_pvalue or first.smallest_pvalue
            phrase = pvalue_phrase(self.panel_pvalue, smallest)
            notes[0] += f" Panel test that the null holds for all of them: {phrase}."
        for name, result in self._results.items():
            if dropped := result._sample.dropped:
                notes.append(f"{name}: {dropped} missing inside the sample dropped.")
        gaps = [g for r in self._results.values() for g in describe_gap(r._sample)]
        notes += [f"Gap: {gap}." for gap in dict.fromkeys(gaps)]
        by_reason: dict[str, list[str]] = {}
        for name, reason in self._errors.items():
            by_reason.setdefault(reason, []).append(str(name))
        notes += [f"Not tested: {', '.join(v)}. {k}" for k, v in by_reason.items()]
        return [*notes, *self._remarks, *first._wording.notes]

    def plot(self) -> Figure:
        """Draw the p-values in order, before and after the correction."""
        table = self.table.loc[list(self._results)].sort_values("pvalue")
        figure, (axes,) = drawing.panels(1, 1, size=(9, 4.5))
        ranks = np.arange(1, len(table) + 1)
        colours = np.where(table["reject"], drawing.RED, drawing.BLUE)
        axes.scatter(ranks, table["pvalue"], 14, "0.7", label="p-value")
        axes.scatter(ranks, table["adjusted_pvalue"], 14, colours, label="adjusted")
        axes.axhline(self.alpha, color="0.4", ls="--", lw=0.8, label="level")
        axes.set_yscale("log")
        if len(table) <= MOST_LABELS:
            axes.set_xticks(ranks, map(drawing.plain, table.index), rotation=90)
        else:
            axes.set_xlabel("series, in order of p-value")
        count = f"{len(self.rejected)} of {len(table)} series rejected (red)"
        drawing.finish(axes, f"{count}; correction: {CORRECTIONS[self.correction]}")
        return figure
