"""Spikes, jumps and crashes, on series whose plot leaves no doubt."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from support import margin, slow, walk

import volroot as vr
from volroot import simulation as sim
from volroot.numerics import disturbances
from volroot.numerics.disturbances import find_disturbances
from volroot.numerics.gaps import at_each_width
from volroot.numerics.jumps import jump_limit, jump_pvalue
from volroot.numerics.spikes import levelled
from volroot.numerics.terms import build_terms

TIME = np.arange(200)
NOISE = np.diff(walk(201))


def found_in(y):
    found = find_disturbances(np.asarray(y, float), build_terms(len(y), "c"))
    rows = ([each.row for each in kind] for kind in (found.jumps, found.crashes))
    return list(found.spikes), *rows


@pytest.mark.parametrize("base", [NOISE, walk(), walk() + 3 * TIME], ids=range(3))
@pytest.mark.parametrize("scale", [1, -1000])
@pytest.mark.parametrize(
    ("path", "expected"),
    [
        (0 * TIME, ([], [], [])),
        (TIME == 70, ([70], [], [])),
        (TIME == 0, ([0], [], [])),
        (TIME == 199, ([199], [], [])),
        (np.isin(TIME, [70, 71]), ([70, 71], [], [])),
        (TIME >= 70, ([], [70], [])),
        (TIME >= 196, ([], [196], [])),
        ((TIME >= 70) & (TIME < 78), ([], [70, 78], [])),
        ((TIME >= 70) - 2.0 * (TIME == 150), ([150], [70], [])),
        ((TIME >= 70) * 0.85 ** np.abs(TIME - 70), ([], [], [70])),
    ],
    ids=range(10),
)
def test_each_disturbance_is_told_from_the_others(base, scale, path, expected):
    assert found_in(base + 40 * scale * path) == expected


def test_the_gaps_are_those_of_literal_medians():
    gaps = next(at_each_width(NOISE + 9 * (TIME >= 70), 1.0 * TIME, 1.4, 0.0))
    literal = np.median(NOISE[70:75]) + 9 - np.median(NOISE[65:70])
    assert gaps.ratios[70] * gaps.deviation == pytest.approx(literal, rel=0.15)
    # A median of five has a variance of 0.287.
    assert gaps.deviation == pytest.approx(np.sqrt(2 * 0.287), rel=0.2)


def test_a_step_without_noise_is_a_jump():
    assert found_in(np.repeat([2.0, 2.25, 1.0], 20)) == ([], [20, 40], [])


def test_a_walk_with_many_leaps_moves_by_jumps():
    leaps = 30 * np.tile([1, 1, -1, 1], 4).repeat(60) * (np.arange(960) % 60 == 30)
    found = find_disturbances(walk(960) + leaps.cumsum(), build_terms(960, "c"))
    assert found.moves_by_jumps


def test_a_wrong_reading_is_named_in_a_series_that_moves_by_jumps():
    time = np.arange(400)
    y = walk(400) + np.cumsum(20 * (-1) ** (time // 25) * (time % 25 == 18))
    found = find_disturbances(y + 5000 * (time == 160), build_terms(400, "c"))
    assert found.moves_by_jumps and found.spikes == (160,)


def test_a_reading_between_two_holes_has_had_time_to_stray():
    y = walk() + 15 * (TIME == 100)
    years = TIME + 50 * (TIME >= 100) + 50 * (TIME > 100)
    close, apart = (vr.TrendRegression(pd.Series(y, 1600 + k)) for k in (TIME, years))
    assert (close.fit().spikes, apart.fit().spikes) == ((1700,), ())


def test_the_bound_and_its_limit_are_inverses():
    assert jump_pvalue(float(jump_limit(0.01, 300)), 300) == pytest.approx(0.01)


def false_jumps(n, root, volatility, count):
    shocks = np.random.default_rng(0).standard_normal((count, n)) * volatility
    return np.mean([bool(found_in(y)[1]) for y in lfilter([1], [1, -root], shocks)])


@pytest.mark.parametrize("volatility", [1, 1 + 4 * (TIME < 20), 1.0 * (TIME < 90)])
def test_neither_a_walk_nor_a_peg_has_jumps(volatility):
    assert false_jumps(200, 1, volatility, 100) < 0.01 + margin(0.01, 100)


@slow
@pytest.mark.parametrize("n", [20, 35, 100, 1000])
@pytest.mark.parametrize("root", [0, 0.5, 0.9, 1])
def test_a_gaussian_series_has_a_jump_once_in_a_hundred(n, root):
    assert false_jumps(n, root, 1, 2000) < 0.01 + margin(0.01, 2000)


@pytest.mark.parametrize("apart", [2, 3, 10, 14])
def test_two_wrong_readings_do_not_excuse_each_other(apart):
    y = NOISE - 500 * (TIME == 70) - 900 * (70 + apart == TIME)
    assert found_in(y) == ([70, 70 + apart], [], [])


@pytest.mark.parametrize("count", [8, 15, 30])
@pytest.mark.parametrize("base", [NOISE, walk()], ids=["noise", "walk"])
def test_every_code_for_a_missing_reading_is_a_spike(count, base):
    rows = np.sort(np.random.default_rng(0).permutation(200)[:count])
    assert found_in(np.where(np.isin(TIME, rows), -999, base)) == ([*rows], [], [])


@pytest.mark.parametrize("root", [0, 0.9, 1])
@pytest.mark.parametrize("n", [25, 130, 400])
def test_the_quick_screen_hides_nothing_from_the_full_search(root, n, monkeypatch):
    """Steps and spikes of every size, so that many are near the limit."""
    rng, terms = np.random.default_rng(n), build_terms(n, "ct")
    series = sim.Design(root=root).simulate(n - 1, 60, rng=rng)
    for k, y in enumerate(series):
        at = rng.integers(n)
        y[at : n if k % 2 else at + 1] += k / 5
    screened = [find_disturbances(y, terms) for y in series]
    assert 5 < sum(disturbances._is_calm(*levelled(y, terms)) for y in series) < 58
    monkeypatch.setattr(disturbances, "_is_calm", lambda *_: False)
    for y, quick in zip(series, screened, strict=True):
        full = find_disturbances(y, terms)
        assert (quick.spikes, quick.jumps, quick.crashes) == (
            full.spikes,
            full.jumps,
            full.crashes,
        )
