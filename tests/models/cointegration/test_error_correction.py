"""Drift, the terms of a spread, inference on the loadings, and the faults of input."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.vector_ar.vecm import VECM, coint_johansen
from support import (
    EARLY_FALL,
    assert_size,
    assert_within,
    quick,
    rates,
    shared,
    slow,
    words,
)

import volroot as vr
from volroot import simulation as sim
from volroot.models.cointegration.system import System
from volroot.models.cointegration.weights import scalar_weights
from volroot.numerics.filters import recurse

pytestmark = pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
TEXTBOOK = {"lags": 1, "weighted": False, "restricted": False}


def pair(n=240, seed=0):
    """y = x + AR(0.5), whose half-life is one."""
    shocks = np.random.default_rng(seed).standard_normal((2, n))
    x, index = shocks[0].cumsum(), pd.date_range("1990", periods=n, freq="MS")
    return pd.DataFrame({"y": x + recurse(shocks[1], [0.5]), "x": x}, index)


def four(seed=0):
    design = sim.SystemDesign(width=4, rank=2, adjustment=0.4, deterministic=(0, 0.1))
    return pd.DataFrame(design.simulate(200, rng=seed).T, columns=list("abcd"))


def log_det(changes, regressors):
    left = changes - regressors @ np.linalg.lstsq(regressors, changes, None)[0]
    return np.linalg.slogdet(left.T @ left)[1]


@pytest.mark.filterwarnings("ignore::numpy.exceptions.ComplexWarning")
def test_the_maximum_eigenvalue_equals_statsmodels():
    ours = quick(vr.JohansenTest(four(), statistic="max", **TEXTBOOK))
    assert_allclose(ours.table["statistic"], coint_johansen(four(), 0, 1).lr2)
    assert ours.rank == 2 and "maximum eigenvalue" in words(ours.summary())


def test_the_constant_is_freed_by_a_drift_and_the_vectors_keep_their_rows():
    level = pair() - np.outer(np.linspace(0, 1, 240), pair().iloc[-1] - pair().iloc[0])
    drifting = level.add(0.5 * np.arange(240), axis=0)
    for frame, restricted in [(level, True), (drifting, False)]:
        chosen = quick(vr.JohansenTest(frame)).with_rank(1)
        named = quick(vr.JohansenTest(frame, restricted=restricted))
        assert chosen.table.equals(named.table)
        assert list(chosen.vectors.index) == ["y", "x", "constant"]
        assert list(chosen.conf_int().index) == ["y", "x", "constant"]
        assert ("no series shows a drift" in words(chosen.summary())) == restricted


def test_a_spread_is_net_of_steps_and_seasons():
    stepped = pair().assign(y=lambda d: d["y"] + 10 * (d.index >= "2000"))
    seasonal = pair().assign(y=lambda d: d["y"] + 10 * np.sin(d.index.month))
    for test in (
        vr.JohansenTest.from_formula("y ~ x + step('2000-01')", stepped),
        vr.JohansenTest(seasonal, period=12),
    ):
        result = quick(test)
        assert result.rank == 1 and 0.6 < result.half_life.item() < 1.6
        assert result.spreads.std().item() < 1.5
        assert_allclose(result.spreads_of(test.endog), result.spreads, atol=1e-9)


def test_exogeneity_equals_its_likelihood_ratio_when_one_series_is_left():
    """The one equation left, given the change in x, is then a plain regression."""
    y = pair().to_numpy()
    result = quick(vr.JohansenTest(y, trend="n", lags=0, weighted=False)).with_rank(1)
    changes, levels = np.diff(y, axis=0), y[:-1]
    restricted = np.log(np.sum(changes[:, 1] ** 2)) + log_det(
        changes[:, :1], np.c_[changes[:, 1], levels]
    )
    free = log_det(changes, levels @ result.vectors.to_numpy())
    found = result.test_exogeneity(1).statistic
    assert found == pytest.approx(len(changes) * (restricted - free))


def test_the_draws_of_exogeneity_have_its_limit_and_the_summary_names_who_adjusts():
    result = quick(vr.JohansenTest(pair(1000)))
    draws = result.test_exogeneity("x", n_resamples=1999).null_distribution
    assert np.mean(draws) == pytest.approx(1, abs=3.5 * np.sqrt(2 / 1999))
    assert result.test_exogeneity("y").reject()
    text = words(result.summary())
    assert "y adjusts" in text and "no clear sign that x adjusts" in text


def test_two_known_vectors_equal_their_likelihood_ratio():
    y, known = four(), np.array([[1, -1, 0, 0], [0, 0, 1, -1]])
    result = quick(vr.JohansenTest(y, trend="n", lags=0, weighted=False)).with_rank(2)
    changes, levels = np.diff(y, axis=0), y.to_numpy()[:-1]
    gap = log_det(changes, levels @ known.T)
    gap -= log_det(changes, levels @ result.vectors.to_numpy())
    named = [{"a": 1, "b": -1, "c": 0, "d": 0}, {"a": 0, "b": 0, "c": 1, "d": -1}]
    for given in (known, known.T, named):
        assert result.test_vector(given).statistic == pytest.approx(200 * gap)
    assert result.test_vector([[1, 0, -1, 0], [0, 0, 1, -1]]).reject()


def test_the_loadings_and_their_errors_are_near_statsmodels_without_volatility():
    y = pair(2000)
    ours = vr.JohansenTest(y, **TEXTBOOK).fit(n_resamples=999, rng=0)
    theirs = VECM(y.to_numpy(), k_ar_diff=1, deterministic="co").fit()
    assert_allclose(ours.loadings, theirs.alpha, atol=1e-9)
    margins = ours.conf_int(of="loadings").diff(axis=1)["upper"] / 2
    assert_allclose(margins, 1.96 * theirs.stderr_alpha[:, 0], rtol=0.15)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.test_exogeneity(["y", "x"]), "must close the spreads"),
        (lambda r: r.test_exogeneity("z"), "'z' is not a series"),
        (lambda r: r.test_vector([[1, -1], [1, 0]]), "2 vectors, and the rank is 1"),
        (lambda r: r.conf_int(of="alpha"), "loadings"),
        (lambda r: r.with_rank(0).test_exogeneity("x"), "with_rank"),
    ],
)
def test_a_restriction_that_cannot_be_tested_is_refused(call, message):
    with pytest.raises(vr.OptionError, match=message):
        call(quick(vr.JohansenTest(pair())))


def test_errors_name_their_cause():
    frame = pair()
    with pytest.raises(vr.DataError, match="'z'"):
        vr.JohansenTest(frame.assign(z=np.nan))
    with pytest.raises(vr.DataError, match="time zone"):
        vr.EngleGrangerTest(frame["y"].tz_localize("UTC"), frame["x"])
    with pytest.raises(vr.DataError, match="right of the '~'"):
        vr.JohansenTest.from_formula("y + x ~ 1", frame)


def test_a_series_named_constant_is_kept_apart_from_the_term():
    result = quick(vr.JohansenTest(pair().rename(columns={"x": "constant"})))
    vector = result.to_dict()["vectors"]["y"]
    assert list(vector) == ["y", "constant", "constant (term)"]
    assert vector["constant"] == pytest.approx(-1, abs=0.1)
    assert " constant" in words(result.summary())


def test_an_array_of_exog_follows_the_rows_of_endog_as_given():
    frame, step = pair(), 1.0 * (np.arange(240) > 70)
    y = frame["y"] + 10 * step
    forwards = quick(vr.EngleGrangerTest(y, frame["x"], exog=step))
    with pytest.warns(vr.VolrootWarning, match="not in time order"):
        backwards = quick(vr.EngleGrangerTest(y[::-1], frame["x"], exog=step[::-1]))
    assert backwards.statistic == pytest.approx(forwards.statistic)


def test_prices_that_are_carried_forward_get_a_caution():
    frame = pair(600)
    is_held = np.random.default_rng(1).random(frame.shape) < 0.7
    is_held[0] = False
    result = quick(vr.JohansenTest(frame.mask(is_held).ffill()))
    assert "carried forward" in words(result.summary())


def test_a_yield_spread_is_not_called_one_series():
    options = {"skiprows": [1], "parse_dates": True, "date_format": "%m/%d/%Y"}
    yields = shared("fred_md_through_2024-02.csv", **options)["1960":"2007"]
    result = vr.JohansenTest(yields[["TB3MS", "GS10"]]).fit(n_resamples=499, rng=0)
    assert result.rank == 1
    assert "merely" not in words(result.summary())


def test_a_numbered_column_does_not_read_as_a_coefficient():
    found = quick(vr.JohansenTest(pair().to_numpy()))
    assert re.search(r"series 0 = [\d.]+ series 1 ", words(found.summary()))
    assert "series 0 - series 1 is" in words(found.test_vector([1, -1]).summary())


def test_the_lags_are_no_fewer_than_at_full_rank():
    def lag_counts(seed):
        y = sim.SystemDesign(ar=0.2, adjustment=0.1).simulate(150, rng=seed)
        system = vr.JohansenTest(y.T).evaluate(y).kept(System)
        weights = scalar_weights(np.diff(system.y) - system.terms.drift(system.y))
        levels = system.y.T
        changes = np.diff(levels, axis=0)
        terms = np.vstack([system.terms.free, system.terms.restricted]).T

        def hannan_quinn(lags, most=8):
            rows = len(changes) - most
            past = [changes[most - j : -j] for j in range(1, lags + 1)]
            x = np.hstack([levels[most:-1], terms[-rows:], *past])
            w = weights[most:, None]
            fit = rows * log_det(w * changes[most:], w * x)
            return fit + 8 * lags * np.log(np.log(rows))

        return system.lags, min(range(9), key=hannan_quinn), system.short_run.theta

    for chosen, unrestricted, theta in map(lag_counts, range(60)):
        assert theta or chosen >= unrestricted


def test_a_series_that_is_a_relation_alone_is_named():
    frame = pair().assign(y=lambda d: d["y"] - d["x"])
    assert "merely y" in words(quick(vr.JohansenTest(frame)).summary())


def test_a_screen_takes_labels_of_several_levels_and_sets_seasons_aside():
    frame = pair().assign(z=pair(seed=1)["x"])
    noise = np.random.default_rng(2).standard_normal(240)
    frame["seasonal"] = 10 * np.sin(frame.index.month) + noise
    frame.columns = pd.MultiIndex.from_product([["price"], frame.columns])
    found = vr.screen_pairs(frame, period=12, rng=0)
    assert found.rejected == [(("price", "y"), ("price", "x"))]
    assert "seasonal" in words(found.summary())


@slow
def test_the_size_holds_with_any_drift():
    designs = [sim.SystemDesign(drifts=each) for each in [(0.1, 0.1), (0.5, 0.2)]]
    assert_size(vr.JohansenTest, designs, 1000, 0.03, 0.075)
    assert_size(vr.JohansenTest, designs, 1000, 0.03, 0.075, statistic="max")
    falling = sim.SystemDesign(drifts=(0.3, 0.3), volatility=EARLY_FALL)
    assert_within(rates(vr.JohansenTest, [falling], 100, 1000), 0.03, 0.09, 1000)


@slow
def test_a_stationary_column_beside_two_walks_is_a_relation():
    def rank(seed):
        shocks = np.random.default_rng(seed).standard_normal((3, 100))
        y = np.vstack([shocks[:2].cumsum(axis=1), recurse(shocks[2], [0.5])])
        return vr.JohansenTest(y.T).fit(n_resamples=99, rng=seed).rank

    assert_within(np.mean([rank(seed) == 1 for seed in range(1000)]), 0.85, 0.99, 1000)
