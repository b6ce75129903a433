"""Fitting a table to a page: by wrapping its text, by smaller type, or in panels."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from volroot.reporting.formats import AFTER_UNITS, one_line

if TYPE_CHECKING:
    from volroot.reporting.report import Table

# The characters at which a word is cut, and the lines that a cell may be wrapped to.
LONGEST_PIECE, MOST_LINES = 14, 15
# A line may end after a space or a joining mark, or between the words of a class name.
# It does not end at the hyphen of a date, of a negative number or of "p-value".
BREAKS = re.compile(
    r"(?<=[ _/-])(?<!\bto )(?<!\bp-)(?!(?<=-)\d)(?=\S)|(?<=[a-z])(?=[A-Z(])"
)
# A number or a date, perhaps as the end of a range.
UNBROKEN = re.compile(r"(to )?[-+.\de]+ ?")


class Page(NamedTuple):
    """The room for a table, in the units of `measure`."""

    width: float
    measure: Callable[[str], float]
    #: The most that the title of a group may take before it is wrapped.
    longest_title: float
    longest_line: float = math.inf


class Setting(NamedTuple):
    """The scale of the type, the space between columns, and where cells wrap."""

    scale: float
    gap: float
    wrap_at: float


class Fit(NamedTuple):
    """A table as it goes on the page."""

    setting: Setting
    #: The lines of each cell, by row. The header is the first row.
    lines: list[list[list[str]]]
    widths: list[float]
    #: The columns of each panel, which all begin with the labels.
    panels: list[list[int]]


def fit_to_page(table: Table, page: Page, settings: Iterable[Setting]) -> Fit:
    """Return the table under the first of the settings that need the fewest panels."""
    rooms, tried = table.padding(), []
    for setting in settings:
        scale, gap, wrap_at = setting
        limits = [2 * wrap_at, *[wrap_at] * (len(table.header) - 1)]
        lines = [
            [
                wrap(one_line(cell), min(limit, page.longest_line), page.measure)
                for cell, limit in zip(row, limits, strict=True)
            ]
            for row in (table.header, *table.rows)
        ]
        widths = [
            max(
                page.measure(line + room[j])
                for row, room in zip(lines, rooms, strict=True)
                for line in row[j]
            )
            for j in range(len(limits))
        ]
        widths = [scale * width for width in _with_titles(table, widths, page, gap)]
        spaced, whole = [width + gap for width in widths], page.width + gap
        panels = _panels(table, spaced, whole)
        overflows = any(sum(spaced[j] for j in panel) > whole for panel in panels)
        is_too_tall = max(len(cell) for row in lines for cell in row) > MOST_LINES
        faults = overflows, is_too_tall, len(panels) - 1
        tried.append((faults, Fit(setting, lines, widths, panels)))
        if not any(faults):
            break
    return min(tried, key=lambda each: each[0])[1]


def title_lines(title: str, page: Page) -> list[str]:
    return wrap(one_line(title), page.longest_title, page.measure)


def _with_titles(
    table: Table, widths: list[float], page: Page, gap: float
) -> list[float]:
    """Widen the first column under each upper heading that would not fit."""
    wider = list(widths)
    for title, first, last in table.upper_headings(range(len(widths))):
        needed = max(map(page.measure, title_lines(title, page)))
        room = sum(widths[first:last]) + gap * (last - first - 1)
        wider[first] += max(needed - room, 0)
    return wider


def _panels(table: Table, widths: Sequence[float], page: float) -> list[list[int]]:
    """Share out the columns, and part no group or block that a page can hold."""
    blocks = [(first, last) for _, first, last in table.groups] + list(table.blocks)
    panels, starts = [[0]], [first for _, first, _ in table.groups]
    for j in range(1, len(widths)):
        together = [sum(widths[j:last]) for first, last in blocks if first == j]
        needed = max((w for w in together if widths[0] + w <= page), default=widths[j])
        # A group that needs several panels shares none with the group before it.
        if j in starts[1:]:
            needed = max(together)
        if sum(widths[k] for k in panels[-1]) + needed > page and panels[-1][1:]:
            panels.append([0])
        panels[-1].append(j)
    return panels


def wrap(text: str, width: float, measure: Callable[[str], float] = len) -> list[str]:
    """Break a cell into lines of about this width. A number or a date stays whole."""
    if AFTER_UNITS.fullmatch(text):
        return [text]
    lines = [""]
    for word in BREAKS.split(text):
        is_whole = UNBROKEN.fullmatch(word) and len(word) < 2 * LONGEST_PIECE
        longest = len(word) if is_whole else LONGEST_PIECE
        for k in range(0, len(word), longest):
            piece = word[k : k + longest]
            if lines[-1] and measure((lines[-1] + piece).strip()) > width:
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines]


def typeset_width(text: str) -> float:
    """Return about the points that text takes in a 10 pt serif, and not much less."""
    widths = {
        " .,:;'fijlt[]": 3.4,
        "()rsI*": 4.1,
        "0123456789acegoz/": 5.0,
        "mMW%&": 9.5,
    }
    return sum(
        next(
            (w for chars, w in widths.items() if c in chars),
            5.6 if c.islower() else 7.8,
        )
        for c in text
    )
