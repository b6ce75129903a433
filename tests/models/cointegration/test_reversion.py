"""A relation counts only if it is seen to revert, and a drift only if it is clear."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import eigh
from support import fit_with_noise, macro, quick, shared, words

import volroot as vr
from volroot import simulation as sim
from volroot.inference.distributions import FlooredDistribution
from volroot.models.cointegration.reversion import spread_half_life
from volroot.models.cointegration.system import System
from volroot.numerics.filters import recurse
from volroot.numerics.smoothing import pilot_weights

pytestmark = pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
UNRELATED = pd.DataFrame(
    {
        "money": np.log(macro()["m1"].to_numpy()[:100]),
        "output": np.log(macro()["realgdp"].to_numpy()[-100:]),
    }
)


def related(length=150, seed=0, **fields):
    design = sim.SystemDesign(**{"adjustment": 0.4} | fields)
    return pd.DataFrame(design.simulate(length, rng=seed).T)


@pytest.mark.parametrize(
    "options", [{}, {"statistic": "max"}, {"weighted": "matrix"}, {"lags": 1}]
)
def test_series_of_different_decades_have_no_relation(options):
    found = quick(vr.JohansenTest(UNRELATED, **options))
    first = found.rank_tests.loc[0]
    assert first[f"{found.statistic_kind}_pvalue"] <= 0.05 < first["speed_pvalue"]
    assert found.pvalue == first["speed_pvalue"] == found.table["pvalue"][0]
    assert found.rank == 0 and not found.reject()
    assert found.critical_values["5%"] == np.inf and found.plot().axes
    text = words(found.summary())
    assert text.index("does not show one reverting") < text.index("Series:")


def test_the_textbook_test_counts_a_slow_spread_and_says_so():
    for found in (
        quick(vr.JohansenTest(UNRELATED, lags=1, weighted=False)),
        vr.JohansenTest(UNRELATED).fit(method="asymptotic"),
    ):
        assert found.rank > 0 and found.rank_tests["speed_pvalue"].isna().all()
        assert "do not hold 10 half-lives" in words(found.summary())


def test_a_quick_spread_keeps_the_pvalue_of_its_trace():
    found = quick(vr.JohansenTest(related()))
    first = found.rank_tests.loc[0]
    assert found.pvalue == first["trace_pvalue"] == 0.01
    assert np.isnan(first["speed_pvalue"])
    assert "shows it reverting" in words(found.summary())


@pytest.mark.parametrize(
    "options", [{}, {"trend": "ct"}, {"trend": "n"}, {"period": 4}]
)
@pytest.mark.parametrize("fields", [{}, {"ma": -0.5}, {"deterministic": (0, 0.5)}])
def test_the_half_life_that_decides_is_the_one_that_is_reported(options, fields):
    found = quick(vr.JohansenTest(related(**fields), **options))
    reported = found.with_rank(1).half_life.item()
    assert found.rank_tests["half_life"][0] == pytest.approx(reported)


def test_the_speed_is_tested_from_a_half_life_of_a_tenth_of_the_sample():
    fits = [quick(vr.JohansenTest(related(99, k, adjustment=0))) for k in range(20)]
    steps = pd.concat([each.rank_tests for each in fits])
    is_tested = steps["speed_pvalue"].notna()
    assert is_tested.equals(steps["half_life"] > 10) and 5 < is_tested.sum() < 35
    larger = steps[["trace_pvalue", "speed_pvalue"]].max(axis=1)
    assert_allclose(steps["pvalue"], larger)


def test_a_slow_second_spread_is_not_hidden_by_a_quick_first():
    noise = np.random.default_rng(0).normal(0, 0.01, 100)
    found = quick(
        vr.JohansenTest(UNRELATED.assign(deposits=UNRELATED["money"] + noise))
    )
    assert found.rank == 1 and found.rank_tests["trace_pvalue"][1] <= 0.05
    assert "alone would reject rank 1" in words(found.summary())


def literal_step(x, rank, weights):
    """The largest eigenvalue's statistic and the least von Neumann ratio, in case 3."""
    rows = np.diff(x).T * weights[:, None], x[:, :-1].T * weights[:, None]
    r0, r1 = (z - np.outer(weights, weights @ z) / (weights @ weights) for z in rows)
    roots, vectors = eigh(r1.T @ r0 @ np.linalg.solve(r0.T @ r0, r0.T @ r1), r1.T @ r1)
    gaps = (x.T - x.mean(axis=1)) @ vectors[:, -rank - 1 :]
    steps = np.diff(gaps, axis=0)
    ratio = eigh(steps.T @ steps, gaps.T @ gaps)[0][0]
    return -len(weights) * np.log(1 - roots[-rank - 1]), ratio


def test_the_speed_and_the_other_statistic_come_from_the_same_draws():
    frame = UNRELATED.assign(prices=np.log(macro()["cpi"].to_numpy()[50:150]))
    test = vr.JohansenTest(frame, lags=0, restricted=False)
    found, noise = fit_with_noise(test)
    system = test.evaluate(test.sample.work).kept(System)
    for rank, row in found.rank_tests.iterrows():
        series = [system.x, *system.process(rank)(noise)]
        own = np.array(
            [literal_step(x, rank, system.fit(rank).weights) for x in series]
        )
        assert row["max"] == pytest.approx(own[0, 0])
        assert_allclose(row[["max_pvalue", "speed_pvalue"]], np.mean(own >= own[0], 0))


