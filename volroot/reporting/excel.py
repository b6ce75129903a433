"""A report as an Excel sheet, in which numbers are numbers and names are text."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from volroot.reporting.fitting import Page, Setting, fit_to_page
from volroot.reporting.formats import Rounded, one_line
from volroot.reporting.office import Destination, require, save

if TYPE_CHECKING:
    from volroot.reporting.report import Report, Table

NUMBER = re.compile(
    r"(?P<before>[(\[]?[<>]?)"
    r"(?P<number>-?(0|[1-9]\d{0,14})(?P<decimals>\.\d+)?(?P<exponent>e[+-]\d\d+)?)"
    r"(?P<percent>%?)(?P<after>\*{0,3}[)\]]?)"
)
# The row with this label holds names, which may look like numbers.
NAMES = "Series"
# Widths in characters, and the height of a line in points.
PAGE, SETTING = Page(math.inf, len, 40, 40), Setting(1, 3, 40)
NARROWEST_PAGE, LINE = 72, 15


def write_workbook(report: Report, path: Destination) -> None:
    require("openpyxl", "openpyxl", "Excel")
    from openpyxl import Workbook

    workbook = Workbook()
    sheet = Sheet(workbook.active, _column_widths(report))
    if title := report.title or report.caption:
        sheet.add_text(title, bold=True)
    for note in report.lead:
        sheet.add_text(note)
    for label, value in report.facts:
        sheet.add_fact(label, value)
    for table in report.tables:
        sheet.row += sheet.row > 1
        if table.title:
            sheet.add_text(table.title)
        sheet.add_table(table)
    sheet.row += 1
    for note in (*report.notes, *report.lines):
        sheet.add_text(note)
    save(workbook, path, ".xlsx")


def _column_widths(report: Report) -> list[int]:
    widths = {0: max((len(label) for label, _ in report.facts), default=0), 1: 0}
    for table in report.tables:
        for j, width in enumerate(fit_to_page(table, PAGE, [SETTING]).widths):
            widths[j] = max(widths.get(j, 0), int(width))
    listed = [width + int(SETTING.gap) for width in widths.values()]
    # A further, empty column keeps the notes of a narrow table readable.
    spare = NARROWEST_PAGE - sum(listed)
    return [*listed, spare] if spare > 0 else listed


def read_number(text: str, room: str = "") -> tuple[float, str] | None:
    """Return the number in a cell, and the format that shows it as it is printed.

    Stars, brackets and the sign of a bound become part of the format, as do spaces as
    wide as the characters in `room`.
    """
    if not (found := NUMBER.fullmatch(text)):
        return None
    value = text.value if isinstance(text, Rounded) else float(found["number"])
    digits = "0" + re.sub(r"\d", "0", found["decimals"] or "")
    digits += "E+00" * bool(found["exponent"]) + found["percent"]
    before, after = (f'"{found[k]}"' if found[k] else "" for k in ("before", "after"))
    after += "".join(f"_{character}" for character in room)
    form = f"{before}{digits}{after}"
    if before:
        form += f";{before}-{digits}{after}"
    return value / 100 if found["percent"] else value, form


class Sheet:
    """A worksheet that is filled from the top, and the number of its next row."""

    def __init__(self, worksheet: Any, widths: Sequence[int]) -> None:
        from openpyxl.utils import get_column_letter

        self.worksheet, self.widths, self.row = worksheet, widths, 1
        for j, width in enumerate(widths, 1):
            worksheet.column_dimensions[get_column_letter(j)].width = width
        worksheet.title, worksheet.sheet_view.showGridLines = "Table", False
        worksheet.sheet_properties.pageSetUpPr.fitToPage = True
        worksheet.page_setup.fitToHeight = 0

    def add_text(self, text: str, bold: bool = False) -> None:
        self._put(text, 0, len(self.widths), "left", bold=bold)
        self.row += 1

    def add_fact(self, label: str, value: str) -> None:
        self._put(label, 0, 1, "left")
        number = None if label == NAMES else read_number(value)
        self._put(value, 1, len(self.widths), "left", number)
        self.row += 1

    def add_table(self, table: Table) -> None:
        count, top = len(table.header), self.row
        if headings := table.upper_headings(range(count)):
            for text, first, last in headings:
                self._put(text, first, last, "center", bold=True)
                self._rule("bottom", self.row, range(first, last))
            self.row += 1
        for j, text in enumerate(table.header):
            self._put(text, j, j + 1, "right" if j else "left", bold=True)
        self._rule("top", top, range(count))
        for k in (0, *table.rules_before, len(table.rows)):
            self._rule("bottom", self.row + k, range(count))
        self.row += 1
        padding = table.padding()[1:]
        for (label, *cells), rooms in zip(table.rows, padding, strict=True):
            self._put(label, 0, 1, "left")
            for j, text in enumerate(cells, 1):
                is_name = label == NAMES and not isinstance(text, Rounded)
                number = None if is_name else read_number(text, rooms[j])
                self._put(text, j, j + 1, "right", number)
            self.row += 1

    def _put(
        self,
        text: str,
        first: int,
        last: int,
        side: str,
        number: tuple[float, str] | None = None,
        bold: bool = False,
    ) -> None:
        """Write text, or its number, across these columns of the present row."""
        from openpyxl.styles import Alignment, Font

        if not text:
            return
        cell = self.worksheet.cell(self.row, first + 1)
        if number is None:
            # Left alone, "=1+1" would become a formula and "#N/A" an error.
            cell.value, cell.data_type = str(one_line(text)), "s"
            cell.number_format, cell.quotePrefix = "@", text.startswith(tuple("=+-@"))
        else:
            cell.value, cell.number_format = number
        # Excel does not fit the height of a row to merged cells.
        lines = len(textwrap.wrap(text, sum(self.widths[first:last])))
        cell.alignment = Alignment(side, "top", wrap_text=number is None)
        cell.font = Font("Calibri", 11, bold)
        if last - first > 1:
            self.worksheet.merge_cells(None, self.row, first + 1, self.row, last)
        if lines > 1:
            row = self.worksheet.row_dimensions[self.row]
            row.height = max(row.height or 0, LINE * lines)

    def _rule(self, edge: str, row: int, columns: range) -> None:
        from openpyxl.styles import Border, Side

        for j in columns:
            cell = self.worksheet.cell(row, j + 1)
            edges = {"top": cell.border.top, "bottom": cell.border.bottom}
            cell.border = Border(**edges | {edge: Side("thin")})
