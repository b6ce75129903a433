"""P-values mean what they say. Every tolerance is a multiple of a standard error."""

import numpy as np
import pytest
from support import (
    EARLY_FALL,
    LATE_RISE,
    assert_rate,
    assert_within,
    left_to_ci,
    margin,
    rates,
    slow,
    under,
)

import volroot as vr
from volroot import simulation as sim

PAPER_MODELS = [
    sim.Constant(),
    EARLY_FALL,
    LATE_RISE,
    sim.DoubleShift(5, 1, 5, 0.05, 0.95),
    sim.DoubleShift(1, 5, 1, 0.45, 0.55),
    sim.Trend(1, 5),
    sim.Trend(5, 1),
    sim.Stochastic(5),
    sim.Stochastic(10, 10),
]
SHOCKS = [{}, {"innovations": "t"}, {"ar": 0.5}, {"ar": -0.5}, {"ma": -0.5}]
M_FAMILY = [vr.ADFTest, vr.MTest, vr.TimeTransformedMTest]


@left_to_ci
def test_exact_size_over_the_models_of_the_paper():
    found = rates(vr.ADFTest, under(PAPER_MODELS), 50, 300, lags=0)
    assert_within(found.mean(), 0.05, 0.05, 300 * len(found))


@slow
@pytest.mark.parametrize("test", M_FAMILY)
def test_exact_size_at_50_under_each_model_of_the_paper(test, count=5000):
    found = rates(test, under(PAPER_MODELS), 50, count, lags=0)
    assert_within(found, 0.05, 0.05, count)
    assert_within(found.mean(), 0.05, 0.05, count * len(found))


@slow
@pytest.mark.parametrize("test", [*M_FAMILY, vr.AdaptiveTest])
def test_default_size_after_an_early_fall(test):
    assert_within(rates(test, under([EARLY_FALL]), 100, 4000), 0.045, 0.055, 4000)


def test_conventional_size_after_an_early_fall_is_as_in_table_1():
    test = sim.Procedure(vr.MTest, lags=0, detrend="ols")
    null, fall = (
        sim.simulate_statistics(test, design, 100, rng=0)
        for design in under([sim.Constant(), EARLY_FALL])
    )
    found = (fall < null.quantile(0.05)).mean()
    # Both studies estimate a critical value too, which about doubles the variance.
    np.testing.assert_allclose(
        found, [0.495, 0.338, 0.173], atol=margin(0.5, 5000, 5000)
    )


@slow
@pytest.mark.parametrize("test", M_FAMILY)
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_default_size_at_100(test, trend):
    found = rates(test, under(PAPER_MODELS), 100, 2000, trend=trend)
    assert_within(found, 0.035, 0.065, 2000)
    assert_within(found.mean(), 0.045, 0.055, 2000 * len(found))


@slow
@pytest.mark.parametrize(
    ("test", "options"),
    [
        (vr.ADFTest, {"lags": 0}),
        (vr.MTest, {"lags": 0, "trend": "ct"}),
        (vr.TimeTransformedMTest, {"lags": 0, "trend": "ct"}),
        (vr.FractionalVarianceRatioTest, {}),
        (vr.AdaptiveTest, {"lags": 0, "volatility": sim.Trend(4, 1).path(400)}),
    ],
)
def test_simulation_from_the_profile_holds_size_in_long_samples(test, options):
    found = rates(
        test, under([sim.Trend(4, 1)]), 400, 3000, method="simulation", **options
    )
    assert_within(found, 0.05, 0.05, 3000)


@slow
@pytest.mark.parametrize(
    "test", [vr.TimeTransformedMTest, vr.RescaledTest, vr.StationaryVolatilityTest]
)
def test_robust_limits_hold_size_in_long_samples(test):
    model = sim.Constant() if test is vr.StationaryVolatilityTest else sim.Trend(4, 1)
    found = rates(test, under([model]), 1000, 2000, method="asymptotic")
    assert_within(found, 0.05, 0.05, 2000)


def test_boswijk_table_1():
    volatility = vr.KernelVolatility(sides=1, decay=0.95)
    options = {"trend": "n", "lags": 0, "statistic": "t", "volatility": volatility}
    found = rates(
        vr.AdaptiveTest, under([LATE_RISE]), 250, 1200, method="simulation", **options
    )
    assert_within(found, 0.085, 0.095, 1200)


