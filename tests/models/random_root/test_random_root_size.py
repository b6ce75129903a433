"""Size of the random coefficient tests."""

import pytest
from support import (
    EARLY_FALL,
    LATE_RISE,
    assert_rate,
    assert_within,
    margin,
    quick,
    rates,
    slow,
    under,
    words,
)

import volroot as vr
from volroot import simulation as sim


@slow
@pytest.mark.parametrize("statistic", ["joint", "rho", "omega2"])
def test_random_coefficient_simulation_holds_size(statistic):
    design = sim.Design(root=0.8 if statistic == "omega2" else 1)
    options = {"statistic": statistic, "correction": "none", "method": "simulation"}
    assert_within(
        rates(vr.RandomCoefficientTest, [design], 50, 3000, trend="n", **options),
        0.05,
        0.05,
        3000,
    )


@slow
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_random_coefficient_default_size(trend):
    designs = [sim.Design(innovations="t"), sim.Design(ar=0.5), sim.Design(ar=-0.5)]
    designs += under([sim.GARCH(), EARLY_FALL, LATE_RISE])
    found = rates(vr.RandomCoefficientTest, designs, 199, 1000, trend=trend)
    assert_rate(found, 0.035, 0.075, 1000)


@slow
def test_leverage_inflates_the_size_as_the_summary_warns(count=1000):
    (rate,) = rates(vr.RandomCoefficientTest, sim.Design.with_leverage(), 250, count)
    assert 0.05 + margin(0.05, count) < rate < 0.17 + margin(0.17, count)
    random_root = sim.Design(omega2=0.05).simulate(300, rng=0)
    # This path is one of the few in a thousand that look seasonal by chance.
    with pytest.warns(vr.SeasonalityWarning):
        rejected = vr.RandomCoefficientTest(random_root)
    assert "Leverage" in words(quick(rejected).summary(0.5))
