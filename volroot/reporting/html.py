"""A report in HTML."""

from __future__ import annotations

import html
from collections.abc import Sequence
from typing import TYPE_CHECKING

from volroot.reporting.formats import AFTER_UNITS, one_line

if TYPE_CHECKING:
    from volroot.reporting.report import Report, Table


def html_report(report: Report) -> str:
    title = report.title or report.caption
    parts = [f"<p><strong>{_escape(title)}</strong></p>"] if title else []
    parts += _notes(report.lead)
    if report.facts:
        rows = [_row(fact, align="left") for fact in report.facts]
        parts.append(f'<table class="simpletable">{"".join(rows)}</table>')
    for table in report.tables:
        if table.title:
            parts.append(f"<p>{_escape(table.title)}</p>")
        header = _upper_headings(table) + _row(table.header, tag="th")
        body = "".join(map(_numbers, table.rows, table.padding()[1:]))
        parts.append(
            f'<table class="simpletable"><thead>{header}</thead>'
            f"<tbody>{body}</tbody></table>"
        )
    parts += _notes(report.notes)
    if report.lines:
        parts.append(f"<p>{'<br>'.join(map(_escape, report.lines))}</p>")
    return "\n".join(['<div class="volroot">', *parts, "</div>"])


def _notes(notes: Sequence[str]) -> list[str]:
    return [f'<p style="max-width:48em">{_escape(note)}</p>' for note in notes]


def _escape(text: str) -> str:
    # In a notebook two dollar signs in one element would be read as mathematics.
    return html.escape(one_line(text)).replace("$", "<span>$</span>")


def _row(cells: Sequence[str], tag: str = "td", align: str = "right") -> str:
    label = f'<th style="text-align:left">{_escape(cells[0])}</th>'
    rest = [
        f'<{tag} style="text-align:{align}">{_escape(c)}</{tag}>' for c in cells[1:]
    ]
    return f"<tr>{label}{''.join(rest)}</tr>\n"


def _numbers(cells: Sequence[str], rooms: Sequence[str]) -> str:
    row = [f'<th style="text-align:left">{_escape(cells[0])}</th>']
    for cell, room in zip(cells[1:], rooms[1:], strict=True):
        style = "text-align:right"
        if AFTER_UNITS.fullmatch(cell):
            style += ";white-space:nowrap;font-family:monospace"
            style += f";padding-right:calc(0.5rem + {len(room)}ch)"
        row.append(f'<td style="{style}">{_escape(cell)}</td>')
    return f"<tr>{''.join(row)}</tr>\n"


def _upper_headings(table: Table) -> str:
    cells, filled = [], 0
    for text, first, last in table.upper_headings(range(len(table.header))):
        cells += ["<th></th>"] * (first - filled)
        cells.append(
            f'<th colspan="{last - first}" style="text-align:center">'
            f'<div style="border-bottom:1px solid">{_escape(text)}</div></th>'
        )
        filled = last
    after = "<th></th>" * (len(table.header) - filled)
    return f"<tr>{''.join(cells)}{after}</tr>\n" if cells else ""