def test_a_screen_and_a_study_follow_the_rule():
    for correction in ("fdr_bh", "romano_wolf"):
        found = vr.screen_pairs(UNRELATED, correction=correction, rng=0)
        assert found["money", "output"].rank_tests["trace_pvalue"][0] <= 0.05
        assert found.table["adjusted_pvalue"].item() > 0.5
    batch = sim.Procedure(vr.JohansenTest).prepare(99, 0.05, False, 2)
    y = np.array([UNRELATED.to_numpy().T, related(99).to_numpy().T])
    assert batch(y, np.arange(2), True).rejections[:, 0, 0].tolist() == [0, 1]


def test_a_floor_moves_the_statistic_to_its_place_among_the_draws():
    null = FlooredDistribution(np.arange(1.0, 100), "upper", 99.5, 0.3)
    assert null.pvalue(99.5) == null.alone.pvalue(null.as_ranked(99.5) + 1e-6) + 0.01
    assert null.critical_value(0.05) == np.inf > null.critical_value(0.4)


def test_a_drift_that_is_not_clear_is_left_out_of_the_estimates():
    level = related() - np.outer(np.linspace(0, 1, 151), related().iloc[-1])
    for drift, is_clear in [(0.14, False), (0.5, True)]:
        frame = level.add(drift * np.arange(151), axis=0)
        chosen = quick(vr.JohansenTest(frame))
        assert chosen.table.equals(
            quick(vr.JohansenTest(frame, restricted=False)).table
        )
        named = quick(vr.JohansenTest(frame, restricted=not is_clear)).with_rank(1)
        assert_allclose(chosen.forecast(20), named.forecast(20))
        assert_allclose(chosen.loadings, named.loadings)
        assert ("no drift is clear" in words(chosen.summary())) != is_clear


def test_a_known_step_does_not_hide_a_drift():
    step = 1.0 * (np.arange(151) >= 70)
    frame = related().add(0.5 * np.arange(151) - 70 * step, axis=0)
    assert "no drift is clear" not in words(
        quick(vr.JohansenTest(frame, exog=step)).summary()
    )


def test_interest_rates_are_not_forecast_to_drift_and_output_is():
    logs = np.log(macro()[["realcons", "realgdp"]])
    growth = quick(vr.JohansenTest(logs)).forecast(80).diff().iloc[-1]
    assert growth.between(0.005, 0.01).all()
    options = {"skiprows": [1], "parse_dates": True, "date_format": "%m/%d/%Y"}
    rates = shared("fred_md_through_2024-02.csv", **options)[["TB3MS", "GS10"]]
    far = quick(vr.JohansenTest(rates)).with_rank(1).forecast(240)
    assert_allclose(far.iloc[-1], far.iloc[119], atol=0.02)
    assert far.iloc[-1].between(3, 7).all()


def test_a_half_life_comes_from_weighted_least_squares():
    shocks = np.random.default_rng(1).standard_normal(200) * np.linspace(1.6, 0.4, 200)
    spread = recurse(shocks, [0.9])
    sizes = np.abs(np.diff(spread) - np.median(np.diff(spread)))
    weights = pilot_weights(np.diff(spread)).copy()
    (outlier,) = np.flatnonzero((z := 0.6745 * sizes / np.median(sizes)) > 5)
    weights[outlier : outlier + 2] /= z[outlier]
    root = np.polyfit(spread[:-1], spread[1:], 1, w=weights)[0]
    horizons = np.arange(100)[::-1]
    assert spread_half_life(spread) == pytest.approx(
        np.interp(0.5, root**horizons, horizons)
    )


def test_turbulence_and_spikes_do_not_decide_a_half_life():
    shocks = np.random.default_rng(0).standard_normal(1000)
    spread = recurse(shocks, [0.9])
    spiked = spread + 60 * np.isin(np.arange(1000), [300, 302, 700])
    runaway = recurse(shocks + 20 * (np.arange(1000) >= 990), [0.9])
    for each in (spiked, runaway):
        assert spread_half_life(each) == pytest.approx(
            spread_half_life(spread), rel=0.3
        )


def test_a_figure_and_a_comparison_say_whose_pvalue_they_show():
    found = quick(vr.JohansenTest(UNRELATED))
    null = found.plot(panel="null").axes[0]
    assert "p < 0.01" in null.get_legend().get_texts()[-1].get_text()
    assert found.pvalue_phrase in null.get_xlabel()
    for results, is_slow in [(found, True), (quick(vr.JohansenTest(related())), False)]:
        assert ("that of its speed" in words(vr.compare([results]))) == is_slow


def test_series_that_all_revert_alone_are_not_called_related():
    y = recurse(np.random.default_rng(0).standard_normal((2, 150)), [0.5]).T
    text = words(quick(vr.JohansenTest(y)).with_rank(1).summary())
    assert "each series seems to be stationary on its own" in text
