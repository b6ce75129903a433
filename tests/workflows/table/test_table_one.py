"""The table of unit root tests in levels and differences."""

import math
import warnings
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import PhillipsPerron
from statsmodels.datasets import nile
from statsmodels.tsa.stattools import adfuller, kpss
from support import macro, quick, quick_table, slow, walk, words

import volroot as vr
from volroot import simulation as sim
from volroot.workflows.table.order import Votes, allowed_orders, order_by_stars

LEVELS, CHANGES = "Levels", "First differences"


def five_series():
    data = macro()
    logs = np.log(data[["realgdp", "realcons", "m1"]])
    return logs.join(data[["unemp", "tbilrate"]])


@cache
def usual_table():
    return quick_table(five_series())


def body(table):
    return [line.split() for line in str(table).split("-" * 78)[1].splitlines()[1:]]


def noise(n=120, seed=0):
    return np.random.default_rng(seed).standard_normal(n)


def test_five_series_take_five_lines_with_their_terms_and_orders():
    table = usual_table()
    assert isinstance(table, vr.Comparison)
    lines = str(table).splitlines()
    assert max(map(len, lines)) <= 80
    assert lines[2].split() == ["Terms", *["ADF", "PP", "KPSS"] * 2, "Order"]
    assert lines[9] == "=" * 78
    rows = body(table)[:5]
    assert [row[0] for row in rows] == list(five_series())
    assert [row[1] for row in rows] == ["trend"] * 3 + ["const"] * 2
    assert [row[-1] for row in rows[:3]] == ["I(1)"] * 3
    assert "wild bootstrap p-values (99 draws, seed 0)" in words(table)


def test_the_statistics_are_those_of_statsmodels_and_arch():
    figures = usual_table().table
    for name, y in five_series().items():
        terms = figures["trend"][name]
        for group, x, trend in ((LEVELS, y, terms), (CHANGES, y.diff().dropna(), "c")):
            with warnings.catch_warnings(record=True):
                warnings.simplefilter("ignore")
                expected = {
                    "ADF": adfuller(x, regression=trend, autolag="BIC")[0],
                    "PP": PhillipsPerron(x, trend=trend).stat,
                    "KPSS": kpss(x, regression=trend, nlags="auto")[0],
                }
            for test, value in expected.items():
                assert figures[group, test, "statistic"][name] == pytest.approx(value)


def test_the_stars_are_the_bootstraps_and_the_conventional_ones_are_an_option():
    prices = np.log(macro().loc["1980":, "cpi"])
    test = vr.ADFTest(prices, trend="ct", lags=0)
    table = vr.unit_root_table(prices, tests="ADF", lags=0, conventional=True, rng=0)
    assert body(table)[0][:4] == ["cpi", "trend", "-4.31", "***"]
    found = table.table.loc["cpi"][LEVELS, "ADF"]
    assert found["pvalue"] == test.fit(rng=0).pvalue
    assert found["conventional_pvalue"] == test.fit(method="asymptotic").pvalue
    usual = quick_table(prices, tests="ADF", lags=0, method="asymptotic")
    assert body(usual)[0][2] == "-4.31***"
    assert "not valid when volatility changes" in words(usual)


def test_plain_series_get_their_terms_and_orders_however_many_differences_show():
    time = np.arange(120)
    frame = pd.DataFrame(
        {
            "noise": noise(),
            "line": noise() + 0.05 * time,
            "walk": walk(120),
            "drift": walk(120) + 0.6 * time,
            "twice": np.cumsum(walk(120)),
        }
    )
    for differences in (0, 1, 2):
        found = quick_table(frame, tests=["ADF", "KPSS"], differences=differences).table
        assert found["order"].tolist() == [0, 0, 1, 1, 2]
        assert found["trend"].tolist()[:4] == ["c", "ct", "c", "ct"]
        assert len(found.columns.unique(0)) == differences + 4


YES, NO = Votes([True, True], [False]), Votes([False, False], [True])
SPLIT, SILENT = Votes([True, False], [False]), Votes([False, False], [False])


