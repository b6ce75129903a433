"""Every shipped test passes the public check, and each kind of fault fails it."""

import numpy as np
import pytest
from support import (
    ALL_TESTS,
    SYSTEM_TESTS,
    every_test,
    left_to_ci,
    margin,
    needed_by,
    size_check,
    skip_unless_it_takes,
    slow,
)

import volroot as vr
from volroot import simulation as sim
from volroot.simulation.conformance import SIZE_LEVELS, SIZE_SLACK, _size_designs

# These have a check of size beside their other tests, on designs of their own.
CHECKED_APART = [vr.LoMacKinlayTest, vr.MeanBreakTest, vr.SeasonalUnitRootTest]
CHECKED_APART += SYSTEM_TESTS
every_other_test = pytest.mark.parametrize(
    "test", [k for k in ALL_TESTS if k not in CHECKED_APART]
)


@every_test
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_shipped_statistics_conform(test, trend):
    skip_unless_it_takes(test, trend)
    table = vr.check_test(
        test, trend=trend, nobs=60, n_replications=0, **needed_by(test)
    )
    assert table["passed"].sum() == 6


@slow
@size_check
@every_other_test
def test_size_after_a_fall_in_variance_if_the_null_allows_one(test, count=2000):
    procedure = sim.Procedure(test, n_resamples=99)
    template = procedure.template(99)
    falls = template.null.allows_changing_volatility
    designs = _size_designs(procedure, template)
    design = designs["a fall in variance" if falls else "constant variance"]
    run = {"n_replications": count, "alpha": SIZE_LEVELS, "rng": 0, "n_jobs": 1}
    study = sim.run_study(procedure, design, 99, **run)
    assert study["failures"].tolist() == [0, 0]
    for alpha, rate in zip(SIZE_LEVELS, study["rejection_rate"], strict=True):
        assert abs(rate - alpha) <= SIZE_SLACK * alpha + margin(alpha, count)


@slow
@every_other_test
def test_shipped_tests_hold_their_size_and_have_power(test):
    table = vr.check_test(test, progress=False)
    assert table.loc[["size at 1%, constant variance", "power at 5%"], "passed"].all()


class Sound(vr.UnitRootTest):
    tails = {"ratio": "upper"}

    def compute(self, y, spec):
        return vr.Evaluation({"ratio": self.ratio(spec.terms.residuals(y), y)})

    def ratio(self, x, y):
        return (np.diff(x) ** 2).sum(axis=-1) / (x**2).sum(axis=-1)


FAULTS = {
    "scale changes nothing": {"ratio": lambda self, x, y: x.std(axis=-1)},
    "the terms change nothing": {"ratio": lambda self, x, y: Sound.ratio(self, y, y)},
    "a batch equals its series": {"ratio": lambda self, x, y: x[..., 0] / x.std()},
    "so does a batch of batches": {
        "ratio": lambda self, x, y: Sound.ratio(self, x, y) / (1 + (x.ndim > 2))
    },
    "power at 5%": {"tails": {"ratio": "lower"}},
    "size at 5%, a fall in variance": {
        "null_draws": lambda self, trial: trial.replicate(
            lambda noise: np.c_[noise[:, :1] * 0, noise.cumsum(axis=-1)]
        )
    },
}


@left_to_ci
def test_a_sound_subclass_passes():
    assert vr.check_test(Sound, nobs=50, n_replications=400)["passed"].sum() == 15


@left_to_ci
@pytest.mark.parametrize("check", FAULTS)
def test_a_fault_is_named(check):
    with pytest.raises(vr.ConformanceError, match=check) as caught:
        vr.check_test(
            type("Faulty", (Sound,), FAULTS[check]), nobs=50, n_replications=400
        )
    assert not caught.value.table.loc[check, "passed"]
