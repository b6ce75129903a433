"""The HEGY test, against uroot and against its regression written out."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.linalg import toeplitz
from statsmodels.datasets import elnino
from support import (
    assert_rate,
    assert_same,
    dated,
    margin,
    quick,
    size_check,
    slow,
    walk,
    words,
)

import volroot as vr
from volroot import simulation as sim
from volroot.numerics.seasonal import seasonal_innovations

HEGY = vr.SeasonalUnitRootTest
AIRLINE = {"root": 1, "ma": -0.4, "seasonal_ma": -0.55}


def drifting(period=12, n=240, seed=0, **fields):
    return sim.SeasonalDesign(period=period, **fields).simulate(n - 1, rng=seed)


def fixed(period=12, n=240):
    return walk(n) + 2 * np.resize(np.random.default_rng(1).normal(size=period), n)


def test_the_values_of_uroot():
    """R's uroot 2.1-2: hegy.test(y, c(1, 0, 1), lag.method = "fixed", maxlag = 2)."""
    sea = elnino.load_pandas().data.drop(columns="YEAR").to_numpy().ravel()
    found = quick(HEGY(dated(sea), lags=2, weighted=False)).table["statistic"]
    pairs = [46.7758, 45.6718, 67.2869, 53.0061, 65.0177]
    expected = [60.0014, -6.6528, *pairs, -8.0762, 66.9449]
    np.testing.assert_allclose(found, expected, atol=6e-5)
    assert list(found.index[[2, 6, 7]]) == ["cycle 12", "cycle 2.4", "cycle 2"]


def literal(y, period, lags, trend, sigma):
    t, k = np.arange(period + lags, len(y)), np.arange(1, period + 1)
    past, change = y[t[:, None] - k], lambda t: y[t] - y[t - period]
    sums, groups = [], []
    for j in range(period // 2 + 1):
        angle = 2 * np.pi * j * k / period
        waves = [np.cos(angle)] + ([-np.sin(angle)] if 0 < 2 * j < period else [])
        groups.append(range(len(sums), len(sums) + len(waves)))
        sums += [past @ wave for wave in waves]
    rest = [t % period == s for s in range(period)] + ([t] if trend == "ct" else [])
    rest += [change(t - j) for j in range(1, lags + 1)]
    fit = sm.WLS(change(t), np.column_stack(sums + rest) * 1.0, sigma[t] ** -2).fit()

    def f_ratio(rows):
        return float(fit.f_test(np.eye(len(fit.params))[list(rows)]).fvalue)

    each = [f_ratio(g) if len(g) == 2 else fit.tvalues[g[0]] for g in groups]
    return [f_ratio(range(1, period)), *each, f_ratio(range(period))]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    ("period", "lags", "trend"), [(2, 0, "c"), (4, 3, "ct"), (7, 1, "c"), (52, 2, "ct")]
)
def test_the_statistics_equal_the_regression(period, lags, trend, weighted):
    y = drifting(period, 300, volatility=sim.Shift(3, 1, 0.3))
    found = quick(HEGY(y, period=period, lags=lags, trend=trend, weighted=weighted))
    sigma = found.volatility.to_numpy() if weighted else np.ones(300)
    expected = literal(y, period, lags, trend, sigma)
    np.testing.assert_allclose(found.table["statistic"], expected, rtol=1e-7)


@pytest.mark.parametrize(("root", "theta"), [(0, -0.5), (0, -1), (0.5, -1)])
def test_the_innovations_equal_a_cholesky_factor(root, theta):
    u = np.random.default_rng(0).standard_normal(23)
    # Far enough back for the start to be forgotten, and at the first variances.
    variances = np.append(np.tile([4.0, 1, 2, 3], 61), np.linspace(1, 3, 19))
    response = np.zeros(len(variances))
    response[0], response[4::4] = 1, (root + theta) * root ** np.arange(65)
    loads = toeplitz(response, np.zeros(len(response)))[-23:]
    lower = np.linalg.cholesky(loads * variances @ loads.T)
    white, log_det = seasonal_innovations(u, 4, root, theta, variances[-23:])
    np.testing.assert_allclose(white, np.linalg.solve(lower, u), atol=1e-9)
    assert log_det == pytest.approx(2 * np.log(lower.diagonal()).sum())


@pytest.mark.parametrize("seed", range(3))
def test_units_terms_and_seasonal_means_change_nothing(seed):
    y, t = drifting(seed=seed, **AIRLINE), np.arange(240)
    step = pd.DataFrame({"step": t > 99})
    options = {"period": 12, "trend": "ct", "exog": step}
    moved = 1e-90 * (y + 1e6 + 3 * t + 50 * (t % 12 == 5) + 9 * (t > 99))
    found = quick(HEGY(y, **options))
    assert found.seasonal_ma < 0
    assert_same(found, quick(HEGY(moved, **options)), rtol=1e-6)


def test_the_summary_says_whether_the_seasons_drift():
    assert "may drift, so take a seasonal" in words(
        quick(HEGY(dated(drifting()))).summary()
    )
    assert "The seasons are fixed, or" in words(quick(HEGY(dated(fixed()))).summary())
    assert "no clear pattern" in words(quick(HEGY(dated(walk(240)))).summary())
    short = words(quick(HEGY(dated(drifting(n=72)))).summary())
    assert "With only 6 cycles" in short and "2.4-month cycle" in short


def test_one_fixed_cycle_does_not_make_the_seasons_fixed():
    y = drifting()
    # The sum of neighbours takes the unit root out of the 2-month cycle alone.
    assert "much of it may drift" in words(
        quick(HEGY(dated(y[1:] + y[:-1]), lags=0)).summary()
    )


