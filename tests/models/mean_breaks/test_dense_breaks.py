"""The likelihood ratio and its draws, against GLS with full covariance matrices."""

from collections import Counter
from itertools import combinations

import literal_errors as dense
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import logsumexp, softmax
from support import null_process, quick, signs, walk

import volroot as vr
from volroot import simulation as sim

Breaks = vr.MeanBreakTest
SHORT_RUNS = [
    (0, 0, 0.6),
    (0.3, 0, 0.1),
    (0.6, 0, 0.05),
    (0, -0.3, 0.1),
    (0, -0.5, 0.05),
    (0, 0.5, 0.1),
]
VARIANCE = {"level": 9, "slope": 0.1}
PAIR_PRIOR = {"level": 0.5, "slope": 0.15}
GUARD = {"level": 2, "slope": 5}
NULL_ODDS = {"level": 2, "slope": 8}
QUICK_ROOT = {"level": 0.5, "slope": 0.9}
# In a pair, the library takes a moving average to have forgotten the earlier break.
PAIR_ERROR = 5e-4
either_change = pytest.mark.parametrize("change", ["level", "slope"])


def models(n, change):
    """Return the prior of each root, phi and theta."""
    speeds = [c / n for c in (5, 10, 20, 40, 60, 80) if c < 0.85 * n]
    speeds += [0.7] * (1.4 * speeds[-1] < 0.7) + [1, 1.3]
    roots = {1 - g: 0.7 / len(speeds) for g in speeds} | {1: 0.3}
    priors = {
        (root, phi, theta): chance * share
        for root, chance in roots.items()
        for phi, theta, share in SHORT_RUNS
        if phi <= max(root, 0) and (theta >= 0 or root > 0.55)
    }
    priors[1, 0, -0.5] *= GUARD[change]
    return priors


def paths(change, dates, n):
    since = np.arange(n)[:, None] - np.array(dates, int)
    return 1.0 * (since >= 0) if change == "level" else np.maximum(since, 0.0)


def volatility(y, x, change):
    steps = dense.changes_less_terms(y, x)
    sigma, sizes = dense.slow_volatility(steps), np.abs(steps)
    for t in range(len(steps)):
        beside = [s for s in range(len(steps)) if 0 < abs(s - t) <= 2]
        least = sizes[beside].max() if change == "level" else sizes[t]
        sigma[t + 1] = max(sigma[t + 1], least / 3)
    return sigma / np.median(sigma)


def cells(y, change, known=(), most=2):
    """Return ln L times prior, by model and set of new dates, the empty set first."""
    n = len(y)
    x = np.c_[np.vander(np.arange(n), 1 + (change == "slope")), paths(change, known, n)]
    sigma = volatility(y, x, change)

    def log_likelihood(omega, dates):
        breaks = paths(change, dates, n)
        return dense.gls(y, x, omega + VARIANCE[change] * breaks @ breaks.T)[0]

    free = [t for t in range(n) if min(abs(t - k) for k in (0, n, *known)) >= 5]
    # The best date of each of 16 blocks stands for all of them, as one model sees it.
    omega, counts = dense.covariance(sigma, QUICK_ROOT[change], 0, 0), {}
    for block in np.array_split(free, min(16, len(free))):
        logs = np.array([log_likelihood(omega, [t]) for t in block])
        counts[block[logs.argmax()]] = np.exp(logs - logs.max()).sum()
    pair = PAIR_PRIOR[change] * (most > 1)
    priors = {(): 1} | {(t,): (1 - pair) * counts[t] / len(free) for t in counts}
    pairs = sum(t - s >= 5 for s, t in combinations(free, 2))
    for s, t in combinations(counts, 2):
        if pair and t - s >= 5:
            priors[s, t] = pair * counts[s] * counts[t] / pairs
    found = []
    for model, chance in models(n, change).items():
        omega = dense.covariance(sigma, *model)
        found.append(
            [log_likelihood(omega, k) + np.log(chance * priors[k]) for k in priors]
        )
    return np.array(found)


