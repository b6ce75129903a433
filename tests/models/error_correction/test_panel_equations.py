"""A panel of equations: its statistics, its draws and its pooled long run."""

import numpy as np
import pandas as pd
import pytest
from economies import panel, ragged, stacked
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.stats import t as student
from statsmodels.tsa.ardl import UECM
from support import (
    EARLY_FALL,
    assert_rate,
    assert_within,
    fit_with_noise,
    quick,
    signs,
    size_check,
    slow,
    words,
)

import volroot as vr
from volroot import simulation as sim
from volroot.models.error_correction.panel_short_run import _innovations

Equation = vr.ErrorCorrectionTest
RELATED = ragged(panel(adjustment=0.4, width=3)) * [10, 2, 0.1] + [50, -3, 1]
TEXTBOOK = {"lags": 1, "weighted": False}


def by_unit(long):
    return {unit: rows.droplevel(0) for unit, rows in long.groupby(level=0)}


def uecm(rows, lags=1, **options):
    return UECM(rows["y"], lags + 1, rows.iloc[:, 1:], lags + 1, **options).fit()


def short_run_of(long, **options):
    test = Equation(long, period=1, **options)
    return test.evaluate(test.sample.work).model.short_run


@pytest.mark.parametrize(("trend", "case"), [("n", 1), ("c", 3), ("ct", 5)])
def test_each_unit_has_the_equation_of_statsmodels(trend, case):
    ours = quick(Equation(RELATED, trend=trend, **TEXTBOOK))
    theirs = [uecm(rows, trend=trend) for rows in by_unit(RELATED).values()]
    units = ours.units
    assert_allclose(units["statistic"], [each.tvalues["y.L1"] for each in theirs])
    assert_allclose(units["adjustment"], [each.params["y.L1"] for each in theirs])
    assert_allclose(units[["x", "z"]], [-each.ci_params[["x", "z"]] for each in theirs])
    assert_allclose(units["nobs"], RELATED.groupby(level=0).size())
    assert_allclose(ours.statistic, units["statistic"].mean())
    f = np.mean([each.bounds_test(case)[0] for each in theirs])
    assert_allclose(ours.statistics["F"], f)


def test_the_weighted_equations_share_one_path_of_volatility():
    found = quick(Equation(panel(20, volatility=EARLY_FALL, ar=0.4)))
    first, last = found.regression[0], found.regression[19]
    assert_allclose(first.model.weights, last.model.weights)
    assert first.model.weights[10:].mean() > 6 * first.model.weights[0]
    assert_allclose(last.tvalues["y.L1"], found.units["statistic"].iloc[-1])


def test_each_draw_gives_all_units_the_sign_of_the_date():
    long = ragged(panel(4))
    found, noise = fit_with_noise(Equation(long, lags=0, weighted=False))
    ratios = np.zeros((99, 4))
    for unit, rows in by_unit(long).items():
        steps = rows.diff().to_numpy()[1:]
        for draw, path in enumerate(noise[:, unit : unit + len(steps)]):
            y, x = np.vstack([[0, 0], path[:, None] * steps]).cumsum(axis=0).T
            right = np.c_[np.ones(len(steps)), np.diff(x), x[:-1], y[:-1]]
            slopes, (ssr,), *_ = np.linalg.lstsq(right, np.diff(y), None)
            variance = np.linalg.inv(right.T @ right)[-1, -1] * ssr / (len(steps) - 4)
            ratios[draw, unit] = slopes[-1] / np.sqrt(variance)
    assert_allclose(found.null_distribution, ratios.mean(axis=1))
    below = (ratios <= found.units["statistic"].to_numpy()).sum(axis=0)
    assert_allclose(found.units["pvalue"], (1 + below) / 100)


