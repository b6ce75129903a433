"""Results side by side, as a journal prints them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from volroot.data.dates import format_label
from volroot.data.sample import Sample
from volroot.inference.multiplicity import CORRECTIONS
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_integer
from volroot.reporting.cells import (
    BREAKS,
    OF_RANK,
    RANK,
    SHAPE,
    SLOW,
    TERMS,
    Cell,
    CellRow,
    Cells,
    EstimateCell,
    cell_of,
)
from volroot.reporting.formats import grouped, joined
from volroot.reporting.report import Report, Table

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

SETTINGS = ("Null hypothesis", "Type of statistic", TERMS, "Further terms", "Method")
SLOW_NOTE = (
    "Where a spread is too slow to be seen reverting, the p-value is that of its speed."
)
STAR_NOTE = "*, ** and *** mark rejection at the 10%, 5% and 1% levels."


Settings = dict[Cell | EstimateCell, dict[str, str]]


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

    _cells: dict[Any, dict[Any, Cell | EstimateCell]]
    _by_series: bool
    _digits: int
    _stars: bool
    _notes: tuple[str, ...]
    caption: str = ""
    label: str = ""
    #: For each test of many series, the p-value of its panel test.
    _panel_pvalues: tuple[tuple[Any, str], ...] = ()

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
        header = ["", *map(str, self._tests)]
        cells = [cell for row in self._cells.values() for cell in row.values()]
        settings = {cell: cell.settings() for cell in cells}
        notes = _move_shared_to_notes(settings)
        if self._by_series:
            table, legend = self._series_table(header, settings)
            notes = [legend, *notes, *self._by_test(settings)]
        else:
            texts = {c: c.findings(self._digits, self._stars) for c in cells}
            tests_first = sorted(cells, key=lambda cell: isinstance(cell, EstimateCell))
            named = (key for cell in tests_first for key in texts[cell])
            found = dict.fromkeys(sorted(named, key=lambda key: key in (RANK, SLOW)))
            keys = [*found, *dict.fromkeys(k for own in settings.values() for k in own)]
            rows = [
                [k, *((texts[c] | settings[c]).get(k, "") for c in cells)] for k in keys
            ]
            table = Table(header, rows, (len(found),))
        notes += self._notes
        tests = [cell for cell in cells if isinstance(cell, Cell)]
        if any(SLOW in cell.findings(self._digits, False) for cell in tests):
            notes.append(SLOW_NOTE)
        if self._stars and tests:
            notes.append(STAR_NOTE)
        return Report(
            "", (), [table], [" ".join(notes)], caption=self.caption, label=self.label
        )

    def _series_table(self, header: list[str], settings: Settings) -> tuple[Table, str]:
        """Return a few lines for each series, and what the lines hold."""
        digits, lines, legend = self._digits, {"Statistic": "{}", "p-value": "({})"}, []
        tests = {
            c: c.findings(digits, self._stars) | own
            for c, own in settings.items()
            if isinstance(c, Cell)
        }
        higher = [k for own in tests.values() for k in own if OF_RANK in k]
        lines |= {k: lines[k.partition(OF_RANK)[0]] for k in higher}
        if with_lags := any("Lags" in own for own in settings.values()):
            lines["Lags"] = "[{}]"
        if tests:
            lags = " and lags in brackets" if with_lags else ""
            legend.append(f"Statistics, with p-values in parentheses{lags}.")
        if higher:
            legend.append("The same follow for ranks 1, 2 and so on, in turn.")
        below = [
            k
            for k in (SHAPE, BREAKS, RANK, SLOW)
            if any(k in own for own in tests.values())
        ]
        if below:
            lines |= dict.fromkeys(below, "{}")
            legend.append(f"Below them: {' and '.join(below).lower()}.")
        stacks: dict[Any, list[str]] = {None: ["n/a"]}
        for cell in settings:
            if isinstance(cell, Cell):
                stacks[cell] = [
                    form.format(tests[cell][k]) if k in tests[cell] else ""
                    for k, form in lines.items()
                ]
            else:
                stacks[cell] = cell.result.presenter.stacked(cell.result, digits)
                legend.append(cell.result.presenter.legend)
        samples, sample_legend = _samples_to_show(self._cells, settings)
        rows, height = [], max(map(len, stacks.values()))
        for name, row in self._cells.items():
            dates = []
            if (sample := samples.get(name)) is not None:
                first, last = map(format_label, sample.index[[0, -1]])
                dates = [first, f"to {last}"] if height > 2 else [sample.span]
            columns = [[str(name), *dates], *(stacks[row.get(t)] for t in self._tests)]
            rows += [
                [c[k] if k < len(c) else "" for c in columns] for k in range(height)
            ]
        rules = (len(rows),) if self._panel_pvalues else ()
        if panel := dict(self._panel_pvalues):
            rows.append(["Panel p-value", *(panel.get(t, "") for t in self._tests)])
            legend.append("The panel test is of the null for all series at once.")
        return Table(header, rows, rules), joined(
            *dict.fromkeys(legend), *sample_legend
        )

    def _by_test(self, settings: Settings) -> list[str]:
        """Return a sentence on each setting in which the tests or the series differ."""
        rows = {name: list(row.values()) for name, row in self._cells.items()}
        columns = {
            test: [row[test] for row in self._cells.values() if test in row]
            for test in self._tests
        }
        notes = []
        for key in (*SETTINGS, "Units"):
            by_test, by_series = (_sharing(g, settings, key) for g in (columns, rows))
            is_mixed = [any(len(v) > 1 for v in each) for each in (by_test, by_series)]
            sharing = by_series if is_mixed == [True, False] else by_test
            parts = [f"{' or '.join(v)} for {', '.join(k)}" for v, k in sharing.items()]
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


def _sharing(
    groups: dict[Any, list[Cell | EstimateCell]], settings: Settings, key: str
) -> dict[tuple[str, ...], list[str]]:
    """Return the names of the groups of cells that share the values of a setting."""
    values = {
        name: dict.fromkeys(settings[c][key] for c in cells if key in settings[c])
        for name, cells in groups.items()
    }
    return grouped((tuple(own), name) for name, own in values.items() if own)


def _samples_to_show(
    cells: dict[Any, dict[Any, Cell | EstimateCell]], settings: Settings
) -> tuple[dict[Any, Sample], list[str]]:
    """Return the sample to print under each series, and a note on how to read it."""
    if not any("Sample" in own for own in settings.values()):
        return {}, []
    samples = {
        name: max((cell.result.sample for cell in row.values()), key=len)
        for name, row in cells.items()
        if row
    }
    others = grouped(
        ((test, span), name)
        for name, row in cells.items()
        for test, cell in row.items()
        if (span := cell.result.sample.span) != samples[name].span
    )
    exceptions = []
    for (test, span), names in others.items():
        whose = "" if len(names) == len(cells) else f" of {', '.join(names)}"
        exceptions.append(f"For {test} the sample{whose} is {span}.")
    usual, count = Counter(each.span for each in samples.values()).most_common(1)[0]
    if count < 2:
        return samples, ["Each sample is under the name of its series.", *exceptions]
    unusual = {name: each for name, each in samples.items() if each.span != usual}
    proviso = ", unless another is under the name of a series" if unusual else ""
    return unusual, [f"Sample: {usual}{proviso}.", *exceptions]


def _move_shared_to_notes(settings: Settings) -> list[str]:
    """Take out of the settings what they all say, and return it as sentences."""
    notes, texts = [], list(settings.values())
    for key in dict.fromkeys(key for own in texts for key in own):
        values = {own[key] for own in texts if key in own}
        if len(values) == 1:
            notes.append(f"{key}: {values.pop()}.")
            for own in texts:
                own.pop(key, None)
    terms = [cell.result.listed_terms for cell in settings]
    common = [t for t in terms[0] if all(t in own for own in terms)]
    if TERMS in texts[0] and common:
        notes.append(f"{TERMS} in every test: {', '.join(common)}.")
        for own, listed in zip(texts, terms, strict=True):
            del own[TERMS]
            further = ", ".join(t for t in listed if t not in common)
            own["Further terms"] = further or "none"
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
        ``{series: {test: results}}``, gives series down and tests across. Results of
        :class:`PanelUnitRootTest` give variables down and statistics across.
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

    Raises
    ------
    OptionError
        If an item is not a fitted result, or single results are mixed with groups.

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
    comparison = partial(
        Comparison,
        _digits=digits,
        _stars=stars,
        caption=str(caption or ""),
        label=_check_label(label or ""),
    )
    if any(isinstance(item, (Cell, EstimateCell)) for item in named.values()):
        named = _headlines(named)
    elif not isinstance(results, Mapping):
        names = [getattr(item, "name", None) for item in named.values()]
        if all(names) and len(set(names)) == len(names):
            named = dict(zip(names, named.values(), strict=True))
    if all(isinstance(item, (Cell, EstimateCell)) for item in named.values()):
        return comparison({None: named}, False, _notes=())
    cells: dict[Any, dict[Any, Cell | EstimateCell]] = {}
    corrected: dict[str, list[str]] = {}
    panel = [(k, v.panel_pvalue) for k, v in named.items() if isinstance(v, Cells)]
    for key, item in named.items():
        if isinstance(item, Cells):
            for series, cell in item.by_series.items():
                cells.setdefault(series, {}).update({key: cell} if cell else {})
            if item.correction != "none":
                corrected.setdefault(item.correction, []).append(str(key))
        elif isinstance(item, (Cell, EstimateCell)):
            raise OptionError("compare cannot mix single results with groups of them.")
        elif isinstance(item, CellRow):
            cells[key] = {**item.by_statistic}
        else:
            cells[key] = _headlines(_named(item, True))
    notes = [
        f"P-values{'' if len(keys) == len(named) else ' of ' + ', '.join(keys)} are "
        f"adjusted for the {CORRECTIONS[correction]}."
        for correction, keys in corrected.items()
    ]
    pvalues = tuple((key, text) for key, text in panel if text)
    return comparison(cells, True, _notes=tuple(notes), _panel_pvalues=pvalues)


def _headlines(named: dict[Any, Any]) -> dict[Any, Any]:
    """Return the same with one cell for each panel, to stand beside other results."""
    return {k: v.headline if isinstance(v, CellRow) else v for k, v in named.items()}


def _named(results: Any, single: bool = False) -> dict[Any, Any]:
    """Return cells, and groups of results, by title; refuse anything else."""
    if isinstance(results, Mapping):
        named = dict(results)
    else:
        items = list(results) if isinstance(results, (list, tuple)) else [results]
        named = {f"({number})": item for number, item in enumerate(items, 1)}
    if not named:
        raise OptionError("compare needs at least one result.")
    groups = () if single else (Cells, Mapping, list, tuple)
    cells = {title: cell_of(item) or item for title, item in named.items()}
    for title, item in named.items():
        if item is None:
            raise OptionError(
                f"compare needs what fit() returns, and {title!r} is None. There is "
                "no conventional form if no table fits a test's terms."
            )
        if not isinstance(cells[title], (Cell, EstimateCell, CellRow, *groups)):
            raise OptionError(
                f"compare needs what fit() returns, not {type(item).__name__}."
            )
    return cells
