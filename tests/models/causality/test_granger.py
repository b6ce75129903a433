"""Granger causality against outside values, a literal regression and simulation."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from support import (
    EARLY_FALL,
    assert_same,
    assert_size,
    macro,
    quick,
    shared,
    size_check,
    slow,
    words,
)

import volroot as vr
from volroot import simulation as sim
from volroot.models.causality.regression import Prediction

Granger = vr.GrangerCausalityTest
LOGS = np.log(macro()[["realinv", "realcons", "cpi", "m1"]])


def test_coffee_prices_equal_r():
    prices = shared("long/coffee_prices.csv").rename(columns=str.lower)
    expected = {
        ("arabica", "robusta"): [6.239855, 8.42246],
        ("robusta", "arabica"): [11.805008, 12.289324],
    }
    for names, values in expected.items():
        result = quick(Granger(prices[list(names)], lags=6, weighted=False))
        assert_allclose(result.table["statistic"], values, atol=6e-6)


@pytest.mark.parametrize(("trend", "extra"), [("c", 1), ("ct", 2), ("n", 0)])
def test_the_statistics_equal_a_regression_in_statsmodels(trend, extra):
    past = {f"{k}{j}": LOGS[k].shift(j) for j in range(1, 3 + extra) for k in LOGS}
    terms = sm.tsa.add_trend(pd.DataFrame(past), trend)
    model = sm.OLS(LOGS["realinv"], terms, missing="drop")
    zeros = "realcons1 = 0, realcons2 = 0, m11 = 0, m12 = 0"
    expected = [
        model.fit(cov_type=kind).wald_test(zeros, use_f=False, scalar=True).statistic
        for kind in ("HC0", "nonrobust")
    ]
    options = {"trend": trend, "extra_lags": extra, "lags": 2, "weighted": False}
    result = quick(Granger(LOGS, given="cpi", **options))
    assert_allclose(result.table["statistic"], expected, rtol=1e-6)


@pytest.mark.filterwarnings("ignore:The rows were not in time order")
def test_every_way_of_naming_the_roles_agrees():
    y, x, z = (LOGS[name] for name in ["realinv", "realcons", "cpi"])
    first, *others = [
        Granger(y, x, given=z),
        Granger(y[::-1], x, given=z.to_frame()),
        Granger(y.to_numpy(), x.to_numpy(), given=z.to_numpy()),
        Granger(LOGS, "realcons", given="cpi"),
        Granger(100 * y - 3, x / 7 + 1e3, given=-z),
        Granger.from_formula("realinv ~ realcons", LOGS, given="cpi"),
        Granger.from_formula("realinv ~ cpi + realcons", LOGS, given=["cpi"]),
    ]
    for other in others:
        assert_same(quick(first), quick(other), 1e-6)


def test_the_draws_rebuild_the_data_from_a_model_without_the_effect():
    test = Granger(LOGS[["realinv", "realcons", "cpi"]], "realcons", given="cpi")
    model = test.evaluate(test.sample.work).kept(Prediction)
    process = model.process(test.sample.terms)
    assert not process.ar[:, 0, 1].any() and process.ar[:, 0, 2].all()
    assert_allclose(process(np.ones((1, 202)))[0], model.x, atol=1e-7)


def test_the_draws_have_the_chi_square_limit():
    y = sim.SystemDesign().simulate(3000, rng=0).T
    draws = Granger(y, lags=3).fit(n_resamples=999, rng=0).null_distribution
    assert np.mean(draws) == pytest.approx(3, abs=3.5 * np.sqrt(6 / 999))


def test_the_summary_speaks_of_prediction_and_never_of_causes():
    found = quick(Granger(LOGS["realinv"], LOGS["realcons"]))
    assert "realcons helps to predict realinv" in words(found.summary())
    other = quick(Granger(LOGS["realcons"], LOGS["realinv"]))
    below = words(other.summary(alpha=min(other.pvalue - 0.01, 0.05)))
    assert "no clear sign that the past of realinv helps" in below
    assert "causes" not in words(found.summary()) + below and found.plot().axes
    numbered = quick(Granger(LOGS[["realinv", "realcons"]].to_numpy()))
    assert "series 1 helps to predict series 0" in words(numbered.summary())
    assert vr.compare([found, other]).table.shape[1] == 2


@pytest.mark.filterwarnings("ignore:Only 15 observations")
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Granger(LOGS["cpi"]), "not 1"),
        (lambda: Granger(LOGS["cpi"], 2 * LOGS["cpi"].rename("x")), "collinear"),
        (
            lambda: quick(
                Granger(LOGS["cpi"], LOGS["cpi"].shift().rename("x"), lags=2)
            ),
            "collinear",
        ),
        (lambda: Granger(LOGS, "money"), "'money' is not a further column"),
        (lambda: Granger(LOGS, "m1", given="m1"), "none both"),
        (lambda: Granger(LOGS, lags=0), "lags"),
        (lambda: Granger(LOGS, lags=60), "the limit is"),
        (lambda: Granger(LOGS[:15]), "at least"),
    ],
)
def test_bad_input_gets_a_clear_error(make, message):
    with pytest.raises(vr.VolrootError, match=message):
        make()


@slow
@size_check
def test_size():
    designs = [sim.SystemDesign(), sim.SystemDesign(width=3, volatility=EARLY_FALL)]
    assert_size(Granger, designs, 1000, 0.03, 0.075)
