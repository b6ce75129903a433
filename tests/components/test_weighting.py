"""The default filter of the weighted tests."""

import numpy as np
import pytest
from known_series import SP500
from numpy.testing import assert_allclose
from support import assert_size, quick, slow

import volroot as vr
from volroot import simulation as sim

WEIGHTED = [vr.LikelihoodRatioTest, vr.AdaptiveTest, vr.RescaledTest, vr.KPSSTest]
RETURNS = SP500.diff().to_numpy()[1:]


def kernel(squares, window):
    dates = np.arange(len(squares))
    weights = np.exp(-5 * np.abs(dates - dates[:, None]) / window)
    return weights @ squares / weights.sum(axis=1)


def literal(shocks):
    """Return the variance without the pretest and with it, for T below 300."""
    squares, length = shocks**2, len(shocks)
    window = vr.KernelVolatility().window_used(shocks)
    wide = max(window, int(min(length**3 / 1e5, length / 2)))
    slow_part = kernel(squares, wide)
    r = squares / slow_part
    m = r.mean()
    candidates = {length * (np.log(m) + 1) - np.log(length): np.full(length, m)}
    for decay in (0.6, 0.8, 0.9, 0.95, 0.98):
        a = [m]
        for value in r[:-1]:
            a.append(decay * a[-1] + (1 - decay) * value)
        for k in (0.5, 0.8, 0.95, 0.995):
            fast = k * np.array(a) + (1 - k) * m
            candidates[np.sum(np.log(fast) + r / fast)] = fast
    safe, sharp = slow_part * candidates[min(candidates)] / m, kernel(squares, window)
    u = shocks * (1 / sharp - 1 / safe)
    limit = 1.25 * max(1, np.sum(1 / sharp) / np.sum(1 / safe))
    keep = wide > window and abs(u.sum()) / np.linalg.norm(u) < limit
    return safe, sharp if keep else safe


def test_the_filter_is_literal_alone_and_in_a_batch():
    batch = RETURNS[:4000].reshape(16, 250)
    safe, chosen = np.transpose([literal(row) for row in batch], (1, 0, 2))
    assert 0 < np.all(safe == chosen, axis=1).sum() < len(batch)
    assert_allclose(vr.TwoSpeedVolatility(pretest=False).volatility(batch) ** 2, safe)
    assert_allclose(vr.TwoSpeedVolatility().volatility(batch) ** 2, chosen)
    assert_allclose(vr.TwoSpeedVolatility().volatility(-batch[3]) ** 2, chosen[3])


def test_weighted_returns_get_no_drift():
    def drift(volatility):
        weighted = (RETURNS - RETURNS.mean()) / volatility.volatility(RETURNS) ** 2
        return weighted.sum() / np.linalg.norm(weighted)

    assert abs(drift(vr.TwoSpeedVolatility())) < 3 < drift(vr.KernelVolatility())


@pytest.mark.parametrize(
    ("test", "released"),
    list(
        zip(
            WEIGHTED,
            [0.07541069755, 0.996832538, -1.35188664, 10.32155219],
            strict=True,
        )
    ),
)
def test_a_named_kernel_gives_the_statistic_of_release_0_3(test, released):
    y = SP500.iloc[:1500]
    named = quick(test(y, volatility=vr.KernelVolatility())).statistic
    assert named == pytest.approx(released, rel=1e-8)
    assert quick(test(y)).statistic != pytest.approx(released, rel=1e-6)


@slow
@pytest.mark.parametrize("test", WEIGHTED[:3])
def test_size_on_daily_shocks(test):
    real = sim.Design(innovations=sim.Resampled(RETURNS, block_size=60))
    assert_size(test, [sim.Design.with_leverage(), real], 1000, 0.03, 0.075, 1000)
