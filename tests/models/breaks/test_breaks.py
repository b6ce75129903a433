"""The tests that search for breaks."""

import itertools

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ZivotAndrews
from known_series import NILE
from numpy.testing import assert_allclose
from statsmodels.tsa.stattools import zivot_andrews
from support import (
    BREAK_TESTS,
    VOLATILITY_DESIGNS,
    assert_size,
    dated,
    macro,
    margin,
    nelson_plosser,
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
from volroot.inference import runner

DATA = macro()
KINK = np.maximum(np.arange(101) - 50.0, 0)
ARCH_NAMES = {"level": "c", "slope": "t", "both": "ct"}


def t_ratio(x, lags, others=()):
    d, rows = np.diff(x), np.arange(lags + 1, len(x))
    columns = [x[rows - 1], *(d[rows - 1 - j] for j in range(1, lags + 1))]
    design = np.column_stack([*columns, *(column[rows] for column in others)])
    slopes, (ssr,), *_ = np.linalg.lstsq(design, d[rows - 1], rcond=None)
    variance = (
        ssr / (len(rows) - design.shape[1]) * np.linalg.inv(design.T @ design)[0, 0]
    )
    return slopes[0] / np.sqrt(variance)


def df_gls(y, lags, dates, exog):
    n, t = len(y), np.arange(1.0, len(y) + 1)
    terms = np.column_stack([t**0, t, *exog, *(np.maximum(t - b, 0) for b in dates)])
    root = 1 - (17.6 if len(dates) == 1 else 21.5) / n
    z, v = (np.r_[a[:1], a[1:] - root * a[:-1]] for a in (terms, y))
    return t_ratio(y - terms @ np.linalg.lstsq(z, v, rcond=None)[0], lags)


@pytest.mark.parametrize("exog", [(), (np.arange(50) % 4 == 0,)], ids=["plain", "exog"])
@pytest.mark.parametrize("lags", [0, 3, 9])
@pytest.mark.parametrize("breaks", [1, 2])
def test_minimum_df_gls_equals_a_plain_loop(breaks, lags, exog):
    y = rough_walk(50) + 0.8 * KINK[30:80]
    options = {"breaks": breaks, "lags": lags, "exog": exog[0] if exog else None}
    result = quick(vr.TrendBreakTest(y, **options))
    loop = {
        dates: df_gls(y, lags, dates, exog)
        for dates in itertools.combinations(range(7, 43), breaks)
        if breaks == 1 or dates[1] - dates[0] >= 7
    }
    assert result.break_dates == tuple(b - 1 for b in min(loop, key=loop.get))
    least = [min(t for dates, t in loop.items() if b in dates) for b in range(7, 43)]
    assert_allclose(result.sequence, least, rtol=1e-7)
    assert result.statistic == pytest.approx(result.regression.tvalues.iloc[0])


@pytest.mark.parametrize("change", ARCH_NAMES)
def test_zivot_andrews_equals_a_plain_loop(change):
    y, t = rough_walk(60), np.arange(1.0, 61)
    result = quick(vr.ZivotAndrewsTest(y, change=change, lags=2, exog=t % 4 == 0))
    loop = []
    for b in np.arange(10, 52) - (change == "slope"):
        step, ramp = 1.0 * (t > b), np.maximum(t - b, 0)
        breaks = {"level": [step], "slope": [ramp], "both": [step, ramp]}[change]
        # Like ADFTest, the regression sees the series less its terms.
        terms = np.array([t**0, t, t % 4 == 0])
        x = y - np.linalg.lstsq(terms.T, y, rcond=None)[0] @ terms
        loop.append(t_ratio(x, 2, [*terms, *breaks]))
    assert_allclose(result.sequence, loop, rtol=1e-7)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    ("change", "value", "row"),
    [("level", -4.159128, 54), ("slope", -4.516486, 58), ("both", -6.290999, 90)],
)
def test_zivot_andrews_equals_arch_and_statsmodels(change, value, row):
    y, name = DATA["infl"], ARCH_NAMES[change]
    result = vr.ZivotAndrewsTest(y, change=change, lags=2).fit(method="asymptotic")
    arch = ZivotAndrews(y, 2, name)
    theirs = zivot_andrews(y, maxlag=2, regression=name, autolag=None)[0]
    assert_allclose(result.statistic, [value, arch.stat, theirs], atol=1e-6)
    assert result.break_dates == (y.index[row],)
    assert result.critical_values["5%"] == pytest.approx(
        arch.critical_values["5%"], abs=0.05
    )
    assert ("TrendBreakTest" in words(result.summary())) == result.reject()


