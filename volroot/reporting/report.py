"""A report as plain strings, and its rendering as text, HTML, LaTeX and CSV."""

from __future__ import annotations

import csv
import html
import io
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field

WIDTH = 78
LATEX_ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "\n": " ",
}
NUMERIC_CELL = re.compile(r"(-?)(\d+\.?\d*(?:e[+-]\d+)?)(\**)")


@dataclass(frozen=True)
class Table:
    """Cells as text. The first column holds labels and the rest numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    rules_before: Sequence[int] = ()
    title: str = ""


@dataclass(frozen=True)
class Report:
    """A title, labelled facts, tables, paragraphs of notes, and lines kept as typed."""

    title: str
    facts: Sequence[tuple[str, str]] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = field(default_factory=tuple)
    lines: Sequence[str] = ()

    def as_text(self) -> str:
        lines = [
            line.center(WIDTH).rstrip() for line in textwrap.wrap(self.title, WIDTH)
        ]
        lines.append("=" * WIDTH)
        indent = max((len(label) for label, _ in self.facts), default=0) + 3
        for label, value in self.facts:
            lines += textwrap.wrap(
                value or "''",
                WIDTH,
                initial_indent=f"{label}:".ljust(indent),
                subsequent_indent=" " * indent,
            )
        if self.facts:
            lines.append("=" * WIDTH)
        for table in self.tables:
            lines += [table.title.center(WIDTH).rstrip()] * bool(table.title)
            lines += _text_table(table)
        for note in self.notes:
            # No-break spaces keep "p = 0.03" on one line.
            joined = re.sub(r"\bp ([=<>]) ", "p\xa0\\1\xa0", note)
            wrapped = textwrap.wrap(joined, WIDTH)
            lines += ["", *(line.replace("\xa0", " ") for line in wrapped)]
        return "\n".join([*lines, "", *self.lines] if self.lines else lines)

    def as_html(self) -> str:
        parts = [f"<p><strong>{_html(self.title)}</strong></p>"] if self.title else []
        if self.facts:
            rows = [_html_row(fact, align="left") for fact in self.facts]
            parts.append(f'<table class="simpletable">{"".join(rows)}</table>')
        for table in self.tables:
            parts += [f"<p>{_html(table.title)}</p>"] * bool(table.title)
            header = _html_row(table.header, tag="th")
            body = "".join(map(_html_row, table.rows))
            parts.append(
                f'<table class="simpletable"><thead>{header}</thead>'
                f"<tbody>{body}</tbody></table>"
            )
        parts += [f'<p style="max-width:48em">{_html(note)}</p>' for note in self.notes]
        if self.lines:
            parts.append(f"<p>{'<br>'.join(map(_html, self.lines))}</p>")
        return "\n".join(['<div class="volroot">', *parts, "</div>"])

    def as_latex(self) -> str:
        parts = [rf"\textbf{{{_latex(self.title)}}}"] if self.title else []
        if self.facts:
            rows = [rf"{_latex(key)} & {_latex(value)} \\" for key, value in self.facts]
            parts.append(_tabular(r"lp{0.62\linewidth}", rows))
        for table in self.tables:
            parts += [_latex(table.title)] * bool(table.title) + [_latex_table(table)]
        if self.notes or self.lines:
            notes = "\\par\n".join(map(_latex, [*self.notes, *self.lines]))
            parts.append(rf"\parbox{{0.9\linewidth}}{{\footnotesize {notes}}}")
        body = "\n\n\\medskip\n".join(parts)
        return f"\\begin{{center}}\n{body}\n\\end{{center}}\n"

    def as_csv(self) -> str:
        rows: list[Sequence[str]] = [[self.title]] if self.title else []
        rows += self.facts
        for table in self.tables:
            rows += [[table.title]] * bool(table.title)
            rows += [table.header, *table.rows]
        rows += [[note] for note in (*self.notes, *self.lines)]
        buffer = io.StringIO()
        writer = csv.writer(buffer, lineterminator="\n")
        writer.writerows([_spreadsheet_text(cell) for cell in row] for row in rows)
        return buffer.getvalue()


def _text_table(table: Table) -> list[str]:
    """Lay a table out in the page width, in several panels if it needs them."""
    cells = [[_shorten(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    panels: list[list[int]] = [[]]
    for column in range(1, len(widths)):
        if sum(widths[j] + 2 for j in [0, *panels[-1], column]) - 2 > WIDTH:
            panels.append([])
        panels[-1].append(column)
    lines = []
    for panel in panels:
        gap = (WIDTH - sum(widths[j] for j in [0, *panel])) // max(len(panel), 1)
        for number, row in enumerate(cells):
            if number == 1 or number - 1 in table.rules_before:
                lines.append("-" * WIDTH)
            numbers = "".join(row[j].rjust(widths[j] + gap) for j in panel)
            lines.append((row[0].ljust(WIDTH - len(numbers)) + numbers).rstrip())
        lines.append("=" * WIDTH)
    return lines


def _shorten(cell: str, limit: int = 36) -> str:
    cell = cell.replace("\n", " ")
    return cell if len(cell) <= limit else f"{cell[: limit - 13]}...{cell[-10:]}"


def _html(text: str) -> str:
    # In a notebook two dollar signs in one element would be read as mathematics.
    return html.escape(text).replace("$", "<span>$</span>")


def _html_row(cells: Sequence[str], tag: str = "td", align: str = "right") -> str:
    label = f'<th style="text-align:left">{_html(cells[0])}</th>'
    rest = [f'<{tag} style="text-align:{align}">{_html(c)}</{tag}>' for c in cells[1:]]
    return f"<tr>{label}{''.join(rest)}</tr>\n"


def _latex(text: str) -> str:
    number = NUMERIC_CELL.fullmatch(text)
    if number:
        minus, digits, stars = number.groups()
        return ("$-$" if minus else "") + digits + (f"$^{{{stars}}}$" if stars else "")
    escaped = "".join(LATEX_ESCAPES.get(character, character) for character in text)
    # After a row's closing backslashes, a star would be read as part of them.
    return "{}" + escaped if escaped.startswith("*") else escaped


def _tabular(columns: str, lines: list[str]) -> str:
    opening = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule"]
    return "\n".join([*opening, *lines, r"\bottomrule", r"\end{tabular}"])


def _latex_table(table: Table) -> str:
    lines = []
    for number, row in enumerate([table.header, *table.rows]):
        if number == 1 or number - 1 in table.rules_before:
            lines.append(r"\midrule")
        lines.append(" & ".join(map(_latex, row)) + r" \\")
    return _tabular("l" + "r" * (len(table.header) - 1), lines)


def _spreadsheet_text(cell: str) -> str:
    """Keep a spreadsheet from running a name such as ``=1+1``."""
    is_formula = cell.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + cell if is_formula and not NUMERIC_CELL.fullmatch(cell) else cell