@pytest.mark.parametrize(
    ("votes", "allowed", "by_stars"),
    [
        ([YES, YES], (0, 0), 0),
        ([NO, YES], (1, 1), 1),
        ([SPLIT, YES], (0, 0), 0),
        ([SILENT, YES], (0, 1), 1),
        ([NO, SILENT], (1, math.inf), None),
        ([NO, NO], (1, math.inf), None),
        ([NO], (1, math.inf), 1),
        ([Votes([True], [True]), YES], (0, 1), 0),
        # Low power alone gives no second difference, and no stationarity.
        ([Votes([False], [])] * 2, (1, math.inf), None),
        ([Votes([], [False])] * 2, (0, math.inf), None),
    ],
)
def test_the_orders_that_a_row_allows(votes, allowed, by_stars):
    assert (allowed_orders(votes), order_by_stars(votes)) == (allowed, by_stars)


def test_an_open_order_is_that_of_integration_order_and_is_marked_if_it_surprises():
    rates = five_series()[["unemp", "tbilrate"]]
    expected = [vr.integration_order(y, rng=0) for _, y in rates.items()]
    found = usual_table().table.iloc[3:]
    assert found["order"].tolist() == [each.order.item() for each in expected] == [1, 0]
    pvalues = [each.steps[0].first_results.pvalue for each in expected]
    assert found["order_pvalue"].tolist() == pytest.approx(pvalues)
    assert f"unemp, p = {pvalues[0]:.4f}" in words(usual_table())
    assert [row[-1] for row in body(usual_table())[3:5]] == ["I(1)", "I(0)\N{DAGGER}"]


def test_a_wrong_reading_is_named_and_seasons_are_taken_out():
    dates = pd.period_range("1990Q1", periods=120, freq="Q")
    frame = pd.DataFrame({"walk": walk(120), "noise": noise()}, dates)
    spiked, seasonal = frame.copy(), frame.add(30.0 * (dates.quarter == 4), axis=0)
    spiked.iloc[60] += 500
    table = quick_table(spiked)
    assert table.table["order"].tolist() == [1, 0]
    assert "walk at 2005Q1; noise at 2005Q1" in words(table)
    table, named = quick_table(seasonal), quick_table(frame, period=4)
    assert table.table["order"].tolist() == [1, 0]
    key = CHANGES, "ADF", "statistic"
    np.testing.assert_allclose(table.table[key], named.table[key])
    assert "seasons of period 4 were taken out of walk and noise" in words(table)
    assert "seasons" not in words(quick_table(seasonal, period=1, tests="ADF"))


def test_the_order_is_settled_as_without_the_wrong_reading():
    frame = pd.DataFrame({k: walk(120, k) for k in range(3)} | {"noise": noise()})
    spiked = frame.copy()
    spiked.iloc[60] += 500
    clean, found = (quick_table(each).table for each in (frame, spiked))
    assert found["order"].equals(clean["order"])
    assert found["order_pvalue"].isna().equals(clean["order_pvalue"].isna())


def test_a_drift_that_the_weighted_slope_misses_still_gets_a_trend():
    steps = np.concatenate([0.1 * noise(100), 1 + noise(20, 1)])
    assert vr.TrendRegression(steps.cumsum()).fit().pvalues["trend"] > 0.05
    assert quick_table(steps.cumsum(), tests="ADF").table["trend"].item() == "ct"
    # No unit drifts clearly, but their average does.
    units = (0.12 + noise((40, 30))).cumsum(axis=0)
    assert not vr.PanelUnitRootTest(units).fit(method="asymptotic").units_drift
    assert quick_table(units, tests="IPS").table["trend"].item() == "ct"


def test_a_break_a_gap_and_a_short_sample_are_named():
    flow = nile.load_pandas().data
    assert "in volume the level shifts near 1899" in words(
        quick_table(flow, time="year")
    )
    output = five_series()["realgdp"].to_timestamp()
    holed = quick_table(output.drop(output.index[80:100]), tests="ADF")
    assert "Sample: 1959Q1 to 2009Q3 (183" in words(holed)
    assert "realgdp between 1978Q4 and 1984Q1" in words(holed)
    with pytest.warns(vr.VolrootWarning, match="Only 20") as caught:
        short = quick_table(output[-20:], tests="ADF")
    assert len(caught) == 1
    assert "the order is uncertain: realgdp" in words(short)
    assert not {"break", "gap", "uncertain"} & {*words(usual_table()).split()}


