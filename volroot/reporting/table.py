"""A table of text cells, and where the decimal points of its numbers fall."""

from __future__ import annotations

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
