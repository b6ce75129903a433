"""A report as plain strings, and its layout as text at a fixed width."""

from __future__ import annotations

import csv
import io
import itertools
import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from volroot.reporting.formats import (
    AFTER_UNITS,
    NUMERIC_CELL,
    one_line,
    split_columns,
    wrap,
)
from volroot.reporting.html import html_report
from volroot.reporting.latex import latex_report

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


LIKE_WIDTH = str.maketrans("123456789]", "000000000)")
WIDTH = 78
LONGEST_LINE = 36
# Cells are wrapped at each of these widths in turn, until the table fits.
WRAP_AT = (LONGEST_LINE, 16, 12, 9)


@dataclass(frozen=True)
class Table:
    """Cells as text. The first column holds labels and the rest numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    rules_before: Sequence[int] = ()
    title: str = ""
    #: A heading over the columns from one number up to another.
    span: tuple[str, int, int] | None = None

    @classmethod
    def of(cls, rows: Iterable[Mapping[str, str]]) -> Table:
        """Return the table of one or more rows, each with its cells by heading."""
        listed = list(rows)
        return cls(list(listed[0]), [list(row.values()) for row in listed])

    def padding(self) -> list[list[str]]:
        """Return, by cell, the characters to leave room for on its right.

        Cells that are set flush right after that have their decimal points in line.
        """
        columns = []
        for cells in list(zip(*self.rows, strict=True))[1:]:
            # Counts stay flush right.
            found = [None if c.isdigit() else AFTER_UNITS.fullmatch(c) for c in cells]
            tails = [Counter(m[1].translate(LIKE_WIDTH)) if m else None for m in found]
            room: Counter[str] = Counter()
            for tail in tails:
                room |= tail or Counter()
            columns.append(
                ["" if t is None else "".join((room - t).elements()) for t in tails]
            )
        return [["", *(c[row] for c in columns)] for row in range(len(self.rows))]

    def full_header(self) -> list[str]:
        """Return the header with the spanning heading written into its columns."""
        text, first, last = self.span or ("", 0, 0)
        return [
            f"{h} {text}" if first <= j < last else h for j, h in enumerate(self.header)
        ]


@dataclass(frozen=True)
class Report:
    """A title, labelled facts, tables, paragraphs of notes, and lines kept as typed."""

    title: str
    facts: Sequence[tuple[str, str]] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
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

    def edited_table(
        self, header: list[str], rows: list[list[str]], title: str
    ) -> Table:
        """Return these cells, with the rules and the span of a table of their shape."""
        original = {(*t.header, len(t.rows)): t for t in self.tables}
        like = original.get((*header, len(rows)), Table((), ()))
        return replace(like, header=header, rows=rows, title=title)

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
        return html_report(self)

    def as_latex(self) -> str:
        return latex_report(self)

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


def text_table(table: Table) -> list[str]:
    """Lay a table out in the page width, in several panels if it needs them."""
    rooms = [[""] * len(table.header), *table.padding()]
    for limit in WRAP_AT:
        cells = [
            [
                [
                    line + " " * len(room)
                    for line in _lines(cell, limit if j else 2 * limit)
                ]
                for j, (cell, room) in enumerate(zip(row, own, strict=True))
            ]
            for row, own in zip([table.header, *table.rows], rooms, strict=True)
        ]
        widths = [
            max(len(line) for cell in c for line in cell)
            for c in zip(*cells, strict=True)
        ]
        panels = split_columns([width + 2 for width in widths], WIDTH + 2)
        if sum(widths) + 2 * len(widths) <= WIDTH + 2:
            break
    return [
        line for panel in panels for line in _panel(table, cells, widths, panel[1:])
    ]


def _lines(cell: str, limit: int) -> list[str]:
    return wrap(one_line(cell), min(limit, LONGEST_LINE))


def _panel(
    table: Table, cells: list[list[list[str]]], widths: list[int], columns: list[int]
) -> list[str]:
    gap = (WIDTH - sum(widths[j] for j in [0, *columns])) // max(len(columns), 1)
    lines = []
    text, first, last = table.span or ("", 0, 0)
    if spanned := [j for j in columns if first <= j < last]:
        after = sum(widths[j] + gap for j in columns if j > spanned[-1])
        width = sum(widths[j] + gap for j in spanned) - gap
        lines.append(f" {text} ".center(width, "-").rjust(WIDTH - after))
    for number, row in enumerate(cells):
        if number == 1 or number - 1 in table.rules_before:
            lines.append("-" * WIDTH)
        # A header stands on its rule, and other cells hang from the top.
        step = 1 if number else -1
        stacked = itertools.zip_longest(
            *(row[j][::step] for j in [0, *columns]), fillvalue=""
        )
        for label, *rest in list(stacked)[::step]:
            pairs = zip(rest, columns, strict=True)
            numbers = "".join(cell.rjust(widths[j] + gap) for cell, j in pairs)
            lines.append((label.ljust(WIDTH - len(numbers)) + numbers).rstrip())
    return [*lines, "=" * WIDTH]


def _spreadsheet_text(cell: str) -> str:
    """Keep a spreadsheet from running a name such as ``=1+1``."""
    cell = one_line(cell)
    is_formula = cell.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + cell if is_formula and not NUMERIC_CELL.fullmatch(cell) else cell
