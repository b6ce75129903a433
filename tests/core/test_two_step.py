"""A model that is chosen once is kept in every draw."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from support import dated, quick, walk

import volroot as vr
from volroot import simulation as sim
from volroot.extending import TwoStepTest
from volroot.numerics.regression import fit_adf


@dataclass(frozen=True)
class Chosen:
    x: np.ndarray
    lags: int


class KeptLags(TwoStepTest):
    tails = {"t": "lower"}
    null = vr.UnitRoot()
    choices = []

    def choose_model(self, y, spec):
        self.choices.append(int(spec.lag_rule.choose(y, spec.terms)))
        return Chosen(y, self.choices[-1])

    def statistics_given(self, model, x, spec):
        lags = np.full(x.shape[:-1], model.lags)
        return {"t": fit_adf(spec.terms.residuals(x), lags, spec.terms.basis).t}


def test_the_choice_is_made_once_and_the_draws_use_it():
    y = sim.Design(ar=0.7).simulate(200, rng=0)
    KeptLags.choices.clear()
    found = quick(KeptLags(y))
    assert KeptLags.choices == [found.lags] and found.lags > 0
    assert found.statistic == pytest.approx(quick(vr.ADFTest(y)).statistic)
    # Without the lag, such draws would lie well above Dickey and Fuller's median.
    assert np.median(found.null_distribution) == pytest.approx(-1.57, abs=0.37)


def test_each_series_of_a_batch_has_its_own_model():
    batch = np.array([walk(), sim.Design(ar=0.7).simulate(199, rng=0)])
    observed = KeptLags.template(200).evaluate(batch)
    assert [observed.row(k).kept(Chosen).lags for k in (0, 1)] == [*observed.lags]
    assert vr.check_test(KeptLags, n_replications=0)["passed"].all()


@pytest.mark.parametrize(
    "test", [vr.JohansenTest, vr.EngleGrangerTest, vr.ErrorCorrectionTest]
)
def test_every_system_takes_time(test):
    frame = dated(walk()).to_frame("a").assign(b=walk()[::-1])
    shuffled = frame.rename_axis("when").reset_index().sample(frac=1, random_state=0)
    expected = quick(test(frame))
    with pytest.warns(vr.VolrootWarning, match="time order"):
        found = quick(test(shuffled, time="when"))
    pd.testing.assert_frame_equal(found.table, expected.table)


def test_both_sides_of_a_regression_take_time():
    frame = dated(walk()).to_frame("a").assign(b=walk()[::-1]).rename_axis("when")
    sides = (frame[[name]].reset_index() for name in frame)
    found = quick(vr.EngleGrangerTest(*sides, time="when"))
    assert found.spreads.equals(quick(vr.EngleGrangerTest(frame)).spreads)


@pytest.mark.parametrize(
    "model", [vr.LikelihoodRatioTest, vr.AdaptiveTest, vr.RescaledTest, vr.Persistence]
)
def test_weighted_false_means_a_constant_volatility(model):
    y = sim.Design(volatility=sim.Shift(5, 1, 0.2)).simulate(99, rng=0)
    off, ones, on = (
        quick(model(y, **options)).to_dict()
        for options in ({"weighted": False}, {"volatility": np.ones(100)}, {})
    )
    key = "estimate" if model is vr.Persistence else "statistic"
    assert off[key] == pytest.approx(ones[key]) != on[key]
    with pytest.raises(vr.OptionError, match="needs weighted=True"):
        model(y, weighted=False, volatility=vr.KernelVolatility())
