"""LaTeX compiles with booktabs alone, fits the page, and lines up its numbers."""

import re
import shutil
import subprocess

import pandas as pd
import pytest
from support import (
    ALL_TESTS,
    build,
    dated,
    macro,
    quick,
    quick_table,
    rough_walk,
    walk,
)

import volroot as vr

pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
NAMES = [
    "<b>",
    "a_b & 5%",
    "$x",
    "$x^$",
    "=1+1",
    "[1]",
    "*",
    "long name " * 20,
    "W" * 90,
]
FIVE = [
    vr.LikelihoodRatioTest,
    vr.TimeTransformedMTest,
    vr.FractionalVarianceRatioTest,
    vr.RandomCoefficientTest,
    vr.StationaryVolatilityTest,
]


def compile_without_overflow(folder, parts):
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (folder / "t.tex").write_text(preamble + "\n".join(parts) + r"\end{document}")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "t.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    for fault in (r"Overfull \hbox", r"Overfull \vbox", "Float too large"):
        assert fault not in done.stdout, done.stdout


def test_five_tests_fit_in_one_panel(tmp_path):
    data, formula = macro(), "tbilrate ~ 1 + step('1979Q4')"
    results = {t.__name__: quick(t.from_formula(formula, data)) for t in FIVE}
    frame = data[["unemp", "tbilrate"]].assign(growth=data["realgdp"].diff())
    many = {t.__name__: quick(vr.MultipleTest(frame, test=t)) for t in FIVE}
    tables = [
        vr.compare(results, caption="Rates & 5% tests", label="tab:a_b").as_latex(),
        vr.compare(many).as_latex(caption="Many series"),
        vr.compare({r.title: r for r in results.values()}, digits=4).as_latex(),
    ]
    assert [table.count(r"\toprule") for table in tables] == [1, 1, 1]
    assert "\\caption{Rates \\& 5\\% tests}\n\\label{tab:a_b}" in tables[0]
    compile_without_overflow(tmp_path, tables)


def test_every_report_fits_whatever_the_names(tmp_path):
    y = dated(rough_walk())
    results = {name: quick(vr.ADFTest(y.rename(name))) for name in NAMES}
    panel = pd.DataFrame({name: walk(80, k) for k, name in enumerate(NAMES)})
    many = vr.MultipleTest(panel, test=vr.ADFTest).fit(n_resamples=199, rng=0)
    reports = [*results.values(), many, vr.diagnose(y, n_resamples=99, rng=0)]
    reports += [vr.compare(results), vr.compare({"a_b": many})]
    reports += [quick(build(test, y)) for test in ALL_TESTS]
    compile_without_overflow(tmp_path, [r.summary().as_latex() for r in reports])


def test_greek_letters_and_groups_compile(tmp_path):
    alphabet = "".join(map(chr, [*range(0x391, 0x3A2), *range(0x3A3, 0x3CF)]))
    symbols = "\u2206y \u03b2\u0302 \u2264 x\u00b2 y\u209c \u03d5 \u00b5 \u2212"
    result = vr.ADFTest(walk()).fit(method="asymptotic")
    keys = [(group, str(k)) for group in (symbols, NAMES[-2]) for k in range(5)]
    wide = vr.compare({alphabet: dict.fromkeys(keys, result)}, caption=alphabet)
    usual = quick_table(macro()[["realgdp", "unemp"]], conventional=True)
    tables = [wide.as_latex(), usual.as_latex()]
    assert all(word in tables[0] for word in (r"$\Delta$y", r"\hat{\beta}", r"\lambda"))
    # Every panel of a table that needs several has the titles of its groups.
    assert tables[1].count(r"\multicolumn") >= tables[1].count(r"\toprule") > 1
    compile_without_overflow(tmp_path, tables)


def test_a_long_table_goes_on_to_further_pages(tmp_path):
    result = vr.ADFTest(walk()).fit(method="asymptotic")
    rows = {f"series{k}": {"ADF": result} for k in range(70)}
    table = vr.compare(rows, caption="Long", label="tab:long").as_latex()
    assert all(table.count(f"{name} &") == 1 for name in rows)
    assert table.count("\\midrule\nseries") == table.count(r"\toprule") > 4
    summary = result.summary()
    summary.add_extra_txt(["A very long note. " * 400])
    compile_without_overflow(tmp_path, [table, summary.as_latex()])
    assert r"\newlabel{tab:long}{{1}" in (tmp_path / "t.aux").read_text()


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_decimal_points_are_in_line_on_the_page(tmp_path):
    data = macro()
    series = {"a": data["unemp"], "b": data["realgdp"], "c": data["infl"].diff()}
    table = vr.compare(
        {k: {"ADF": quick(vr.ADFTest(y, lags=1))} for k, y in series.items()}
    )
    compile_without_overflow(tmp_path, [table.as_latex()])
    page = subprocess.check_output(
        ["pdftotext", "-bbox", "t.pdf", "-"], cwd=tmp_path
    ).decode()
    # Computer Modern at 10 pt, in PDF points.
    widths = {"(": 3.874, "\N{MINUS SIGN}": 7.749, "<": 7.749}
    found = re.findall(
        r'xMin="([\d.]+)"[^>]*>([^\d\s]*\d+)\.\d{3}', page.replace("&lt;", "<")
    )
    points = [float(x) + sum(widths.get(c, 4.981) for c in left) for x, left in found]
    assert len(points) == 6
    assert max(points) - min(points) < 1