@pytest.mark.parametrize("fields", [{"ar": 0.5, "drifts": (1, 2)}, {"ma": -0.5}])
def test_signs_of_one_rebuild_the_panel(fields):
    long = ragged(panel(**fields)).drop([(2, pd.Period("1985Q1"))])
    short_run = short_run_of(long, missing="drop")
    assert short_run.lags == 1
    assert_allclose(short_run.process(np.ones((1, 39)))[0], short_run.x, atol=1e-12)


def test_a_leap_across_a_gap_takes_the_sign_of_its_date():
    short_run = short_run_of(panel().drop([(2, pd.Period("1985Q1"))]), missing="drop")
    assert_allclose(short_run.process(-np.ones((1, 39)))[0], -short_run.x, atol=1e-12)


def test_a_units_own_multiple_of_x_changes_no_draw():
    long = panel(ar=0.4)
    mixed = long.assign(y=long["y"] + 3.0 * long.index.codes[0] * long["x"])
    first, second = (quick(Equation(k, lags=1, weighted=False)) for k in (long, mixed))
    # The volatility of the series moves a little, and the VAR is fitted with it.
    assert_allclose(first.null_distribution, second.null_distribution, atol=0.01)


def test_explosive_changes_make_no_explosive_draws():
    long = panel()
    signs_by_unit = np.where(long.index.codes[0] % 2, 1, -1)
    long["y"] += 100 * signs_by_unit * (-1.1) ** long.index.codes[1]
    gammas = short_run_of(long, lags=1).process.gammas
    assert np.abs(np.linalg.eigvals(gammas)).max() == pytest.approx(0.99)


def test_the_draws_have_the_dynamics_of_the_panel():
    steps = np.diff(short_run_of(panel(30, 60, ar=0.5)).process(signs(20, 59)))
    correlation = np.sum(steps[..., 1:] * steps[..., :-1]) / np.sum(steps**2)
    assert correlation == pytest.approx(0.5, abs=0.06)  # Four standard errors.


@pytest.mark.parametrize(
    ("fields", "theta", "lags"),
    [
        ({"ma": -0.4}, -0.4, 1),
        ({"own_ma": [-0.4]}, -0.4, 1),
        ({"ma": 0.5}, 0.5, 1),
        ({"ar": -0.4}, 0, 1),
        ({"ar": (0.2, 0.3)}, 0, 2),
        ({"ar": -0.04}, 0, 1),
    ],
)
def test_the_panel_finds_its_short_run(fields, theta, lags):
    found = short_run_of(panel(40, 60, **fields))
    assert (found.theta, found.lags) == (pytest.approx(theta, abs=0.08), lags)


def test_units_that_move_as_one_count_as_one_for_the_lags():
    assert [
        short_run_of(panel(40, 60, k, factor=5), lags="bic").lags for k in range(4)
    ] == [0] * 4


def test_the_filter_of_a_moving_average_is_exact_and_starts_afresh():
    steps, present = np.random.default_rng(0).normal(size=12), np.arange(12) != 5
    errors, variances = _innovations(steps[None, None], present[None], np.array(-0.6))
    for rows in (slice(0, 5), slice(6, 12)):
        n = len(steps[rows])
        lower = np.linalg.cholesky(
            1.36 * np.eye(n) - 0.6 * (np.eye(n, k=1) + np.eye(n, k=-1))
        )
        assert_allclose(
            (errors / np.sqrt(variances))[0, 0, rows],
            np.linalg.solve(lower, steps[rows]),
        )


def drifts_in_draws(long):
    test = Equation(long, period=1)
    process = test.evaluate(test.sample.work).model.short_run.process
    return process.drift.mean(axis=-1) * test.sample.scale[:, 0]


def test_the_draws_drift_only_as_the_panel_does():
    walks = sim.SystemDesign().simulate(39, 30, rng=0)
    assert_allclose(drifts_in_draws(stacked(walks)), 0, atol=1e-12)
    common = drifts_in_draws(stacked(walks + 0.5 * np.arange(40)))
    assert_allclose(common.mean(axis=0), 0.5, atol=0.1)
    own = np.random.default_rng(1).normal(size=(30, 2))
    unequal = drifts_in_draws(stacked(walks + own[..., None] * np.arange(40)))
    assert_allclose(unequal - unequal.mean(axis=0), own - own.mean(axis=0), atol=0.6)


