"""Results side by side, as a journal prints them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from volroot.exceptions import OptionError
from volroot.inference.multiplicity import CORRECTIONS
from volroot.options import check_integer
from volroot.reporting.cells import (
    BREAKS,
    FINDINGS,
    HALF_LIFE,
    SHAPE,
    SUM,
    SUM_INTERVAL,
    TERMS,
    Cell,
    PersistenceCell,
    cell_of,
)
from volroot.reporting.report import Report
from volroot.reporting.table import Table
from volroot.results.multiple import MultipleResults
from volroot.results.persistence import PersistenceResults
from volroot.results.results import TestResults

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

SETTINGS = ("Null hypothesis", "Type of statistic", TERMS, "Further terms", "Method")
SINGLE = (TestResults, PersistenceResults)
PERSISTENCE_NOTE = (
    "Persistence is the sum of the AR coefficients, above its 95% interval and the "
    "half-life."
)
STAR_NOTE = "*, ** and *** mark rejection at the 10%, 5% and 1% levels."


Texts = dict[Any, dict[Any, dict[str, str]]]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What :func:`compare` returns. It prints as text and shows as HTML.

    Attributes
    ----------
    caption, label : str
        As given to :func:`compare`.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> both = [test(macro["unemp"]).fit(rng=0) for test in (vr.ADFTest, vr.MTest)]
    >>> vr.compare(both).table.shape
    (11, 2)
    """

    _cells: dict[Any, dict[Any, Cell | PersistenceCell]]
    _by_series: bool
    _digits: int
    _stars: bool
    _notes: tuple[str, ...]
    caption: str = ""
    label: str = ""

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
        header = ["", *map(str, self._tests)]
        cells = [cell for row in texts.values() for cell in row.values()]
        notes = _move_shared_to_notes(cells)
        if self._by_series:
            table, legend = self._series_table(header, texts)
            notes = [legend, *notes, *self._by_test(texts)]
        else:
            keys = [key for key in FINDINGS if any(key in cell for cell in cells)]
            keys = list(dict.fromkeys([*keys, *(k for cell in cells for k in cell)]))
            rows = [[key, *(cell.get(key, "") for cell in cells)] for key in keys]
            table = Table(header, rows, (sum(key in FINDINGS for key in keys),))
        notes += self._notes
        if self._stars and any("p-value" in cell for cell in cells):
            notes.append(STAR_NOTE)
        return Report("", (), [table], [" ".join(notes)], (), self.caption, self.label)

    def _series_table(self, header: list[str], texts: Texts) -> tuple[Table, str]:
        """Return two or three lines for each series, and what the lines hold."""
        shown = [cell for row in texts.values() for cell in row.values()]
        lines = {"Statistic": "{}", "p-value": "({})"}
        with_lags = any("Lags" in cell for cell in shown)
        with_estimates = any(SUM in cell for cell in shown)
        if with_lags or with_estimates:
            lines["Lags"] = "[{}]" if with_lags else ""
        legend = []
        if any("p-value" in cell for cell in shown):
            lags = " and lags in brackets" if with_lags else ""
            legend.append(f"Statistics, with p-values in parentheses{lags}.")
        below = [key for key in (SHAPE, BREAKS) if any(key in cell for cell in shown)]
        if below:
            lines |= dict.fromkeys(below, "{}")
            legend.append(f"Below them: {' and '.join(below).lower()}.")
        if with_estimates:
            legend.append(PERSISTENCE_NOTE)
        spans, span_legend = _samples_to_show(texts)
        rows = []
        for name, row in texts.items():
            span = spans[name]
            dates = re.split(" (?=to )", span, maxsplit=1) if len(lines) > 2 else [span]
            labels = [str(name), *dates, *[""] * len(lines)]
            columns = [_stacked(row.get(test), lines) for test in self._tests]
            rows += [list(line) for line in zip(labels, *columns, strict=False)]
        return Table(header, rows), " ".join([*legend, *span_legend])

    def _by_test(self, texts: Texts) -> list[str]:
        """Return a sentence on each setting in which the tests differ."""
        notes = []
        for key in SETTINGS:
            sharing: dict[str, list[str]] = {}
            for test in self._tests:
                values = dict.fromkeys(
                    row[test][key] for row in texts.values() if key in row.get(test, ())
                )
                if setting := " or ".join(values):
                    sharing.setdefault(setting, []).append(str(test))
            parts = [f"{v} for {', '.join(tests)}" for v, tests in sharing.items()]
            if parts:
                notes.append(f"{key}: {'; '.join(parts)}.")
        return notes

    def summary(self) -> Summary:
        """Return the table as a statsmodels ``Summary``."""
        return self._report().summary()

    def as_text(self) -> str:
        """Return the table as text, 80 columns wide."""
        return self._report().as_text()

    def as_html(self) -> str:
        """Return the table as HTML."""
        return self._report().as_html()

    def as_latex(self, caption: str | None = None, label: str | None = None) -> str:
        """Return the table as LaTeX, for a document that loads ``booktabs``.

        A `caption` or `label` replaces the one given to :func:`compare`.
        """
        caption = self.caption if caption is None else str(caption)
        label = self.label if label is None else _check_label(label)
        return replace(self, caption=caption, label=label)._report().as_latex()

    def as_csv(self) -> str:
        """Return the table as CSV."""
        return self._report().as_csv()

    __repr__ = as_text
    _repr_html_ = as_html


