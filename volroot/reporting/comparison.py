"""Results side by side, as a journal prints them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from volroot.inference.multiplicity import CORRECTIONS
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_flag, check_integer
from volroot.reporting.cells import Cell, CellRow, Cells, EstimateCell, cell_of
from volroot.reporting.formats import joined
from volroot.reporting.grid import Grid, Style
from volroot.reporting.report import Report
from volroot.reporting.titles import group_of, title_of

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

    from volroot.reporting.office import Destination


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
    _one_line: bool = False
    #: Those of the rows "p-value" and "Lags" that are not shown.
    _left_out: tuple[str, ...] = ()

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
        rows = self._cells
        if (
            self._one_line
            and not self._by_series
            and not any(map(group_of, rows[None]))
        ):
            # Single results take a line each.
            rows = {
                key: {"statistic" if isinstance(cell, Cell) else "estimate": cell}
                for key, cell in rows[None].items()
            }
        grid = Grid(rows, self._style, self._panel_pvalues)
        table, notes = grid.laid_out(self._by_series)
        notes += [*self._notes, *grid.closing_notes()]
        return Report(
            "", (), [table], [joined(*notes)], caption=self.caption, label=self.label
        )

    @property
    def _style(self) -> Style:
        return Style(self._digits, self._stars, self._one_line, self._left_out)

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
        label = self.label if label is None else check_label(label)
        return replace(self, caption=caption, label=label)._report().as_latex()

    def as_csv(self) -> str:
        """Return the table as CSV."""
        return self._report().as_csv()

    def as_markdown(self) -> str:
        """Return the table as a Markdown pipe table, with its notes below."""
        return self._report().as_markdown()

    def to_excel(self, path: Destination) -> None:
        """Write the table to an ``.xlsx`` file, in place of any that is there.

        A figure is an unrounded number, and its stars are part of the cell's format.
        This needs the ``office`` extra.
        """
        self._report().to_excel(path)

    def to_word(self, path: Destination) -> None:
        """Write the table to a ``.docx`` file, in place of any that is there.

        This needs the ``office`` extra.
        """
        self._report().to_word(path)

    __repr__ = as_text
    _repr_html_ = as_html


def check_label(label: Any) -> str:
    if not isinstance(label, str) or re.search(r"[\\{}%#~]", label):
        raise OptionError(f"label must be text such as 'tab:roots', not {label!r}.")
    return label


def rows_left_out(show_pvalues: bool, show_lags: bool) -> tuple[str, ...]:
    shown = {
        "p-value": check_flag("show_pvalues", show_pvalues),
        "Lags": check_flag("show_lags", show_lags),
    }
    return tuple(name for name, is_shown in shown.items() if not is_shown)


def compare(
    results: Any,
    *,
    stars: bool = True,
    digits: int = 3,
    caption: str = "",
    label: str = "",
    one_line: bool = False,
    show_pvalues: bool = True,
    show_lags: bool = True,
) -> Comparison:
    """Put results side by side, or series against tests.

    Parameters
    ----------
    results : dict or list
        Results of single tests, or of :class:`Persistence`, give a column each, titled
        by the keys. A dict of :class:`MultipleResults` by test, or of
        ``{series: {test: results}}``, gives series down and tests across. Results of
        :class:`PanelUnitRootTest` give variables down and statistics across. A key
        such as ``("Levels", "ADF")`` puts the column "ADF" in the group "Levels".
    stars : bool, default=True
        Whether to mark rejection at 10%, 5% and 1%.
    digits : int, default=3
        Decimals of the statistics. An estimate gets more if it is small or precise.
    caption : str, default=""
        A title, as plain text. In LaTeX it makes the table a float.
    label : str, default=""
        The key by which LaTeX refers to the table.
    one_line : bool, default=False
        Whether a p-value, lags or an interval stand beside their figure, and not below
        it, so that each series, or each single result, takes one line.
    show_pvalues, show_lags : bool, default=True
        Whether to print the p-values, and the lags.

    Returns
    -------
    Comparison

    Raises
    ------
    OptionError
        If an item is not a fitted result, or single results are mixed with groups.

    See Also
    --------
    Comparison : Text, HTML, LaTeX, Markdown, CSV, Excel and Word.
    unit_root_table : The usual table of tests in levels and differences.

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
        label=check_label(label or ""),
        _one_line=check_flag("one_line", one_line),
        _left_out=rows_left_out(show_pvalues, show_lags),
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
                corrected.setdefault(item.correction, []).append(title_of(key))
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
