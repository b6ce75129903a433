"""Tables as plain text of a fixed width."""

from __future__ import annotations

import itertools

from volroot.reporting.table import Table, one_line, split_columns, wrap

WIDTH = 78
LONGEST_LINE = 36
# Cells are wrapped at each of these widths in turn, until the table fits.
WRAP_AT = (LONGEST_LINE, 16, 12, 9)


def text_table(table: Table) -> list[str]:
    """Lay a table out in the page width, in several panels if it needs them."""
    rooms = [[""] * len(table.header), *table.padding()]
    for limit in WRAP_AT:
        cells = [
            [
                [
                    line + " " * len(room)
                    for line in _lines(cell, limit * (1 + (j == 0)))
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