def literal_pooled(frames):
    """Maximise the likelihood, in which each unit's equation is fitted given b."""
    models = [uecm(rows).model for rows in frames]

    def fits(b):
        for model in models:
            x = model._x
            right = np.c_[x[:, :1], x[:, 4:], x[:, 1] - x[:, 2:4] @ b]
            slopes, (ssr,), *_ = np.linalg.lstsq(right, model._y, None)
            yield len(x) - right.shape[1], np.log(ssr), slopes[-1]

    found = minimize(
        lambda b: sum(df * k for df, k, _ in fits(b)),
        [5, 0],
        method="Powell",
        tol=1e-12,
    )
    df, _, speeds = zip(*fits(found.x), strict=True)
    return found.x, np.average(speeds, weights=df)


def test_the_pooled_long_run_maximises_the_likelihood():
    found, (long_run, speed) = (
        quick(Equation(RELATED, **TEXTBOOK)),
        literal_pooled(by_unit(RELATED).values()),
    )
    assert_allclose(found.params, long_run, rtol=1e-4)
    assert_allclose(found.adjustment, speed, rtol=1e-4)
    rows = by_unit(RELATED)[3]
    gap = rows["y"] - rows[["x", "z"]] @ found.params
    assert_allclose(found.spreads[3].dropna(), gap - gap.mean())


def test_the_pooled_long_run_is_the_peak_near_the_median_unit():
    from statsmodels.datasets import grunfeld

    firms, keys = grunfeld.load_pandas().data, {"entity": "firm", "time": "year"}
    found = quick(
        Equation.from_formula("np.log(capital) ~ np.log(invest)", firms, **keys)
    )
    # The likelihood has a lower peak at 0.89.
    assert found.params.iloc[0] == pytest.approx(1.34, abs=0.01)


def test_the_error_of_the_pooled_long_run_allows_for_the_fitted_speeds():
    found, rows, dummies = quick(Equation(RELATED, **TEXTBOOK)), [], np.eye(8)
    # The derivatives of each equation in b, and in its other coefficients.
    for unit, frame in by_unit(RELATED).items():
        model = uecm(frame).model
        x = model._x
        right = np.c_[x[:, :1], x[:, 4:], x[:, 1] - x[:, 2:4] @ found.params]
        slopes, (ssr,), *_ = np.linalg.lstsq(right, model._y, None)
        own = np.c_[slopes[-1] * x[:, 2:4], np.kron(dummies[unit], right)]
        rows.append(own / np.sqrt(ssr / (len(x) - right.shape[1])))
    design = np.vstack(rows)
    errors = np.sqrt(np.linalg.inv(design.T @ design).diagonal()[:2])
    assert_allclose(found._long_run._fits.errors * found._units_of_slopes[1:], errors)


def test_the_draws_of_a_pooled_interval_have_the_true_spread_of_speeds():
    same = panel(30, adjustment=0.3)
    y = [sim.SystemDesign(adjustment=a).simulate(99, 15, rng=0) for a in (0.1, 0.7)]
    for long, spread in [(same, 0), (stacked(np.vstack(y)), 0.3)]:
        speeds = quick(Equation(long, lags=0))._long_run._speeds_about(-0.3)
        assert speeds.std() == pytest.approx(spread, abs=0.07)


def test_units_that_disagree_get_the_interval_of_a_jackknife():
    long = panel(5, 200, adjustment=0.6)
    long["y"] += 0.1 * long.index.codes[0] * long["x"]
    found = quick(Equation(long, **TEXTBOOK))
    without = [quick(Equation(long.drop(k), **TEXTBOOK)).params["x"] for k in range(5)]
    reach = student.ppf(0.975, 4) * np.sqrt(4 * np.var(without))
    reach *= found.adjustment / found.corrected_adjustment
    assert_allclose(
        np.abs(found.conf_int().loc["x"] - found.params["x"]).min(), reach, rtol=1e-3
    )