def test_zivot_andrews_chooses_lags_by_bic_with_the_break():
    t = np.arange(120.0)
    series = sim.Design(ar=0.4, root=0.6, mean=12 * (t >= 50)).simulate(119, 12, rng=0)
    differ = 0
    for y in series:
        blind = quick(
            vr.ZivotAndrewsTest(y, lags=quick(vr.ADFTest(y, trend="ct")).lags)
        )
        d, rows, bic = np.diff(y), np.arange(blind.lags + 3, 120), []
        terms = [t**0, t, t >= blind.break_dates[0]]
        for lags in range(blind.lags + 3):
            columns = [y[rows - 1], *(d[rows - 1 - j] for j in range(1, lags + 1))]
            design = np.column_stack([*columns, *(term[rows] for term in terms)])
            (ssr,) = np.linalg.lstsq(design, d[rows - 1], rcond=None)[1]
            bic.append(len(rows) * np.log(ssr) + lags * np.log(len(rows)))
        result, lags = (
            quick(vr.ZivotAndrewsTest(y)),
            max(int(np.argmin(bic)), blind.lags),
        )
        assert result.lags == lags
        fixed = quick(vr.ZivotAndrewsTest(y, lags=lags))
        assert result.statistic == pytest.approx(fixed.statistic)
        differ += lags != blind.lags
    assert differ


def test_zivot_andrews_finds_the_fall_of_the_nile():
    result = vr.ZivotAndrewsTest(NILE).fit(rng=0)
    assert result.reject() and result.break_dates == (1899,)


def test_the_trend_break_test_chooses_lags_without_the_break():
    y = walk(101) + 4 * KINK
    assert quick(vr.ADFTest(y, trend="ct", lags="bic")).lags > 0
    assert quick(vr.TrendBreakTest(y)).lags == 0


def test_outside_values_on_the_nelson_plosser_data():
    data = nelson_plosser()
    for test, value, dates in [
        (vr.ZivotAndrewsTest(data["realgnp"], lags=8), -5.576, (1930,)),
        (vr.ZivotAndrewsTest(data["gnpdefl"], lags=5), -4.122, (1930,)),
        (vr.ZivotAndrewsTest(data["realgnp"]), -4.617, (1930,)),
        (vr.TrendBreakTest(data["realgnp"], lags=1), -3.888133, (1935,)),
        (vr.TrendBreakTest(data["realgnp"], lags=1, breaks=2), -4.384789, (1936, 1945)),
    ]:
        result = quick(test)
        assert (result.statistic, result.break_dates) == (
            pytest.approx(value, abs=5e-4),
            dates,
        )


@pytest.mark.parametrize(
    ("breaks", "at_100", "limit"), [(1, -4.05, -3.85), (2, -4.85, -4.56)]
)
def test_tables_lie_between_a_short_sample_and_the_published_limit(
    breaks, at_100, limit
):
    result = vr.TrendBreakTest(walk(60), breaks=breaks).fit(method="asymptotic")
    assert (at_100 + limit) / 2 < result.critical_values["5%"] < limit + 0.02


INDEXES = {
    "periods": DATA.index[:101],
    "timestamps": dated(KINK).index,
    "years": pd.Index(range(1900, 2001)),
    "text": DATA.index[:101].astype(str),
    "rows": pd.RangeIndex(101),
    "levels": pd.MultiIndex.from_arrays(
        [DATA.index[:101].year, DATA.index[:101].quarter], names=["year", "quarter"]
    ),
}


@pytest.mark.parametrize("index", INDEXES)
def test_dates_go_straight_into_a_formula(index):
    noise = 0.1 * np.diff(walk(102))
    frame = pd.DataFrame(
        {"bent": KINK + noise, "shifted": 9 * (KINK > 0) + noise}, INDEXES[index]
    )
    (bend,) = quick(vr.TrendBreakTest(frame["bent"], lags=0)).break_dates  # noqa: RUF059
    (shift,) = quick(vr.ZivotAndrewsTest(frame["shifted"], lags=0)).break_dates  # noqa: RUF059
    terms = vr.ADFTest.from_formula("bent ~ ramp(bend) + step(shift)", frame).terms
    assert_allclose(terms.matrix[1:], [KINK, KINK > 0])


