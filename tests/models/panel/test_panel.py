"""The panel statistics against plm and literal regressions, and their draws."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.datasets import grunfeld
from statsmodels.tsa.stattools import adfuller
from support import (
    assert_rate,
    assert_within,
    quick,
    rates,
    shared,
    size_check,
    slow,
    words,
)

import volroot as vr
from volroot import simulation as sim
from volroot.inference.plan import Multipliers
from volroot.models.panel.dependence import cross_dependence
from volroot.reporting.formats import format_periods

pytestmark = pytest.mark.filterwarnings("ignore:adfuller:FutureWarning")
Panel = vr.PanelUnitRootTest
FALL = sim.Shift(4, 1, at=0.25)
ORDER = ["LLC", "IPS", "Fisher", "CIPS"]


def panel(length=59, seed=0, **fields):
    return sim.PanelDesign(**({"factor": 0.5} | fields)).simulate(length, rng=seed).T


def model_of(y, **options):
    test = Panel(y, **options)
    return test.evaluate(test.sample.work).model


def signs(count, length):
    return Multipliers("sieve", "rademacher", 1).draw(
        np.random.default_rng(0), count, length
    )


@pytest.mark.parametrize(
    ("file", "formula", "keys", "lags", "expected"),
    [
        (
            "parity",
            "ls - ld ~ 1",
            ("country", "time"),
            4,
            [-1.374122, -3.753422, 65.426751, -1.770148, 64.842526],
        ),
        (
            "house_prices_us",
            "np.log(price) ~ trend",
            ("plate", "year"),
            2,
            [0.205604, 2.348424, 71.471875, -2.229910, 71.535676],
        ),
    ],
)
def test_the_statistics_equal_plm(file, formula, keys, lags, expected):
    data = shared(f"panels/{file}.csv", index_col=None)
    test = Panel.from_formula(formula, data, entity=keys[0], time=keys[1], lags=lags)
    result = test.fit(method="asymptotic")
    found = [*result.table.loc[ORDER, "statistic"], result.dependence]
    assert_allclose(found, expected, atol=1e-6)


def test_grunfelds_firms_equal_plm():
    firms = grunfeld.load_pandas().data.query("firm != 'American Steel'")
    result = Panel(firms.set_index(["firm", "year"])["invest"], lags=1).fit(
        method="asymptotic"
    )
    found = [*result.table.loc[ORDER, "statistic"], result.dependence]
    assert_allclose(
        found, [2.358310, 2.550190, 13.872993, -2.242010, 9.709456], atol=1e-6
    )
    # Pesaran's 10% and 5% points for 10 units and 20 dates.
    points = result.table.loc["CIPS", ["10%", "5%"]]
    assert_allclose(points, [-2.21, -2.34], atol=0.015)


@pytest.mark.parametrize(("trend", "lags"), [("c", 2), ("ct", 0), ("ct", 3)])
def test_each_unit_of_a_ragged_panel_equals_adfuller(trend, lags):
    y = pd.DataFrame(panel(width=5, ragged=0.2))
    units = Panel(y, trend=trend, lags=lags).fit(method="asymptotic").units
    expected = [adfuller(y[k].dropna(), lags, trend, None)[:2] for k in y]
    assert_allclose(units["statistic"], np.array(expected)[:, 0], rtol=1e-8)
    assert_allclose(units["pvalue"], np.array(expected)[:, 1], atol=0.01)
    assert units["nobs"].tolist() == y.count().tolist()


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_a_criterion_chooses_as_adfuller_does(criterion):
    y = panel(99, width=8, ar=[0.4, -0.3])
    units = Panel(y, lags=criterion, max_lags=5).fit(method="asymptotic").units
    assert units["lags"].tolist() == [adfuller(x, 5, "c", criterion)[2] for x in y.T]
    assert units["lags"].nunique() > 1


def test_cips_of_a_ragged_panel_equals_literal_regressions():
    y = pd.DataFrame(panel(width=5, ragged=0.2))
    mean = y.diff().mean(axis=1).fillna(0).cumsum()
    ratios = []
    for _, x in y.items():
        parts = [x.diff(), x.shift(), x.diff().shift(), mean.shift(), mean.diff()]
        rows = pd.concat([*parts, mean.diff().shift()], axis=1).dropna().to_numpy()
        ratios.append(sm.OLS(rows[:, 0], sm.add_constant(rows[:, 1:])).fit().tvalues[1])
    assert quick(Panel(y, lags=1)).statistics["CIPS"] == pytest.approx(np.mean(ratios))


@pytest.mark.parametrize("ragged", [0, 0.2])
@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_levels_trends_and_a_common_scale_change_nothing(ragged, scale):
    y, time = panel(width=6, ragged=ragged, ar=0.3), np.arange(60)[:, None]
    moved = scale * (y + 1e4 * np.arange(6) + time * np.arange(6))
    a, b = (quick(Panel(each, trend="ct")) for each in (y, moved))
    assert_allclose(a.table, b.table, rtol=1e-6)
    assert_allclose(a.units, b.units, rtol=1e-6)


@pytest.mark.parametrize("options", [{"lags": 2}, {"lags": "bic", "trend": "ct"}])
def test_a_draw_has_the_statistics_of_that_panel_tested_alone(options):
    y = panel(width=5, ragged=0.2, ar=0.4)
    y = y[~np.isnan(y).all(axis=1)]
    model, noise = model_of(y, **options), signs(3, len(y) - 1)
    for draw, columns in zip(model.process(noise), model.columns(noise), strict=True):
        alone = quick(Panel(np.where(np.isnan(y), np.nan, draw.T), **options))
        assert_allclose(columns, [*alone.table["statistic"], *alone.units["statistic"]])


@pytest.mark.parametrize("fields", [{"ar": 0.4}, {"ma": -0.4}, {"delay": 2}])
def test_signs_of_one_give_back_the_panel(fields):
    model = model_of(panel(width=9, **fields))
    draw = model.process(np.ones((1, 59)))[0]
    # A delayed unit is rebuilt from a factor that begins before it does.
    assert_allclose(draw, model.x, atol=0.02 * np.ptp(model.x))


def test_the_draws_keep_dynamics_volatility_and_a_delayed_factor():
    def moments(levels):
        u = np.diff(levels)
        early, late = u[..., :45], u[..., 55:]
        pairs = [
            (late[..., 1:], late[..., :-1]),
            (late[..., 1::2, 1:], late[..., ::2, :-1]),
        ]
        return [
            early.std() / late.std(),
            *(np.mean(a * b) / late.var() for a, b in pairs),
        ]

    design = sim.PanelDesign(width=30, factor=0.5, delay=1, ma=-0.4, volatility=FALL)
    y = design.simulate(199, rng=0)
    drawn = moments(model_of(y.T).process(signs(200, 199)))
    assert drawn[0] == pytest.approx(moments(y)[0], rel=0.1)
    assert_allclose(drawn[1:], [-0.4 / 1.16, 0.5], atol=0.1)


def test_an_episode_in_every_unit_shares_one_sign():
    y = panel(99, width=8)
    y[60:] -= 30 * 0.7 ** np.arange(40)[:, None]
    process = model_of(y).process
    assert len(np.unique(process.own.dates[:, 59:70])) == 1
    assert len(np.unique(process.common.dates[:, 59:70])) == 1


def test_the_default_lags_follow_each_units_dynamics():
    y = np.hstack(
        [
            panel(299, width=6, factor=0),
            panel(299, 1, width=6, factor=0, ar=[0, 0, 0.5]),
        ]
    )
    assert quick(Panel(y)).units["lags"].tolist() == [1] * 6 + [3] * 6


def test_short_panels_of_noise_and_of_growth_rates_are_rejected():
    assert (quick(Panel(panel(29, width=50, root=0))).table["pvalue"] <= 0.05).all()
    firms = grunfeld.load_pandas().data
    growth = Panel.from_formula(
        "np.log(invest).diff() ~ 1", firms, entity="firm", time="year"
    )
    assert quick(growth).pvalue == 0.01


def test_half_lives_are_near_the_truth_and_long_under_a_unit_root():
    lives = quick(Panel(panel(149, width=80, factor=0, root=0.8, reverting=0.5))).units[
        "half_life"
    ]
    assert lives[:40].median() == pytest.approx(np.log(0.5) / np.log(0.8), rel=0.2)
    assert lives[40:].median() > 100


def test_the_summary_explains_a_factor_that_wanders_or_reverts():
    walk, noise = (
        panel(199, width=20, factor=0),
        panel(199, 1, width=20, factor=0, root=0.3),
    )
    gaps_close = quick(Panel(5 * walk[:, :1] + noise))
    assert "CIPS rejects and the others do not" in words(gaps_close.summary())
    factor_reverts = quick(Panel(10 * noise[:, :1] + walk, lags=0))
    text = words(factor_reverts.summary())
    assert "and CIPS does not, as happens when what reverts is a common factor" in text
    assert "So some units revert, which need not be all" in text
    tables = words(Panel(walk + 3 * walk[:, :1]).fit(method="asymptotic").summary())
    assert "the p-values of IPS, LLC and Fisher are not valid here" in tables


def test_units_that_grow_are_sent_to_a_trend():
    y = panel(deterministic=[0, 1])
    assert "Pass trend='ct'" in words(quick(Panel(y)).summary())
    assert not quick(Panel(y, trend="ct")).units_drift


def test_the_figure_shows_the_units_and_their_common_part():
    result = quick(Panel(panel(width=5, ragged=0.2)))
    lines = result.plot().axes[0].lines
    assert len(lines) == 6
    assert_allclose(lines[-1].get_ydata(), result.common_part)
    expected = result.detrended.diff().mean(axis=1).dropna()
    assert_allclose(result.common_part.diff()[expected.index], expected, atol=1e-12)


def test_compare_puts_variables_down_and_statistics_across():
    a, b = quick(Panel(panel(width=5))), quick(Panel(panel(width=6), trend="ct"))
    found = vr.compare({"rate": a, "output": b})
    assert found.table.index.tolist() == ["rate", "output"]
    assert_allclose(
        found.table.xs("pvalue", axis=1, level=1).loc["output"], b.table["pvalue"]
    )
    assert "Units: 5 for rate; 6 for output." in words(found)
    assert "none for rate; trend for output" in words(found)
    beside = vr.compare([a, quick(vr.ADFTest(panel()[:, 0]))]).table
    assert beside.loc["statistic"].iloc[0] == a.statistic


def test_compare_shows_the_panel_pvalue_and_half_lives_of_many_series():
    y = panel(99, width=3, root=0.7)
    tests, lives = (
        quick(vr.MultipleTest(y, test=t)) for t in (vr.ADFTest, vr.Persistence)
    )
    text = words(vr.compare({"ADF": tests, "persistence": lives}))
    assert "Panel p-value <0.0100" in text
    assert " to ".join(map(format_periods, lives[0].half_life_conf_int())) in text


def test_the_dependence_test_keeps_its_size_when_volatility_falls():
    design = sim.PanelDesign(width=10, volatility=sim.Shift(5, 1, 0.1), ar=0.4)
    steps = np.diff(design.simulate(99, 1000, rng=0))
    robust, usual = (
        np.mean([cross_dependence(u, u == u, flag)[1] <= 0.05 for u in steps])
        for flag in (True, False)
    )
    assert_within(robust, 0.03, 0.075, 1000)
    assert usual > 0.3


@size_check
@slow
def test_size_after_a_fall_with_a_factor():
    design = sim.PanelDesign(width=10, factor=0.5, volatility=FALL, ragged=0.1)
    assert_rate(rates(Panel, design, 49, 1000), 0.035, 0.075, 1000)


@slow
def test_each_units_pvalue_has_its_size():
    def rejects(seed):
        y = panel(seed=seed, width=10, volatility=FALL, ar=0.4)
        return Panel(y).fit(n_resamples=99, rng=seed).units["pvalue"] <= 0.05

    assert_within(np.mean([rejects(seed) for seed in range(400)]), 0.04, 0.06, 1000)
