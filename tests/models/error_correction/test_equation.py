"""One equation: its figures against statsmodels, its bounds, and its intervals."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from economies import pair
from numpy.testing import assert_allclose
from statsmodels.tsa.ardl import UECM, pss_critical_values
from support import (
    EARLY_FALL,
    LATE_RISE,
    assert_size,
    assert_within,
    fit_with_noise,
    quick,
    rates,
    signs,
    size_check,
    slow,
    words,
)

import volroot as vr
from volroot import simulation as sim
from volroot.models.error_correction.bounds import bound_distributions
from volroot.models.error_correction.fitted import FittedEquations, half_life_at
from volroot.numerics.terms import build_terms

Equation = vr.ErrorCorrectionTest
RELATED = pair(adjustment=0.4, width=3, ar=0.3) * [10, 2, 0.1] + [50, -3, 1]
UNRELATED = pair()
TEXTBOOK = {"lags": 1, "weighted": False}


def uecm(frame, lags, **options):
    return UECM(frame["y"], lags + 1, frame.iloc[:, 1:], lags + 1, **options).fit()


@pytest.mark.parametrize("lags", [0, 1, 3])
@pytest.mark.parametrize(("trend", "case"), [("n", 1), ("c", 3), ("ct", 5)])
def test_the_textbook_equation_is_that_of_statsmodels(trend, case, lags):
    ours = quick(Equation(RELATED, trend=trend, lags=lags, weighted=False))
    theirs = uecm(RELATED, lags, trend=trend)
    assert_allclose(ours.statistic, theirs.tvalues["y.L1"])
    assert_allclose(ours.statistics["F"], theirs.bounds_test(case)[0])
    assert_allclose(ours.adjustment, theirs.params["y.L1"])
    assert_allclose(ours.params, -theirs.ci_params[["x", "z"]])
    pd.testing.assert_series_equal(ours.regression.params, theirs.params)
    assert_allclose(ours.regression.bse, theirs.bse)
    assert ours.resid.index.equals(RELATED.index[lags + 1 :])


def test_the_textbook_has_each_dummy_once():
    dummies = pd.DataFrame(
        {"step": np.arange(100) >= 40, "pulse": np.arange(100) == 70}
    )
    dummies = dummies.set_axis(RELATED.index).astype(float)
    shifted = RELATED.assign(y=RELATED["y"] + 30 * dummies["step"])
    ours, theirs = (
        quick(Equation(shifted, exog=dummies, **TEXTBOOK)),
        uecm(shifted, 1, fixed=dummies),
    )
    assert_allclose(ours.statistic, theirs.tvalues["y.L1"])
    assert_allclose(
        ours.params, -theirs.params[["x.L1", "z.L1"]] / theirs.params["y.L1"]
    )
    assert_allclose(ours.regression.params[theirs.params.index], theirs.params)


@pytest.mark.parametrize(
    "term", ["step('1990Q1')", "pulse('1990Q1')", "ramp('1990Q1')"]
)
def test_a_term_takes_its_effect_out_of_any_series(term):
    formula = f"y ~ x + z + {term}"
    plain = quick(Equation.from_formula(formula, RELATED))
    effect = np.outer(plain.sample.terms.matrix[-1], [300, -20, 5])
    moved = quick(Equation.from_formula(formula, RELATED + effect))
    assert_allclose(moved.table, plain.table, rtol=1e-6)
    assert_allclose(moved.conf_int(), plain.conf_int(), rtol=1e-6)
    assert_allclose(moved.regression.tvalues["y.L1"], moved.statistic, rtol=1e-6)


def test_the_default_is_the_equation_with_weights_that_follow_the_volatility():
    found = quick(Equation(pair(adjustment=0.4, ar=0.5, volatility=EARLY_FALL)))
    fitted, weights = found.regression, found.regression.model.weights
    assert found.lags == 1 and weights[20:].mean() > 6 * weights[:6].mean()
    assert_allclose(found.statistic, fitted.tvalues["y.L1"])
    assert_allclose(found.statistics["F"], fitted.f_test("y.L1 = 0, x.L1 = 0").fvalue)
    robust, short = fitted.model.fit(cov_type="HC3", use_t=True), found.short_run(0.1)
    assert list(short.index) == ["D.y.L1", "D.x.L0", "D.x.L1"]
    assert_allclose(short[["lower", "upper"]], robust.conf_int(0.1).loc[short.index])
    assert_allclose(short["pvalue"], robust.pvalues[short.index])


def test_the_short_run_is_in_the_units_of_the_series():
    found = quick(Equation(RELATED, lags=2))
    short = found.short_run()
    assert_allclose(short["estimate"], found.regression.params[short.index])


def test_the_estimates_have_lags_in_the_place_of_a_moving_average():
    frame = pair(300, adjustment=0.2, ma=-0.6)
    found = quick(Equation(frame, weighted=False))
    assert "the estimates leave it to 2 lags" in words(found.summary())
    pd.testing.assert_series_equal(found.regression.params, uecm(frame, 2).params)
    assert_allclose(found.adjustment, found.regression.params["y.L1"])


def test_each_draw_is_the_same_equation_of_unrelated_walks():
    found, noise = fit_with_noise(Equation(UNRELATED, lags=0, weighted=False))
    for path, drawn in zip(noise[:3], found.null_distribution, strict=False):
        walks = (UNRELATED.diff() * np.append(0, path)[:, None]).fillna(0).cumsum()
        assert_allclose(drawn, uecm(walks, 0).tvalues["y.L1"])


def test_the_equation_has_every_lag_that_its_draws_have():
    from statsmodels.datasets import danish_data

    test = Equation.from_formula(
        "lrm ~ lry + I(ibo - ide)", danish_data.load_pandas().data
    )
    found = quick(test)
    assert "In the draws" in words(found.summary())
    assert found.lags == 1 and found.critical_values["10%"] > -5


@pytest.mark.parametrize(
    ("width", "f_bounds", "t_bounds"),
    [(2, (4.94, 5.73), (-2.86, -3.22)), (4, (3.23, 4.35), (-2.86, -3.78))],
)
def test_the_bounds_are_the_published_ones(width, f_bounds, t_bounds):
    """Case III at 5%, to the rounding and the error of the authors' 40,000 draws."""
    bounds = quick(Equation(pair(width=width), lags=0)).bounds["5%"]
    assert_allclose(bounds["F"], f_bounds, rtol=0.015)
    assert_allclose(bounds["t"], t_bounds, atol=0.03)


