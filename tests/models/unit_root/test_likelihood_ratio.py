"""The recommended test: its formula, its draws, and its verdicts on known series."""

from dataclasses import replace

import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax
from statsmodels.datasets import elnino
from support import macro, null_process, quick, rough_walk, walk, words

import volroot as vr
from volroot import simulation as sim
from volroot.inference.engine import start
from volroot.inference.plan import Plan

N = 48
TIME = np.arange(N)
PLAN = Plan.read(["bootstrap"], 100, None, 99)
TERMS = {
    "none": ("n", None, False),
    "constant": ("c", None, False),
    "trend": ("ct", None, True),
    "quadratic": ("ctt", None, True),
    "step": ("c", 1.0 * (TIME > 20), False),
    "seasons and trend": ("ct", 1.0 * (TIME[:, None] % 4 == [1, 2, 3]), True),
    "ramp without a constant": ("n", np.maximum(TIME - 20.0, 0), True),
}


@pytest.mark.parametrize("terms", TERMS)
@pytest.mark.parametrize("noise", [0, 3])
def test_statistic_is_literal(terms, noise):
    trend, exog, trending = TERMS[terms]
    y = rough_walk(N) + noise * np.diff(walk(N + 1, 5))
    result = quick(vr.LikelihoodRatioTest(y, trend=trend, exog=exog))
    z = literal.polynomial(N, trend).reshape(N, -1)[:, 1:]
    z = z if exog is None else np.c_[z, exog]
    sigma = result.volatility.to_numpy()[1:]
    expected = literal.averaged_likelihood_ratio(y, sigma, z, trend != "n", trending)
    assert result.statistic == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    "options",
    [{"lags": 0}, {"lags": 3}, {"max_lags": 0}, {"max_lags": 2}, {"ma_bound": -0.3}],
)
def test_options_are_literal(options):
    y, sigma = rough_walk(N), np.linspace(3, 1, N - 1)
    result = quick(vr.LikelihoodRatioTest(y, volatility=sigma, **options))
    expected = literal.averaged_likelihood_ratio(y, sigma, np.zeros((N, 0)), **options)
    assert result.statistic == pytest.approx(expected, abs=1e-8)


def test_a_criterion_means_the_autoregression_that_it_chooses():
    y, sigma = rough_walk(), np.ones(120)
    chosen = quick(vr.LikelihoodRatioTest(y, lags="aic", volatility=sigma))
    fixed = quick(vr.LikelihoodRatioTest(y, lags=chosen.lags, volatility=sigma))
    assert chosen.lags == quick(vr.ADFTest(y, lags="aic")).lags > 0
    assert chosen.statistic == pytest.approx(fixed.statistic)


@pytest.mark.parametrize(
    "options", [{"ma_bound": -1}, {"ma_bound": 0.2}, {"ma_bound": -0.5, "lags": 1}]
)
def test_bad_ma_bound_is_refused(options):
    with pytest.raises(vr.OptionError, match="ma_bound"):
        vr.LikelihoodRatioTest(walk(), **options)


@pytest.mark.parametrize("shocks", [{}, {"ar": 0.5}, {"ma": -0.6}])
def test_models_left_out_of_the_draws_hardly_move_the_pvalue(shocks):
    test = vr.LikelihoodRatioTest(sim.Design(c=8, **shocks).simulate(300, rng=0))
    observed = start(test, PLAN).observed
    signs = PLAN.noise.draw(np.random.default_rng(0), 400, 300)
    pruned = start(test, PLAN).replicator()(signs)
    series = start(test, PLAN).process()(signs)
    known = replace(test.specification, volatility=observed.volatility)
    full = test.compute(series, known).stacked()
    value = observed.statistics["LR"]
    assert np.mean(pruned >= value) == pytest.approx(np.mean(full >= value), abs=0.01)


def test_draws_go_to_models_by_weight_whatever_the_chunks():
    test = vr.LikelihoodRatioTest(sim.Design(ma=-0.4).simulate(100, rng=0))
    mixture = start(test, PLAN).process()
    signs = PLAN.noise.draw(np.random.default_rng(0), 20_000, 100)
    found = np.bincount(mixture.choices(signs), minlength=len(mixture.shares)) / 20_000
    assert len(found) > 3
    assert np.all(np.abs(found - mixture.shares) < 4 * np.sqrt(mixture.shares / 20_000))
    pieces = np.vstack([mixture(part) for part in np.array_split(signs[:50], 7)])
    assert_allclose(pieces, mixture(signs[:50]), atol=1e-12)