@slow
def test_eroglu_yigit_table_1():
    designs = [
        sim.Design(volatility=sim.Shift(1, 3, 0.2), root=r) for r in (1, 0.93, 0.86)
    ]
    options = {"method": "simulation", "n_resamples": 399}
    found = rates(vr.FractionalVarianceRatioTest, designs, 100, 600, **options)
    for rate, paper in zip(found, [0.052, 0.284, 0.656], strict=True):
        assert rate == pytest.approx(paper, abs=margin(paper, 600, 10_000))


@slow
def test_variance_ratio_bootstrap_mends_moving_average_shocks():
    test, design = vr.FractionalVarianceRatioTest, [sim.Design(ma=-0.5)]
    assert 0.035 <= rates(test, design, 100, 1500)[0] <= 0.10
    assert_within(rates(test, design, 100, 1500, method="simulation"), 0.21, 0.21, 1500)


@slow
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("shocks", SHOCKS)
def test_adaptive_size(trend, shocks):
    models = [sim.Constant(), LATE_RISE, EARLY_FALL, sim.Stochastic(10, 10, seed=5)]
    found = rates(vr.AdaptiveTest, under(models, **shocks), 100, 2000, trend=trend)
    assert_within(found, 0.035, 0.075 if "ma" in shocks else 0.065, 2000)


@slow
def test_adaptive_power(count=4000):
    models = [sim.Constant(), LATE_RISE, EARLY_FALL, sim.Stochastic(10, 10, seed=5)]
    found = rates(vr.AdaptiveTest, under(models, c=7), 100, count, n_resamples=499)
    for rate, target in zip(found, [0.43, 0.37, 0.55, 0.85], strict=True):
        assert rate >= target - margin(target, count)


@pytest.mark.parametrize("test", [vr.AdaptiveTest, vr.MTest])
def test_sieve_does_not_copy_the_differences_of_a_stationary_series(test):
    assert rates(test, [sim.Design(root=0, start=1)], 250, 100, lags="bic")[0] > 0.95


@slow
def test_union_holds_size():
    found = rates(vr.UnionTest, under([EARLY_FALL]), 100, 4000, lags=0)
    assert_within(found, 0.045, 0.055, 4000)


@slow
def test_union_gains_from_its_adaptive_part_when_starting_at_the_mean():
    design = [sim.Design(root=0.9)]
    union, adf = (
        rates(t, design, 100, 1200, lags=0)[0] for t in (vr.UnionTest, vr.ADFTest)
    )
    assert union > adf + margin(0.4, 1200, 1200)


@slow
def test_union_keeps_power_from_a_distant_start():
    design = [sim.Design(root=0.9, start=6 / np.sqrt(1 - 0.81))]
    union, alone = (
        rates(t, design, 100, 150)[0] for t in (vr.UnionTest, vr.AdaptiveTest)
    )
    assert union > alone + margin(0.5, 150, 150)


@slow
@pytest.mark.parametrize("test", [vr.LikelihoodRatioTest, vr.AdaptiveTest, vr.ADFTest])
def test_small_levels_hold_under_a_moving_average_with_a_trend(test, count=4000):
    procedure = sim.Procedure(test, trend="ct", n_resamples=399)
    design = sim.Design(ma=-0.5, volatility=EARLY_FALL, start="stationary")
    run = {"n_replications": count, "rng": 0, "n_jobs": 1}
    study = sim.run_study(procedure, design, 100, alpha=[0.05, 0.01, 0.0025], **run)
    limits = [(0.035, 0.065), (0, 0.015), (0, 0.005)]
    for rate, (low, high) in zip(study["rejection_rate"], limits, strict=True):
        assert_within(rate, low, high, count)


class Dip(sim.Design):
    def simulate(self, *args, **kwargs):
        y = super().simulate(*args, **kwargs)
        y[..., 80:83] += [-15, -7, -2]
        return y


@slow
def test_a_reversing_dip_does_not_pass_for_mean_reversion(count=2000):
    assert_rate(rates(vr.LikelihoodRatioTest, [Dip()], 100, count), 0.035, 0.07, count)


@pytest.mark.parametrize("count", [60, pytest.param(1000, marks=slow)])
def test_likelihood_ratio_has_power_far_from_a_unit_root_and_from_any_start(count):
    designs = [sim.Design(root=root, start="stationary") for root in (0.85, 0.7, 0)]
    designs.append(sim.Design(root=0.9, start=4 / np.sqrt(1 - 0.81)))
    found = rates(vr.LikelihoodRatioTest, designs, 100, count)
    for rate, target in zip(found, [0.70, 0.94, 0.97, 0.30], strict=True):
        assert rate >= target - margin(target, count)