def test_units_that_move_as_one_get_the_interval_of_one():
    widths = [
        np.ptp(
            quick(Equation(panel(20, 100, factor=k, adjustment=0.5)))
            .conf_int()
            .to_numpy()
        )
        for k in (0, 10)
    ]
    assert widths[1] > 2.5 * widths[0]


def test_a_short_panel_allows_for_its_biases():
    found = quick(Equation(panel(60, 30, adjustment=0.2, correlation=0), lags=0))
    assert found.adjustment < -0.27
    assert found.corrected_adjustment == pytest.approx(-0.2, abs=0.05)
    # The estimate is pulled towards the short-run effect, which is zero.
    lower, upper = found.conf_int().loc["x"] - found.params["x"]
    assert upper + lower > 0.02


@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.5])
@pytest.mark.parametrize("long", [RELATED, panel()], ids=["related", "not"])
def test_an_interval_a_pvalue_and_a_sentence_agree(long, alpha):
    found = quick(Equation(long))
    lower, upper = found.conf_int(alpha).to_numpy().T
    assert np.array_equal((lower > 0) | (upper < 0), found.pvalues <= alpha)
    text, alone = words(found.summary(alpha)), (found.units["pvalue"] <= alpha).sum()
    assert (f"{alone} of the 8 reject" in text) == (found.pvalue <= alpha)
    assert ("may be spurious" in text) == (found.pvalue > alpha)
    edge = found.pvalues.max()
    assert (found.conf_int(edge * 0.97).prod(axis=1) < 0).any()
    assert (found.conf_int(min(edge * 1.03, 0.999)).prod(axis=1) > 0).all() or edge == 1


def test_the_summary_and_the_figure_show_the_units():
    found = quick(Equation(RELATED))
    text = words(found.summary())
    assert "Units: 8, with 30 to 40 observations each" in text
    assert f"7 {found.units['statistic'].iloc[-1]:.3f}" in text
    assert len(found.plot().axes) == 3 and found.to_dict()["units"] == 8
    assert "8 units on 40 dates" in words(vr.compare([found]))
    with pytest.raises(vr.OptionError, match="no table of bounds"):
        Equation(RELATED).fit(method="asymptotic")


def test_workers_change_no_result():
    import joblib

    with joblib.parallel_config("threading"):
        shared = Equation(RELATED).fit(n_resamples=499, rng=1, n_jobs=2)
    pd.testing.assert_frame_equal(
        shared.units, Equation(RELATED).fit(n_resamples=499, rng=1).units
    )


def rejections(count, *arguments, **fields):
    fits = (
        quick(Equation(panel(*arguments, seed=k, **fields), period=1))
        for k in range(count)
    )
    return np.mean([each.pvalue <= 0.05 for each in fits])


DESIGNS = [{}, {"factor": 1, "volatility": EARLY_FALL, "ar": 0.4}, {"ma": -0.4}]


@slow
@size_check
def test_size():
    found = np.array([rejections(200, 10, 40, **each) for each in DESIGNS])
    assert_rate(found, 0.04, 0.07, 200)


@slow
def test_size_of_many_short_units():
    found = np.array([rejections(400, 50, 30, **each) for each in DESIGNS])
    assert_rate(found, 0.04, 0.08, 400)


@slow
def test_power_and_coverage():
    fits = [
        quick(Equation(panel(20, seed=k, adjustment=0.15), period=1))
        for k in range(300)
    ]
    assert_within(np.mean([each.pvalue <= 0.05 for each in fits]), 0.85, 0.99, 300)
    ends = np.array([each.conf_int().loc["x"] for each in fits])
    assert_within(np.mean((ends[:, 0] <= 1) & (ends[:, 1] >= 1)), 0.92, 0.98, 300)
