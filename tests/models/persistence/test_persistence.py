"""The estimate of persistence, and its intervals."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.regression.linear_model import WLS
from support import (
    VOLATILITY_DESIGNS,
    dated,
    macro,
    margin,
    quick,
    rough_walk,
    shared,
    size_check,
    slow,
    walk,
    words,
)

import volroot as vr
from volroot import simulation as sim
from volroot.inference.plan import Plan
from volroot.inference.runner import Runner
from volroot.models.persistence.curve import ConfidenceCurve
from volroot.models.persistence.inversion import Autoregression
from volroot.numerics.impulse import half_life

DATA = macro()
SIGMA = np.linspace(3, 1, 120)


def share_below(y, total, signs):
    """The recipe for one lag and known volatility, in loops."""

    def regress(target, *columns):
        design = np.column_stack([np.ones(len(target)), *columns])
        return WLS(target, design, SIGMA[2:] ** -2).fit()

    def t_ratio(x):
        fit = regress(x[2:], x[1:-1], np.diff(x)[:-1])
        return (fit.params[1] - total) / fit.bse[1]

    x = y - y.mean()
    restricted, count = regress(x[2:] - total * x[1:-1], np.diff(x)[:-1]), 0
    for row in signs:
        draw = list(x[:2] * (total <= 1))
        for shock in restricted.resid * row[1:]:
            draw.append(
                total * draw[-1] + restricted.params[1] * (draw[-1] - draw[-2]) + shock
            )
        count += t_ratio(np.array(draw)) <= t_ratio(x)
    return count / len(signs)


def test_the_estimate_and_the_ends_solve_the_literal_equations():
    y = rough_walk()
    result = vr.Persistence(y, lags=1, volatility=SIGMA).fit(n_resamples=299, rng=4)
    signs = Plan.read(["bootstrap"], 119, None, 299).draw(np.copy, 119, Runner(4))
    low, high = result.conf_int(0.2)
    found = [share_below(y, total, signs) for total in (low, result.estimate, high)]
    # The search interpolates between sums that are at most half a normal score apart.
    assert_allclose(found, [0.9, 0.5, 0.1], atol=0.03)


def test_velocity_meets_hansen():
    y = shared("nelson_plosser_extended_1860_1988.csv")["velocity"].dropna()
    result = vr.Persistence(y, trend="ct", lags=0, volatility=np.ones(len(y))).fit(
        rng=0
    )
    assert_allclose(result.conf_int(0.1), [0.956, 1.034], atol=0.01)


def test_half_life_is_the_last_fall_through_one_half():
    assert half_life(np.array([0.9])) == pytest.approx(
        6 + (0.9**6 - 0.5) / (0.1 * 0.9**6)
    )
    assert half_life(np.array([0.99999])) == pytest.approx(
        math.log(0.5, 0.99999), abs=0.01
    )
    assert half_life(np.array([0.0, 0.8])) == pytest.approx(6 + 0.012 / 0.512)
    assert half_life(np.array([0.0])) == 0.5
    assert half_life(np.array([1.5, -0.5])) == half_life(np.array([-1.1])) == math.inf


def test_without_lags_the_half_life_follows_the_sum():
    result = quick(vr.Persistence(sim.Design(root=0.7).simulate(200, rng=0), lags=0))
    expected = [half_life(np.array([total])) for total in result.conf_int(0.1)]
    assert_allclose(result.half_life_conf_int(0.1), expected)
    paths = result.impulse_response(3, 0.1)
    assert_allclose(paths.loc[3], np.r_[result.estimate, result.conf_int(0.1)] ** 3)


def test_slope_errors_are_those_of_the_restricted_regression():
    x = rough_walk()
    model = Autoregression(x, np.ones((1, 120)), 2, SIGMA[1:])
    d = np.diff(x)
    fit = WLS(d[2:], np.c_[np.ones(117), d[1:-1], d[:-2]], SIGMA[3:] ** -2).fit()
    errors = model.slope_errors()
    assert_allclose(errors.T @ errors, fit.cov_params()[1:, 1:], rtol=0.05)


@pytest.mark.parametrize(
    ("index", "unit"),
    [
        (DATA.index[:120], "quarters"),
        (dated(SIGMA).index, "months"),
        (pd.bdate_range("2020-01-01", periods=120), "business days"),
        (range(1900, 2020), "years"),
        (range(120), "periods"),
    ],
)
def test_half_life_is_in_the_calendars_units(index, unit):
    y = pd.Series(sim.Design(root=0.8).simulate(119, rng=0), index)
    assert unit in repr(quick(vr.Persistence(y)))


def test_intervals_nest_and_change_with_neither_scale_nor_terms():
    result = quick(vr.Persistence(DATA["unemp"], trend="ct"))
    ends = [result.conf_int(alpha) for alpha in (0.02, 0.1, 0.5)]
    assert sorted([*np.ravel(ends), result.estimate])[3] == result.estimate
    assert all(a[0] < b[0] < b[1] < a[1] for a, b in itertools.pairwise(ends))
    changed = DATA.assign(y=1e6 - 1e-3 * DATA["unemp"] + 0.1 * np.arange(203))
    other = quick(vr.Persistence.from_formula("y ~ 1 + trend", changed))
    assert_allclose(other.conf_int(0.1), ends[1], atol=1e-5)
    with pytest.raises(vr.OptionError, match="n_resamples=199"):
        result.conf_int(0.01)


def test_summary_says_what_the_interval_means():
    def said(y):
        return words(quick(vr.Persistence(y)).summary())

    assert "may be infinite" in said(walk())
    assert "infinite" not in said(np.diff(walk()))
    assert "explosive" in said(sim.Design(root=1.06).simulate(150, rng=0))


def test_a_set_with_gaps_is_reported_as_such():
    sums, scores = (
        np.array([0.8, 0.9, 0.95, 1.0, 1.1]),
        np.array([2.5, 0, -2.5, 0, -2.5]),
    )
    curve = ConfidenceCurve(sums, scores, np.zeros((5, 0)), np.zeros((0, 0)))
    result = replace(quick(vr.Persistence(walk(), lags=0)), curve=curve, estimate=0.9)
    (low, first), (second, high) = result.conf_set()
    assert low < 0.9 < first < 0.95 < second < 1 < high
    assert result.conf_int() == (low, high)
    assert "has gaps" in words(result.summary())


@pytest.mark.filterwarnings("ignore::volroot.VolrootWarning")
@pytest.mark.parametrize(
    "y",
    [
        walk(10),
        walk().cumsum(),
        np.round(walk() / 4),
        np.exp(walk() / 2),
        1.2 ** np.arange(100) + walk(100),
    ],
)
def test_hard_series_get_an_answer(y):
    result = quick(vr.Persistence(y))
    assert np.isfinite([result.estimate, *result.conf_int()]).all()
    assert not np.isnan(result.half_life_conf_int()).any()
    assert result.plot().axes and words(result.summary())


def test_compare_shows_it_beside_tests_and_by_series():
    y = DATA["unemp"]
    both = {"ADF": quick(vr.ADFTest(y)), "Persistence": quick(vr.Persistence(y))}
    life = f"{both['Persistence'].half_life:.0f} quarters"
    for comparison in (vr.compare(both), vr.compare({"unemp": both})):
        assert life in words(comparison)
    assert (
        vr.compare(both).table.loc["upper", "Persistence"]
        == both["Persistence"].conf_int()[1]
    )


@slow
@size_check
@pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
def test_coverage():
    count, covered = 200, []
    for model, root, trend in zip(
        VOLATILITY_DESIGNS, (0.5, 0.95, 0.8, 1), ["ct", "c"] * 2, strict=True
    ):
        design = sim.Design(volatility=model, root=root, start="stationary")
        for seed, y in enumerate(design.simulate(100, count, rng=0)):
            low, high = (
                vr.Persistence(y, trend=trend)
                .fit(n_resamples=99, rng=seed)
                .conf_int(0.1)
            )
            covered.append(low <= root <= high)
    assert np.mean(covered) == pytest.approx(0.9, abs=margin(0.9, len(covered)))


def test_a_held_rate_does_not_take_all_the_weight():
    steps = np.diff(walk(201))
    steps[100:170] = 0
    result = quick(vr.Persistence(steps.cumsum(), trend="ct"))
    assert np.ptp(result.conf_int()) > 0.02


def test_it_is_refused_where_a_test_is_needed():
    with pytest.raises(vr.OptionError, match="such as ADFTest"):
        vr.integration_order(walk(), test=vr.Persistence)
    with pytest.raises(vr.OptionError, match="such as ADFTest"):
        vr.check_test(vr.Persistence)


def test_a_rate_that_falls_to_zero_is_not_called_explosive():
    options = {"skiprows": [1], "parse_dates": True, "date_format": "%m/%d/%Y"}
    rate = shared("fred_md_through_2024-02.csv", **options)["TB3MS"]["2000":"2021"]
    text = words(vr.Persistence(rate).fit(n_resamples=199, rng=0).summary())
    assert "explosive" not in text and "rises and falls with the level" in text


def test_the_summary_cautions_where_volatility_follows_the_level():
    price = np.exp(sim.Design(root=0.98).simulate(400, rng=0) / 4)
    text = words(quick(vr.Persistence(price)).summary())
    assert "rises and falls with the level" in text and "weighted least squares" in text
    assert "with the level" not in words(quick(vr.Persistence(100 + walk())).summary())


def test_the_ends_of_a_narrow_stretch_are_told_apart():
    sums = np.array([0.9, 0.95, 1.0, 1.0008, 1.001, 1.0012, 1.1])
    scores = np.array([3, 0, -3, -3, 0, -3, -3.0])
    curve = ConfidenceCurve(sums, scores, np.zeros((7, 0)), np.zeros((0, 0)))
    result = replace(quick(vr.Persistence(walk(), lags=0)), curve=curve)
    assert "and 1.0009 to 1.0011" in words(result.summary())


def test_the_default_is_one_lag_more_than_bic():
    result = quick(vr.Persistence(sim.Design(root=0.5, ar=0.4).simulate(1000, rng=0)))
    assert result.lags == 2


def test_draws_start_where_the_series_does():
    x = rough_walk() - rough_walk().mean()
    model = Autoregression(x, np.ones((1, 120)), 1, np.ones(119))
    (fit,) = model.impose(np.array([0.9]))
    # With every sign kept, the series comes back but for its fitted constant.
    shocks = x[2:] - 0.9 * x[1:-1] - fit.slopes[0] * np.diff(x)[:-1]
    assert replace(fit, shocks=shocks)(np.ones((1, 119)))[0] == pytest.approx(
        fit.t_ratio(x)
    )


def noisy(seed):
    signal = sim.Design(root=0.97, start="stationary").simulate(1000, rng=seed)
    return signal + 2 * np.diff(walk(1002, seed + 10_000))


@pytest.mark.parametrize("count", [12, pytest.param(300, marks=slow)])
def test_the_slow_half_life_sees_through_noise(count):
    results = [quick(vr.Persistence(noisy(seed))) for seed in range(count)]
    ratios = np.array([r.slow_half_life for r in results]) / (
        np.log(0.5) / np.log(0.97)
    )
    assert np.mean((ratios > 0.5) & (ratios < 2)) > 0.75 - margin(0.75, count)
    assert results[0].half_life < 1
    assert results[0].summary().extra_txt.startswith("The lasting part of a shock")


def test_the_slowest_part_is_that_of_statsmodels_arma():
    from statsmodels.tsa.arima.model import ARIMA

    _, ar, ma, _ = ARIMA(noisy(0), order=(1, 0, 1)).fit().params
    root, share = quick(vr.Persistence(noisy(0))).slowest_part
    assert root == pytest.approx(ar, abs=0.005)
    assert share == pytest.approx((ar + ma) / ar, abs=0.04)


@pytest.mark.parametrize("root", [0, 0.5, 0.95])
def test_without_noise_the_two_half_lives_agree(root):
    result = quick(vr.Persistence(sim.Design(root=root).simulate(1000, rng=0)))
    assert 1 <= result.slow_half_life / result.half_life < 1.3
    assert "lasting part" not in words(result.summary())
