"""A report in LaTeX that fits the text width, with no package but booktabs."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from volroot.reporting.fitting import (
    Fit,
    Page,
    Setting,
    fit_to_page,
    title_lines,
    typeset_width,
)
from volroot.reporting.formats import AFTER_UNITS
from volroot.reporting.latex_text import escape, paragraph

if TYPE_CHECKING:
    from volroot.reporting.report import Report, Table

# The text width of the article class at 10 pt, with a margin for our estimates.
PAGE = Page(335.0, typeset_width, longest_title=150.0)
# By its scale, the command for a size of type and the space between its columns.
SIZES = {1.0: ("", 12), 0.93: (r"\small", 8), 0.85: (r"\footnotesize", 6)}
# Wrapping comes before smaller type, and both before a further panel.
SETTINGS = [
    Setting(scale, gap, wrap_at)
    for scale, (_, gap) in SIZES.items()
    for wrap_at in (math.inf, 90.0, 70.0, 50.0, 35.0)
]
# The lines of 12 pt that a float can hold, and the rows after which a table is cut.
LINES_ON_A_PAGE, LONGEST_PIECE = 42, 30
CHARACTERS_IN_A_LINE = 80
# A float cannot go on to another page. This gives a caption to what is no float.
CAPTIONED = r"\expandafter\def\csname @captype\endcsname{table}"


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
    opening, closing = [r"\begin{table}[htbp]", r"\centering"], r"\end{table}"
    if _height(body, report) > LINES_ON_A_PAGE:
        opening, closing = [r"\begin{center}", CAPTIONED], r"\end{center}"
    head = [*opening, rf"\caption{{{paragraph(report.caption)}}}"]
    if report.label:
        head.append(rf"\label{{{report.label}}}")
    return "\n".join([*head, r"\nopagebreak\smallskip", body, closing, ""])


def _height(body: str, report: Report) -> float:
    """Return about the lines that a report takes, and not much less."""
    notes = [
        len(note) / CHARACTERS_IN_A_LINE for note in (*report.notes, *report.lines)
    ]
    rows, wrapped, tables = map(body.count, ("\\\\\n", "[t]", r"\toprule"))
    return rows + wrapped + 2 * tables + sum(map(math.ceil, notes))


def _notes(notes: Sequence[str], size: str) -> list[str]:
    text = "\\par\n".join(map(paragraph, notes))
    if sum(map(len, notes)) > CHARACTERS_IN_A_LINE * LINES_ON_A_PAGE / 2:
        # A page cannot end inside a box.
        return [rf"{{{size}\raggedright {text}\par}}"]
    return [rf"\parbox{{0.9\linewidth}}{{{size}\raggedright {text}}}"] if notes else []


def tabular(columns: str, lines: list[str]) -> str:
    opening = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule"]
    return "\n".join([*opening, *lines, r"\bottomrule", r"\end{tabular}"])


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


def latex_table(table: Table) -> str:
    """Return a table that fits the page, with its numbers aligned on their points."""
    fit, rooms, parts = fit_to_page(table, PAGE, SETTINGS), table.padding(), []
    for panel, numbers in itertools.product(fit.panels, _pieces(fit)):
        lines = _upper_headings(table, panel)
        for number in (0, *numbers):
            if number == numbers.start or (number and number - 1 in table.rules_before):
                lines.append(r"\midrule")
            row, room = fit.lines[number], rooms[number]
            anchor = "t" if number else "b"
            shown = [_cell(row[j], room[j], "r" if j else "l", anchor) for j in panel]
            lines.append(" & ".join(shown) + r" \\")
        parts.append(tabular(f"@{{}}l{'r' * (len(panel) - 1)}@{{}}", lines))
    body, (size, gap) = "\n\n\\medskip\n".join(parts), SIZES[fit.setting.scale]
    commands = rf"{size}\setlength{{\tabcolsep}}{{{gap // 2}pt}}"
    return f"{{{commands}\n{body}}}" if size else body


def _pieces(fit: Fit) -> list[range]:
    """Return the numbers of the rows in each piece that a page can hold."""
    header = max(map(len, fit.lines[0]))
    starts, height = [1], header
    for number, row in enumerate(fit.lines[1:], 1):
        # A row with no name, or with a date under a name, goes on from the one above.
        goes_on = re.fullmatch(r"(to )?\d.*|", row[0][0])
        own = max(map(len, row))
        if height + own > LONGEST_PIECE + 6 * bool(goes_on) and number > starts[-1]:
            starts, height = [*starts, number], header
        height += own
    return [range(*ends) for ends in itertools.pairwise([*starts, len(fit.lines)])]


def _upper_headings(table: Table, panel: list[int]) -> list[str]:
    cells, rules, filled = [], [], 0
    for text, first, last in table.upper_headings(panel):
        title = _cell(title_lines(text, PAGE), "", "c", "b")
        column = "c@{}" if last == len(panel) else "c"
        cells += [""] * (first - filled)
        cells.append(rf"\multicolumn{{{last - first}}}{{{column}}}{{{title}}}")
        rules.append(rf"\cmidrule(lr){{{first + 1}-{last}}}")
        filled = last
    return [" & ".join(cells).strip() + r" \\", " ".join(rules)] if cells else []
