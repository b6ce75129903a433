"""Programs written for earlier releases still run, and give what they gave."""

import importlib
import json
import pickle
import subprocess
import sys

import former_subclasses
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import ROOT, dated, quick, walk, words

import volroot as vr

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


def test_a_former_module_may_be_the_first_import():
    code = "from volroot.models.adf import *; import volroot.arrays; "
    code += "print(ADFTest.__name__, volroot.arrays.cumulate.__name__)"
    output = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert output.split() == ["ADFTest", "cumulate"]


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ImportError):
        from volroot.arrays import no_such_name  # noqa: F401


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


class WordedKPSS(former_subclasses.Ratio):
    tails = {"ratio": "upper"}

    def hypotheses(self):
        return "The series is stationary.", "It has a unit root.", "stationarity"


def test_a_null_that_is_only_reworded_is_not_passed_in_silence():
    with pytest.warns(vr.VolrootWarning, match="draws have a unit root"):
        result = quick(WordedKPSS(walk()))
    assert "null = Stationarity()" in words(result.summary())
    with pytest.raises(vr.OptionError, match="null hypothesis is stationarity"):
        vr.UnionTest(walk(), tests=[vr.ADFTest, WordedKPSS])
    with pytest.raises(vr.OptionError, match="against mean reversion"):
        vr.integration_order(walk(), test=WordedKPSS)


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
