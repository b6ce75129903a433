"""A report as plain strings, and its rendering as text, HTML, LaTeX and CSV."""

from __future__ import annotations

import csv
import html
import io
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from volroot.reporting.latex import escape, latex_table, paragraph, tabular
from volroot.reporting.table import (
    AFTER_UNITS,
    NUMERIC_CELL,
    WIDTH,
    Table,
    one_line,
    text_table,
)

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


@dataclass(frozen=True)
class Report:
    """A title, labelled facts, tables, paragraphs of notes, and lines kept as typed."""

    title: str
    facts: Sequence[tuple[str, str]] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = field(default_factory=tuple)
    lines: Sequence[str] = ()
    #: With either of these, the LaTeX is a floating table.
    caption: str = ""
    label: str = ""
    #: Paragraphs that come before everything but the title.
    lead: Sequence[str] = ()

    def summary(self) -> Summary:
        # statsmodels is slow to import, so it waits until a summary is asked for.
        from volroot.reporting.summary import Summary

        return Summary(self)

    def as_text(self) -> str:
        lines = [
            line.center(WIDTH).rstrip()
            for line in textwrap.wrap(one_line(self.title or self.caption), WIDTH)
        ]
        lines.append("=" * WIDTH)
        for note in self.lead:
            lines += [*_wrapped(note), ""]
        if self.lead:
            lines[-1] = "=" * WIDTH
        indent = max((len(label) for label, _ in self.facts), default=0) + 3
        for label, value in self.facts:
            lines += textwrap.wrap(
                one_line(value) or "''",
                WIDTH,
                initial_indent=f"{label}:".ljust(indent),
                subsequent_indent=" " * indent,
            )
        if self.facts:
            lines.append("=" * WIDTH)
        for table in self.tables:
            if table.title:
                lines.append(table.title.center(WIDTH).rstrip())
            lines += text_table(table)
        for note in self.notes:
            lines += ["", *_wrapped(note)]
        return "\n".join([*lines, "", *self.lines] if self.lines else lines)

    def as_html(self) -> str:
        title = self.title or self.caption
        parts = [f"<p><strong>{_html(title)}</strong></p>"] if title else []
        parts += _html_notes(self.lead)
        if self.facts:
            rows = [_html_row(fact, align="left") for fact in self.facts]
            parts.append(f'<table class="simpletable">{"".join(rows)}</table>')
        for table in self.tables:
            if table.title:
                parts.append(f"<p>{_html(table.title)}</p>")
            header = _html_span(table) + _html_row(table.header, tag="th")
            body = "".join(map(_html_numbers, table.rows, table.padding()))
            parts.append(
                f'<table class="simpletable"><thead>{header}</thead>'
                f"<tbody>{body}</tbody></table>"
            )
        parts += _html_notes(self.notes)
        if self.lines:
            parts.append(f"<p>{'<br>'.join(map(_html, self.lines))}</p>")
        return "\n".join(['<div class="volroot">', *parts, "</div>"])

    def as_latex(self) -> str:
        parts = [rf"\textbf{{{paragraph(self.title)}}}"] if self.title else []
        parts += _latex_notes(self.lead, "")
        if self.facts:
            rows = [
                rf"{escape(k)} & {paragraph(v)} \tabularnewline" for k, v in self.facts
            ]
            rows = [row.replace(" & ", r" & \raggedright ", 1) for row in rows]
            parts.append(tabular(r"@{}lp{0.62\linewidth}@{}", rows))
        for table in self.tables:
            if table.title:
                parts.append(paragraph(table.title))
            parts.append(latex_table(table))
        parts += _latex_notes([*self.notes, *self.lines], r"\footnotesize")
        body = "\n\n\\medskip\n".join(parts)
        if not (self.caption or self.label):
            return f"\\begin{{center}}\n{body}\n\\end{{center}}\n"
        head = [
            r"\begin{table}[htbp]",
            r"\centering",
            rf"\caption{{{paragraph(self.caption)}}}",
        ]
        if self.label:
            head.append(rf"\label{{{self.label}}}")
        return "\n".join([*head, r"\smallskip", body, r"\end{table}", ""])

    def as_csv(self) -> str:
        rows: list[Sequence[str]] = [[t] for t in (self.title, self.caption) if t]
        rows += [*([note] for note in self.lead), *self.facts]
        for table in self.tables:
            if table.title:
                rows.append([table.title])
            rows += [table.full_header(), *table.rows]
        rows += [[note] for note in (*self.notes, *self.lines)]
        buffer = io.StringIO()
        writer = csv.writer(buffer, lineterminator="\n")
        writer.writerows([_spreadsheet_text(cell) for cell in row] for row in rows)
        return buffer.getvalue()


def _wrapped(note: str) -> list[str]:
    # No-break spaces keep "p = 0.03" on one line.
    joined = re.sub(r"\bp ([=<>]) ", "p\xa0\\1\xa0", one_line(note))
    return [
        line.replace("\xa0", " ")
        for line in textwrap.wrap(joined, WIDTH, break_on_hyphens=False)
    ]


def _html_notes(notes: Sequence[str]) -> list[str]:
    return [f'<p style="max-width:48em">{_html(note)}</p>' for note in notes]


def _latex_notes(notes: Sequence[str], size: str) -> list[str]:
    text = "\\par\n".join(map(paragraph, notes))
    return [rf"\parbox{{0.9\linewidth}}{{{size}\raggedright {text}}}"] if notes else []


def _html(text: str) -> str:
    # In a notebook two dollar signs in one element would be read as mathematics.
    return html.escape(one_line(text)).replace("$", "<span>$</span>")


def _html_row(cells: Sequence[str], tag: str = "td", align: str = "right") -> str:
    label = f'<th style="text-align:left">{_html(cells[0])}</th>'
    rest = [f'<{tag} style="text-align:{align}">{_html(c)}</{tag}>' for c in cells[1:]]
    return f"<tr>{label}{''.join(rest)}</tr>\n"


def _html_numbers(cells: Sequence[str], rooms: Sequence[str]) -> str:
    row = [f'<th style="text-align:left">{_html(cells[0])}</th>']
    for cell, room in zip(cells[1:], rooms[1:], strict=True):
        style = "text-align:right"
        if AFTER_UNITS.fullmatch(cell):
            style += (
                f";font-family:monospace;padding-right:calc(0.5rem + {len(room)}ch)"
            )
        row.append(f'<td style="{style}">{_html(cell)}</td>')
    return f"<tr>{''.join(row)}</tr>\n"


def _html_span(table: Table) -> str:
    if table.span is None:
        return ""
    text, first, last = table.span
    heading = (
        f'<th colspan="{last - first}" style="text-align:center">{_html(text)}</th>'
    )
    before, after = ("<th></th>" * k for k in (first, len(table.header) - last))
    return f"<tr>{before}{heading}{after}</tr>\n"


def _spreadsheet_text(cell: str) -> str:
    """Keep a spreadsheet from running a name such as ``=1+1``."""
    cell = one_line(cell)
    is_formula = cell.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + cell if is_formula and not NUMERIC_CELL.fullmatch(cell) else cell
