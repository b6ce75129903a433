"""UnionTest, MultipleTest, compare, diagnose and integration_order."""

import functools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.stats.multitest import multipletests
from support import ALL_TESTS, dated, macro, margin, quick, rough_walk, shared, walk

import volroot as vr
from volroot import simulation as sim
from volroot.inference.multiplicity import step_down

Y = rough_walk()


def mixed_panel():
    columns = {f"walk{k}": walk(150, k) for k in range(3)}
    columns |= {
        f"calm{k}": sim.Design(root=0.5).simulate(149, rng=k + 9) for k in range(3)
    }
    return pd.DataFrame(columns, index=dated(np.zeros(150)).index)


def normal_scores(values):
    point, inner = np.quantile(values, [0.05, 0.2])
    nudge = np.arctan((values - point) / (inner - point)) / 4
    return stats.norm.ppf((stats.rankdata(values, "max") - 0.5 + nudge) / len(values))


def test_union_is_the_minimum_of_its_tests_on_shared_draws():
    parts = [vr.ADFTest(Y, trend="n"), vr.FractionalVarianceRatioTest(Y, trend="ct")]
    scaled = []
    for sign, part in zip((1, -1), map(quick, parts), strict=True):
        values = sign * np.r_[part.statistic, part.null_distribution]
        scaled.append(normal_scores(values))
    union = quick(vr.UnionTest(Y, tests=parts))
    assert_allclose(
        np.r_[union.statistic, union.null_distribution], np.min(scaled, axis=0)
    )
    assert union.components["pvalue"].tolist() == [quick(part).pvalue for part in parts]


def test_union_takes_classes_options_and_labels():
    tests = {"a": vr.MTest, "b": (vr.ADFTest, {"lags": 1})}
    tests["c"] = functools.partial(vr.ADFTest, trend="ct")
    found = quick(vr.UnionTest(Y, tests=tests)).components["statistic"]
    assert found["b"] == pytest.approx(quick(vr.ADFTest(Y, lags=1)).statistic)
    assert found["c"] == pytest.approx(quick(vr.ADFTest(Y, trend="ct")).statistic)
    for bad in ([vr.ADFTest(Y[1:])], [vr.StationaryVolatilityTest], ["adf"], []):
        with pytest.raises(vr.OptionError):
            vr.UnionTest(Y, tests=bad)


@pytest.mark.parametrize("test", ALL_TESTS)
def test_any_test_runs_on_ragged_columns(test):
    panel = mixed_panel()[["walk0", "walk1"]]
    panel.iloc[:30, 0] = panel.iloc[-7:, 1] = np.nan
    result = vr.MultipleTest(panel, test=test).fit(n_resamples=99, rng=0)
    assert result.table["nobs"].tolist() == [120, 143]
    if test is not vr.UnionTest:
        alone = [quick(test(panel[name])).statistic for name in panel]
        assert_allclose(result.table["statistic"], alone)


def test_columns_share_the_multiplier_of_each_date():
    series = dated(walk(150))
    late = series.copy()
    late.iloc[:3] = np.nan
    panel = pd.DataFrame({"a": series, "twin": 3 * series, "late": late})
    result = vr.MultipleTest(panel, test=vr.ADFTest, lags=0).fit(rng=0)
    a, twin, late = (result[name].null_distribution for name in panel)
    assert_allclose(a, twin)
    assert np.corrcoef(a, late)[0, 1] > 0.9


def test_bad_columns_are_reported_and_the_rest_run():
    panel = mixed_panel().assign(flat=1.0, text="x", empty=np.nan)
    panel.iloc[70, 0] = np.nan
    result = vr.MultipleTest(panel).fit(rng=0)
    table = result.table
    assert table["error"].dropna().index.tolist() == ["walk0", "flat", "text", "empty"]
    assert result.rejected == list(table.index[table["reject"]])
    assert {"calm0", "calm1", "calm2"} <= set(result.rejected)
    assert result.panel_pvalue < 0.05
    assert max(map(len, str(result.summary()).splitlines())) <= 80
    assert result.plot().axes
    with pytest.raises(vr.OptionError, match="'ct'"):
        vr.MultipleTest(panel, trend="linear")


