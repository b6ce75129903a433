"""The draws themselves: what they rebuild, what they keep, and their tails."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.vector_ar.vecm import VECM
from support import Z, null_process, quick, rough_walk, signs

import volroot as vr
from volroot import simulation as sim
from volroot.inference.engine import start
from volroot.inference.plan import Plan

TIME = np.arange(201)
BEND = 4 * np.maximum(TIME - 100, 0)


def trial_of(test):
    return start(test, Plan.read(["bootstrap"], len(test.sample) - 1, None, 99))


def correlation(x, lag):
    x = x - x.mean(axis=-1, keepdims=True)
    return np.mean(x[:, lag:] * x[:, :-lag]) / np.mean(x**2)


def with_a_dip(y):
    return y - 40 * 0.9 ** np.maximum(np.arange(len(y)) - 50, 0) * (
        np.arange(len(y)) >= 50
    )


@pytest.mark.parametrize("y", [rough_walk(), with_a_dip(rough_walk())])
@pytest.mark.parametrize(
    "build",
    [
        lambda y: vr.ADFTest(y, lags=2),
        lambda y: vr.ADFTest(y, trend="ct"),
        lambda y: vr.LikelihoodRatioTest(y),
        lambda y: vr.LikelihoodRatioTest(y, trend="ct", exog=np.arange(120) > 70),
        lambda y: vr.RandomCoefficientTest(y),
        lambda y: vr.LoMacKinlayTest(y),
    ],
)
def test_multipliers_of_one_rebuild_the_series(build, y):
    trial = trial_of(build(y))
    process, terms = trial.process(), trial.spec.terms
    # A moving average also draws the shock before the sample.
    models = [m for m in getattr(process, "models", [process]) if not m.ma]
    assert models
    for model in models:
        (rebuilt,) = model(np.ones((1, 119)))
        assert_allclose(terms.residuals(rebuilt - trial.y), 0, atol=1e-8)


def test_draws_of_any_shape_keep_the_fitted_mean():
    y = sim.Design(ar=0.5).simulate(200, rng=0) + BEND
    trial = trial_of(vr.LikelihoodRatioTest(y, trend="auto"))
    changes = np.diff(trial.process()(signs(400, 200))) * trial.test.sample.scale
    bend = changes[:, 110:].mean() - changes[:, :90].mean()
    assert bend == pytest.approx(
        np.diff(y)[110:].mean() - np.diff(y)[:90].mean(), rel=0.15
    )


@pytest.mark.parametrize(("lags", "expected"), [("auto", 0.6), (0, 0.0)])
def test_draws_of_any_shape_copy_the_short_run_unless_told_not_to(lags, expected):
    y = sim.Design(ar=0.6).simulate(400, rng=0)
    process = trial_of(vr.LikelihoodRatioTest(y, trend="auto", lags=lags)).process()
    found = correlation(np.diff(process(signs(200, 400))), 1)
    assert found == pytest.approx(expected, abs=Z / np.sqrt(400))


def test_seasonal_draws_are_filtered_like_the_data():
    y = sim.SeasonalDesign(period=4, seasonal_ma=-0.6).simulate(400, rng=0)
    trial = trial_of(vr.SeasonalUnitRootTest(y, period=4))
    assert trial.observed.details["theta"] <= -0.5
    draws = trial.process()(signs(200, 400))
    # Unfiltered, the seasonal differences would have a correlation of -0.44.
    assert abs(correlation(draws[:, 4:] - draws[:, :-4], 4)) < Z / np.sqrt(400)


def test_seasonal_draws_are_shared_by_the_likelihood_of_each_moving_average():
    y = sim.SeasonalDesign(period=4, seasonal_ma=-0.4).simulate(100, rng=0)
    test = vr.SeasonalUnitRootTest(y, period=4)
    criteria = test.evaluate(test.sample.work).model.criteria.min(axis=-1)
    # A criterion is minus twice a log likelihood.
    odds = np.exp((criteria.min() - criteria) / 2)
    odds, mixture = odds[odds > 1e-3], null_process(test).args[0]
    assert len(odds) > 2
    assert_allclose(mixture.shares, odds / odds.sum())


def test_a_shift_stays_in_the_draws_of_breaks_as_a_shock():
    y = sim.Design(root=0.5).simulate(99, rng=0)
    y[50:] += 5 - (y[50] - y[49])
    test = vr.MeanBreakTest(y)
    assert not quick(test).jumps
    for each in null_process(test).models:
        sizes = np.abs(each.shocks)
        assert sizes[49] > 2 * np.sqrt(np.mean(sizes**2))


def test_the_draws_of_causality_never_explode():
    y = np.transpose([sim.Design(root=1.06).simulate(80, rng=k) for k in (0, 1)])
    test = vr.GrangerCausalityTest(y, lags=1, weighted=False)
    (ar,) = null_process(test).ar
    assert np.abs(np.linalg.eigvals(ar)).max() == pytest.approx(1)


@pytest.mark.parametrize(("trend", "drift_error"), [("c", 0), ("ct", 20 / 39)])
def test_a_units_leap_across_a_gap_allows_for_the_error_of_its_drift(
    trend, drift_error
):
    y = sim.PanelDesign(width=4).simulate(59, rng=0).T
    y[20:39, 0] = np.nan
    test = vr.PanelUnitRootTest(y, trend=trend, missing="drop")
    leaps = np.diff(null_process(test)(signs(5, 59)))[:, 0, 38] * test.sample.scale
    drift = np.nanmean(np.diff(y[:, 0])) * (trend == "ct")
    expected = (y[39, 0] - y[19, 0] - 20 * drift) / np.sqrt(1 + drift_error)
    assert_allclose(np.abs(leaps), abs(expected))


def assert_tail(distribution, published):
    """Check a published 5% point by the share of the draws beyond it."""
    error = np.sqrt(0.05 * 0.95 / len(distribution.draws))
    assert distribution.pvalue(published) == pytest.approx(0.05, abs=Z * error)


WALK = sim.Design().simulate(1000, rng=0)
PAIR = sim.SystemDesign(adjustment=0.3).simulate(1000, rng=0).T


@pytest.mark.parametrize(
    ("test", "points"),
    [
        (vr.ADFTest(WALK, lags=0), {"t": -2.86}),
        (vr.ADFTest(WALK, trend="ct", lags=1), {"t": -3.41}),
        (vr.MTest(WALK, lags=0), {"MZa": -8.1}),
        (vr.KPSSTest(np.diff(WALK), lags=0), {"KPSS": 0.463}),
        (vr.EngleGrangerTest(PAIR, lags=0), {"t": -3.34}),
        # The bound of Pesaran, Shin and Smith for a regressor with a unit root.
        (vr.ErrorCorrectionTest(PAIR, lags=0, weighted=False), {"t": -3.22}),
        # MacKinnon, Haug and Michelis' points for a restricted constant.
        (
            vr.JohansenTest(PAIR, restricted=True, lags=0, weighted=False),
            {"rank 0": 20.26, "rank 1": 9.16},
        ),
    ],
    ids=lambda value: type(value).__name__,
)
def test_draws_have_the_published_critical_values(test, points):
    found = test.fit(n_resamples=1999, rng=0).distributions
    for name, point in points.items():
        assert_tail(found[name], point)


def test_the_interval_of_a_vector_is_two_sided():
    def margin(y):
        result = vr.JohansenTest(y, restricted=True, lags=1, weighted=False).fit(rng=0)
        lower, upper = result.with_rank(1).conf_int().iloc[1]
        return (upper - lower) / 2

    fit = VECM(PAIR, k_ar_diff=1, coint_rank=1, deterministic="ci").fit()
    assert margin(PAIR) / fit.stderr_beta[1, 0] == pytest.approx(1.96, rel=0.08)
    assert margin(PAIR * [1, -1]) == pytest.approx(margin(PAIR))
