"""What is plain in one column stays plain among many."""

import numpy as np
import pandas as pd
import pytest
from support import quick, words

import volroot as vr

DATES = pd.period_range("1990Q1", periods=80, freq="Q")
NOISE = pd.DataFrame(
    np.random.default_rng(0).normal(size=(80, 3)), DATES, ["a", "b", "c"]
)
STEP = np.outer(np.arange(80) >= 50, [1, 0, 0])
SPIKE = np.outer(np.arange(80) == 20, [1, 1, 0])
SEASONS = np.outer(DATES.quarter == 4, [1, 1, 0])


def breaks(frame):
    return quick(vr.MultipleTest(frame, test=vr.MeanBreakTest, alpha=0.1))


def test_a_larger_effect_is_never_a_weaker_answer():
    found = [breaks(NOISE + size * STEP) for size in (4, 40, 4000)]
    assert [each.rejected for each in found] == [["a"]] * 3
    assert np.all(np.diff([each.adjusted_pvalues["a"] for each in found]) <= 0)


def test_a_wrong_reading_changes_no_conclusion_and_is_named():
    many = breaks(NOISE + 4 * STEP - 1000 * SPIKE)
    assert many.rejected == ["a"]
    assert "neighbours: a at 1995Q1 and b at 1995Q1." in words(many.summary())


@pytest.mark.parametrize("test", [vr.ADFTest, vr.Persistence])
def test_wrong_readings_and_holes_are_named_for_tests_and_estimators(test):
    frame = (NOISE + 30 * SPIKE).drop(DATES[40:60])
    text = words(quick(vr.MultipleTest(frame, test=test)).summary())
    assert "neighbours: a at 1995Q1 and b at 1995Q1." in text
    assert "no observations between 1999Q4 and 2005Q1" in text


def test_a_hole_in_a_slope_is_no_break():
    frame = (NOISE + np.arange(80)[:, None] + 20 * STEP).drop(DATES[10:35])
    long = frame.rename_axis("t").melt(ignore_index=False).reset_index()
    options = {"entity": "variable", "time": "t", "trend": "ct", "alpha": 0.1}
    many = quick(vr.MultipleTest(long, test=vr.MeanBreakTest, **options))
    assert many.rejected == ["a"] and many["a"].break_dates == (DATES[50],)


def test_fixed_seasons_change_no_conclusion_and_are_named():
    many = breaks(NOISE + 4 * STEP + 1000 * SEASONS)
    assert many.rejected == ["a"]
    assert "Seasons were taken out of a and b" in words(many.summary())


def test_the_interval_the_test_and_the_sentence_agree():
    frame = NOISE + np.arange(80)[:, None] * [0.1, 0.02, 0]
    # A series that reads the same both ways has no slope.
    frame["c"] += frame["c"].to_numpy()[::-1]
    many = vr.MultipleTest(frame, test=vr.TrendRegression, correction="none").fit()
    ends = [many[name].conf_int().loc["trend"] for name in frame]
    clear = [lower * upper > 0 for lower, upper in ends]
    assert 0 < sum(clear) < 3
    assert many.table["reject"].tolist() == clear
    assert (many.table["pvalue"] <= 0.05).tolist() == clear
    assert f"differs from 0 in {sum(clear)} of 3 series" in words(many.summary())
