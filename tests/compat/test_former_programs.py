"""Programs written for earlier releases still run, and give what they gave."""

import importlib
import json
import pickle
import subprocess
import sys
from dataclasses import replace

import former_subclasses
import numpy as np
import pandas as pd
import pytest
from members import members
from numpy.testing import assert_allclose
from support import ROOT, dated, quick, walk, words

import volroot as vr
from volroot import simulation as sim
from volroot.compat.subclasses import METHODS
from volroot.extending import Doubt, Plan, Trial
from volroot.inference.plan import GAUSSIAN_NOISE

DATA = ROOT / "tests" / "data"
RECORDED = json.loads((DATA / "subclasses_0.2.json").read_text())
NAMES = (DATA / "released_names.txt").read_text().splitlines()[1:]


@pytest.mark.parametrize("line", NAMES, ids=lambda line: line.split()[0])
def test_every_released_name_is_there(line):
    module, *names = line.split()
    for name in names:
        found = importlib.import_module(module)
        for part in name.split("."):
            assert hasattr(found, part.removesuffix("()")), name
            found = getattr(found, part.removesuffix("()"))
            found = found(walk(60)) if part.endswith("()") else found


def test_every_member_of_every_release_is_there():
    now = members()
    for line in (DATA / "released_members.txt").read_text().splitlines():
        path, *words = line.split()
        # The library calls that hook by position, and "test" was the name of a self.
        assert {*words} - now[path] <= {"doubts(null)", "evaluate(test)"}, path


def test_the_members_of_release_0_3_work():
    test = vr.ADFTest(walk(), lags=1)
    plan = Plan("bootstrap", 99, GAUSSIAN_NOISE, None, effort=3)
    assert (plan.relative_cost, replace(plan, effort=2).effort) == (3, 2)
    observed, spec = Trial.observe(test), test.specification
    trial = test.trial_type(test, plan, spec, test.sample.work, observed)
    assert Trial.compute(test, spec, trial.y).scalars() == observed.scalars()
    assert trial.limits()["t"].critical_value(0.05) == pytest.approx(-2.86, abs=0.03)
    assert trial.counts_extreme_draws and trial.has_shipped_statistic
    assert Trial.null_of(test).wording(test.terms)[2] == "a unit root"

    class Reworded(vr.UnitRoot):
        def wording(self, terms):
            return ("It wanders.", *super().wording(terms)[1:])

    class Own(vr.ADFTest):
        null = Reworded()

    assert Own(walk()).fit(method="asymptotic").null_hypothesis == "It wanders."


def test_a_former_module_may_be_the_first_import():
    code = "from volroot.models.adf import *; import volroot.arrays; "
    code += "assert volroot.exceptions.DataError is volroot.DataError; "
    code += "print(ADFTest.__name__, volroot.arrays.cumulate.__name__)"
    output = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert output.split() == ["ADFTest", "cumulate"]


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ImportError):
        from volroot.arrays import no_such_name  # noqa: F401
    with pytest.raises(ImportError):
        from volroot.data.sample import BubbleTest
    with pytest.raises(ImportError):
        from volroot.models.adf import BubbleTest  # noqa: F401


@pytest.mark.parametrize("name", former_subclasses.CASES)
def test_subclasses_give_what_they_gave(name):
    numbers, text = former_subclasses.figures(name)
    assert_allclose(numbers, RECORDED[name][0], rtol=1e-7)
    # The library's own line on cbar has since been put into words.
    assert {line for line in RECORDED[name][1] if "cbar" not in line} <= set(text)


@pytest.mark.parametrize(
    "test",
    [
        vr.ConstantVolatilityTest,
        vr.RandomCoefficientTest,
        vr.StationaryVolatilityTest,
        vr.StochasticUnitRootTest,
    ],
)
def test_released_tests_still_count_as_unit_root_tests(test):
    assert issubclass(test, vr.UnitRootTest)


@pytest.mark.parametrize("test", [vr.ADFTest, former_subclasses.OwnWords])
def test_a_template_evaluates_but_has_no_series_to_fit(test):
    template = test.template(100)
    assert np.isfinite(template.evaluate(walk(100)).stacked()).all()
    with pytest.raises(vr.DataError, match="has no series"):
        template.fit()


def former_class(base=vr.UnitRootTest, **members):
    """Define a subclass in the style of release 0.1, which gets one warning."""
    if base is vr.UnitRootTest:
        ratio = former_subclasses.Ratio
        members = {"tails": ratio.tails, "evaluate": ratio.evaluate, **members}
    with pytest.warns(DeprecationWarning, match="written for volroot 0.1") as caught:
        cls = type("Old", (base,), members)
    assert [warning.filename for warning in caught] == [__file__]
    assert cls.__bases__ == (base,)
    return cls


def tables_from_every_workflow(test):
    y, few = walk(60), {"n_resamples": 99, "rng": 0}
    study = sim.run_study(test, sim.Design(), 30, n_replications=4, alpha=0.5, rng=0)
    assert vr.check_test(test, n_replications=0)["passed"].all()
    assert "p-value" in str(quick(test(y)).summary())
    return [
        *quick(test(y)).table["pvalue"],
        quick(vr.UnionTest(y, tests=[test, vr.MTest])).pvalue,
        quick(vr.MultipleTest(y, test=test))[0].pvalue,
        *vr.integration_order(y, test=test, **few).order,
        *study["rejection_rate"],
    ]


