"""A report as a Word document, with tables ruled as in a journal."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from volroot.reporting.fitting import Page, Setting, fit_to_page, typeset_width
from volroot.reporting.formats import MINUS_SIGN, one_line
from volroot.reporting.office import Destination, require, save

if TYPE_CHECKING:
    from volroot.reporting.report import Report, Table

FONT = "Times New Roman"
# In points: the paper, a text width that also fits A4, and the margins of a cell.
LETTER_WIDTH, TEXT_WIDTH, CELL_MARGINS = 612.0, 450.0, 6.0
SETTINGS = [
    Setting(scale, CELL_MARGINS, wrap_at)
    for scale in (1.0, 0.9, 0.8)
    for wrap_at in (math.inf, 110.0, 70.0, 45.0)
]
# The characters that end a number, in ems of that font. The others are half an em.
EMS = {".": 0.25, ")": 1 / 3, "-": 1 / 3}


def _width(text: str) -> float:
    """Return the points of text with its full-size stars, and a margin for error."""
    return typeset_width(text) + text.count("*") + 2


PAGE = Page(TEXT_WIDTH - CELL_MARGINS, _width, longest_title=150.0)


def write_document(report: Report, path: Destination) -> None:
    require("docx", "python-docx", "Word")
    document = _blank_document(report.title or report.caption)
    if title := report.title or report.caption:
        _add_paragraph(document, title, 11, bold=True, stays_with_next=True)
    for note in report.lead:
        _add_paragraph(document, note, 10)
    if report.facts:
        _add_facts(document, report.facts)
    for table in report.tables:
        if table.title:
            _add_paragraph(document, table.title, 10, stays_with_next=True)
        _add_table(document, table)
    for note in (*report.notes, *report.lines):
        _add_paragraph(document, note, 9)
    save(document, path, ".docx")


def _blank_document(title: str) -> Any:
    from docx import Document
    from docx.shared import Pt

    document = Document()
    style, page = document.styles["Normal"], document.sections[0]
    style.font.name, style.font.size = FONT, Pt(10)
    style.paragraph_format.space_after, style.paragraph_format.line_spacing = Pt(0), 1
    page.left_margin = page.right_margin = Pt((LETTER_WIDTH - TEXT_WIDTH) / 2)
    about = document.core_properties
    about.title, about.author, about.comments = one_line(title)[:255], "", ""
    return document


def _write(paragraph: Any, text: str, size: float, bold: bool = False) -> None:
    from docx.oxml import OxmlElement
    from docx.shared import Pt

    run = paragraph.add_run()
    run.font.size, run.bold = Pt(size), bold or None
    for k, piece in enumerate(MINUS_SIGN.split(one_line(text))):
        if k:
            # Word would end a line between a plain hyphen and its number.
            run.element.append(OxmlElement("w:noBreakHyphen"))
        if piece:
            run.add_text(piece)


def _add_paragraph(
    document: Any,
    text: str,
    size: float,
    bold: bool = False,
    stays_with_next: bool = False,
) -> None:
    from docx.shared import Pt

    paragraph = document.add_paragraph()
    paragraph.paragraph_format.space_after = Pt(6)
    paragraph.paragraph_format.keep_with_next = stays_with_next
    _write(paragraph, text, size, bold)


def _add_grid(document: Any, count: int, widths: Sequence[float]) -> list[list[Any]]:
    """Add an empty table as wide as the page, and return its cells by row."""
    from docx.shared import Pt

    grid = document.add_table(count, len(widths))
    grid.autofit, spare = False, (TEXT_WIDTH - sum(widths)) / len(widths)
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = Pt(width + spare)
    cells = [list(row.cells) for row in grid.rows]
    _narrow_the_margins(_element(cells[0][0]).getparent().getparent())
    for row in cells:
        for cell, width in zip(row, widths, strict=True):
            cell.width = Pt(width + spare)
            spacing = cell.paragraphs[0].paragraph_format
            spacing.space_before = spacing.space_after = Pt(1.5)
    # Word joins tables that touch.
    document.add_paragraph()
    return cells


def _add_facts(document: Any, facts: Sequence[tuple[str, str]]) -> None:
    labels = min(max(_width(k) for k, _ in facts) + CELL_MARGINS, TEXT_WIDTH / 2)
    cells = _add_grid(document, len(facts), [labels, TEXT_WIDTH - labels])
    for row, fact in zip(cells, facts, strict=True):
        for cell, text in zip(row, fact, strict=True):
            _write(cell.paragraphs[0], text, 10)


def _add_table(document: Any, table: Table) -> None:
    from docx.enum.text import WD_ALIGN_PARAGRAPH as Align
    from docx.shared import Pt

    texts, rooms = [table.header, *table.rows], table.padding()
    fit = fit_to_page(table, PAGE, SETTINGS)
    size, widths = 10 * fit.setting.scale, [w + CELL_MARGINS for w in fit.widths]
    for panel in fit.panels:
        headings = table.upper_headings(panel)
        top = bool(headings)
        cells = _add_grid(document, top + len(texts), [widths[j] for j in panel])
        _rule("top", cells[0], heavy=True)
        for text, first, last in headings:
            merged = cells[0][first].merge(cells[0][last - 1])
            _write(merged.paragraphs[0], text, size)
            merged.paragraphs[0].alignment = Align.CENTER
            _rule("bottom", [merged])
        for row, own, room in zip(cells[top:], texts, rooms, strict=True):
            for cell, j in zip(row, panel, strict=True):
                paragraph = cell.paragraphs[0]
                _write(paragraph, own[j], size)
                paragraph.alignment = Align.RIGHT if j else Align.LEFT
                indent = size * sum(EMS.get(character, 0.5) for character in room[j])
                paragraph.paragraph_format.right_indent = Pt(indent)
        for k in {0, *table.rules_before, len(table.rows)}:
            _rule("bottom", cells[top + k], heavy=k == len(table.rows))
        for row in cells[: top + 1]:
            _repeat_on_each_page(row[0])


def _element(cell: Any) -> Any:
    """Return a cell's XML, for what python-docx has no methods to set."""
    return cell.paragraphs[0].paragraph_format.element.getparent()


def _rule(edge: str, cells: Sequence[Any], heavy: bool = False) -> None:
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn

    line = {qn("w:val"): "single", qn("w:sz"): "8" if heavy else "4"}
    for cell in cells:
        properties = _element(cell).get_or_add_tcPr()
        if (borders := properties.find(qn("w:tcBorders"))) is None:
            properties.append(borders := OxmlElement("w:tcBorders"))
        borders.append(OxmlElement(f"w:{edge}", line))


def _narrow_the_margins(table: Any) -> None:
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn

    # Word counts twentieths of a point, and wants the margins just before the look.
    each = {qn("w:w"): f"{20 * CELL_MARGINS / 2:.0f}", qn("w:type"): "dxa"}
    margins = OxmlElement("w:tblCellMar")
    margins.extend(OxmlElement(f"w:{side}", each) for side in ("left", "right"))
    table.tblPr.find(qn("w:tblLook")).addprevious(margins)


def _repeat_on_each_page(cell: Any) -> None:
    from docx.oxml import OxmlElement

    _element(cell).getparent().get_or_add_trPr().append(OxmlElement("w:tblHeader"))