@pytest.mark.parametrize(("trend", "case"), [("n", 1), ("c", 3), ("ct", 5)])
def test_the_bounds_of_f_agree_with_the_table_of_statsmodels(trend, case):
    for regressors, order in np.ndindex(10, 2):
        points = pss_critical_values.crit_vals[regressors + 1, case, bool(order)]
        ours = bound_distributions(
            build_terms(50, trend), regressors + 2, f"I({order})"
        )
        for level, point in zip([0.1, 0.05, 0.01], points, strict=False):
            assert ours["F"].pvalue(point) == pytest.approx(level, rel=0.1)


def test_the_asymptotic_pvalue_is_that_of_the_cautious_bound():
    found = Equation(RELATED, **TEXTBOOK).fit(method="asymptotic")
    assert_allclose(found.table, found.bounds.xs("I(1)", level=1))
    default = quick(Equation(RELATED))
    assert_allclose(
        default.bounds.loc["t", "statistic"],
        uecm(RELATED, default.lags).tvalues["y.L1"],
    )


def test_the_summary_reads_the_bounds():
    found = quick(Equation(UNRELATED, lags=0))
    easy, cautious = found.bounds.loc["t", "pvalue"]
    levels = easy / 2, (easy + cautious) / 2, (cautious + 1) / 2
    findings = "does not reject", "inconclusive", "rejects"
    for alpha, finding in zip(levels, findings, strict=True):
        row = found.summary(alpha).tables[-1].data[1]
        assert (row[0], row[-1]) == ("t", finding)
    row = found.summary().tables[-1].data[1]
    assert row[2:4] == [f"{point:.3f}" for point in found.bounds.loc["t", "5%"]]


