"""Lo and MacKinlay's test, against arch."""

import numpy as np
import pytest
from arch.data import sp500
from arch.unitroot import VarianceRatio
from support import (
    assert_same,
    dated,
    left_to_ci,
    macro,
    margin,
    quick,
    rough_walk,
    size_check,
    slow,
    walk,
    words,
)

import volroot as vr


@pytest.mark.parametrize("trend", ["c", "n"])
def test_the_ratios_equal_those_of_arch(trend):
    y, horizons = rough_walk(400) + 0.2 * np.arange(400), (2, 5, 16, 100)
    found = quick(vr.LoMacKinlayTest(y, trend=trend, horizons=horizons))
    theirs = [VarianceRatio(y, q, trend=trend) for q in horizons]
    np.testing.assert_allclose(found.ratios, [each.vr for each in theirs])
    np.testing.assert_allclose(found.z, [each.stat for each in theirs])
    np.testing.assert_allclose(found.table["statistic"], found.table["z"].abs())
    assert found.statistic == pytest.approx(max(abs(each.stat) for each in theirs))


@pytest.mark.parametrize("seed", range(8))
def test_a_ratio_leaves_the_band_exactly_when_the_test_rejects(seed):
    found = quick(vr.LoMacKinlayTest(walk(seed=seed)))
    for alpha in (0.05, 0.3, 0.6):
        band = found.band(alpha)
        inside = found.ratios.between(band["lower"], band["upper"]).all()
        assert inside != found.reject(alpha)


def test_units_and_a_drift_change_nothing():
    y = rough_walk()
    moved = 1e100 * (y + 1e5 + 7 * np.arange(len(y)))
    assert_same(*(quick(vr.LoMacKinlayTest(each)) for each in (y, moved)))


def test_what_it_says_of_real_series():
    prices = np.log(sp500.load()["Adj Close"])
    found = vr.LoMacKinlayTest(prices).fit(rng=0)
    assert "tend to reverse" in words(found.summary()) and "returns" not in words(
        found.summary()
    )
    assert "pass the log prices" in words(
        quick(vr.LoMacKinlayTest(prices.diff())).summary()
    )
    output = quick(vr.LoMacKinlayTest.from_formula("np.log(realgdp) ~ 1", macro()))
    assert "tend to continue" in words(output.summary())
    assert len(output.plot().axes) == 4


def test_horizons():
    assert vr.LoMacKinlayTest(walk(31)).horizons == (2, 4, 8)
    assert vr.LoMacKinlayTest(walk(), horizons=5).horizons == (5,)
    test = vr.LoMacKinlayTest(dated(rough_walk()), statistic="horizon 4")
    assert "At horizon 4 the ratio is" in words(quick(test).summary())
    for horizons in (1, [2, 100], [2.5], [], "week"):
        with pytest.raises(vr.OptionError, match="horizon"):
            vr.LoMacKinlayTest(walk(), horizons=horizons)


def test_dependent_multipliers_are_refused():
    with pytest.raises(vr.OptionError, match="no scheme"):
        vr.LoMacKinlayTest(walk()).fit(scheme="block")


@slow
@size_check
def test_size_and_power():
    assert vr.check_test(vr.LoMacKinlayTest)["passed"].all()


RARE_MOVES = {
    "either way": lambda rng, shape: rng.choice(
        [-0.25, 0, 0.25], shape, p=[0.01, 0.98, 0.01]
    ),
    "counts": lambda rng, shape: rng.poisson(0.05, shape),
}


@left_to_ci
@pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
@pytest.mark.parametrize(
    ("moves", "trend"), [("either way", "c"), ("either way", "n"), ("counts", "c")]
)
def test_size_when_the_series_rarely_moves(moves, trend, count=200):
    series = RARE_MOVES[moves](np.random.default_rng(0), (count, 1000)).cumsum(axis=1)
    tests = (vr.LoMacKinlayTest(y, trend=trend) for y in series)
    found = np.mean(
        [t.fit(n_resamples=99, rng=k).reject() for k, t in enumerate(tests)]
    )
    assert 0 < found < 0.05 + margin(0.05, count)


def test_rare_moves_that_come_in_runs_are_found():
    steps = np.zeros((50, 20))
    steps[:, :2] = np.random.default_rng(0).choice([-0.25, 0.25], (50, 1))
    assert vr.LoMacKinlayTest(steps.ravel().cumsum()).fit(rng=0).reject(0.01)
