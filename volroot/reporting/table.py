"""A table of text cells, and its layout at a fixed width."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

NUMERIC_CELL = re.compile(r"(-?)(\d+\.?\d*(?:e[+-]\d+)?)(\**)")
CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
LONGEST_PIECE = 14
# A line may end after a space or a joining mark, or between the words of a class name.
BREAKS = re.compile(r"(?<=[ _/-])(?<!\bto )(?=\S)|(?<=[a-z])(?=[A-Z(])")
LIKE_WIDTH = str.maketrans("123456789]", "000000000)")
# A number, perhaps a bound or in brackets; the group is what follows its units digit.
AFTER_UNITS = re.compile(r"[(\[]?[<>]?-?\d+((?:\.\d+)?(?:e[+-]\d+)?(?:\**|[)\]]))")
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


def one_line(text: str) -> str:
    """Keep a name from breaking a row, or from sending commands to a terminal."""
    return CONTROL_CHARACTERS.sub(" ", text)


def wrap(text: str, width: float, measure: Callable[[str], float] = len) -> list[str]:
    """Break a cell into lines of about this width. A number or a date stays whole."""
    if AFTER_UNITS.fullmatch(text) or re.fullmatch(r"(to )?[\d-]+", text):
        return [text]
    lines = [""]
    for word in BREAKS.split(text):
        for k in range(0, len(word), LONGEST_PIECE):
            piece = word[k : k + LONGEST_PIECE]
            if lines[-1] and measure((lines[-1] + piece).strip()) > width:
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines]


def split_columns(widths: Sequence[float], page: float) -> list[list[int]]:
    """Share the columns among panels that fit the page; each repeats the labels."""
    panels = [[0]]
    for j in range(1, len(widths)):
        if sum(widths[k] for k in (*panels[-1], j)) > page and len(panels[-1]) > 1:
            panels.append([0])
        panels[-1].append(j)
    return panels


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
