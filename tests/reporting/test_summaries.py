"""What summaries say, in every format."""

import csv
import io
import re

import pandas as pd
import pytest
from statsmodels.iolib.summary import Summary
from support import (
    SERIES_TESTS,
    build,
    dated,
    every_test,
    quick,
    rough_walk,
    walk,
    words,
)

import volroot as vr

S = dated(rough_walk())
NAMES = ["<b>", "a_b & 5%", "$x", "$x^$", "=1+1", "[1]", "*", "long name " * 20]


@every_test
def test_summary_says_what_was_done_in_80_columns(test):
    result = quick(build(test, S.rename(NAMES[-1])))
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


def test_the_table_marks_what_decides_and_which_side_rejects():
    result = quick(vr.RandomCoefficientTest(S, statistic="rho"))
    rows = {row[0]: row[-1] for row in result.summary().tables[1].data[1:]}
    assert rows == {
        "joint": "above",
        "mean root (decides)": "below",
        "root variance": "above",
    }
    for form in ("as_text", "as_html", "as_latex", "as_csv"):
        assert "critical values" in getattr(result.summary(), form)()


@every_test
def test_reports_use_no_code_names(test):
    result, frame = (
        quick(build(test, S)),
        pd.DataFrame({"a": S, "b": S[::-1].to_numpy()}),
    )
    reports = [result, vr.compare([result])]
    if test in SERIES_TESTS:
        many = quick(vr.MultipleTest(frame, test=test))
        reports += [many, vr.compare({"many": many})]
    for report in reports:
        # Advice may name an argument to pass, as in method='bootstrap', or a function.
        text = re.sub(
            r"\w+=\S+|with ma_bound|use integration_order", "", words(report.summary())
        )
        assert not re.search(r"[a-z]_[a-z]|cbar|omega2|nobs", text)


def test_a_close_call_is_named_at_the_level_asked_for():
    result = vr.ADFTest(S).fit(n_resamples=199, rng=0)
    near, far = (result.pvalue - k * result.pvalue_se for k in (1.9, 2.1))
    assert "Monte Carlo errors" in words(result.summary(near))
    assert "Monte Carlo errors" not in words(result.summary(far))
    table = vr.ADFTest(S).fit(method="asymptotic")
    assert "Monte Carlo" not in words(table.summary(table.pvalue))
    page = vr.diagnose(S, decisive="adf", alpha=near, n_resamples=199, rng=0)
    assert "Monte Carlo errors" in words(page.summary())
    many = vr.MultipleTest(S, test=vr.ADFTest, alpha=near).fit(n_resamples=199, rng=0)
    assert "Monte Carlo errors of the level: y." in words(many.summary())


@pytest.mark.parametrize("mark", ["\r", "\n", "\r\n", "\x1b", "\u2028"])
def test_a_name_cannot_start_a_new_row(mark):
    y = pd.Series(walk(), name=f"a{mark}=1+1")
    many = vr.MultipleTest(y.to_frame(), test=vr.ADFTest).fit(n_resamples=99, rng=0)
    for summary in (quick(vr.ADFTest(y)).summary(), many.summary()):
        for text in (summary.as_csv(), summary.as_latex(), summary.as_text()):
            assert re.search(r"a +=1\+1", text)


def test_the_table_says_what_it_shows():
    text = words(quick(vr.LikelihoodRatioTest(walk())).summary())
    assert "rejects if" in text and "log likelihood ratio" in text