def test_a_step_has_no_bounds():
    test = Equation.from_formula("y ~ x + step('1990Q1')", RELATED)
    assert quick(test).bounds is None
    assert "No published bounds" in words(quick(test).summary())
    with pytest.raises(vr.OptionError, match="method='bootstrap'"):
        test.fit(method="asymptotic")


def test_f_does_not_take_a_stationary_predictor_for_a_relation():
    shocks = np.random.default_rng(0).normal(size=(2, 100))
    frame = pd.DataFrame(
        {"y": (np.roll(shocks[1], 1) + shocks[0]).cumsum(), "x": shocks[1]}
    )
    found = quick(Equation(frame, statistic="F", lags=0))
    assert found.statistic > found.null_distribution.max()
    assert found.pvalue == found.table.loc["t", "pvalue"] > 0.05
    assert "F alone would reject" in words(found.summary())


def test_growth_that_slows_is_no_adjustment():
    growth = np.linspace(3, 1, 100) + UNRELATED["y"].diff().fillna(0)
    frame = pd.DataFrame(
        {"y": growth.cumsum(), "x": sim.Design(root=0.5).simulate(99, rng=1)}
    )
    found, textbook = (
        quick(Equation(frame, lags=0, weighted=k)) for k in (True, False)
    )
    assert textbook.reject() and found.statistic < found.null_distribution.min()
    assert not found.reject() and np.isinf(found.critical_values["5%"])
    text = words(found.summary())
    assert "Growth that slows" in text and 'is "none" where' in text
    assert "Its t rejects. Prefer" in text
    assert "With the speed" in found.plot().axes[-1].get_xlabel()


def test_a_slow_adjustment_takes_the_pvalue_of_its_speed():
    frame = pair(30, adjustment=0.0)
    found, noise = fit_with_noise(
        Equation(frame, lags="bic", max_lags=0, weighted=False)
    )
    steps, speeds = frame.diff().fillna(0), []
    for path in noise:
        walks = (steps * np.append(0, path)[:, None]).cumsum()
        speeds.append(uecm(walks, 0).params["y.L1"])
    assert 10 * found.half_life > 30
    assert (
        found.distribution.floor
        == (1 + np.sum(np.array(speeds) <= found.adjustment)) / 100
    )


def test_a_gap_that_overshoots_closes_at_once():
    found = quick(Equation(pair(adjustment=1.3), lags=0))
    assert found.reject() and found.half_life == 0
    assert "A gap closes within one quarter" in words(found.summary())


def test_an_end_of_an_interval_is_where_the_level_of_x_has_a_clear_part():
    found = quick(Equation(RELATED, lags=1))
    model, points = found.regression.model, found._long_run.distributions
    for (name, ends), point in zip(found.conf_int(0.1).iterrows(), points, strict=True):
        for b in ends:
            exog = model.data.orig_exog.copy()
            exog["y.L1"] -= b * exog[f"{name}.L1"]
            fitted = sm.WLS(model.endog, exog, model.weights).fit(cov_type="HC3")
            assert_allclose(
                abs(fitted.tvalues[f"{name}.L1"]), point.critical_value(0.1)
            )


def test_the_draws_of_an_interval_follow_the_equation_with_x_fixed():
    found = quick(Equation(RELATED, **TEXTBOOK))
    fitted, long_run = found._fitted, found._long_run.estimates
    noise = signs(1, 98)
    (drawn,) = fitted.drawn_at(long_run, np.array([-0.25]))(noise)[0]
    y, x = fitted.series[0, 0], fitted.series[0, 1:]
    assert_allclose(drawn[1:], x)

    def sides(y):
        left = np.diff(y)[1:] + 0.25 * (y - long_run @ x)[1:-1]
        right = np.c_[np.ones(98), np.diff(y)[:-1], np.diff(x).T[1:], np.diff(x).T[:-1]]
        return left, right

    truth, (left, right) = sm.OLS(*sides(y)).fit(), sides(drawn[0])
    shocks = truth.resid * np.sqrt(98 / found.regression.df_resid)
    assert_allclose(left - right @ truth.params, noise[0] * shocks, atol=1e-10)