def log_ratio(*arguments, **options):
    found = cells(*arguments, **options)
    return logsumexp(found[:, 1:]) - logsumexp(found[:, 0])


@either_change
@pytest.mark.parametrize(
    ("n", "most", "fields"),
    [
        (32, 2, {"ma": -0.4, "volatility": sim.Shift(1, 2, 0.5)}),
        (55, 1, {}),
    ],
)
def test_the_first_step_is_literal(change, n, most, fields):
    y = sim.Design(**fields).simulate(n - 1, rng=0)
    # Beside a constant alone, rounding decides if the volatility sees the first change.
    y[0] = y[1]
    test = Breaks(y, change=change, max_breaks=1 if most == 1 else None)
    expected = log_ratio(y, change, most=most)
    error = PAIR_ERROR if most == 2 else 1e-6
    assert quick(test).statistic == pytest.approx(expected, abs=error)


@pytest.mark.parametrize(("change", "size"), [("level", 3.5), ("slope", 0.7)])
def test_the_step_after_the_last_break_is_literal(change, size):
    y = np.diff(walk(37)) + size * paths(change, [17], 36)[:, 0]
    found = quick(Breaks(y, change=change))
    assert found.break_dates
    expected = log_ratio(y, change, found.break_dates)
    assert found.table["statistic"].iloc[-1] == pytest.approx(expected, abs=PAIR_ERROR)


@either_change
@pytest.mark.parametrize("root", [0.3, 1])
def test_the_models_in_the_draws_follow_the_posterior(change, root):
    y = sim.Design(root=root).simulate(40, rng=0) + 1.5 * (np.arange(41) >= 20)
    logs = cells(y, change, most=1)
    logs[:, 0] += np.log(NULL_ODDS[change])
    process, shares = null_process(Breaks(y, change=change, max_breaks=1)), Counter()
    for each, share in zip(process.models, process.shares, strict=True):
        shares[round(each.root, 9), sum(each.ar), each.ma] += share
    found = [shares.pop((round(r, 9), *rest), 0) for r, *rest in models(41, change)]
    assert not shares
    # A systematic sample of 24 misses no model's share by more than one of them.
    assert_allclose(found, softmax(logs).sum(axis=1), atol=1 / 24)


@either_change
def test_the_draws_of_a_walk_are_walks_with_its_volatility(change):
    y = sim.Design(volatility=sim.Shift(3, 1, 0.5)).simulate(399, rng=0)
    draws = null_process(Breaks(y, change=change))(signs(200, 399))
    steps = np.diff(draws)
    # The variance ratio at 20 steps is 1 for a walk, 0.66 at a root of 0.95, and 0.25
    # at 0.8.
    ratio = np.var(draws[:, 20:] - draws[:, :-20]) / 20 / steps.var()
    assert 0.66 < ratio < 1.3
    fall = np.diff(y)[:200].std() / np.diff(y)[200:].std()
    assert steps[:, :200].std() / steps[:, 200:].std() == pytest.approx(fall, rel=0.05)


@either_change
def test_signs_of_one_give_back_the_series_less_its_terms(change):
    y = sim.Design(root=0.7, ar=0.3).simulate(59, rng=0)
    test = Breaks(y, change=change, max_breaks=1)
    terms = np.vander(np.arange(60), 1 + (change == "slope"))
    # Each fit has at most one break of its own. A shift stays as a shock that decays.
    for each in null_process(test).models:
        draw, left = each(np.ones((1, 59)))[0], []
        for date in range(5, 56):
            impulse = dense.responses(60, each.root, each.ar, each.ma)[:, date]
            past = dense.responses(60, each.root, each.ar)[:, 1]
            x = np.c_[terms, paths(change, [date], 60), impulse, past, draw]
            left.append(np.std(y - x @ np.linalg.lstsq(x, y, rcond=None)[0]))
        assert min(left) < 1e-8
