"""Results side by side, as a journal prints them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from volroot.data.dates import format_label
from volroot.exceptions import OptionError
from volroot.options import check_integer
from volroot.reporting.publish import to_summary
from volroot.reporting.report import Report, Table
from volroot.results.formats import format_number, format_pvalue
from volroot.results.multiple import MultipleResults
from volroot.results.results import UnitRootResults

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

STAR_LEVELS = (0.10, 0.05, 0.01)
STAR_NOTE = "*, ** and *** mark rejection at the 10%, 5% and 1% levels."


@dataclass(frozen=True, eq=False)
class Cell:
    """One result, with the p-value to show: its own, or an adjusted one."""

    result: UnitRootResults
    pvalue: float

    @property
    def stars(self) -> str:
        return "*" * sum(self.pvalue <= level for level in STAR_LEVELS)

    def fields(self) -> dict[str, Any]:
        result, index = self.result, self.result._sample.index
        return {
            "statistic": result.statistic,
            "pvalue": self.pvalue,
            "stars": self.stars,
            "lags": result.lags,
            "nobs": result.nobs,
            "start": format_label(index[0]),
            "end": format_label(index[-1]),
            "series": result._sample.label,
            "terms": str(result._sample.terms),
            "statistic_name": result.statistic_name,
            "method": result.method,
        }

    def text(self, digits: int, stars: bool) -> dict[str, str]:
        fields, terms = self.fields(), self.result._sample.terms
        statistic = format_number(self.result.statistic, digits)
        return {
            "Statistic": statistic + self.stars * stars,
            "p-value": format_pvalue(self.pvalue, self.result.smallest_pvalue),
            "Lags": str(fields["lags"]),
            "Series": fields["series"],
            "Type": fields["statistic_name"],
            "Terms": str(terms) if len(terms) < 3 else f"{len(terms)} terms",
            "Method": fields["method"],
            "From": fields["start"],
            "To": fields["end"],
            "Observations": str(fields["nobs"]),
        }


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What :func:`compare` returns. It prints as text and shows as HTML.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> both = [test(macro["unemp"]).fit(rng=0) for test in (vr.ADFTest, vr.MTest)]
    >>> vr.compare(both).table.shape
    (11, 2)
    """

    _cells: dict[Any, dict[Any, Cell]]
    _by_series: bool
    _digits: int
    _stars: bool
    _notes: tuple[str, ...]

    @property
    def _tests(self) -> list[Any]:
        return list(dict.fromkeys(test for row in self._cells.values() for test in row))

    @property
    def table(self) -> pd.DataFrame:
        """The figures: a column per result, or series by (test, field)."""
        if not self._by_series:
            (row,) = self._cells.values()
            return pd.DataFrame({test: cell.fields() for test, cell in row.items()})
        rows = [
            {(t, k): v for t, cell in row.items() for k, v in cell.fields().items()}
            for row in self._cells.values()
        ]
        frame = pd.DataFrame(rows, index=list(self._cells))
        return frame.set_axis(pd.MultiIndex.from_tuples(frame.columns), axis=1)

    def to_frame(self) -> pd.DataFrame:
        """Return :attr:`table`."""
        return self.table

    def _report(self) -> Report:
        texts = {
            name: {
                test: cell.text(self._digits, self._stars) for test, cell in row.items()
            }
            for name, row in self._cells.items()
        }
        header, notes = ["", *map(str, self._tests)], list(self._notes)
        if self._by_series:
            rows = [line for item in texts.items() for line in self._series_rows(*item)]
            table = Table([*header, "Sample"], rows)
            notes.insert(
                0, "Statistics, with p-values in parentheses and lags in brackets."
            )
            notes.insert(1, self._legend(texts))
        else:
            columns = list(next(iter(texts.values())).values())
            rows = [[key, *(column[key] for column in columns)] for key in columns[0]]
            table = Table(header, rows, rules_before=(3,))
        return Report("", (), [table], [" ".join(notes + [STAR_NOTE] * self._stars)])

    def _series_rows(
        self, name: Any, row: dict[Any, dict[str, str]]
    ) -> list[list[str]]:
        cells = [row.get(test) for test in self._tests]
        first = [cell["Statistic"] if cell else "n/a" for cell in cells]
        second = [f"({c['p-value']}) [{c['Lags']}]" if c else "" for c in cells]
        spans = {(cell["From"], f"to {cell['To']}") for cell in row.values()}
        span = spans.pop() if len(spans) == 1 else ("varies" if spans else "", "")
        return [[str(name), *first, span[0]], ["", *second, span[1]]]

    def _legend(self, texts: dict[Any, dict[Any, dict[str, str]]]) -> str:
        parts = []
        for test in self._tests:
            cells = [row[test] for row in texts.values() if test in row]
            settings = [
                " or ".join(dict.fromkeys(cell[key] for cell in cells))
                for key in ("Type", "Method", "Terms")
            ]
            parts.append("{}: {} statistic, {}; terms: {}.".format(test, *settings))
        return " ".join(parts)

    def summary(self) -> Summary:
        """Return the table as a statsmodels ``Summary``."""
        return to_summary(self._report())

    def as_text(self) -> str:
        """Return the table as text, 80 columns wide."""
        return self._report().as_text()

    def as_html(self) -> str:
        """Return the table as HTML."""
        return self._report().as_html()

    def as_latex(self) -> str:
        """Return the table as LaTeX, for a document that loads ``booktabs``."""
        return self._report().as_latex()

    def as_csv(self) -> str:
        """Return the table as CSV."""
        return self._report().as_csv()

    __repr__ = as_text
    _repr_html_ = as_html


