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

from volroot.reporting.excel import write_workbook
from volroot.reporting.fitting import Fit, Page, Setting, fit_to_page, title_lines
from volroot.reporting.formats import AFTER_UNITS, NUMERIC_CELL, one_line
from volroot.reporting.html import html_report
from volroot.reporting.latex import latex_report
from volroot.reporting.markdown import markdown_report
from volroot.reporting.word import write_document

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

    from volroot.reporting.office import Destination


LIKE_WIDTH = str.maketrans("123456789]", "000000000)")
WIDTH = 78
LONGEST_LINE = 36
PAGE = Page(WIDTH, len, LONGEST_LINE, LONGEST_LINE)
# Cells are wrapped at each of these widths in turn, until the table fits.
WRAP_AT = (LONGEST_LINE, 16, 12, 9)

#: A heading over the columns from one number up to another.
Heading = tuple[str, int, int]


@dataclass(frozen=True)
class Table:
    """Cells as text. The first column holds labels and the rest numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    rules_before: Sequence[int] = ()
    title: str = ""
    #: Words that complete the headings under them, as "critical values" does "5%".
    span: Heading | None = None
    #: The titles of groups of columns.
    groups: Sequence[Heading] = ()
    #: The columns of each result that has several, from one number up to another.
    blocks: Sequence[tuple[int, int]] = ()

    @classmethod
    def of(cls, rows: Iterable[Mapping[str, str]]) -> Table:
        """Return the table of one or more rows, each with its cells by heading."""
        listed = list(rows)
        return cls(list(listed[0]), [list(row.values()) for row in listed])

    def padding(self) -> list[list[str]]:
        """Return, by cell, the characters to leave room for on its right.

        Cells that are set flush right after that have their decimal points in line.
        The first row is the header's.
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
        body = [["", *(c[row] for c in columns)] for row in range(len(self.rows))]
        return [[""] * len(self.header), *body]

    def full_header(self) -> list[str]:
        """Return the header with the upper headings written into their columns."""
        header = list(self.header)
        for heading in self.upper_headings(range(len(header))):
            text, first, last = heading
            form = "{0} {1}" if heading == self.span else "{1}: {0}"
            header[first:last] = [form.format(h, text) for h in header[first:last]]
        return header

    def upper_headings(self, panel: Sequence[int]) -> list[Heading]:
        """Return the headings over these columns, with their places among them."""
        found = []
        for text, first, last in [self.span] if self.span else self.groups:
            if places := [k for k, j in enumerate(panel) if first <= j < last]:
                found.append((text, places[0], places[-1] + 1))
        return found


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

    def as_markdown(self) -> str:
        return markdown_report(self)

    def to_excel(self, path: Destination) -> None:
        write_workbook(self, path)

    def to_word(self, path: Destination) -> None:
        write_document(self, path)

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
    """Lay a table out in the page width, in as few panels as it needs."""
    # A table with groups is often a few characters too wide for the usual gap.
    gaps = (2, 1) if table.groups else (2,)
    settings = (Setting(1, gap, limit) for limit in WRAP_AT for gap in gaps)
    fit = fit_to_page(table, PAGE, settings)
    return [line for panel in fit.panels for line in _panel(table, fit, panel[1:])]


def _panel(table: Table, fit: Fit, columns: list[int]) -> list[str]:
    widths = [int(fit.widths[j]) for j in columns]
    gap = (WIDTH - int(fit.widths[0]) - sum(widths)) // max(len(columns), 1)
    lines = _upper_headings(table.upper_headings(columns), widths, gap)
    for number, (row, room) in enumerate(zip(fit.lines, table.padding(), strict=True)):
        if number == 1 or number - 1 in table.rules_before:
            lines.append("-" * WIDTH)
        # A header stands on its rule, and other cells hang from the top.
        step = 1 if number else -1
        stacked = itertools.zip_longest(
            *(row[j][::step] for j in [0, *columns]), fillvalue=""
        )
        for label, *rest in list(stacked)[::step]:
            numbers = "".join(
                (cell + " " * len(room[j])).rjust(width + gap)
                for cell, j, width in zip(rest, columns, widths, strict=True)
            )
            lines.append((label.ljust(WIDTH - len(numbers)) + numbers).rstrip())
    return [*lines, "=" * WIDTH]


def _upper_headings(headings: list[Heading], widths: list[int], gap: int) -> list[str]:
    """Return the lines that put each title over its columns, the last amid dashes."""
    titles = [title_lines(text, PAGE) for text, _, _ in headings]
    lines = [""] * max(map(len, titles), default=0)
    for (*above, lowest), (_, first, last) in zip(titles, headings, strict=True):
        end = WIDTH - sum(width + gap for width in widths[last:])
        room = sum(width + gap for width in widths[first:last]) - gap
        own = [line.center(room) for line in above]
        has_dashes = room >= len(lowest) + 4
        own.append(f" {lowest} ".center(room, "-") if has_dashes else lowest)
        for k, line in enumerate(own, len(lines) - len(own)):
            lines[k] += line.rjust(end - len(lines[k]))
    return [line.rstrip() for line in lines]


def _spreadsheet_text(cell: str) -> str:
    """Keep a spreadsheet from running a name such as ``=1+1``."""
    cell = one_line(cell)
    is_formula = cell.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + cell if is_formula and not NUMERIC_CELL.fullmatch(cell) else cell
