"""What summaries say, in every format."""

import csv
import io
import shutil
import subprocess

import pandas as pd
import pytest
from statsmodels.iolib.summary import Summary
from support import dated, every_test, quick, rough_walk, walk, words

import volroot as vr

S = dated(rough_walk())
NAMES = ["<b>", "a_b & 5%", "$x", "$x^$", "=1+1", "[1]", "*", "long name " * 20]


@every_test
def test_summary_says_what_was_done_in_80_columns(test):
    result = quick(test(S.rename(NAMES[-1])))
    summary = result.summary()
    assert isinstance(summary, Summary)
    assert max(map(len, str(summary).splitlines())) <= 80
    expected = [
        "1990-01-01 to 1999-12-01",
        "constant",
        result.method,
        "At the 5% level",
    ]
    for text in (*expected, result.null_hypothesis, result.alternative_hypothesis):
        assert text in words(summary)


@pytest.mark.parametrize(
    ("test", "warned"),
    [
        (vr.ADFTest, True),
        (vr.MTest, True),
        (vr.FractionalVarianceRatioTest, True),
        (vr.TimeTransformedMTest, False),
    ],
)
def test_summary_flags_limits_that_need_constant_variance(test, warned):
    summary = test(S).fit(method="asymptotic").summary()
    assert ("not valid when volatility changes" in words(summary)) == warned


def test_names_stay_text():
    summaries = {name: quick(vr.ADFTest(S.rename(name))).summary() for name in NAMES}
    assert "<b>" not in summaries["<b>"].as_html()
    assert "&lt;b&gt;" in summaries["<b>"]._repr_html_()
    assert r"a\_b \& 5\%" in summaries["a_b & 5%"].as_latex()
    assert ["Series", "'=1+1"] in csv.reader(io.StringIO(summaries["=1+1"].as_csv()))
    quick(vr.ADFTest(S.rename("$x^$"))).plot().savefig(io.BytesIO())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    results = {name: quick(vr.ADFTest(S.rename(name))) for name in NAMES}
    panel = pd.DataFrame({name: walk(80, k) for k, name in enumerate(NAMES)})
    many = vr.MultipleTest(panel, test=vr.ADFTest).fit(n_resamples=199, rng=0)
    reports = [*results.values(), many, vr.diagnose(S, rng=0)]
    reports += [vr.compare(results), vr.compare({"a_b": many})]
    body = "\n".join(report.summary().as_latex() for report in reports)
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(preamble + body + r"\end{document}")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "t.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
