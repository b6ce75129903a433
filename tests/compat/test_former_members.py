"""The arguments and members that release 0.4 had, and that are no longer shown."""

import inspect
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd
import pytest
from support import quick, walk

import volroot as vr
from volroot import simulation as sim
from volroot.extending import fixed_options

PAIR = sim.SystemDesign(adjustment=0.3).simulate(120, rng=0).T


@pytest.mark.parametrize(
    ("former", "present"), [("scalar", True), ("none", False), ("matrix", "matrix")]
)
def test_weighting_and_seasons(former, present):
    old = vr.JohansenTest(PAIR, weighting=former, seasons=4)
    new = vr.JohansenTest(PAIR, weighted=present, period=4)
    pd.testing.assert_frame_equal(quick(old).table, quick(new).table)
    assert (new.weighting, new.seasons, repr(old)) == (former, 4, repr(new))
    assert not {"weighting", "seasons"} & {*dir(old)}


def test_the_date_of_a_shift_in_volatility():
    found = vr.diagnose(walk(), n_resamples=99, rng=0)
    assert found.break_date == found.volatility_break_date
    assert replace(found, break_date=3).volatility_break_date == 3
    assert "break_date" not in dir(found)


@pytest.mark.parametrize(
    ("trend", "name"), [("c", "sieve_fits"), ("auto", "shape_fits")]
)
def test_the_fits_of_an_evaluation(trend, name):
    observed = vr.LikelihoodRatioTest(walk(), trend=trend).evaluate(walk())
    both = {key: getattr(observed, key) for key in ("sieve_fits", "shape_fits")}
    assert [key for key, fits in both.items() if fits is not None] == [name]
    assert vr.Evaluation(observed.statistics, **both).model is observed.model
    assert getattr(replace(observed, **{name: None}), name) is None
    assert not both.keys() & {each.name for each in fields(observed)}


@pytest.mark.parametrize(
    ("base", "data", "options"),
    [(vr.EngleGrangerTest, PAIR, {}), (vr.SeasonalUnitRootTest, walk(), {"period": 4})],
)
def test_a_subclass_marks_its_draws_itself(base, data, options):
    class Marked(base):
        def null_draws(self, trial):
            kept = replace(
                trial.spec, volatility=trial.observed.volatility, is_draw=True
            )
            kept = kept.with_lags(int(trial.observed.lags))
            assert kept.is_draw and not replace(kept, is_draw=False).is_draw
            return trial.replicate(trial.process(), kept)

    ours, theirs = (quick(test(data, **options)) for test in (base, Marked))
    np.testing.assert_array_equal(ours.null_distribution, theirs.null_distribution)


def test_a_subclass_of_a_system_still_computes_the_draws():
    seen = []

    class Doubled(vr.JohansenTest):
        def compute(self, y, spec):
            seen.append(spec.is_draw)
            found = super().compute(y, spec)
            return replace(
                found, statistics={k: 2 * v for k, v in found.statistics.items()}
            )

    plain, doubled = quick(vr.JohansenTest(PAIR)), quick(Doubled(PAIR))
    np.testing.assert_allclose(doubled.null_distribution, 2 * plain.null_distribution)
    assert seen == [False, True, True]


def test_only_a_subclass_s_own_methods_change_its_options():
    @fixed_options
    class Tuned(vr.ADFTest):
        def __init__(self, endog, *, span=1):
            super().__init__(endog)
            self.span = self.lags = span

        def widen(self):
            self.span += 1

    test = Tuned(walk())
    test.widen()
    assert (test.span, test.lags) == (2, 1)
    with pytest.raises(AttributeError, match="Make a new Tuned"):
        test.span = 5


@pytest.mark.parametrize("effort", ["high", 3])
@pytest.mark.filterwarnings("error::DeprecationWarning")
def test_a_subclass_assigns_what_it_likes_and_keeps_its_bases(effort):
    class Own(vr.ADFTest):
        def __init__(self, endog):
            super().__init__(endog)
            self.effort = effort

    test = Own(walk())
    test.trend = "mine"
    assert (Own.__bases__, test.effort, test.trend) == ((vr.ADFTest,), effort, "mine")
    assert quick(test).table.equals(quick(vr.ADFTest(walk())).table)
    with pytest.raises(AttributeError, match="Make a new ADFTest"):
        vr.ADFTest(walk()).trend = "mine"


@pytest.mark.parametrize(
    ("cls", "former"),
    [
        (vr.JohansenTest, "weighting"),
        (vr.Evaluation, "sieve_fits"),
        (vr.Specification, "is_draw"),
        (vr.Diagnosis, "break_date"),
    ],
)
def test_a_signature_is_the_one_in_the_source(cls, former):
    assert former not in inspect.signature(cls).parameters


def test_former_keywords_pass_through_a_workflow():
    few = {"n_resamples": 99, "rng": 0}
    walks = np.transpose([walk(100, seed) for seed in range(3)])
    old, new = (
        vr.screen_pairs(walks, **options, **few).table
        for options in ({"weighting": "none"}, {"weighted": False})
    )
    pd.testing.assert_frame_equal(old, new)


def test_a_component_may_be_a_dataclass():
    @dataclass
    class Windowed(vr.KernelVolatility):
        window: int = 9

        def __post_init__(self):
            super().__init__(window=self.window)

    assert Windowed(11).fit(walk()).window == 11
