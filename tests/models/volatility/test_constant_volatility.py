"""The permutation test of constant volatility."""

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter
from support import assert_within, macro, margin, quick, rates, rough_walk

import volroot as vr
from volroot import simulation as sim


@pytest.mark.parametrize("y", [rough_walk(51), np.round(rough_walk(51))])
def test_statistic_is_literal(y):
    sizes = np.abs(np.diff(y) - np.diff(y).mean()).round(10)
    q = stats.chi2.ppf(stats.rankdata(sizes) / 51, 1)
    distance, losses = np.abs(np.subtract.outer(range(50), range(50))), []
    for window in np.rint(np.geomspace(5, 50, 8)):
        weights = np.exp(-5 * distance / window) * (distance > 0)
        variance = weights @ q / weights.sum(axis=1)
        losses.append(np.sum(np.log(variance) + q / variance))
    expected = 50 * (np.log(q.mean()) + 1) - min(losses)
    assert quick(vr.ConstantVolatilityTest(y, lags=0)).statistic == pytest.approx(
        expected
    )


@pytest.mark.parametrize("name", ["tbilrate", "infl", "unemp", "realgdp"])
def test_volatility_moves_in_us_data(name):
    y = np.log(macro()[name]) if name == "realgdp" else macro()[name]
    result = vr.ConstantVolatilityTest(y).fit(n_resamples=499, rng=0)
    assert result.pvalue == result.smallest_pvalue


STATIONARY = {
    "rare counts": lambda rng: rng.poisson(0.1, 200),
    "counts": lambda rng: rng.poisson(2, 200),
    "lognormal": lambda rng: rng.lognormal(size=200),
    "exponential": lambda rng: rng.exponential(size=200),
    "skewed AR(1)": lambda rng: lfilter([1], [1, -0.5], rng.lognormal(size=250))[50:],
}


@pytest.mark.parametrize("count", [60, pytest.param(1500, marks=pytest.mark.slow)])
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("name", STATIONARY)
def test_a_stationary_series_is_not_differenced(name, trend, count):
    class Drawn(sim.Design):
        def simulate(self, length, count, *, rng):
            return np.array([STATIONARY[name](rng) for _ in range(count)], dtype=float)

    found = rates(vr.ConstantVolatilityTest, Drawn(), 199, count, trend=trend)
    assert_within(found, 0.035, 0.065, count)


@pytest.mark.slow
@pytest.mark.parametrize("shocks", [{"ar": 0.5}, {"innovations": "skewed"}])
def test_size(shocks):
    test = sim.Procedure(vr.ConstantVolatilityTest, n_resamples=99)
    run = {"n_replications": 4000, "alpha": [0.05, 0.01], "rng": 0, "n_jobs": 1}
    study = sim.run_study(test, sim.Design(**shocks), 60, **run)
    for alpha, rate in zip(study["alpha"], study["rejection_rate"], strict=True):
        assert rate == pytest.approx(alpha, abs=margin(alpha, 4000))


def test_correlated_changes_are_prewhitened():
    y = sim.Design(ar=0.9).simulate(400, rng=0)
    found, steps = (
        vr.ConstantVolatilityTest(y).evaluate(y),
        np.diff(y) - np.diff(y).mean(),
    )
    slope = steps[1:] @ steps[:-1] / (steps[:-1] @ steps[:-1])
    assert found.lags == 1
    np.testing.assert_allclose(
        found.details["shocks"][1:], steps[1:] - slope * steps[:-1]
    )
