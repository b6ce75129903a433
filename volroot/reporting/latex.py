"""A report in LaTeX that fits the text width, with no package but booktabs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from volroot.reporting.formats import (
    AFTER_UNITS,
    NUMERIC_CELL,
    one_line,
    split_columns,
    wrap,
)

if TYPE_CHECKING:
    from volroot.reporting.report import Report, Table

LATEX_ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
}
# The text width of the article class at 10 pt, with a margin for our estimates.
PAGE_POINTS = 335.0
# Tried in turn: a size, its scale, and half the space between columns.
SETTINGS = [("", 1.0, 6), (r"\small", 0.93, 4), (r"\footnotesize", 0.85, 3)]


def latex_report(report: Report) -> str:
    parts = [rf"\textbf{{{paragraph(report.title)}}}"] if report.title else []
    parts += _notes(report.lead, "")
    if report.facts:
        rows = [
            rf"{escape(k)} & {paragraph(v)} \tabularnewline" for k, v in report.facts
        ]
        rows = [row.replace(" & ", r" & \raggedright ", 1) for row in rows]
        parts.append(tabular(r"@{}lp{0.62\linewidth}@{}", rows))
    for table in report.tables:
        if table.title:
            parts.append(paragraph(table.title))
        parts.append(latex_table(table))
    parts += _notes([*report.notes, *report.lines], r"\footnotesize")
    body = "\n\n\\medskip\n".join(parts)
    if not (report.caption or report.label):
        return f"\\begin{{center}}\n{body}\n\\end{{center}}\n"
    head = [
        r"\begin{table}[htbp]",
        r"\centering",
        rf"\caption{{{paragraph(report.caption)}}}",
    ]
    if report.label:
        head.append(rf"\label{{{report.label}}}")
    return "\n".join([*head, r"\smallskip", body, r"\end{table}", ""])


def _notes(notes: Sequence[str], size: str) -> list[str]:
    text = "\\par\n".join(map(paragraph, notes))
    return [rf"\parbox{{0.9\linewidth}}{{{size}\raggedright {text}}}"] if notes else []


def escape(text: str) -> str:
    number = NUMERIC_CELL.fullmatch(text)
    if number:
        minus, digits, stars = number.groups()
        return ("$-$" if minus else "") + digits + (f"$^{{{stars}}}$" if stars else "")
    escaped = "".join(LATEX_ESCAPES.get(c, c) for c in one_line(text))
    # After a row's closing backslashes, a star would be read as part of them.
    return "{}" + escaped if escaped.startswith("*") else escaped


def tabular(columns: str, lines: list[str]) -> str:
    opening = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule"]
    return "\n".join([*opening, *lines, r"\bottomrule", r"\end{tabular}"])


def _points(text: str) -> float:
    """Return about the width of text in Computer Modern at 10 pt, and not much less."""
    widths = {
        " .,:;'fijlt[]": 3.4,
        "()rsI-*": 4.1,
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


def _cell(lines: list[str], room: str, side: str, anchor: str) -> str:
    if len(lines) > 1:
        stacked = r" \\ ".join(map(escape, lines))
        return (
            rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"
        )
    text = escape(lines[0])
    if AFTER_UNITS.fullmatch(lines[0]):
        text = text.replace(r"\textless{}", "$<$").replace(r"\textgreater{}", "$>$")
    stars = room.count("*")
    hidden = room.replace("*", "") + (f"$^{{{'*' * stars}}}$" if stars else "")
    return text + (rf"\phantom{{{hidden}}}" if hidden else "")


def _fit(
    cells: list[list[str]], rooms: list[list[str]]
) -> tuple[str, float, list[list[int]]]:
    """Return the size commands, the width to wrap text at, and the columns by panel.

    Wrapping comes before smaller type, and both before a second panel.
    """
    for size, scale, gap in SETTINGS:
        for wrap_at in (math.inf, 90.0, 70.0, 50.0, 35.0):
            widths = [
                2 * gap
                + scale
                * max(
                    _points(line + room[j])
                    for row, room in zip(cells, rooms, strict=True)
                    for line in wrap(row[j], wrap_at if j else 2 * wrap_at, _points)
                )
                for j in range(len(cells[0]))
            ]
            panels = split_columns(widths, PAGE_POINTS + 2 * gap)
            commands = size and rf"{size}\setlength{{\tabcolsep}}{{{gap}pt}}"
            if sum(widths) <= PAGE_POINTS + 2 * gap:
                return commands, wrap_at, panels
    return commands, wrap_at, panels


def latex_table(table: Table) -> str:
    """Return a table that fits the page, with its numbers aligned on their points."""
    cells = [list(table.header), *map(list, table.rows)]
    rooms = [[""] * len(table.header), *table.padding()]
    commands, wrap_at, panels = _fit(cells, rooms)
    parts = []
    for panel in panels:
        lines = _span(table) if len(panels) == 1 else []
        for number, (row, room) in enumerate(zip(cells, rooms, strict=True)):
            if number == 1 or number - 1 in table.rules_before:
                lines.append(r"\midrule")
            shown = [
                _cell(
                    wrap(row[j], wrap_at if j else 2 * wrap_at, _points),
                    room[j],
                    "r" if j else "l",
                    "t" if number else "b",
                )
                for j in panel
            ]
            lines.append(" & ".join(shown) + r" \\")
        parts.append(tabular(f"@{{}}l{'r' * (len(panel) - 1)}@{{}}", lines))
    body = "\n\n\\medskip\n".join(parts)
    return f"{{{commands}\n{body}}}" if commands else body


def _span(table: Table) -> list[str]:
    if table.span is None:
        return []
    text, first, last = table.span
    heading = rf"{'& ' * first}\multicolumn{{{last - first}}}{{c}}{{{escape(text)}}} \\"
    return [heading, rf"\cmidrule(lr){{{first + 1}-{last}}}"]


def paragraph(text: str) -> str:
    """Escape text, and let long names in it break."""
    return " ".join(
        r"\allowbreak{}".join(escape(word[k : k + 20]) for k in range(0, len(word), 20))
        for word in text.split()
    )