def test_the_shares_of_the_draws_are_the_posterior_over_both_hypotheses():
    y, sigma = sim.Design(root=0.8, ma=-0.3).simulate(N - 1, rng=0), np.ones(N - 1)
    fits = literal.model_likelihoods(y, sigma, np.zeros((N, 0)))
    weights = softmax(np.logaddexp.reduce(list(fits.values()), axis=1))
    kept = {k: w for k, w in zip(fits, weights, strict=True) if w > 1e-3}
    mixture = null_process(vr.LikelihoodRatioTest(y, volatility=sigma))
    found = [
        (each.ma, len(each.ar), share * sum(kept.values()))
        for each, share in zip(mixture.models, mixture.shares, strict=True)
    ]
    assert_allclose(sorted(found), sorted((*k, w) for k, w in kept.items()), atol=1e-8)


def test_the_drift_that_the_draws_leave_out_is_weighted():
    sigma = np.linspace(5, 1, N - 1)
    y = np.r_[0, np.cumsum(sigma * np.diff(walk(N)))]
    test = vr.LikelihoodRatioTest(y, trend="ct", lags=0, volatility=sigma)
    steps = np.diff(null_process(test)(np.ones((1, N - 1)))[0]) * test.sample.scale
    assert_allclose(steps, np.diff(y) - np.average(np.diff(y), weights=sigma**-2))


def test_every_model_rebuilds_the_series_from_its_own_shocks():
    test = vr.LikelihoodRatioTest(sim.Design(ma=-0.4).simulate(100, rng=0))
    y = test.sample.work
    models = start(test, PLAN).process().models
    assert any(model.ma for model in models)
    for model in models:
        # Only the shock before the sample differs, and its effect dies out.
        steps = np.diff(model(np.ones((1, 100)))[0])
        assert_allclose(steps[70:], np.diff(y)[70:], atol=1e-3)


def test_el_nino_is_stationary():
    sea = elnino.load_pandas().data.set_index("YEAR").mean(axis=1)
    assert vr.LikelihoodRatioTest(sea).fit(rng=0).pvalue < 0.01


def test_summary_says_when_any_permanent_part_is_small():
    growth = np.log(macro()["realgovt"]).diff()
    text = words(vr.LikelihoodRatioTest(growth).fit(rng=0).summary())
    assert "does not reject" in text
    assert "permanent part of the series is small" in text
    assert "ma_bound=-0.5" in text
    bounded = vr.LikelihoodRatioTest(growth, ma_bound=-0.5).fit(rng=0)
    assert bounded.reject()
    assert "coefficients from -0.50 up" in words(bounded.summary())
    for result in (bounded, quick(vr.LikelihoodRatioTest(walk()))):
        assert "permanent part" not in words(result.summary())


def test_summary_questions_a_rejection_that_rests_on_a_distant_start():
    distant, usual = (
        words(quick(vr.LikelihoodRatioTest(design.simulate(100, rng=0))).summary())
        for design in (sim.Design(root=0.93, start=30), sim.Design(root=0.3))
    )
    assert "rejects a unit root" in distant and "rejects a unit root" in usual
    assert "starting unusually far" in distant
    assert "starting unusually far" not in usual


def test_summary_questions_a_rejection_when_volatility_follows_the_level():
    rate, unemployment = (
        words(vr.LikelihoodRatioTest(macro()[name]).fit(rng=0).summary())
        for name in ("tbilrate", "unemp")
    )
    assert "with the level" in rate
    assert "with the level" not in unemployment


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize(
    "y",
    [
        walk(300).cumsum().cumsum(),
        sim.Design(root=1.2).simulate(200, rng=0),
        sim.Design(volatility=sim.Shift(1e5, 1, 0.3)).simulate(200, rng=0),
        walk(200) + 1e9,
    ],
    ids=["I(3)", "explosive", "collapse", "far from zero"],
)
def test_extreme_series_give_finite_draws(y, trend):
    result = quick(vr.LikelihoodRatioTest(y, trend=trend))
    assert np.isfinite(result.null_distribution).all()