def test_the_draws_of_an_interval_adjust_at_the_corrected_speed():
    found, drawn_at = quick(Equation(RELATED)), FittedEquations.drawn_at
    with mock.patch.object(FittedEquations, "drawn_at", autospec=True) as spy:
        spy.side_effect = drawn_at
        found.conf_int()
    speeds = [call.args[2].item() for call in spy.call_args_list]
    assert speeds == [found.adjustment, found.corrected_adjustment]


def test_the_draws_of_an_explosive_equation_stay_in_bounds():
    fitted = quick(Equation(pair(2000), lags=0))._fitted
    drawn = fitted.drawn_at(np.ones(1), np.array([0.5]))(signs(1, 1999))
    assert np.abs(drawn).max() < 1000 * np.abs(fitted.series).max()


def test_the_critical_values_of_the_intervals_are_those_of_a_t_ratio():
    found = Equation(pair(400, adjustment=0.5)).fit(rng=0)
    (distribution,) = found._long_run.distributions
    assert found.interval_draws == len(distribution.draws) == 999
    # The standard error of that quantile is 0.06.
    assert distribution.critical_value(0.05) == pytest.approx(1.96, abs=0.21)


@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.3])
@pytest.mark.parametrize(
    "frame", [RELATED, UNRELATED, pair(40, adjustment=0.2, width=3)]
)
def test_an_interval_a_pvalue_and_a_sentence_agree(frame, alpha):
    found = quick(Equation(frame))
    lower, upper = found.conf_int(alpha).to_numpy().T
    assert np.all((lower < found.params) & (found.params < upper))
    assert np.array_equal((lower > 0) | (upper < 0), found.pvalues <= alpha)
    text = words(found.summary(alpha))
    assert ("In the long run" in text) == (found.pvalue <= alpha)
    assert ("JohansenTest can find" in text) == (found.pvalue > alpha)
    assert ("is unbounded" in text) == np.isinf(lower).any()


def test_without_adjustment_an_interval_has_no_ends():
    found = quick(Equation(UNRELATED))
    assert found.conf_int().to_numpy().tolist() == [[-np.inf, np.inf]]
    with pytest.raises(vr.OptionError, match="smallest p-value"):
        found.conf_int(0.001)


def test_a_series_that_reverts_alone_is_not_called_related():
    frame = UNRELATED.assign(y=sim.Design(root=0.3).simulate(99, rng=4))
    assert "may simply be stationary on its own" in words(
        quick(Equation(frame)).summary()
    )
    assert "of z cannot be told from zero" in words(quick(Equation(RELATED)).summary())


def test_the_corrected_speed_takes_off_kendalls_bias():
    fits = [quick(Equation(pair(50, k, adjustment=0.4), lags=0)) for k in range(12)]
    shifts = [each.corrected_adjustment - each.adjustment for each in fits]
    # For a root of 0.6 it is about (1 + 3 * 0.6) / 50, and x adds a little.
    assert 0.04 < np.mean(shifts) < 0.09


@pytest.mark.parametrize(
    ("adjustment", "life"),
    [
        (-0.5, 1),
        (0.5**0.1 - 1, 10),
        (-1.3, 0),
        (0, np.inf),
        (0.1, np.inf),
        (-2.1, np.inf),
    ],
)
def test_the_half_life_of_a_speed(adjustment, life):
    assert half_life_at(adjustment) == pytest.approx(life)