def test_the_bound_on_the_moving_average():
    y = drifting(n=600, seasonal_ma=-0.8)
    found = quick(HEGY(y, period=12))
    assert (found.seasonal_ma, found.reject()) == (-0.8, False)
    assert "allowed down to -0.8" in words(found.summary())
    assert quick(HEGY(y, period=12, ma_bound=-0.2)).reject()


def test_formulas_many_series_figures_and_pickles():
    frame = pd.DataFrame({"a": dated(drifting()), "b": dated(fixed())})
    found = quick(HEGY(frame["a"], trend="ct"))
    for formula in ("a ~ 1 + trend", "a ~ 1 + trend + seasonal()"):
        assert_same(found, quick(HEGY.from_formula(formula, frame)))
    assert vr.MultipleTest(frame, test=HEGY).fit(rng=0).rejected == ["b"]
    assert len(found.plot().axes) == 4
    assert words(pickle.loads(pickle.dumps(found)).summary()) == words(found.summary())
    assert len(found.resid) == 240 - 12 - found.lags


def test_the_pattern_is_the_classical_one():
    y = dated(fixed())
    expected = y - sm.tsa.seasonal_decompose(y).trend
    np.testing.assert_allclose(quick(HEGY(y)).pattern, expected, atol=1e-12)


def test_another_statistic_has_its_own_null():
    found = quick(HEGY(dated(fixed()), statistic="cycle 6"))
    assert "rejects a unit root at its 6-month cycle" in words(found.summary())


BUSINESS_DAYS = pd.Series(walk(200), pd.bdate_range("2020-01-06", periods=200))


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (walk(), {}, "period=12 for months"),
        (walk(), {"period": 53}, "from 2 to 52"),
        (walk(), {"period": 1}, "from 2 to 52"),
        (walk(), {"period": 4, "trend": "n"}, "hold a constant"),
        (walk(), {"period": 4, "lags": "maic"}, "Choose from 'auto'"),
        (walk(), {"period": 4, "lags": 99}, "the limit is 91"),
        (walk(), {"period": 4, "ma_bound": -1}, "ma_bound"),
        (walk(40), {"period": 12}, "at least 42 observations"),
        (dated(walk()).drop(pd.Timestamp("1995-03")), {}, "before 1995-04"),
        (np.insert(walk(), 50, np.nan), {"period": 4, "missing": "drop"}, "of step"),
        (BUSINESS_DAYS.drop(pd.Timestamp("2020-05-25")), {}, "before 2020-05-26"),
        (np.resize(walk(12), 99) + np.arange(99), {"period": 12}, "nothing random"),
    ],
)
def test_bad_input(y, options, message):
    with pytest.raises(vr.VolrootError, match=message):
        HEGY(y, **options)


def test_weekdays_without_holidays_have_a_period_of_five():
    assert quick(HEGY(BUSINESS_DAYS)).period == 5


def test_the_design_obeys_its_equation():
    fields = {"seasonal_root": 0.5, "seasonal_ma": -0.3, "root": 0.9}
    y = pd.Series(drifting(4, 30, **fields))
    u = pd.Series(sim.Design(root=0).simulate(29, rng=0))
    x = y - 0.9 * y.shift()
    np.testing.assert_allclose((x - 0.5 * x.shift(4))[5:], (u - 0.3 * u.shift(4))[5:])


def test_it_keeps_the_rules_of_every_test():
    assert vr.check_test(HEGY, period=4, n_replications=0)["passed"].all()


@slow
@size_check
def test_size_and_power():
    designs = {
        "fall": sim.SeasonalDesign(volatility=sim.Shift(5, 1, 0.1)),
        "moving average": sim.SeasonalDesign(seasonal_ma=-0.5),
        "walk": sim.SeasonalDesign(seasonal_root=0, root=1),
    }
    test = sim.Procedure(HEGY, period=4, trend="ct", n_resamples=99)
    found = sim.run_study(test, designs, 119, n_replications=1250, rng=0, n_jobs=1)
    *sizes, power = found["rejection_rate"]
    assert_rate(np.array(sizes), 0.02, 0.05, 1250)
    assert power > 0.8


@pytest.mark.parametrize("left", [1.0, 0.9])
def test_a_shift_in_level_is_taken_out(left):
    y = np.random.default_rng(0).normal(size=(15, 12)).cumsum(axis=0).ravel()
    shifted = y + np.append(np.zeros(90), 15 * left ** np.arange(90))
    plain, found = (
        vr.SeasonalUnitRootTest(x, period=12).fit(n_resamples=99, rng=0)
        for x in (y, shifted)
    )
    assert "Shifts taken out: 90" in words(found.summary())
    assert "Shifts taken out" not in words(plain.summary())
    assert found.statistic == pytest.approx(plain.statistic, rel=0.1)


# One series in a thousand gets a false alarm of another period.
@slow
@pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
@pytest.mark.parametrize("shift", [0, 8, 15])
def test_power_after_a_fall_and_size_with_a_shift(shift):
    count, rows, rejected = 1500, np.arange(180), 0
    for seed in range(count):
        rng = np.random.default_rng(seed)
        e = rng.normal(size=180)
        if shift:
            y = e.reshape(-1, 12).cumsum(axis=0).ravel() + shift * (rows >= 90)
        else:
            y = (e * np.where(rows < 40, 3, 1)).cumsum() + np.resize(e[:12], 180)
        test = vr.SeasonalUnitRootTest(y, period=12)
        rejected += test.fit(n_resamples=199, rng=rng).reject()
    if shift:
        assert_rate(rejected / count, 0.025, 0.05, count)
    else:
        assert rejected / count > 0.75 - margin(0.75, count)
