"""The bubble test."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import (
    LATE_RISE,
    VOLATILITY_DESIGNS,
    Z,
    assert_size,
    assert_within,
    dated,
    macro,
    quick,
    rates,
    rough_walk,
    slow,
    under,
    walk,
    words,
)

import volroot as vr
from volroot import simulation as sim

TIME = np.arange(200)
BUBBLY = dated(walk() + np.where((TIME >= 120) & (TIME < 150), 1.15 ** (TIME - 120), 0))
SERIES = {
    "walk": rough_walk(45),
    "near 1e9": 1e9 + np.round(rough_walk(45), 2),
    "to 1e9 and back": np.exp(
        np.r_[[0] * 15, 0:21:3, 18:0:-3, [0] * 17] + 0.01 * walk(45)
    ),
    "hyperinflation": np.exp(np.r_[[0] * 11, 0:21:0.6, [0] * 14] + 0.05 * walk(60)),
    "held": np.r_[walk(15), [walk(15)[-1]] * 18, walk(12, 1)],
}


def t_ratio(y, lags, weights):
    d, rows = np.diff(y), np.arange(lags + 1, len(y))
    columns = [*(d[rows - 1 - j] for j in range(1, lags + 1)), y[rows - 1], d[rows - 1]]
    w, kept = weights[rows - 1], []
    for number, column in enumerate(columns):
        left = centred = (column - np.average(column, weights=w)) * np.sqrt(w)
        for unit in kept * 2:
            left = left - (left @ unit) * unit
        adds = np.ptp(column) > 0 and left @ left > 1e-10 * (centred @ centred)
        if number == lags + 1:
            # An exact fit is left 1e-12 of its variance.
            error = np.sqrt(left @ left + 1e-12 * (centred @ centred))
            ratio = centred @ kept[-1] / error if np.ptp(column) else np.nan
            return ratio * np.sqrt(len(rows) - lags - 2)
        if adds:
            kept.append(left / np.linalg.norm(left))
        elif number == lags:
            return np.nan


def local_weights(y):
    dates = np.arange(len(y) - 1)
    kernel = np.exp(-np.abs(dates - dates[:, None]) / (np.sqrt(len(dates)) / 2))
    return kernel.sum(axis=1) / (kernel @ np.diff(y) ** 2)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("lags", [0, 2])
@pytest.mark.parametrize(
    ("name", "weighted"),
    [*((name, False) for name in SERIES), ("walk", True), ("near 1e9", True)],
)
def test_running_sums_equal_plain_regressions(name, weighted, lags):
    y, window = SERIES[name], 10
    result = quick(vr.BubbleTest(y, lags=lags, min_window=window, weighted=weighted))
    weights = local_weights(y) if weighted else np.ones(len(y) - 1)
    ends = range(window + lags, len(y))
    table = {
        e: [
            t_ratio(y[s : e + 1], lags, weights[s:e])
            for s in range(e - window - lags + 1)
        ]
        for e in ends
    }
    sequence = pd.Series({e: np.nanmax(table[e]) for e in ends}).dropna()
    assert_allclose(result.sequence, sequence, rtol=1e-4, atol=1e-7)
    assert result.sequence.index.equals(sequence.index)
    expected = [result.sequence.max(), np.nanmax([row[0] for row in table.values()])]
    assert_allclose(result.table["statistic"], expected, rtol=1e-4)


@pytest.mark.parametrize("unit", [1, 100, 1 / 7])
def test_windows_whose_lags_explain_the_level_are_left_out(unit):
    steps = np.random.default_rng(28).standard_normal(150)
    steps[60:90] = 0
    result = quick(vr.BubbleTest(unit * (100 + steps.cumsum()), lags=1))
    assert result.statistic == pytest.approx(1.333, abs=5e-4)


def draws_of(y, **options):
    test = vr.BubbleTest(y, **options)
    process = test.null.bootstrap(y, test.specification, test.evaluate(y))
    signs = np.random.default_rng(0).choice([-1, 1], (200, len(y) - 1))
    return np.diff(process(signs))


def test_the_draws_keep_a_drift_and_serial_correlation():
    y = sim.Design(ar=0.6, deterministic=(0, 2)).simulate(400, rng=0)
    steps = draws_of(y)
    assert steps.mean() == pytest.approx(np.diff(y).mean(), rel=0.05)
    steps -= steps.mean()
    correlation = np.mean(steps[:, 1:] * steps[:, :-1]) / steps.var()
    assert correlation == pytest.approx(0.6, abs=Z * np.sqrt(0.64 / 400))


def test_a_drift_is_no_bubble():
    design = sim.Design(deterministic=(0, 0.5))
    assert_within(rates(vr.BubbleTest, design, 60, 300), 0.03, 0.07, 300)


def test_the_summary_speaks_of_low_power_after_a_rise():
    y = sim.Design(volatility=LATE_RISE).simulate(100, rng=0)
    advice = "weighted=True has far more"
    assert advice in words(quick(vr.BubbleTest(y)).summary(0.01))
    assert advice not in words(quick(vr.BubbleTest(y, weighted=True)).summary(0.01))
    assert advice not in words(quick(vr.BubbleTest(walk())).summary(0.01))


@pytest.mark.parametrize(
    ("name", "lags", "values"),
    [("cpi", 1, [7.962032, 7.086507]), ("tbilrate", 0, [1.983043, 1.638912])],
)
def test_outside_values(name, lags, values):
    found = quick(vr.BubbleTest(macro()[name], lags=lags)).table["statistic"]
    assert_allclose(found, values, atol=1e-6)


@pytest.mark.parametrize(("n", "points"), [(100, [2.00, 1.30]), (400, [2.20, 1.49])])
def test_tables_meet_the_published_points(n, points):
    result = vr.BubbleTest(walk(n)).fit(method="asymptotic")
    # The paper's points rest on 2,000 walks: a standard error of about 0.035.
    assert_allclose(result.table["5%"], points, atol=0.12)
    assert "not valid when volatility changes" in words(result.summary())


def test_an_episode_is_a_run_above_the_critical_value():
    result = vr.BubbleTest(BUBBLY).fit(n_resamples=499, rng=0)
    above = result.sequence[result.sequence > result.critical_values["5%"]]
    ((start, peak, end, length),) = result.episodes.itertuples(index=False)
    assert (start, peak, end, length) == (
        above.index[0],
        above.idxmax(),
        above.index[-1],
        len(above),
    )
    assert BUBBLY.index[125] < start and end == BUBBLY.index[149]
    assert start.date().isoformat() in words(result.summary())
    assert len(result.plot("series").axes[0].patches) == 1
    assert result.find_episodes(0.2)["length"].max() > length
    longer = vr.BubbleTest(BUBBLY, min_length=length + 1).fit(n_resamples=499, rng=0)
    assert longer.episodes.empty and longer.pvalue == result.pvalue


def test_many_series_find_the_one_with_a_bubble():
    frame = pd.DataFrame({"calm": walk(200, 1), "bubbly": BUBBLY.to_numpy()})
    many = vr.MultipleTest(frame, test=vr.BubbleTest).fit(n_resamples=299, rng=0)
    assert many.rejected == ["bubbly"]
    assert many["calm"].episodes.empty


def test_a_rejection_that_growth_or_drift_could_explain_says_so():
    assert "logarithm" in words(quick(vr.BubbleTest(macro()["realgdp"])).summary(0.5))
    conventional = vr.BubbleTest(walk() + TIME).fit(method="asymptotic")
    assert "So can a drift" in words(conventional.summary(0.9))


@pytest.mark.parametrize(
    ("n", "options", "message"),
    [
        (5001, {}, "limited to 5,000 .* lower frequency"),
        (100, {"trend": "n"}, "constant"),
        (100, {"lags": "aic"}, "integer"),
        (100, {"lags": 20}, "min_window"),
        (100, {"min_window": 100}, "from 4 to 99"),
        (5000, {"lags": 170}, "memory .* the limit is 4. lags"),
        (100, {"weighted": "yes"}, "True or False"),
        (100, {"min_length": 0}, "min_length"),
    ],
)
def test_bad_options(n, options, message):
    with pytest.raises(vr.OptionError, match=message):
        vr.BubbleTest(walk(n), **options)


def test_it_is_no_test_against_mean_reversion():
    with pytest.raises(vr.OptionError, match="null hypothesis"):
        vr.UnionTest(walk(), tests=[vr.ADFTest, vr.BubbleTest])


@slow
@pytest.mark.parametrize("weighted", [False, True])
def test_size_under_serial_correlation(weighted):
    designs = under(VOLATILITY_DESIGNS, ar=0.3)
    assert_size(vr.BubbleTest, designs, 1500, weighted=weighted)