def test_messy_columns_get_their_reasons_and_their_dates():
    frame = five_series().iloc[:, :3].assign(flat=1.0, name="text")
    frame.iloc[:8, 0] = frame.iloc[50, 1] = np.nan
    table = quick_table(frame, tests="ADF")
    assert table.table["order"].isna().tolist() == [False, True, False, True, True]
    assert body(table)[0][:4] == ["realgdp", "trend", "1961Q1", "2009Q3"]
    assert words(table).count("Not tested") == 3
    filled = quick_table(frame, tests="ADF", missing="fill")
    assert "interpolated: 1 in realcons" in words(filled)
    assert "1961Q1 to 2009Q3 (195 observations) for realgdp" in words(filled)
    with pytest.raises(vr.DataError, match="No column"):
        quick_table(frame[["flat"]])


def test_tests_and_trends_can_be_named():
    frame = five_series()[["realgdp", "unemp"]]
    tests = {"GLS": "df-gls", "ours": partial(vr.KPSSTest), "M": vr.MTest}
    table = quick_table(frame, tests=tests, trend={"unemp": "ctt"}, lags=3, digits=4)
    found = table.table.loc["unemp"]
    gls = vr.ADFTest(frame["unemp"].diff(), trend="ct", lags=3, detrend="gls")
    assert found[CHANGES, "GLS", "statistic"] == pytest.approx(quick(gls).statistic)
    assert f"{found[LEVELS, 'M', 'statistic']:.4f}" in str(table)
    assert table.table["trend"].tolist() == ["ct", "ctt"]
    assert "ours: Weighted prewhitened KPSS" in words(table)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tests": ["ADF", "KPS"]}, "Did you mean 'KPSS'"),
        ({"tests": []}, "empty"),
        ({"tests": ["ADF", "IPS"]}, "mixes"),
        ({"tests": ["ADF", vr.ADFTest]}, "one title"),
        ({"tests": [vr.Persistence]}, "not Persistence"),
        ({"trend": {"gdp": "ct"}}, "not a series"),
        ({"trend": ["c", "ct"]}, "Choose from"),
        ({"differences": 3}, "differences"),
        ({"lags": "sic"}, "bic"),
        ({"diferences": 1}, "Did you mean 'differences'"),
        ({"n_resamples": 5}, "n_resamples"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(vr.OptionError, match=message):
        quick_table(five_series(), **options)


def test_a_panel_has_a_row_for_each_variable():
    shocks = np.random.default_rng(1).standard_normal((2, 8, 40))
    keys = pd.MultiIndex.from_product(
        [range(8), range(1980, 2020)], names=["id", "year"]
    )
    values = {"gdp": (1 + shocks[0]).cumsum(axis=1), "gap": shocks[1]}
    long = pd.DataFrame({k: v.ravel() for k, v in values.items()}, keys).iloc[3:]
    table = quick_table(long.reset_index(), entity="id", time="year")
    assert table.as_text() == quick_table(long).as_text()
    assert table.table["order"].tolist() == [1, 0]
    assert table.table["trend"].tolist() == ["ct", "c"]
    changes = long["gdp"].groupby("id").diff()
    expected = vr.PanelUnitRootTest(changes).fit(n_resamples=99, rng=0).table
    found = table.table.loc["gdp"][CHANGES]
    for name, (statistic, pvalue, *_) in expected.iterrows():
        assert found[name, "statistic"] == pytest.approx(statistic)
        assert found[name, "pvalue"] == pvalue
    by_unit = quick_table(long["gap"], tests="ADF", differences=0)
    assert by_unit.table.index.tolist() == list(range(8))


@slow
@pytest.mark.parametrize("volatility", [sim.Constant(), sim.Shift(5, 1, 0.1)])
def test_choosing_the_trend_leaves_the_stars_near_their_level(volatility):
    count = 1000
    walks = sim.Design(volatility=volatility).simulate(100, count, rng=0)
    pvalues = [
        quick_table(y, tests="ADF", differences=0, rng=k).table[LEVELS, "ADF", "pvalue"]
        for k, y in enumerate(walks)
    ]
    for level in (0.05, 0.01):
        error = math.sqrt(level * (1 - level) / count)
        assert abs(np.mean(np.ravel(pvalues) <= level) - level) < 3 * error
