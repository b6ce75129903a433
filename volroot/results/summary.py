"""A statsmodels ``Summary`` that fits 80 columns and escapes what users name."""

from __future__ import annotations

from dataclasses import replace

from statsmodels.iolib import summary
from statsmodels.iolib.table import SimpleTable

from volroot.results.report import Report


class Summary(summary.Summary):
    """Tables for the terminal, the notebook and the paper.

    The LaTeX output needs the ``booktabs`` package.
    """

    def __init__(self, report: Report) -> None:
        super().__init__()
        self._report = report
        if report.facts:
            self.tables.append(SimpleTable(list(report.facts), title=report.title))
        for table in report.tables:
            self.tables.append(SimpleTable(list(table.rows), list(table.header)))
        self.extra_txt = "\n".join(report.notes)

    def _current(self) -> Report:
        return replace(self._report, notes=(self.extra_txt or "").splitlines())

    def as_text(self) -> str:
        return self._current().as_text()

    def as_html(self) -> str:
        return self._current().as_html()

    def as_latex(self) -> str:
        return self._current().as_latex()

    def as_csv(self) -> str:
        return self._current().as_csv()

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_latex_(self) -> str:
        return self.as_latex()