def test_the_gap_is_that_of_the_long_run_in_the_summary():
    found = quick(Equation(RELATED))
    gap = RELATED["y"] - RELATED[["x", "z"]] @ found.params
    assert_allclose(found.spreads["y"], gap - gap.mean())
    text = words(found.summary())
    assert f"y = {found.params['x']:.3g} x" in text
    assert f"Each quarter {-100 * found.adjustment:.0f}% of a gap closes" in text
    assert f"half-life of {found.half_life:.1f} quarters" in text
    assert_allclose(found.plot().axes[1].lines[1].get_ydata(), found.spreads["y"])


def test_a_comparison_shows_the_long_run():
    found = quick(Equation(RELATED))
    table = vr.compare({"related": found, "not": quick(Equation(UNRELATED))})
    low, high = found.conf_int().loc["x"]
    assert f"95% interval of x {low:.3f} to {high:.3f} unbounded" in words(table)
    assert table.table.loc["long run of x", "related"] == found.params["x"]


def test_every_way_to_pass_the_series_gives_one_answer():
    expected = quick(Equation(RELATED)).table
    dates = [RELATED.index.year, RELATED.index.quarter]
    by_parts = RELATED.set_axis(
        pd.MultiIndex.from_arrays(dates, names=["year", "quarter"])
    )
    for test in [
        Equation(RELATED["y"], RELATED[["x", "z"]]),
        Equation(by_parts["y"], by_parts[["x", "z"]]),
        Equation.from_formula("y ~ x + z", RELATED),
        Equation.from_formula("y ~ x + z", RELATED.astype({"z": str})),
    ]:
        assert_allclose(quick(test).table, expected)


def test_rows_that_span_a_hole_are_left_out():
    found = quick(Equation(RELATED.drop(RELATED.index[40:60]), lags=1, trend="ct"))
    assert found.resid.index.equals(RELATED.index[2:40].append(RELATED.index[62:]))
    assert_allclose(found.statistic, found.regression.tvalues["y.L1"])
    assert found.regression.model.data.orig_exog["trend"].iloc[-1] == 100


def test_the_lags_leave_room_for_the_lags_of_the_terms():
    formula = "y ~ x + " + " + ".join(f"pulse('{1981 + 2 * k}Q1')" for k in range(4))
    short = UNRELATED.iloc[:30]
    assert np.isfinite(quick(Equation.from_formula(formula, short)).statistic)
    with pytest.raises(vr.OptionError, match="the limit is"):
        Equation.from_formula(formula, short, lags=3)


def test_only_a_very_short_sample_is_warned_of():
    Equation(pair(40, width=4))
    with pytest.warns(vr.VolrootWarning, match="Below 40"):
        Equation(pair(35, width=4))


DESIGNS = [
    sim.SystemDesign(),
    sim.SystemDesign(volatility=EARLY_FALL),
    sim.SystemDesign(volatility=LATE_RISE),
    sim.SystemDesign(ma=-0.5),
]


@slow
@size_check
def test_size():
    assert_size(Equation, DESIGNS, 500)


@slow
def test_size_of_forty_observations_of_four_series():
    designs = [
        sim.SystemDesign(width=4, volatility=v) for v in (sim.Constant(), EARLY_FALL)
    ]
    assert_size(Equation, designs, 1000, length=39)


@slow
def test_power_exceeds_johansens_where_y_adjusts():
    design = sim.SystemDesign(adjustment=0.15)
    ours, theirs = (
        rates(each, design, 99, 500) for each in (Equation, vr.JohansenTest)
    )
    assert_within(ours, 0.53, 1, 500)
    assert ours > 1.3 * theirs


@slow
@pytest.mark.parametrize("fields", [{}, {"volatility": EARLY_FALL}, {"ma": -0.5}])
def test_coverage(fields):
    fits = (
        quick(Equation(pair(seed=k, adjustment=0.3, **fields), period=1))
        for k in range(400)
    )
    ends = np.array([each.conf_int().loc["x"] for each in fits])
    assert_within(np.mean((ends[:, 0] <= 1) & (ends[:, 1] >= 1)), 0.92, 0.96, 400)
