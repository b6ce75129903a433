"""The likelihood ratio test with ``trend="auto"``."""

import re

import literal_shapes
import numpy as np
import pandas as pd
import pytest
from known_series import KNOWN, NILE
from numpy.testing import assert_allclose
from support import (
    assert_same,
    assert_size,
    dated,
    margin,
    quick,
    rates,
    size_check,
    slow,
    walk,
    words,
)

import volroot as vr
from volroot import simulation as sim
from volroot.averaging.posterior import systematic_sample
from volroot.averaging.shapes.likelihood import ShapeLikelihoods
from volroot.inference.engine import start
from volroot.inference.plan import Plan
from volroot.inference.shape_draws import mix_shapes

TIME = np.arange(101.0)
STEP, RAMP = 1.0 * (TIME >= 30), np.maximum(TIME - 50, 0)
NOISE = np.diff(walk(102))


def auto(y, **options):
    return vr.LikelihoodRatioTest(y, trend="auto", **options)


@pytest.mark.parametrize(
    "exog", [None, 1.0 * (np.arange(25) > 15)], ids=["plain", "exog"]
)
def test_the_statistic_is_literal(exog):
    sigma = np.linspace(3, 1, 25)
    y = sim.Design(ar=0.4, root=0.7, mean=9 * STEP[20:45]).simulate(24, rng=0)
    with pytest.warns(vr.VolrootWarning, match="Only 25"):
        found = quick(auto(y, volatility=sigma, exog=exog)).statistic
    expected = literal_shapes.log_ratio(
        y, sigma[1:], () if exog is None else exog[None]
    )
    assert found == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("shocks", [{}, {"ar": 0.5}, {"ma": -0.5}, {"root": 0.5}])
def test_the_dates_of_a_long_series_stand_for_all(shocks):
    mean = 0.002 * np.maximum(np.arange(801) - 500, 0) + (np.arange(801) > 200)
    y, test = sim.Design(mean=mean, **shocks).simulate(800, 3, rng=0), auto(walk(801))
    found = test.evaluate(y)
    models = (found.model.fits[name].models for name in ("constant", "shift"))
    exact = ShapeLikelihoods(test.terms, *models, 800)(y, found.volatility)
    assert_allclose(found.statistics["LR"], exact.log_ratio(), atol=0.02)


def test_sampled_places_add_up_to_the_whole():
    shares = np.random.default_rng(0).lognormal(0, 2, (50, 300))
    places, chances = systematic_sample(shares, 16)
    taken = np.take_along_axis(shares, places, -1)
    assert_allclose((taken / chances).sum(axis=-1), shares.sum(axis=-1))
    assert all(len(set(row)) == 16 for row in places)


def test_the_shortcuts_in_the_draws_leave_their_distribution():
    trial = start(auto(NILE), Plan.read(["bootstrap"], 99, None, 99))
    signs = np.random.default_rng(0).choice([-1, 1], (100, 99))
    y, sigma = trial.y, trial.observed.volatility
    process = mix_shapes(y, trial.spec.terms, sigma, trial.observed.model, sieve=True)
    full = auto(NILE, volatility=trial.observed.volatility).evaluate(process(signs))
    gaps = trial.replicator()(signs)[:, 0] - full.statistics["LR"]
    assert abs(gaps.mean()) < 0.02 and gaps.std() < 0.1


@pytest.mark.parametrize(
    ("mean", "shape", "description"),
    [
        (0 * TIME, "constant", "a constant"),
        (-0.3 * TIME, "trend", "a falling linear trend"),
        (8 * STEP, "shift", "a level that rose at row 30"),
        (
            0.3 * TIME - 9 * STEP,
            "trend with a shift",
            "a trend whose level fell at row 30",
        ),
        (TIME - 0.8 * RAMP, "bend", "a trend whose slope fell around row"),
        (
            TIME - 0.8 * RAMP + 9 * (RAMP > 0),
            "bend with a shift",
            "a trend whose level rose, and",
        ),
    ],
)
def test_each_shape_is_found(mean, shape, description):
    result = quick(auto(mean + NOISE))
    assert result.shape == shape == result.shape_weights.idxmax()
    assert result.description.startswith(description)
    assert all(min(abs(date - 30), abs(date - 50)) <= 2 for date in result.break_dates)
    assert result.shape_weights.sum() == pytest.approx(1)
    assert np.std(result.fitted_mean - mean) < 0.5


