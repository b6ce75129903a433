"""One test on many series."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.multitest import multipletests
from support import (
    SERIES_TESTS,
    assert_rate,
    build,
    dated,
    margin,
    needed_by,
    quick,
    shared,
    walk,
    words,
)

import volroot as vr
from volroot import simulation as sim
from volroot.inference.lagged_dependence import lost_correlation, unit_shocks
from volroot.inference.multiplicity import step_down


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


@pytest.mark.parametrize("test", SERIES_TESTS)
def test_any_test_runs_on_ragged_columns(test):
    panel = mixed_panel()[["walk0", "walk1"]]
    panel.iloc[:30, 0] = panel.iloc[-7:, 1] = np.nan
    result = vr.MultipleTest(panel, test=test, **needed_by(test)).fit(
        n_resamples=99, rng=0
    )
    assert result.table["nobs"].tolist() == [120, 143]
    if test is not vr.UnionTest:
        alone = [quick(build(test, panel[name])).statistic for name in panel]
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


@pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
@pytest.mark.slow
@pytest.mark.size_check
def test_errors_are_controlled_under_a_factor_and_a_break(count=2000):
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
    for rate in np.mean(errors, axis=0):
        assert_rate(rate, 0.025, 0.05, count)


def test_nelson_plosser_in_one_call():
    table = (
        vr.MultipleTest(shared("nelson_plosser_extended_1860_1988.csv"), trend="ct")
        .fit(rng=0)
        .table
    )
    assert table["error"].isna().all()
    assert table["pvalue"].idxmin() == "unemploy"


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
def test_fred_md_in_one_call():
    options = {"skiprows": [1], "parse_dates": True, "date_format": "%m/%d/%Y"}
    frame = shared("fred_md_through_2024-02.csv", **options)
    table = vr.MultipleTest(frame, missing="drop").fit(rng=0, n_jobs=2).table
    assert table["pvalue"].notna().sum() == 126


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


@pytest.mark.parametrize(
    ("options", "title"),
    [
        ({}, "Likelihood"),
        ({"lags": "bic"}, "Likelihood"),
        ({"cbar": 10}, "Adaptive"),
        ({"statistic": "t"}, "Adaptive"),
    ],
)
def test_options_of_the_former_default_test_still_work(options, title):
    result = quick(vr.MultipleTest(mixed_panel().iloc[:, :2], **options))
    assert result["walk0"].title.startswith(title)


def test_former_calls_of_the_other_workflows_still_work():
    frame = mixed_panel().iloc[:, 2:4]
    found = vr.integration_order(frame, detrend="gls", n_resamples=99, rng=0)
    assert "Dickey-Fuller" in str(found.summary())
    blocks = vr.MultipleTest(frame).fit(block_size=5, n_resamples=99, rng=0)
    assert "autoregressive, Gaussian multipliers, l = 5" in words(blocks.summary())


def leading_panel(seed, count=10):
    """Half of each shock is a factor, which reaches column k after k % 3 dates."""
    factor, *own = np.random.default_rng(seed).standard_normal((count + 1, 103))
    return np.cumsum([np.roll(factor, k % 3) + e for k, e in enumerate(own)], axis=1).T


def test_lost_correlation_is_the_squared_correlation_at_lags():
    def lost(y):
        terms = vr.ADFTest.template(103).terms
        return lost_correlation(np.array([unit_shocks(x, terms) for x in y.T]), 102)

    # Two thirds of the pairs are correlated by one half, at different dates.
    assert np.median([lost(leading_panel(s, 30)) for s in range(9)]) > 0.8 / 6
    assert lost(sim.Design().simulate(102, 30, rng=0).T) < 0.02


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
def test_panel_test_holds_size_when_a_factor_leads():
    def rejects(seed, **how):
        test = vr.MultipleTest(leading_panel(seed, 15), test=vr.ADFTest, lags=0)
        return test.fit(n_resamples=299, rng=seed, **how).panel_pvalue <= 0.05

    assert_rate(np.mean([rejects(seed) for seed in range(1500)]), 0.025, 0.05, 1500)
    limit = 0.05 + margin(0.05, 1000)
    assert np.mean([rejects(seed, scheme="sieve") for seed in range(1000)]) > limit