@pytest.mark.parametrize("correction", ["fdr_bh", "fdr_by", "holm", "bonferroni"])
def test_corrections_equal_statsmodels(correction):
    test = vr.MultipleTest(mixed_panel(), test=vr.ADFTest, correction=correction)
    table = test.fit(method="asymptotic").table
    assert_allclose(
        table["adjusted_pvalue"], multipletests(table["pvalue"], method=correction)[1]
    )


@pytest.mark.parametrize(
    ("quantiles", "ends"), [(None, range(1, 9)), ([0.25, 0.75], [2, 6, 8])]
)
def test_step_down_is_literal(quantiles, ends):
    joint = np.random.default_rng(0).standard_normal((400, 8)) * np.arange(1, 9)
    joint[0] = np.arange(1, 9) * np.array([-2, 0.3, -3.5, -2.2, -1, -2.9, 1, -1.7])
    scaled = np.apply_along_axis(normal_scores, 0, joint)
    remaining, expected, p = list(np.argsort(scaled[0])), np.zeros(8), 0
    for size in np.diff([0, *ends]):
        ordered = np.sort(scaled[:, remaining], axis=1)[:, size - 1]
        p = max(p, np.mean(ordered <= ordered[0]))
        expected[remaining[:size]], remaining = p, remaining[size:]
    assert_allclose(step_down(joint, quantiles), expected)


def test_draws_are_raised_so_that_one_series_can_be_rejected():
    panel = sim.Design().simulate(60, 40, rng=0).T
    panel[:, 0] = np.diff(walk(62))
    test = vr.MultipleTest(panel, test=vr.ADFTest, lags=0)
    with pytest.warns(vr.VolrootWarning, match="800"):
        assert 0 in test.fit(n_resamples=99, rng=0).rejected


@pytest.mark.parametrize("count", [250, pytest.param(2000, marks=pytest.mark.slow)])
def test_errors_are_controlled_under_a_factor_and_a_break(count):
    design, errors = sim.Design(volatility=sim.Shift(4, 1, 0.2)), []
    for seed in range(count):
        factor, *own = design.simulate(80, 5, rng=seed)
        test = vr.MultipleTest(
            (factor + own).T, test=vr.ADFTest, lags=0, correction="romano_wolf"
        )
        result = test.fit(n_resamples=199, rng=seed)
        false_discovery = multipletests(result.table["pvalue"], method="fdr_bh")[
            0
        ].any()
        errors.append(
            [bool(result.rejected), false_discovery, result.panel_pvalue <= 0.05]
        )
    assert np.all(np.mean(errors, axis=0) <= 0.05 + margin(0.05, count))


def test_nelson_plosser_in_one_call():
    table = (
        vr.MultipleTest(shared("nelson_plosser_extended_1860_1988.csv"), trend="ct")
        .fit(rng=0)
        .table
    )
    assert table["error"].isna().all()
    assert table["pvalue"].idxmin() == "unemploy"


def test_growth_of_real_gnp_is_found_stationary():
    frame = shared("nelson_plosser_extended_1860_1988.csv")[["realgnp", "gnpperca"]]
    assert vr.integration_order(frame, rng=0).order.tolist() == [1, 1]


@pytest.mark.slow
def test_fred_md_in_one_call():
    options = {"skiprows": [1], "parse_dates": True, "date_format": "%m/%d/%Y"}
    frame = shared("fred_md_through_2024-02.csv", **options)
    table = vr.MultipleTest(frame, missing="drop").fit(rng=0, n_jobs=2).table
    assert table["pvalue"].notna().sum() == 126


