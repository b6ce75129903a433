"""The permutation test of constant volatility."""

import numpy as np
import pytest
from scipy import stats
from support import macro, margin, quick, rough_walk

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


@pytest.mark.slow
@pytest.mark.parametrize("shocks", [{"ar": 0.5}, {"innovations": "skewed"}])
def test_size(shocks):
    test = sim.Procedure(vr.ConstantVolatilityTest, n_resamples=99)
    run = {"n_replications": 4000, "alpha": [0.05, 0.01], "rng": 0, "n_jobs": 1}
    study = sim.run_study(test, sim.Design(**shocks), 60, **run)
    for alpha, rate in zip(study["alpha"], study["rejection_rate"], strict=True):
        assert rate == pytest.approx(alpha, abs=margin(alpha, 4000))
