"""Designs with real shocks, and with leverage."""

import pickle

import numpy as np
import pytest
from known_series import SP500
from numpy.testing import assert_allclose
from support import Z

import volroot as vr
from volroot import simulation as sim

RETURNS = SP500.diff()
STANDARD = ((RETURNS - RETURNS.mean()) / RETURNS.std(ddof=0)).dropna().to_numpy()


def places(design):
    steps = np.diff(design.simulate(100, 20, rng=0))
    found = np.abs(steps[..., None] - STANDARD).argmin(axis=-1)
    assert_allclose(steps, STANDARD[found], atol=1e-9)
    return found


def test_blocks_are_runs_of_the_standardised_shocks():
    follows = np.diff(places(sim.Design(innovations=sim.Resampled(RETURNS, 30))))
    inside = np.arange(1, 100) % 30 > 0
    # Three days have a return of exactly zero, and cannot be told apart.
    assert np.mean(follows[:, inside] % len(STANDARD) == 1) > 0.99
    assert np.mean(follows[:, ~inside] == 1) < 0.1


def test_an_array_is_resampled_singly():
    assert np.mean(np.diff(places(sim.Design(innovations=RETURNS))) == 1) < 0.01


def test_blocks_wrap_round_so_that_the_walk_has_no_drift():
    shocks = np.r_[30.0, STANDARD[:39]]
    ends = sim.Design(innovations=sim.Resampled(shocks, 20)).simulate(20, 4000, rng=0)
    assert abs(ends[:, -1].mean()) < Z * ends[:, -1].std() / np.sqrt(4000)


def test_such_a_design_is_stored_and_studied():
    design = sim.Design(innovations=sim.Resampled(RETURNS, 60), c=5)
    test = sim.Procedure(vr.ADFTest, method="asymptotic")
    first, second = (
        sim.run_study(test, d, 100, n_replications=200, rng=0, n_jobs=1)
        for d in (design, pickle.loads(pickle.dumps(design)))
    )
    assert first.equals(second)


def test_bad_shocks_are_refused():
    with pytest.raises(vr.DataError, match="missing"):
        sim.Design(innovations=RETURNS.mask(RETURNS > 0.1))
    with pytest.raises(vr.OptionError, match="block_size"):
        sim.Resampled(RETURNS, 4000)


def test_the_design_with_leverage_is_literal():
    z = -(np.random.default_rng(0).chisquare(32, 50) - 32) / 8
    variance, shocks = 1.0, []
    for value in z:
        shocks.append(np.sqrt(variance) * value)
        variance = 0.02 + 0.18 * min(shocks[-1], 0) ** 2 + 0.89 * variance
    assert_allclose(np.diff(sim.Design.with_leverage().simulate(50, rng=0)), shocks)
