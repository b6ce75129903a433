"""The KPSS test."""

import numpy as np
import pytest
from arch.unitroot import KPSS
from statsmodels.regression.linear_model import WLS
from statsmodels.tsa.stattools import kpss
from support import (
    VOLATILITY_DESIGNS,
    assert_size,
    macro,
    margin,
    nelson_plosser,
    quick,
    rates,
    rough_walk,
    slow,
    under,
    words,
)

import volroot as vr
from volroot import simulation as sim

DATA = macro().assign(gdp=lambda data: np.log(data["realgdp"]))


@pytest.mark.filterwarnings(
    "ignore::statsmodels.tools.sm_exceptions.InterpolationWarning"
)
@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("lags", [0, 4, 90, "hobijn"])
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("name", ["gdp", "infl", "realint"])
def test_classical_options_equal_arch_and_statsmodels(name, trend, lags):
    result = vr.KPSSTest(DATA[name], trend=trend, lags=lags).fit(method="asymptotic")
    arch = KPSS(DATA[name], None if lags == "hobijn" else lags, trend)
    assert (result.statistic, result.lags) == (pytest.approx(arch.stat), arch.lags)
    theirs = kpss(DATA[name], trend, "auto" if lags == "hobijn" else lags)[0]
    assert result.statistic == pytest.approx(theirs)
    assert result.pvalue == pytest.approx(arch.pvalue, abs=0.01)
    assert "not valid when volatility changes" in words(result.summary())


@pytest.mark.parametrize(
    ("name", "trend", "lags", "value"),
    [
        ("infl", "c", 4, 0.654565),
        ("gdp", "ct", 4, 0.354688),
        ("gdp", "ct", "hobijn", 0.207355),
        ("infl", "c", "hobijn", 0.384674),
        ("unemp", "c", "hobijn", 0.231990),
    ],
)
def test_outside_values(name, trend, lags, value):
    found = quick(vr.KPSSTest(DATA[name], trend=trend, lags=lags)).statistic
    assert found == pytest.approx(value, abs=1e-6)


def test_real_gnp_meets_urca():
    test = vr.KPSSTest(nelson_plosser()["realgnp"], trend="ct", lags=4)
    assert quick(test).statistic == pytest.approx(0.172905, abs=1e-6)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("y", [rough_walk(), np.diff(rough_walk())])
def test_prewhitened_statistic_is_literal(y, weighted):
    result, n = quick(vr.KPSSTest(y, trend="ct", weighted=weighted)), len(y)
    w = 1 / result.volatility.to_numpy() if weighted else np.ones(n)
    w = w / w.mean()
    u = WLS(y, np.vander(np.arange(n), 2), w).fit().resid
    z = np.sqrt(w) * u
    rho = z[1:] @ z[:-1] / (z[:-1] @ z[:-1])
    e = z[1:] - rho * z[:-1]
    r = np.clip(e[1:] @ e[:-1] / (e[:-1] @ e[:-1]), -0.97, 0.97)
    best = 1.1447 * (4 * r**2 * (n - 1) / (1 - r**2) ** 2) ** (1 / 3)
    lags = min(int(12 * (n / 100) ** 0.25), int(best))
    lrv = e @ e + 2 * sum(
        (1 - j / (lags + 1)) * e[j:] @ e[:-j] for j in range(1, lags + 1)
    )
    lrv /= len(e) * (1 - min(rho, 1 - n**-0.5)) ** 2
    assert result.statistic == pytest.approx(np.sum(np.cumsum(w * u) ** 2) / n**2 / lrv)
    assert result.lags == lags


def test_series_whose_answer_is_known():
    assert vr.KPSSTest(DATA["gdp"]).fit(rng=0).reject()
    assert not vr.KPSSTest(DATA["realinv"].pct_change()).fit(rng=0).reject()


@pytest.mark.parametrize(
    "options", [{"lags": "aic"}, {"lags": -1}, {"lags": 203}, {"weighted": "no"}]
)
def test_bad_options(options):
    with pytest.raises(vr.OptionError, match=next(iter(options))):
        vr.KPSSTest(DATA["infl"], **options)


@slow
@pytest.mark.parametrize("root", [0, 0.8])
def test_size(root):
    designs = under(VOLATILITY_DESIGNS, root=root, start="stationary")
    assert_size(vr.KPSSTest, designs, 1500, 0.03, 0.07)


@slow
@pytest.mark.parametrize(
    ("length", "targets"), [(100, [0.59, 0.26, 0.32]), (250, [0.78, 0.45, 0.52])]
)
def test_power(length, targets):
    designs = under([sim.Constant(), sim.Shift(5, 1, 0.2), sim.Shift(1, 5, 0.8)])
    for rate, target in zip(
        rates(vr.KPSSTest, designs, length, 1000), targets, strict=True
    ):
        assert rate >= target - margin(target, 1000)


def test_the_draws_are_weighted_like_the_statistic():
    design = sim.Design(root=0, volatility=sim.Shift(20, 1, 0.2))
    y = design.simulate(200, rng=0)
    test, plain = vr.KPSSTest(y), vr.KPSSTest(y, weighted=False)
    known = vr.KPSSTest.template(201, volatility=design.volatility.path(200))
    truth = known.evaluate(design.simulate(200, 2000, rng=1)).statistics["KPSS"]
    weighted, unweighted = (
        np.median(t.fit(n_resamples=999, rng=0).null_distribution)
        for t in (test, plain)
    )
    assert abs(weighted - np.median(truth)) < abs(unweighted - np.median(truth)) / 3


@pytest.mark.parametrize(
    ("options", "label"),
    [
        ({}, "weighted prewhitened KPSS"),
        ({"weighted": False}, "prewhitened KPSS"),
        ({"lags": 4, "weighted": True}, "weighted KPSS"),
        ({"lags": "hobijn"}, "KPSS"),
    ],
)
def test_the_label_says_how_the_statistic_departs_from_the_textbook(options, label):
    result = vr.KPSSTest(macro()["unemp"], **options).fit(method="asymptotic")
    assert (result.statistic_name, result.statistic_label) == ("KPSS", label)
    assert repr(result).lower().startswith(f"<{label.lower()} test")
    assert f"Type of statistic: {label}." in words(vr.compare([result]))
    assert ("not the textbook's" in words(result.summary())) == (label != "KPSS")
