"""Studies at their edges."""

from dataclasses import dataclass

import numpy as np
import pytest
from support import margin

import volroot as vr
from volroot import simulation as sim

ADF = sim.Procedure(vr.ADFTest, lags=0, method="asymptotic")
pytestmark = pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")


def test_a_rate_does_not_depend_on_the_rest_of_the_study():
    def rate(tests, designs, sizes):
        study = sim.run_study(
            tests, designs, sizes, n_replications=300, rng=0, n_jobs=1
        )
        return study.iloc[-1][["rejection_rate", "size_adjusted_power"]].tolist()

    near, other = sim.Design(c=10), sim.Design(ar=0.5)
    drawn = sim.Procedure(vr.ADFTest, lags=0, n_resamples=99)
    assert rate(ADF, near, 40) == rate([drawn, ADF], near, 40)
    assert rate(ADF, near, 40) == rate(ADF, [other, near], [30, 40])


def test_a_plain_dataclass_is_a_volatility_model():
    @dataclass
    class Steps(sim.VolatilityModel):
        levels: np.ndarray

        def sigma(self, s, innovations, rng):
            return self.levels[(s >= 0.1).astype(int)]

    designs = [sim.Design(volatility=Steps(np.array([k, 1.0]))) for k in (1, 5)]
    study = sim.run_study(ADF, designs, 100, n_replications=200, rng=0, n_jobs=1)
    assert study["rejection_rate"][0] < 0.15 < 0.35 < study["rejection_rate"][1]


@pytest.mark.parametrize("test", [vr.ADFTest, vr.FractionalVarianceRatioTest])
def test_size_adjusted_power_takes_the_right_tail_of_the_designs_own_null(test):
    fall = sim.Shift(5, 1, 0.1)
    options = {"lags": 0} if test is vr.ADFTest else {}
    procedure = sim.Procedure(test, method="asymptotic", **options)
    designs = [sim.Design(volatility=fall, root=root) for root in (1, 0.7)]
    study = sim.run_study(procedure, designs[1], 100, n_replications=2000, rng=0)
    template, sign = procedure.template(100), 1 if test is vr.ADFTest else -1
    null, near = (
        sign * template.evaluate(d.simulate(100, 20_000, rng=1)).stacked()[:, 0]
        for d in designs
    )
    expected = np.mean(near < np.quantile(null, 0.05))
    row = study.iloc[0]
    allowed = 3.5 * row["size_adjusted_se"] + margin(expected, 20_000)
    assert row["size_adjusted_power"] == pytest.approx(expected, abs=allowed)
    assert expected < row["rejection_rate"] - allowed or expected > 0.9


@pytest.mark.parametrize(
    "twin",
    [
        sim.Design(volatility=sim.Shift(5.0, 1.0, np.float64(0.1))),
        sim.Design(volatility=sim.Shift(np.int64(5), 1, 0.1), start=0, df=5.0),
    ],
)
def test_equal_designs_share_a_stream(twin):
    design, test = (
        sim.Design(volatility=sim.Shift(5, 1, 0.1)),
        sim.Procedure(vr.ADFTest, method="asymptotic"),
    )
    run = {"n_replications": 300, "alpha": [0.05, 0.3, 0.6], "rng": 0}
    first, second = (
        sim.run_study(test, d, 40, **run)["rejection_rate"] for d in (design, twin)
    )
    assert design == twin and first.equals(second)
