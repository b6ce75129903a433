"""What a test object shows, and what a subclass must declare."""

import inspect
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import (
    ALL_TESTS,
    SYSTEM_TESTS,
    build,
    data_for,
    dated,
    every_test,
    methods_of,
    needed_by,
    quick,
    walk,
    words,
)

import volroot as vr
from volroot import simulation as sim
from volroot.compat import stand_in


class Smoothness(vr.HypothesisTest):
    tails = {"ratio": "upper"}
    null = vr.Stationarity()

    def compute(self, y, spec):
        x = spec.terms.residuals(y)
        return vr.Evaluation(
            {"ratio": (x.cumsum(axis=-1) ** 2).sum(-1) / (x**2).sum(-1)}
        )


def arguments_of(model):
    return list(inspect.signature(model).parameters)


def test_the_shared_tests_cover_every_exported_test():
    exported = {getattr(vr, name) for name in vr.__all__}
    classes = {k for k in exported if inspect.isclass(k)}
    tests = {k for k in classes if issubclass(k, vr.HypothesisTest)}
    assert tests - {vr.HypothesisTest, vr.UnitRootTest} == set(ALL_TESTS)


@every_test
def test_little_is_shown_besides_the_arguments(test):
    shown = {name for name in dir(build(test, walk())) if name[0] != "_"}
    assert len(shown - {"endog", *arguments_of(test)[1:]}) <= 10


@every_test
def test_every_argument_is_an_attribute(test):
    y = data_for(test, dated(walk()))
    built = test(y, trend="ct", missing="drop")
    assert {"endog", *arguments_of(test)[1:]} <= set(dir(built))
    assert (built.trend, built.missing, built.exog) == ("ct", "drop", None)
    assert built.endog.equals(y)


def test_options_read_back_as_they_were_passed():
    sigma = np.linspace(1, 50, 200)
    m = vr.MTest(walk(), lags=3, detrend="ols", lrv="qs", profile="ar1")
    assert (m.lags, m.max_lags, m.detrend, m.lrv, m.profile) == (
        3,
        None,
        "ols",
        "qs",
        "ar1",
    )
    adaptive = vr.AdaptiveTest(100 * walk(), volatility=sigma, score="t", df=7)
    assert (adaptive.score, adaptive.df) == ("t", 7)
    assert adaptive.volatility is sigma
    assert vr.RandomCoefficientTest(100 * walk(), variances=(0, 9)).variances == (0, 9)
    with pytest.raises(AttributeError, match="Make a new MTest"):
        m.lags = 4


def test_repr_reads_like_the_call():
    test = vr.AdaptiveTest(
        dated(walk(48)), trend="c", lags=2, volatility=vr.KernelVolatility(window=9)
    )
    assert repr(test) == (
        "AdaptiveTest(<y, 1990-01-01 to 1993-12-01>, lags=2, "
        "volatility=KernelVolatility(window=9))"
    )
    assert repr(vr.MTest.template(50, trend="ct")) == "MTest.template(50, trend='ct')"


@every_test
def test_a_study_needs_no_made_up_series_and_no_patched_copy(test, monkeypatch):
    monkeypatch.delattr(stand_in, "stand_in_series")
    monkeypatch.delattr(vr.HypothesisTest, "altered")
    assert test.template(40, **needed_by(test)).endog is None
    for method in methods_of(test)[:2]:
        procedure = sim.Procedure(
            test, method=method, n_resamples=99, **needed_by(test)
        )
        design = sim.SystemDesign() if test in SYSTEM_TESTS else sim.Design()
        study = sim.run_study(procedure, design, 40, n_replications=2, n_jobs=1)
        assert study["failures"].sum() == 0


def test_the_base_assumes_nothing():
    class Undeclared(vr.HypothesisTest):
        tails, compute = Smoothness.tails, Smoothness.compute

    class Unwritten(vr.UnitRootTest):
        tails = Smoothness.tails

    with pytest.raises(TypeError, match="declare its null"):
        Undeclared(walk())
    with pytest.raises(TypeError, match="implement compute"):
        Unwritten(walk())


def test_a_declared_null_words_the_summary_and_draws_the_series():
    result = quick(Smoothness(walk(300), trend="c"))
    assert "stationary around a constant" in words(result.summary())
    noise = quick(Smoothness(np.diff(walk(301))))
    assert result.critical_values["5%"] > 5 * noise.critical_values["5%"]
    under_unit_root = type("Wrong", (Smoothness,), {"null": vr.UnitRoot()})
    wrong = quick(under_unit_root(walk(300)))
    assert result.critical_values["5%"] < wrong.critical_values["5%"]


@pytest.mark.parametrize(
    "entry",
    [
        Smoothness,
        vr.ConstantVolatilityTest,
        (vr.RandomCoefficientTest, {"statistic": "omega2"}),
    ],
)
def test_a_union_refuses_another_null(entry):
    with pytest.raises(vr.OptionError, match="its null hypothesis is"):
        vr.UnionTest(walk(), tests=[vr.ADFTest, entry])


def test_a_union_with_another_alternative_claims_no_mean_reversion():
    union = vr.UnionTest(walk(), tests=[vr.ADFTest, vr.StochasticUnitRootTest])
    assert "reverts" not in quick(union).alternative_hypothesis


@pytest.mark.parametrize(
    "test", [Smoothness, vr.StationaryVolatilityTest, vr.StochasticUnitRootTest]
)
def test_orders_of_integration_need_a_test_against_reversion(test):
    with pytest.raises(vr.OptionError, match="against mean reversion"):
        vr.integration_order(walk(), test=test)


@pytest.mark.parametrize("test", [vr.LikelihoodRatioTest, vr.RandomCoefficientTest])
def test_a_statistic_that_is_overridden_is_drawn_too(test):
    class Shifted(test):
        def compute(self, y, spec):
            found = super().compute(y, spec)
            found.statistics.update({k: v + 100 for k, v in found.statistics.items()})
            return found

    y = sim.Design(root=0.8).simulate(100, rng=0)
    assert_allclose(
        quick(Shifted(y)).table["5%"], quick(test(y)).table["5%"] + 100, atol=0.05
    )


@pytest.mark.parametrize("model", [*ALL_TESTS, vr.Persistence])
def test_every_parameter_has_a_description_of_its_own(model):
    text = inspect.getdoc(model)
    for name in arguments_of(model):
        assert re.search(rf"^{name} : .+\n    \w", text, re.MULTILINE), name


@pytest.mark.parametrize(
    "built",
    [
        *(
            build(model, walk())
            for model in (*ALL_TESTS, vr.Persistence, vr.MultipleTest)
        ),
        vr.KernelVolatility(),
        vr.ARLongRunVariance(),
    ],
    ids=lambda built: type(built).__name__,
)
def test_every_option_is_fixed_at_construction(built):
    for name in set(inspect.signature(type(built)).parameters) - {"frame", "options"}:
        with pytest.raises(AttributeError, match="cannot be changed"):
            setattr(built, name, None)