def test_compare_side_by_side():
    y = macro()["unemp"]
    results = {
        "ADF": vr.ADFTest(y, lags=1).fit(method="asymptotic"),
        "M": quick(vr.MTest(y)),
    }
    comparison = vr.compare(results)
    assert comparison.table.loc["pvalue"].tolist() == [
        r.pvalue for r in results.values()
    ]
    assert "-3.223**" in str(comparison)
    assert "-3.223**" in comparison._repr_html_()
    assert "$-$3.223$^{**}$" in comparison.as_latex()
    assert "*" not in str(vr.compare(results, stars=False))
    with pytest.raises(vr.OptionError, match="fit"):
        vr.compare([vr.ADFTest(y)])


def test_compare_series_by_tests():
    panel = mixed_panel().assign(flat=0.0)
    many = {
        t.__name__: vr.MultipleTest(panel, test=t).fit(rng=0)
        for t in (vr.ADFTest, vr.MTest)
    }
    comparison = vr.compare(many)
    assert_allclose(
        comparison.table["MTest", "pvalue"], many["MTest"].table["adjusted_pvalue"]
    )
    assert "n/a" in str(comparison)
    nested = vr.compare({"s": {"ADF": many["ADFTest"]["walk0"]}})
    assert nested.table.loc["s", ("ADF", "pvalue")] == many["ADFTest"]["walk0"].pvalue


def test_diagnose_dates_the_fall_and_warns_of_the_conventional_test():
    walks = sim.Design(volatility=sim.Shift(8, 1, 0.1)).simulate(200, 12, rng=0)
    pages = [vr.diagnose(y, n_resamples=199, rng=0) for y in walks]
    assert np.median([page.break_date for page in pages]) == pytest.approx(21, abs=1)
    assert np.median([page.volatility_ratio for page in pages]) == pytest.approx(
        1 / 8, rel=0.2
    )
    assert any(page.misled and page.volatility_changes for page in pages)
    for y, page in zip(walks, pages, strict=True):
        assert page.reject == vr.AdaptiveTest(y).fit(n_resamples=199, rng=0).reject()
        text = " ".join(str(page.summary()).split())
        assert ("would have misled" in text) == (
            page.misled and page.volatility_changes
        )
    assert "<img" in pages[0]._repr_html_()


def test_diagnose_with_general_terms():
    page = vr.diagnose(Y, exog=np.arange(120) > 60, n_resamples=99, rng=0)
    assert "simulated" in str(page.summary())


def test_integration_order():
    noise = np.random.default_rng(0).standard_normal((3, 300))
    frame = pd.DataFrame(
        {"zero": noise[0], "one": noise[1].cumsum(), "two": noise[2].cumsum().cumsum()}
    ).assign(text="x", line=np.arange(300))
    found = vr.integration_order(frame, rng=0)
    assert found.order.dropna().to_dict() == {"zero": 0, "one": 1, "two": 2}
    assert_allclose(found.differenced.iloc[2:], noise.T[2:], atol=1e-9)
    assert_array_equal(found.table["error"].notna(), [0, 0, 0, 1, 1])
    assert np.isnan(found.table.loc["two", "pvalue_d0"])
    assert "I(2)" in str(found.summary())
    assert found.plot().axes


def test_newest_first_panel_keeps_exog_and_draws_with_their_dates():
    panel, step = mixed_panel(), np.arange(150) > 40
    expected = vr.MultipleTest(panel, exog=step).fit(n_resamples=199, rng=0).table
    with pytest.warns(vr.VolrootWarning, match="sorted"):
        test = vr.MultipleTest(panel[::-1], exog=step[::-1])
    pd.testing.assert_frame_equal(test.fit(n_resamples=199, rng=0).table, expected)


def test_dates_left_in_a_column_warn_if_out_of_order():
    frame = mixed_panel()[::-1].reset_index(names="Date")
    with pytest.warns(vr.VolrootWarning, match="time='Date'"):
        vr.MultipleTest(frame)
    with pytest.warns(vr.VolrootWarning, match="sorted") as caught:
        assert vr.MultipleTest(frame, time="Date").dates.is_monotonic_increasing
    assert [warning.filename for warning in caught] == [__file__]
