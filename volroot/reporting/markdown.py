"""A report in Markdown, with the pipe tables of GitHub, Pandoc and Quarto."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from volroot.reporting.formats import AFTER_UNITS, one_line

if TYPE_CHECKING:
    from volroot.reporting.report import Report, Table

# An underscore between letters or digits, as in real_gdp, starts no emphasis.
MARKUP = re.compile(r"[\\|*`\[\]<>&$~^@]|(?<![^\W_])_|_(?![^\W_])")
# At the start of a paragraph these would make a heading or a list.
BLOCK_MARK = re.compile(r"^(\d*)([#+:=-]|[.)](?= ))")


def markdown_report(report: Report) -> str:
    title = _escape(report.title or report.caption)
    parts = [f"**{title}**"] if title else []
    parts += map(_paragraph, report.lead)
    if report.facts:
        facts = [f"- {_paragraph(k)}: {_escape(v)}" for k, v in report.facts]
        parts.append("\n".join(facts))
    for table in report.tables:
        parts += [_paragraph(table.title), _pipe_table(table)]
    parts += map(_paragraph, (*report.notes, *report.lines))
    return "\n\n".join(filter(None, parts)) + "\n"


def _escape(text: str) -> str:
    text = one_line(text).strip()
    return text if AFTER_UNITS.fullmatch(text) else MARKUP.sub(r"\\\g<0>", text)


def _paragraph(text: str) -> str:
    return BLOCK_MARK.sub(r"\1\\\2", _escape(text))


def _pipe_table(table: Table) -> str:
    """Return the table with each group's title in its headings, as none can span."""
    header, *rows = (
        [_escape(cell) for cell in row] for row in (table.full_header(), *table.rows)
    )
    widths = [max(3, *map(len, column)) for column in zip(header, *rows, strict=True)]
    rule = [":" + "-" * (widths[0] - 1), *("-" * (w - 1) + ":" for w in widths[1:])]
    return "\n".join(_row(cells, widths) for cells in (header, rule, *rows))


def _row(cells: Sequence[str], widths: Sequence[int]) -> str:
    padded = [cells[0].ljust(widths[0]), *map(str.rjust, cells[1:], widths[1:])]
    return f"| {' | '.join(padded)} |"
