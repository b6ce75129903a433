"""The trend regression against a literal GLS, statsmodels and simulation."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from support import (
    EARLY_FALL,
    LATE_RISE,
    assert_rate,
    dated,
    macro,
    rough_walk,
    shared,
    size_check,
    slow,
    under,
    walk,
    words,
)

import volroot as vr
from volroot import simulation as sim
from volroot.models.trend.mixture import error_models

Trend = vr.TrendRegression
TIME = np.arange(120)


def test_the_moments_equal_those_of_literally_whitened_rows():
    n, models = 40, error_models(40, unit_root=True)
    rows, sigma = np.array([np.ones(n), np.arange(n), walk(n)]), np.linspace(2, 1, n)
    found = models.moments(rows, sigma)[:, 1:, 1:]
    for m, (g, phi, theta) in enumerate(
        zip(models.g, models.phi, models.theta, strict=True)
    ):
        ar = np.convolve([1, max(g, 1 / n) - 1], [1, -phi])
        psi = lfilter([1, theta], ar, np.eye(1, 2000)[0])
        later = lfilter([1, -phi], [1, theta], rows[:, 1:] - (1 - g) * rows[:, :-1])
        white = np.c_[rows[:, 0] / np.sqrt(psi @ psi), later] / sigma
        assert_allclose(found[m], white @ white.T, rtol=1e-8, atol=1e-9)
        assert_allclose(models.whitened(m, rows, sigma), white, atol=1e-9)


def test_where_one_model_is_sure_the_fit_is_its_gls():
    noise = np.random.default_rng(0).standard_normal(3000)
    y = 0.01 * np.arange(3000) + noise
    found, ols = Trend(y).fit(), sm.OLS(y, sm.add_constant(np.arange(1, 3001))).fit()
    assert_allclose(found.params, ols.params, atol=0.1 * ols.bse.max(), rtol=1e-4)
    assert_allclose(
        np.ptp(found.conf_int(), axis=1), np.ptp(ols.conf_int(), axis=1), rtol=0.05
    )
    assert_allclose(found.bse, ols.bse, rtol=0.05)
    assert found.unit_root_weight < 1e-6


def test_the_usual_interval_equals_statsmodels():
    y, x = rough_walk(), 1.0 * (TIME >= 50)
    columns = np.c_[np.ones(120), TIME + 1, x]
    usual = sm.OLS(y, columns).fit(cov_type="HAC", cov_kwds={"maxlags": 4})
    found = Trend(y, exog=x).fit().newey_west(0.1)
    assert_allclose(found, np.c_[usual.params, usual.conf_int(0.1)])


def test_a_pvalue_is_the_level_at_which_the_interval_reaches_zero():
    found = Trend(rough_walk() + 0.3 * TIME).fit()
    ends = found.conf_int(found.pvalues["trend"]).loc["trend"]
    assert ends.abs().min() == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("scale", [1e-150, 1.0, 1e150])
def test_adding_the_terms_moves_only_their_coefficients(scale):
    y = rough_walk()
    a, b = Trend(y).fit(), Trend(scale * (y + 1e6 + 7 * (TIME + 1))).fit()
    assert_allclose(
        b.intervals().to_numpy() / scale - [[1e6], [7]], a.intervals(), rtol=1e-5
    )
    assert_allclose(b.resid / scale, a.resid, atol=1e-5)
    assert b.unit_root_weight == pytest.approx(a.unit_root_weight)


def test_slopes_add_the_ramps_and_are_also_given_by_the_year():
    y = dated(0.5 * np.maximum(TIME - 60, 0) + walk(120) / 10)
    found = Trend.from_formula("y ~ trend + ramp('1995-01')", y.to_frame()).fit()
    slopes = found.slopes()
    assert slopes.index.tolist() == [y.index[0], y.index[60]]
    assert_allclose(slopes["estimate"], found.params.iloc[1:].cumsum())
    assert slopes.iloc[1]["lower"] < 0.5 < slopes.iloc[1]["upper"]
    assert found.periods_per_year == 12
    assert f"The slope from 1995-01 is {12 * slopes.iloc[1, 0]:.1f} per year" in words(
        found.summary()
    )
    assert found.missed_break is None


def test_the_band_is_the_interval_of_each_fitted_value():
    y = rough_walk(500)
    found = Trend(y).fit()
    # With the trend counted from one date, the constant is the fitted value there.
    centred = Trend(y, trend="c", exog=np.arange(500) - 333).fit()
    assert_allclose(found.band().iloc[333], centred.conf_int().iloc[0], rtol=1e-3)
    assert_allclose(found.plot().axes[0].lines[1].get_ydata(), found.fittedvalues)


def test_ruling_out_a_unit_root_narrows_the_interval():
    y = sim.Design(root=0.8).simulate(99, rng=0)
    wide, narrow = (Trend(y, unit_root=flag).fit() for flag in (True, False))
    assert narrow.unit_root_weight == 0 < wide.unit_root_weight
    assert np.ptp(narrow.conf_int().loc["trend"]) < np.ptp(wide.conf_int().loc["trend"])


def test_temperatures_rise_from_1970_and_one_line_misses_a_break():
    y = shared("long/global_temperature.csv")["gistemp"].dropna()
    slope, low, high = Trend(y.loc[1970:]).fit().intervals().loc["trend"]
    assert slope == pytest.approx(0.019, abs=0.001)
    assert 0.012 <= low < high <= 0.028
    text = words(Trend(y).fit().summary())
    assert text.index("These terms miss a break: the slope changes") < text.index(
        "Series:"
    )


def test_bad_terms_are_refused():
    with pytest.raises(vr.DataError, match=r"'x' wanders.*JohansenTest"):
        Trend(walk(), exog=pd.Series(walk(seed=1), name="x"))
    with pytest.raises(vr.OptionError, match="needs a constant"):
        Trend(walk(), trend="n")


def test_many_series_and_a_comparison_show_the_slope():
    logs = np.log(macro()[["realgdp", "realcons"]])
    many = vr.MultipleTest(logs, test=Trend).fit()
    alone = Trend(logs["realgdp"]).fit()
    assert (
        many.table.loc["realgdp", "trend_lower"]
        == alone.conf_int().loc["trend", "lower"]
    )
    assert "95% interval of trend" in words(vr.compare([alone]))
    assert f"{alone.params['trend']:.3f}" in words(vr.compare({"slope": many}))


def test_a_diagnosis_gives_the_slope_only_of_a_series_that_trends():
    noise = sim.Design(root=0.3).simulate(119, rng=0)
    found = vr.diagnose(noise + 0.1 * TIME, rng=0)
    assert "TrendRegression finds a slope of 0.10 per period (95% interval" in words(
        found.summary()
    )
    assert found.trend_regression.params["trend"] == pytest.approx(0.1, abs=0.01)
    assert vr.diagnose(noise, rng=0).trend_regression is None


@slow
@size_check
# Among so many walks, one may look seasonal by chance.
@pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
def test_coverage_under_a_unit_root():
    def missed(design):
        walks = design.simulate(59, 500, rng=0)
        return np.mean([Trend(y).fit().pvalues["trend"] <= 0.05 for y in walks])

    designs = [*under([EARLY_FALL, LATE_RISE]), sim.Design(ma=-0.5)]
    assert_rate(np.array([*map(missed, designs)]), 0.03, 0.08, 500)


def test_a_seed_is_refused_in_plain_words():
    with pytest.raises(TypeError, match=r"no option 'rng'\. This call takes none"):
        vr.TrendRegression(np.sin(np.arange(50.0) ** 2)).fit(rng=0)