@pytest.mark.parametrize("test", BREAK_TESTS)
def test_a_date_that_the_terms_hold_is_passed_over(test):
    exog = np.c_[KINK, KINK > 0]
    result = quick(test(walk(101), exog=exog, lags=1))
    assert np.isfinite(result.sequence).all()
    # A ramp and a step together also hold the next ramp.
    passed_over = quick(test(walk(101), lags=1)).sequence.index.difference(
        result.sequence.index
    )
    assert list(passed_over) == ([50, 51] if test is vr.TrendBreakTest else [51])
    assert {"series", "sequence"} <= set(result.panels)


@pytest.mark.parametrize(
    ("test", "options", "message"),
    [
        (vr.ZivotAndrewsTest, {"trend": "c"}, "change="),
        (vr.ZivotAndrewsTest, {"change": "ct"}, "'level', 'slope', 'both'"),
        (vr.TrendBreakTest, {"trend": "c"}, "1 . trend"),
        (vr.TrendBreakTest, {"lags": 300}, "memory .* the limit is"),
        (vr.TrendBreakTest, {"breaks": 3}, "from 1 to 2"),
        (vr.TrendBreakTest, {"trim": 0.5}, "trim"),
        (vr.TrendBreakTest, {"trim": 0.001}, "raise trim"),
        (vr.TrendBreakTest, {"breaks": 2}, "limited to 1,000 .* breaks=1"),
    ],
)
def test_bad_options_name_the_way_out(test, options, message):
    with pytest.raises(vr.OptionError, match=message):
        test(walk(1001), **options)


def test_a_long_search_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(runner, "CHUNK_ELEMENTS", 20_000)
    monkeypatch.setattr(runner, "PROGRESS_AFTER_SECONDS", 0)
    monkeypatch.setattr(runner, "_is_watched", lambda: True)
    vr.TrendBreakTest(walk(100), breaks=2, lags=0).fit(n_resamples=199, rng=0)
    assert "/199" in capsys.readouterr().err


def test_the_draws_share_in_a_moving_average_and_keep_the_break():
    shares = []
    for ma in (0, -0.5):
        y = sim.Design(ma=ma, mean=2 * KINK).simulate(100, rng=0)
        test = vr.TrendBreakTest(y)
        mixture = test.null.bootstrap(y, test.specification, test.evaluate(y))
        pairs = list(zip(mixture.models, mixture.shares, strict=True))
        shares.append(sum(share for model, share in pairs if model.ma < 0))
    assert shares[1] > 2 * shares[0]
    growth = sum(share * np.diff(model.mean) for model, share in pairs)
    assert growth[-1] - growth[0] == pytest.approx(2, abs=0.5)


@slow
def test_a_negative_moving_average_is_seldom_rejected_at_small_levels():
    walks = sim.Design(ma=-0.5).simulate(100, 400, rng=0)
    pvalues = [
        vr.TrendBreakTest(y).fit(n_resamples=199, rng=seed).pvalue
        for seed, y in enumerate(walks)
    ]
    # Draws from the likeliest model alone reject a fifth of these at the 1% level.
    assert np.mean(np.less_equal(pvalues, 0.01)) < 0.05
    assert np.mean(np.less_equal(pvalues, 0.05)) > 0.05 - margin(0.05, 400)


@slow
def test_size_with_and_without_a_break():
    designs = under(VOLATILITY_DESIGNS[1:3], ar=0.5)
    designs += under(VOLATILITY_DESIGNS[:1], ar=0.5, mean=KINK)
    assert_size(vr.TrendBreakTest, designs, 700, 0.025, 0.07)


@slow
def test_power_against_a_broken_trend():
    design = [sim.Design(root=0.7, mean=0.5 * KINK)]
    assert rates(vr.TrendBreakTest, design, 100, 400, n_resamples=199)[
        0
    ] > 0.75 - margin(0.75, 400)
