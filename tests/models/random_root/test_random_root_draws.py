"""The draws of the random coefficient tests."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import volroot as vr
from volroot import simulation as sim
from volroot.inference.engine import start
from volroot.inference.plan import Plan

pytestmark = pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")


def test_omega2_is_drawn_at_the_fitted_root():
    y = sim.Design(root=0.3).simulate(200, rng=0)
    test = vr.RandomCoefficientTest(y, trend="n", lags=0)
    plan = Plan.read(["bootstrap"], 200, None, 99)
    signs = plan.noise.draw(np.random.default_rng(0), 5, 200)
    root = y[1:] @ y[:-1] / (y[:-1] @ y[:-1])
    series = lfilter(
        [1], [1, -root], np.c_[np.zeros(5), signs * (y[1:] - root * y[:-1])]
    )
    draws = start(test, plan).replicator()(signs)
    assert_allclose(draws[:, -1], test.evaluate(series).statistics["omega2"], rtol=1e-6)