def compare(results: Any, *, stars: bool = True, digits: int = 3) -> Comparison:
    """Put results side by side, or series against tests.

    Parameters
    ----------
    results : dict or list
        Results of single tests give a column each, titled by the keys. A dict of
        :class:`MultipleResults` by test, or of ``{series: {test: results}}``,
        gives series down and tests across.
    stars : bool
        Whether to mark rejection at 10%, 5% and 1%.
    digits : int
        Decimals of the statistics.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> y = macro["unemp"]
    >>> table = vr.compare(
    ...     {"ADF": vr.ADFTest(y).fit(rng=0), "adaptive": vr.AdaptiveTest(y).fit(rng=0)}
    ... )
    >>> "toprule" in table.as_latex()
    True
    """
    named, digits = _named(results), check_integer("digits", digits, 0, 15)
    if all(isinstance(item, UnitRootResults) for item in named.values()):
        row = {test: Cell(result, result.pvalue) for test, result in named.items()}
        return Comparison({None: row}, False, digits, stars, ())
    cells: dict[Any, dict[Any, Cell]] = {}
    notes = []
    for key, item in named.items():
        if isinstance(item, MultipleResults):
            for series in item._columns:
                row = cells.setdefault(series, {})
                if series in item._results:
                    row[key] = Cell(item[series], item._adjusted[series])
            if item.correction != "none":
                notes.append(f"{key}: p-values adjusted by {item.correction}.")
        elif isinstance(item, UnitRootResults):
            raise OptionError("compare cannot mix single results with groups of them.")
        else:
            cells[key] = {t: Cell(r, r.pvalue) for t, r in _named(item, True).items()}
    return Comparison(cells, True, digits, stars, tuple(notes))


def _named(results: Any, single: bool = False) -> dict[Any, Any]:
    """Return results by title, and refuse anything else."""
    if isinstance(results, Mapping):
        named = dict(results)
    else:
        items = list(results) if isinstance(results, (list, tuple)) else [results]
        named = {f"({number})": item for number, item in enumerate(items, 1)}
    groups = () if single else (MultipleResults, Mapping, list, tuple)
    if not named:
        raise OptionError("compare needs at least one result.")
    for item in named.values():
        if not isinstance(item, (UnitRootResults, *groups)):
            raise OptionError(
                f"compare needs what fit() returns, not {type(item).__name__}."
            )
    return named
