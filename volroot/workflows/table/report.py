"""The layout of a unit root table."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from volroot.reporting.formats import DAGGER, Rounded
from volroot.reporting.grid import Line, Style, table_of_lines
from volroot.reporting.report import Report
from volroot.workflows.table.contents import Contents, SeriesRow
from volroot.workflows.table.notes import first_and_last, notes_on, samples_in_words

GROUPS = ("Levels", "First differences", "Second differences")
TERMS = {"n": "none", "c": "const", "ct": "trend", "ctt": "quadratic"}
CONVENTIONAL = "conv."


def table_report(found: Contents, style: Style, caption: str, label: str) -> Report:
    listed = [None if isinstance(row, str) else row for row in found.rows.values()]
    lines: dict[Any, list[Line]] = {"Terms": [{"": _terms(row)} for row in listed]}
    if not samples_in_words(found):
        lines |= _dates(listed)
    for (d, title), cell in found.first.cells.items():
        is_small = cell.result.statistic_name == "KPSS"
        own = replace(style, digits=found.digits_of_kpss) if is_small else style
        lines[GROUPS[d], title] = [
            _line(row, (d, title), own, found.conventional) for row in listed
        ]
    lines["Order"] = [{"": _order(row)} for row in listed]
    table = table_of_lines(list(found.rows), lines)
    return Report("", (), [table], notes_on(found), caption=caption, label=label)


def _terms(row: SeriesRow | None) -> str:
    return "" if row is None else TERMS[row.trend] + ", seasons" * bool(row.periods)


def _order(row: SeriesRow | None) -> str:
    if row is None or row.order is None:
        return "" if row is None else "unclear"
    return f"I({row.order})" + DAGGER * row.departs_from_stars


def _dates(listed: list[SeriesRow | None]) -> dict[str, list[Line]]:
    """Return a column for the first date of each series, and one for the last."""
    ends = [first_and_last(row.sample) if row else ("", "") for row in listed]
    return {"From": [{"": a} for a, _ in ends], "To": [{"": b} for _, b in ends]}


def _line(
    row: SeriesRow | None, key: tuple[int, str], style: Style, conventional: bool
) -> Line:
    if row is None:
        return style.line(None)
    cell, usual = row.cells[key], row.conventional.get(key)
    line, value = style.line(cell, cell.result.lags_in_words), cell.result.statistic
    if abs(value) < 1:
        # A statistic near zero needs no exponent.
        line[""] = Rounded(f"{value:.{style.digits}f}{cell.stars}", value)
    return (
        line | {CONVENTIONAL: usual.stars if usual else "n/a"} if conventional else line
    )