@pytest.mark.parametrize(
    "null", ["The series is non stationary.", "a unit root (stationary differences)"]
)
def test_no_hypothesis_is_guessed_from_its_words(null):
    worded = former_class(hypotheses=lambda self: (null, "It reverts.", "a unit root"))
    assert quick(worded(walk())).null_hypothesis == null
    assert "wrong" not in words(quick(worded(walk())).summary())
    plain = tables_from_every_workflow(former_subclasses.Ratio)
    assert tables_from_every_workflow(worded) == plain


OWN_MEMBERS = {
    "specification": "ct",
    "null": "a unit root",
    "labels": ["ratio"],
    "compute": lambda self, x: 2 * x,
    "effort": "high",
}


@pytest.mark.parametrize("name", OWN_MEMBERS)
@pytest.mark.parametrize("base", [former_subclasses.Ratio, vr.AdaptiveTest])
@pytest.mark.parametrize("on_instance", [False, True])
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_subclass_keeps_names_that_the_library_took_later(name, base, on_instance):
    def __init__(self, endog, **options):
        setattr(self, name, OWN_MEMBERS[name])
        super(cls, self).__init__(endog, **options)

    members = {"__init__": __init__} if on_instance else {name: OWN_MEMBERS[name]}
    cls = type(base.__name__, (base,), members)
    assert tables_from_every_workflow(cls) == tables_from_every_workflow(base)
    own = getattr(cls(walk()), name)
    assert getattr(own, "__func__", own) == OWN_MEMBERS[name]


def test_a_subclass_keeps_its_own_trend_and_lags():
    def __init__(self, endog):
        self.lags = "mine"
        super(cls, self).__init__(endog, lags=2)

    members = {"trend": property(lambda self: "own"), "hypotheses": lambda self: "abc"}
    cls = former_class(vr.ADFTest, __init__=__init__, **members)
    assert (cls(walk()).lags, cls(walk()).trend, quick(cls(walk())).lags) == (
        "mine",
        "own",
        2,
    )


def test_orders_of_integration_pass_only_what_a_subclass_takes():
    def __init__(self, endog, *, trend="c"):
        super(cls, self).__init__(endog, trend=trend)

    cls = former_class(__init__=__init__)
    assert vr.integration_order(walk(), test=cls, rng=0).order.tolist() == [1]


def test_omega2_alone_can_be_evaluated():
    test = vr.RandomCoefficientTest(walk())
    alone, whole = (test.evaluate(walk(), omega2_only=flag) for flag in (True, False))
    assert alone.statistics == {"omega2": whole.statistics["omega2"]}


@pytest.mark.parametrize("name", [name for name in METHODS if name != "evaluate"])
@pytest.mark.filterwarnings("error::DeprecationWarning")
def test_a_new_subclass_may_have_helpers_with_former_names(name):
    class New(vr.ADFTest):
        def compute(self, y, spec):
            return super().compute(y, spec)

    helped = type("Helped", (New,), {name: lambda self, *anything: 1 / 0})
    assert quick(helped(walk())).table.equals(quick(vr.ADFTest(walk())).table)


def test_the_hooks_of_release_0_3_work_under_their_former_names():
    class Renamed(vr.ADFTest):
        limit_is_robust, effort = True, 3

        def limits(self, observed):
            return {"t": super().limits(observed)["t"]}

        def doubts(self, observed, distribution, plan):
            return [*super().doubts(observed, distribution, plan), Doubt("Look again.")]

    result = Renamed(walk()).fit(method="asymptotic")
    assert list(result.table.index) == ["t"]
    assert "Look again." in words(result.summary())
    assert "not valid" not in words(result.summary())
    assert Renamed(walk()).relative_cost == 3


def test_a_constructor_that_reads_its_series_still_runs_in_a_study():
    class Copied(vr.ADFTest):
        def __init__(self, endog, **options):
            super().__init__(np.array(endog, dtype=float), **options)

    assert tables_from_every_workflow(Copied) == tables_from_every_workflow(
        type("Copied", (vr.ADFTest,), {})
    )


@pytest.mark.filterwarnings("ignore:The rows were not in time order")
def test_retired_helpers_work():
    from volroot.data.dates import in_time_order, index_by, read_times, time_order
    from volroot.data.panel import read_panel
    from volroot.data.terms import align, position_of

    frame = dated(walk(12)).to_frame()
    assert time_order(frame.index) is None
    assert in_time_order(frame[::-1]).equals(frame)
    assert read_times(pd.Index(["2001Q2", "2001Q1"])).argmin() == 1
    assert position_of("1990-04", frame.index) == 3
    assert index_by(frame.reset_index(), "index").index.equals(frame.index)
    assert read_panel(frame).equals(frame)
    assert align(np.arange(12), "x", None, np.array([2, 5]), 12).sum().item() == 7


def test_the_null_can_be_read_from_the_class():
    assert vr.LikelihoodRatioTest.null == vr.UnitRoot()


def test_many_tests_from_a_lambda_still_pickle():
    many = vr.MultipleTest(walk(), test=lambda y: vr.ADFTest(y, lags=1))
    assert quick(pickle.loads(pickle.dumps(many))).table.equals(quick(many).table)
