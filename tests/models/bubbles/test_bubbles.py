"""The bubble test."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import (
    VOLATILITY_DESIGNS,
    assert_size,
    dated,
    macro,
    quick,
    rough_walk,
    slow,
    under,
    walk,
    words,
)

import volroot as vr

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


def t_ratio(y, lags):
    d, rows = np.diff(y), np.arange(lags + 1, len(y))
    columns = [*(d[rows - 1 - j] for j in range(1, lags + 1)), y[rows - 1], d[rows - 1]]
    columns = np.column_stack([c - c.mean() for c in columns])
    usable = np.ptp(columns, axis=0) > 0
    if not usable[-2:].all():
        return np.nan
    upper = np.linalg.qr(columns[:, usable], mode="r")
    ratio = np.sign(upper[-2, -2]) * upper[-2, -1] / abs(upper[-1, -1])
    return ratio * np.sqrt(len(rows) - lags - 2)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("lags", [0, 2])
@pytest.mark.parametrize("name", SERIES)
def test_running_sums_equal_plain_regressions(name, lags):
    if name in ("held", "to 1e9 and back") and lags:
        pytest.skip("lags fit some windows to within rounding, which leaves no t ratio")
    y, window = SERIES[name], 10
    result = quick(vr.BubbleTest(y, lags=lags, min_window=window))
    ends = range(window + lags, len(y))
    table = {
        e: [t_ratio(y[s : e + 1], lags) for s in range(e - window - lags + 1)]
        for e in ends
    }
    assert_allclose(
        result.sequence, [np.nanmax(table[e]) for e in ends], rtol=1e-4, atol=1e-7
    )
    assert list(result.sequence.index) == list(ends)
    expected = [result.sequence.max(), max(row[0] for row in table.values())]
    assert_allclose(result.table["statistic"], expected, rtol=1e-4)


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


def test_a_rejection_that_drift_could_explain_says_so():
    assert "drift" in words(quick(vr.BubbleTest(macro()["realgdp"])).summary(0.5))


@pytest.mark.parametrize(
    ("n", "options", "message"),
    [
        (5001, {}, "limited to 5,000 .* lower frequency"),
        (100, {"trend": "n"}, "constant"),
        (100, {"lags": "aic"}, "integer"),
        (100, {"lags": 20}, "min_window"),
        (100, {"min_window": 100}, "from 4 to 99"),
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
def test_size_under_serial_correlation():
    assert_size(vr.BubbleTest, under(VOLATILITY_DESIGNS, ar=0.3), 1500)
