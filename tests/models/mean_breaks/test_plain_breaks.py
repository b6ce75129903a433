"""Breaks that anybody can see in a plot."""

import pickle

import numpy as np
import pandas as pd
import pytest
from support import assert_rate, assert_within, dated, quick, shared, slow, walk, words

import volroot as vr
from volroot import simulation as sim
from volroot.models.mean_breaks import bai_perron

Breaks = vr.MeanBreakTest
TIME = np.arange(120)
NOISE = np.diff(walk(121))


def levels(n, sizes):
    return sum(size * (np.arange(n) >= row) for row, size in sizes.items())


EIGHT = dict(zip(range(50, 450, 50), [4, 4, -4, 4, -4, -4, 4, -4], strict=True))
CASES = {
    "short": (levels(35, {20: 30}), [20]),
    "huge": (levels(35, {20: 600}), [20]),
    "beside a spike": (levels(300, {150: 5, 70: -30, 71: 30}), [150]),
    "recent": (levels(120, {114: 5}), [114]),
    "undone": (levels(600, {300: 3, 325: -3}), [300, 325]),
    "many": (levels(450, EIGHT), [*EIGHT]),
}


def is_right(case, seed):
    path, rows = CASES[case]
    y = path + np.random.default_rng(seed).standard_normal(len(path))
    dates = quick(Breaks(y)).break_dates
    return len(dates) == len(rows) and np.abs(np.subtract(dates, rows)).max() <= 3


@pytest.mark.parametrize("case", CASES)
def test_a_plain_case_is_mostly_right(case):
    assert sum(is_right(case, seed) for seed in range(4)) >= 3


@slow
@pytest.mark.parametrize("case", CASES)
def test_each_plain_case_is_right_85_times_in_100(case):
    assert_within(np.mean([is_right(case, k) for k in range(200)]), 0.85, 0.999, 200)


def test_each_jump_has_its_row_and_its_bound():
    found = quick(Breaks(walk(120) + levels(120, {40: 25, 90: -60})))
    assert found.jumps == found.break_dates == (40, 90)
    assert found.table.index.tolist() == [0, 1, 2]
    assert found.table["statistic"][0] > found.table["statistic"][1] > 5
    assert found.table["pvalue"][1] < 1e-6 < 0.05 < found.table["pvalue"][2]
    text = words(pickle.loads(pickle.dumps(found)).summary())
    assert "jump at 90" in text
    assert "are jumps, and a jump is a break however persistent" in text


def test_a_crash_that_recovers_is_no_break():
    found = quick(Breaks(walk(120) - 40 * (TIME >= 60) * 0.8 ** np.abs(TIME - 60)))
    assert (found.break_dates, found.crashes) == ((), (60,))
    assert "temporary change" in words(found.summary())


def test_a_step_without_noise_is_a_break():
    found = quick(Breaks(np.repeat([5.0, 7.0], 30)))
    assert found.break_dates == (30,)
    assert found.regimes["mean"].tolist() == [5, 7]
    with pytest.raises(vr.DataError, match="MeanBreakTest dates the jumps"):
        vr.ADFTest(np.repeat([5.0, 7.0], 30))


def test_a_bend_is_dated_in_calendar_time():
    y = pd.Series(0.3 * TIME + np.maximum(TIME - 90, 0) + NOISE, 1900 + TIME)
    found = quick(Breaks(y.drop(1920 + np.arange(30)), change="slope"))
    np.testing.assert_allclose(found.break_dates, [1990], atol=2)
    np.testing.assert_allclose(found.regimes["slope"], [0.3, 1.3], atol=0.06)


def test_sup_f_keeps_its_defaults_and_the_raw_series():
    y = dated(NOISE + 30 * (TIME == 50))
    test = Breaks(y, statistic="supF")
    found = test.fit(method="asymptotic")
    assert (test.max_breaks, test.min_length, found.spikes) == (5, 0.1, ())
    assert found.regimes["mean"].tolist() == [pytest.approx(y.mean())]


def test_the_one_per_cent_points_of_sup_f_are_the_published_ones():
    points = [bai_perron.limit(k, 15, 100).critical_value(0.01) for k in range(3)]
    np.testing.assert_allclose(points, [12.29, 13.89, 14.80], atol=0.005)


@pytest.mark.parametrize(
    ("name", "row"),
    [("usd_isk", 120), ("rail_lines", 10), ("rail_lines", 25), ("seatbelts", 169)],
)
def test_breaks_that_everybody_marks_are_found(name, row):
    record = shared("records/change_points.csv", index_col="name").loc[name]
    y = np.array(record["values"].split(), float)
    found = Breaks(y, period=max(record["period"], 1)).fit(n_resamples=199, rng=0)
    assert np.abs(np.subtract(found.break_dates, row)).min() <= 5


@slow
@pytest.mark.parametrize(("fall", "most"), [(1, 0.075), (5, 0.1)])
def test_false_breaks_are_rare(fall, most):
    def rate(root):
        design = sim.Design(root=root, volatility=sim.Shift(fall, 1, 0.1))
        series = design.simulate(149, 500, rng=0)
        return np.mean([bool(quick(Breaks(y)).break_dates) for y in series])

    assert_rate(np.array([rate(0), rate(1)]), 0.03, most, 500)


def test_a_step_in_a_dozen_points_is_one_break():
    for seed in range(4):
        y = np.diff(walk(13, seed)) + 25 * (TIME[:12] >= 6)
        with pytest.warns(vr.VolrootWarning, match="Only 12"):
            assert quick(Breaks(y)).break_dates == (6,)


def test_the_crash_of_2020_is_no_shift():
    frame = shared("fred_md_through_2024-02.csv", skiprows=[1]).reset_index(drop=True)
    payrolls, growth = np.log(frame["PAYEMS"][372:]), np.log(frame["INDPRO"]).diff()
    assert not quick(Breaks(payrolls, trend="ct")).break_dates
    assert not [row for row in quick(Breaks(growth)).break_dates if row > 720]


def test_late_turbulence_is_no_plain_bend():
    walks = sim.Design(volatility=sim.Shift(1, 5, 0.9)).simulate(99, 100, rng=0)
    tests = [Breaks(y, change="slope") for y in walks]
    searches = [test.evaluate(test.sample.work).model for test in tests]
    assert sum(each.likelihoods.plain_size > 0 for each in searches) <= 2
