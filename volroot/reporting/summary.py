"""A statsmodels ``Summary`` that fits 80 columns and escapes what users name."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from statsmodels.iolib import summary
from statsmodels.iolib.table import SimpleTable

from volroot.reporting.formats import Rounded
from volroot.storage import reduce

if TYPE_CHECKING:
    from volroot.reporting.office import Destination
    from volroot.reporting.report import Report


class Summary(summary.Summary):
    """Tables for the terminal, the notebook and the paper.

    The LaTeX output needs the ``booktabs`` package, and the files for Excel and Word
    need the ``office`` extra.
    """

    _keeps_notes = False

    def __init__(self, report: Report) -> None:
        super().__init__()
        self._report = report
        if report.facts:
            self.tables.append(SimpleTable(list(report.facts), title=report.title))
        for table in report.tables:
            self.tables.append(SimpleTable(list(table.rows), list(table.header)))
        self.extra_txt = "\n".join(report.notes)

    def __reduce__(self) -> Any:
        return reduce(self) if type(self) is Summary else super().__reduce__()

    def add_extra_txt(self, etext: list[str]) -> None:
        """Show these lines at the end, in place of any added before.

        The conclusion stays above them.
        """
        if self.extra_txt == "\n".join(self._report.notes):
            self._keeps_notes = True
        super().add_extra_txt(etext)

    def _current(self) -> Report:
        """Return the report with the user's edits to `tables` and `extra_txt`."""
        report, tables = self._report, list(self.tables)
        title, facts = "", []
        if report.facts and tables and not _has_header(tables[0]):
            rows = _cells(tables[0])
            if all(len(row) == 2 for row in rows):
                title, facts = tables.pop(0).title or "", [(a, b) for a, b in rows]
        shown = []
        for table in tables:
            rows = _cells(table)
            header = rows.pop(0) if _has_header(table) else [""] * len(rows[0])
            shown.append(report.edited_table(header, rows, table.title or ""))
        untouched = self.extra_txt == "\n".join(report.notes)
        notes = report.notes if untouched or self._keeps_notes else ()
        lines = () if untouched else (self.extra_txt or "").splitlines()
        return replace(
            report, title=title, facts=facts, tables=shown, notes=notes, lines=lines
        )

    def as_text(self) -> str:
        return self._current().as_text()

    def as_html(self) -> str:
        return self._current().as_html()

    def as_latex(self) -> str:
        return self._current().as_latex()

    def as_csv(self) -> str:
        return self._current().as_csv()

    def as_markdown(self) -> str:
        """Return the summary as Markdown, with pipe tables."""
        return self._current().as_markdown()

    def to_excel(self, path: Destination) -> None:
        """Write the summary to an ``.xlsx`` file, in place of any that is there."""
        self._current().to_excel(path)

    def to_word(self, path: Destination) -> None:
        """Write the summary to a ``.docx`` file, in place of any that is there."""
        self._current().to_word(path)

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_latex_(self) -> str:
        return self.as_latex()


def _has_header(table: SimpleTable) -> bool:
    return any(cell.datatype == "header" for cell in table[0])


def _cells(table: SimpleTable) -> list[list[str]]:
    values = [[cell.data for cell in row] for row in table]
    return [[x if isinstance(x, Rounded) else str(x) for x in row] for row in values]
