"""A report in LaTeX that fits the text width, with no package but booktabs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from volroot.reporting.fitting import (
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
    for panel in fit.panels:
        lines = _upper_headings(table, panel)
        for number, (row, room) in enumerate(zip(fit.lines, rooms, strict=True)):
            if number == 1 or number - 1 in table.rules_before:
                lines.append(r"\midrule")
            anchor = "t" if number else "b"
            shown = [_cell(row[j], room[j], "r" if j else "l", anchor) for j in panel]
            lines.append(" & ".join(shown) + r" \\")
        parts.append(tabular(f"@{{}}l{'r' * (len(panel) - 1)}@{{}}", lines))
    body, (size, gap) = "\n\n\\medskip\n".join(parts), SIZES[fit.setting.scale]
    commands = rf"{size}\setlength{{\tabcolsep}}{{{gap // 2}pt}}"
    return f"{{{commands}\n{body}}}" if size else body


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
