"""Draws under a stationary null."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.ar_model import AutoReg, ar_select_order

from volroot import simulation as sim
from volroot.inference.stationary_process import fit_stationary_process


def test_the_fit_is_the_autoregression_that_bic_chooses():
    u = sim.Design(root=0.6, ar=-0.5).simulate(399, rng=0)
    order = max(ar_select_order(u, 5, trend="n").ar_lags)
    expected, process = AutoReg(u, order, trend="n").fit(), fit_stationary_process(u)
    assert_allclose(process.ar, expected.params)
    assert_allclose(process.shocks, expected.resid, atol=1e-10)
    # Only the run-in differs, and its effect dies out.
    assert_allclose(process(np.ones((1, 399)))[0, 100:], u[100:], atol=1e-9)


@pytest.mark.parametrize("ar", [0, 0.6])
def test_a_random_walk_is_drawn_at_the_bound(ar):
    u = sim.Design(ar=ar).simulate(399, rng=0)
    assert fit_stationary_process(u).ar.sum() == pytest.approx(0.95)


def test_draws_start_from_their_stationary_distribution():
    process = fit_stationary_process(sim.Design(root=0.8).simulate(999, rng=0))
    draws = process(np.random.default_rng(0).choice([-1, 1], (4000, 999)))
    weights = process.ar[0] ** np.arange(26)
    expected = weights**2 @ process.shocks[:26] ** 2
    assert draws[:, 0].var() == pytest.approx(expected, rel=3.5 * np.sqrt(2 / 4000))


def test_the_lags_are_fitted_again_when_the_sum_is_held_at_its_bound():
    u = sim.Design(ar=0.6).simulate(199, rng=0)
    process, bound = fit_stationary_process(u), 1 - 1 / np.sqrt(200)
    past, target = np.diff(u)[:-1], u[2:] - bound * u[1:-1]
    slope = past @ target / (past @ past)
    np.testing.assert_allclose(process.ar, [bound + slope, -slope])