def test_the_nile_fell_in_1899():
    result = auto(NILE).fit(n_resamples=499, rng=0)
    assert result.reject() and result.break_dates == (1899,)
    assert result.break_range[0] <= 1899 <= result.break_range[1] < 1905
    assert "reverts to a level that fell in 1899" in words(result.summary())
    assert result.to_dict()["break_dates"] == ["1899"]
    series, mean = result.plot("series").axes[0].lines
    assert mean.get_linewidth() >= 2 * series.get_linewidth()
    text = words(vr.compare({"Nile": {"LR": result}}))
    assert "shift 1899" in text and "averaged over six shapes" in text


def test_an_outlier_is_not_taken_for_a_shift():
    assert quick(auto(KNOWN["daily log VIX"][0])).shape == "constant"


def test_level_scale_and_exog_change_nothing():
    exog = np.c_[TIME % 4 == 0, TIME > 70]
    y = walk(101) + 4 * STEP
    moved = 1e6 - 250 * y + exog @ [3e3, -7e3]
    assert_same(quick(auto(y, exog=exog)), quick(auto(-moved, exog=exog)), 1e-6)


def test_seasons_and_a_known_break_are_not_searched_for():
    frame = dated(NOISE + 4 * (TIME % 12 == 3) + 8 * (TIME >= 60)).to_frame()
    formula = "y ~ seasonal() + step('1995-01')"
    result = quick(vr.LikelihoodRatioTest.from_formula(formula, frame, trend="auto"))
    assert result.reject() and result.shape == "constant"


@pytest.mark.parametrize("options", [{"lags": 1}, {"lags": "bic"}, {"max_lags": 1}])
def test_other_lag_rules(options):
    assert quick(auto(8 * STEP + NOISE, **options)).break_dates == (30,)
    assert not quick(auto(walk(101), **options)).reject()


@pytest.mark.parametrize("how", [{"method": "simulation"}, {"scheme": "block"}])
def test_other_draws(how):
    assert auto(8 * STEP + NOISE).fit(n_resamples=99, rng=0, **how).reject()


def test_many_series_and_their_orders():
    frame = pd.DataFrame({"step": 8 * STEP + NOISE, "bent": walk(101) + 2 * RAMP})
    many = vr.MultipleTest(frame, trend="auto").fit(n_resamples=99, rng=0)
    assert many.rejected == ["step"] and many["step"].break_dates == (30,)
    orders = vr.integration_order(frame, trend="auto", n_resamples=99, rng=0)
    assert orders.order.tolist() == [0, 1]
    assert "six shapes in the levels" in words(orders.summary())


def test_it_keeps_the_rules_of_every_test():
    table = vr.check_test(
        vr.LikelihoodRatioTest, trend="auto", nobs=40, n_replications=0
    )
    assert table["passed"].all()


def test_what_cannot_go_with_it_is_refused():
    with pytest.raises(vr.OptionError, match="exog holds one"):
        auto(NOISE, exog=TIME)
    with pytest.raises(vr.OptionError, match="LikelihoodRatioTest and diagnose only"):
        vr.ADFTest(NOISE, trend="auto")
    with pytest.raises(vr.OptionError, match="no trend"):
        vr.LikelihoodRatioTest.from_formula("y ~ trend", {"y": NOISE}, trend="auto")


@slow
@size_check
def test_size_when_the_drift_changes():
    designs = [sim.Design(mean=TIME - RAMP)]
    assert_size(vr.LikelihoodRatioTest, designs, 1000, 0.03, 0.075, trend="auto")


@slow
def test_power_against_a_shift():
    design = sim.Design(root=0.5, mean=4 * STEP, start="stationary")
    (rate,) = rates(vr.LikelihoodRatioTest, design, 100, 400, trend="auto")
    assert rate > 0.67 - margin(0.67, 400)


def test_the_summary_names_the_spikes_that_were_set_aside():
    y = sim.Design(root=0.5).simulate(100, rng=0)
    y[[20, 70]] = -999
    text = words(quick(auto(y)).summary())
    assert re.search(r"Spikes: .*20.*70.* Deterministic terms", text)
