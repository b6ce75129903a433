"""Markdown, Excel and Word hold what the text holds, with names kept as text."""

import io
import re
import sys
from functools import cache

import docx
import openpyxl
import pytest
from support import macro, quick, quick_table, words

import volroot as vr
from volroot.reporting.excel import read_number

NAMES = ["=1+1", "a|b", "2020", "#N/A", "*x* <b> $y$", "line\nbreak\x07"]


@cache
def table_one():
    columns = ["unemp", "tbilrate", "infl", "realint", "realgdp", "realinv"]
    frame = macro()[columns].set_axis(NAMES, axis=1)
    return quick_table(frame, tests=["ADF", "KPSS"], show_pvalues=True, caption="=2+2")


def printed(table):
    header, *rows = table.summary().tables[0].data
    return [header, *([re.sub("[\n\x07]", " ", c) for c in row] for row in rows)]


def sheet_of(report):
    report.to_excel(contents := io.BytesIO())
    return openpyxl.load_workbook(contents).active


def document_of(report):
    report.to_word(contents := io.BytesIO())
    return docx.Document(contents)


def test_excel_has_unrounded_numbers_with_their_stars_in_the_format():
    table = table_one()
    rows = list(sheet_of(table).iter_rows(min_row=5, max_row=10))
    figures = table.table["First differences", "ADF", "statistic"]
    assert [row[6].value for row in rows] == pytest.approx(figures.tolist(), rel=1e-12)
    for row, stars in zip(
        rows, table.table["First differences", "ADF", "stars"], strict=True
    ):
        assert row[6].number_format.startswith("0.00" + f'"{stars}"' * bool(stars))
    assert {row[j].data_type for row in rows for j in range(2, 10)} == {"n"}
    assert [row[10].value for row in rows] == [row[-1] for row in printed(table)[1:]]


def test_excel_keeps_names_as_text():
    sheet = sheet_of(table_one())
    names = [row[0] for row in sheet.iter_rows(min_row=5, max_row=10)]
    assert [cell.value for cell in names] == [
        row[0] for row in printed(table_one())[1:]
    ]
    assert {cell.data_type for cell in (sheet["A1"], *names)} == {"s"}
    assert {"C3:F3", "G3:J3"} <= set(map(str, sheet.merged_cells.ranges))
    results = [quick(vr.ADFTest(macro()["unemp"].rename(k))) for k in ("2020", "=1+1")]
    for report in (results[0].summary(), vr.compare(results)):
        (row,) = (r for r in sheet_of(report).iter_rows() if r[0].value == "Series")
        assert (row[1].value, row[1].data_type) == ("2020", "s")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-3.223**", (-3.223, '0.000"**"')),
        ("(<0.0005)", (0.0005, '"(<"0.0000")";"(<"-0.0000")"')),
        ("1.20e-07", (1.2e-7, "0.00E+00")),
        ("5%", (0.05, "0%")),
        *(
            (text, None)
            for text in ("007", "1990-01", "1959Q1", "I(1)", "nan", "1" * 20)
        ),
    ],
)
def test_a_number_keeps_its_look(text, expected):
    assert read_number(text) == expected


def test_word_has_a_real_table_with_merged_titles():
    table = table_one()
    document = document_of(table)
    (grid,) = document.tables
    upper, *rows = ([cell.text for cell in row.cells] for row in grid.rows)
    assert rows == printed(table)
    assert upper == ["", "", *["Levels"] * 4, *["First differences"] * 4, ""]
    assert grid.cell(0, 2)._tc is grid.cell(0, 5)._tc
    assert "noBreakHyphen" in grid.cell(2, 2)._tc.xml
    assert document.paragraphs[0].text == "=2+2"


def test_no_name_breaks_a_markdown_row():
    table = table_one()
    lines = [line for line in table.as_markdown().splitlines() if line.startswith("|")]
    header, rule, *rows = (re.split(r"(?<!\\)\|", line)[1:-1] for line in lines)
    assert header[2].strip() == "Levels: ADF"
    assert all(re.fullmatch(" :?-+:? ", cell) for cell in rule)
    unescaped = [
        [re.sub(r"\\(.)", r"\1", cell).strip() for cell in row] for row in rows
    ]
    assert unescaped == [[cell.strip() for cell in row] for row in printed(table)[1:]]
    assert rows[4][0].strip() == r"\*x\* \<b\> \$y\$"


def test_an_edited_summary_goes_whole_to_every_format():
    result = quick(vr.ADFTest(macro()["unemp"]))
    summary = result.summary()
    summary.tables[1][2][1].data = 7.25
    summary.add_extra_txt(["# Source: BLS"])
    sheet, document = sheet_of(summary), document_of(summary)
    values = [cell.value for row in sheet.iter_rows() for cell in row]
    assert 7.25 in values
    assert pytest.approx(result.statistic, rel=1e-12) in values
    cells = [c.text for t in document.tables for row in t.rows for c in row.cells]
    texts = [
        " ".join(map(str, values)),
        " ".join([*cells, *(paragraph.text for paragraph in document.paragraphs)]),
        summary.as_markdown(),
    ]
    for text in (result.title, result.null_hypothesis, "At the 5%", "7.25", "# Source"):
        assert all(text in each for each in (words(summary), *texts))
    assert "\n\\# Source" in summary.as_markdown()


@pytest.mark.parametrize(
    ("method", "suffix", "module"),
    [("to_excel", ".xlsx", "openpyxl"), ("to_word", ".docx", "docx")],
)
def test_files_and_their_errors(method, suffix, module, tmp_path, monkeypatch):
    write = getattr(table_one(), method)
    write(str(tmp_path / f"table{suffix}"))
    assert (tmp_path / f"table{suffix}").read_bytes().startswith(b"PK")
    for wrong in (tmp_path / "table.csv", io.StringIO(), None):
        with pytest.raises(vr.OptionError, match=suffix):
            write(wrong)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match="office extra"):
        write(tmp_path / f"other{suffix}")