def _stacked(cell: dict[str, str] | None, lines: dict[str, str]) -> list[str]:
    """Return the lines that one result takes in a table of series by tests."""
    if cell is None:
        return ["n/a", *[""] * (len(lines) - 1)]
    if SUM in cell:
        return [
            cell[SUM],
            cell[SUM_INTERVAL],
            cell[HALF_LIFE],
            *[""] * (len(lines) - 3),
        ]
    return [form.format(cell.get(key, "")) for key, form in lines.items()]


def _samples_to_show(texts: Texts) -> tuple[dict[Any, str], list[str]]:
    """Return the sample to print under each series, and a note on how to read it."""
    spans = {}
    others: dict[tuple[Any, str], list[str]] = {}
    for name, row in texts.items():
        cells = sorted(row.values(), key=lambda cell: -int(cell.get("Observations", 0)))
        spans[name] = cells[0].get("Sample", "") if cells else ""
        for test, cell in row.items():
            if cell.get("Sample", "") != spans[name]:
                others.setdefault((test, cell["Sample"]), []).append(str(name))
    if not any(spans.values()):
        return spans, []
    exceptions = []
    for (test, span), names in others.items():
        whose = "" if len(names) == len(texts) else f" of {', '.join(names)}"
        exceptions.append(f"For {test} the sample{whose} is {span}.")
    usual, count = Counter(filter(None, spans.values())).most_common(1)[0]
    if count < 2:
        return spans, ["Each sample is under the name of its series.", *exceptions]
    unusual = {name: "" if span == usual else span for name, span in spans.items()}
    proviso = (
        ", unless another is under the name of a series"
        if any(unusual.values())
        else ""
    )
    return unusual, [f"Sample: {usual}{proviso}.", *exceptions]


def _move_shared_to_notes(cells: list[dict[str, str]]) -> list[str]:
    """Take out of the cells what they all say, and return it as sentences."""
    notes = []
    for key in dict.fromkeys(
        key for cell in cells for key in cell if key not in FINDINGS
    ):
        values = {cell[key] for cell in cells if key in cell}
        if len(values) == 1:
            notes.append(f"{key}: {values.pop()}.")
            for cell in cells:
                cell.pop(key, None)
    if TERMS in cells[0]:
        terms = [re.split(r", (?![^(]*\))", cell[TERMS]) for cell in cells]
        if common := [term for term in terms[0] if all(term in own for own in terms)]:
            notes.append(f"{TERMS} in every test: {', '.join(common)}.")
            for cell, own in zip(cells, terms, strict=True):
                del cell[TERMS]
                further = ", ".join(term for term in own if term not in common)
                cell["Further terms"] = further or "none"
    return notes


def _check_label(label: Any) -> str:
    if not isinstance(label, str) or re.search(r"[\\{}%#~]", label):
        raise OptionError(f"label must be text such as 'tab:roots', not {label!r}.")
    return label


def compare(
    results: Any,
    *,
    stars: bool = True,
    digits: int = 3,
    caption: str = "",
    label: str = "",
) -> Comparison:
    """Put results side by side, or series against tests.

    Parameters
    ----------
    results : dict or list
        Results of single tests, or of :class:`Persistence`, give a column each, titled
        by the keys. A dict of :class:`MultipleResults` by test, or of
        ``{series: {test: results}}``, gives series down and tests across.
    stars : bool, default=True
        Whether to mark rejection at 10%, 5% and 1%.
    digits : int, default=3
        Decimals of the statistics.
    caption : str, default=""
        A title, as plain text. In LaTeX it makes the table a float.
    label : str, default=""
        The key by which LaTeX refers to the table.

    Returns
    -------
    Comparison

    See Also
    --------
    Comparison : Text, HTML, LaTeX and CSV.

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
    titles = str(caption or ""), _check_label(label or "")
    if all(isinstance(item, SINGLE) for item in named.values()):
        row = {test: cell_of(result) for test, result in named.items()}
        return Comparison({None: row}, False, digits, stars, (), *titles)
    cells: dict[Any, dict[Any, Cell | PersistenceCell]] = {}
    corrected: dict[str, list[str]] = {}
    for key, item in named.items():
        if isinstance(item, MultipleResults):
            for series in item.columns:
                row = cells.setdefault(series, {})
                if series in item and series not in item.adjusted_pvalues:
                    row[key] = cell_of(item[series])
                elif series in item:
                    row[key] = Cell(item[series], item.adjusted_pvalues[series])
            if item.correction != "none":
                corrected.setdefault(item.correction, []).append(str(key))
        elif isinstance(item, SINGLE):
            raise OptionError("compare cannot mix single results with groups of them.")
        else:
            cells[key] = {t: cell_of(r) for t, r in _named(item, True).items()}
    notes = [
        f"P-values{'' if len(keys) == len(named) else ' of ' + ', '.join(keys)} are "
        f"adjusted for the {CORRECTIONS[correction]}."
        for correction, keys in corrected.items()
    ]
    return Comparison(cells, True, digits, stars, tuple(notes), *titles)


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
        if not isinstance(item, (*SINGLE, *groups)):
            raise OptionError(
                f"compare needs what fit() returns, not {type(item).__name__}."
            )
    return named
