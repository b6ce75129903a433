"""Impulse responses, decompositions, the short run and the residuals."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.vector_ar.vecm import VECM
from support import EARLY_FALL, assert_rate, assert_within, macro, margin, quick, slow

import volroot as vr
from volroot import simulation as sim
from volroot.models.cointegration.dynamics import drawn_impacts
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.models.cointegration.vecm import ErrorCorrection

pytestmark = pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
LOGS = np.log(macro()[["realgdp", "realcons", "realinv"]]) * [1, 100, 0.01]
CASES = {"n": ("n", False), "ci": ("c", True), "co": ("c", False), "coli": ("ct", True)}


def fitted(length=150, seed=0, options=None, **fields):
    y = sim.SystemDesign(**{"adjustment": 0.4} | fields).simulate(length, rng=seed).T
    test = vr.JohansenTest(y, **options or {})
    return test.fit(n_resamples=199, rng=seed).with_rank(1)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("rank", "lags"), [(1, 2), (2, 1), (1, 0), (3, 1)])
def test_without_weights_every_figure_equals_statsmodels(case, rank, lags):
    trend, restricted = CASES[case]
    test = vr.JohansenTest(
        LOGS, trend=trend, restricted=restricted, lags=lags, weighted=False
    )
    ours = quick(test).with_rank(rank)
    theirs = VECM(
        LOGS.to_numpy(), k_ar_diff=lags, coint_rank=rank, deterministic=case
    ).fit()
    paths, close = theirs.orth_ma_rep(8), {"rtol": 1e-5, "atol": 1e-9}
    assert_allclose(
        ours.impulse_responses(8), paths.swapaxes(1, 2).reshape(9, 9), **close
    )
    sums = np.cumsum(paths[:8] ** 2, axis=0)
    shares = (sums / sums.sum(axis=2, keepdims=True)).swapaxes(1, 2)
    assert_allclose(ours.variance_decomposition(8), shares.reshape(8, 9), **close)
    assert_allclose(ours.short_run, theirs.gamma, **close)
    assert_allclose(
        ours.resid / LOGS.std(), theirs.resid / LOGS.std().to_numpy(), atol=1e-7
    )
    portmanteau = theirs.test_whiteness(10).test_statistic
    assert ours.test_whiteness(10).statistic == pytest.approx(portmanteau, rel=1e-5)


def test_the_tables_are_labelled_and_dated():
    found = quick(vr.JohansenTest(LOGS, lags=2)).with_rank(1)
    responses, bands = found.impulse_responses(4), found.impulse_interval(4)
    assert responses.columns.names == ["shock", "response"]
    assert (
        list(responses.index) == [0, 1, 2, 3, 4] and responses.index.name == "quarters"
    )
    assert (
        responses.loc[0, ("realinv", "realgdp")]
        == 0
        < responses.loc[0, ("realgdp", "realinv")]
    )
    assert ((bands["lower"] <= responses) & (responses <= bands["upper"])).all(
        axis=None
    )
    assert bands.equals(found.impulse_interval(4)) and not bands.equals(
        found.impulse_interval(4, rng=5)
    )
    assert list(found.variance_decomposition(2).index) == [1, 2]
    assert (
        found.short_run[2].shape
        == found.short_run_interval()["lower"][2].shape
        == (3, 3)
    )
    assert found.resid.index.equals(LOGS.index[3:])
    axes = found.plot_impulse_responses(4).axes
    assert axes[1].get_title("left") == "realcons shock on realgdp"
    assert_allclose(axes[1].lines[-1].get_ydata(), responses["realcons", "realgdp"])


def test_unrelated_walks_keep_their_shocks():
    found = fitted(adjustment=0, options={"lags": 0}).with_rank(0)
    assert np.ptp(found.impulse_responses(5).to_numpy(), axis=0).max() == 0
    assert found.short_run.empty and found.short_run_interval().empty
    assert (
        found.impulse_interval(5).shape == (6, 8)
        and found.test_whiteness().pvalue > 0.05
    )


def test_a_moving_average_is_put_back_in_the_responses():
    found = fitted(4000, ma=-0.5)
    assert found.moving_average == -0.5 and found.short_run.shape == (2, 4)
    filtered = np.array(
        [np.linalg.matrix_power([[0.6, 0.4], [0, 1]], h) for h in range(5)]
    )
    paths = filtered @ np.linalg.cholesky([[1, 0.5], [0.5, 1]])
    paths[1:] -= 0.5 * paths[:-1]
    assert_allclose(
        found.impulse_responses(4), paths.swapaxes(1, 2).reshape(5, 4), atol=0.06
    )


def test_each_draw_is_fitted_as_the_data_were():
    fit = fitted(width=3, ar=0.4, volatility=EARLY_FALL)._estimator.fit
    x = fit.process()(np.random.default_rng(0).choice([-1.0, 1.0], (3, 150)))
    for draw, pi, psi in zip(x, *fit.refitted(x), strict=True):
        slow_fit = ErrorCorrection.at_rank(1, draw, fit.lags, fit.terms, fit.weights)
        assert_allclose(pi, slow_fit.alpha @ slow_fit.beta.T, atol=1e-9)
        assert_allclose(psi, slow_fit.psi, atol=1e-9)


def test_the_drawn_impacts_have_the_sampling_error_of_a_covariance():
    """For n normal shocks those are 1 / sqrt(2 n) on the diagonal, and 1 / sqrt(n)."""
    generator = np.random.default_rng(0)
    impacts = drawn_impacts(generator.standard_normal((2, 5000)), generator, 2000)
    errors = impacts.std(axis=0) * np.sqrt(5000)
    assert_allclose(errors, [[0.5**0.5, 0], [1, 0.5**0.5]], rtol=0.1)


def test_a_drawn_response_equals_its_recipe():
    found = fitted(99, volatility=EARLY_FALL, options={"lags": 0})
    fit, shocks = found._dynamics.fit, found._dynamics.fit.shocks
    drawn = found._dynamics.drawn_responses(
        shocks, 3, np.random.default_rng(0), range(1)
    )

    generator = np.random.default_rng(0)
    x = fit.process()(generator.choice([-1.0, 1.0], (1, 99)))[0]
    again = ErrorCorrection.at_rank(1, x, 0, fit.terms, fit.weights)
    estimate, draw = (
        np.linalg.matrix_power(np.eye(2) + each.alpha @ each.beta[:2].T, 3)
        for each in (fit, again)
    )
    covariance = shocks @ shocks.T / 99
    squares = np.diag(shocks.T @ np.linalg.inv(covariance) @ shocks)
    shares = generator.gamma(1 - 6 * np.sum(squares**2) / squares.sum() ** 2, size=99)
    weighted = shocks * shares @ shocks.T / shares.sum()
    impact = np.linalg.cholesky(covariance @ np.linalg.inv(weighted) @ covariance)
    assert_allclose(drawn[0, 3].T, (2 * estimate - draw) @ impact, rtol=1e-4)


def test_the_intervals_of_the_short_run_are_near_statsmodels_in_a_long_sample():
    found = fitted(2000, ar=0.4, options={"lags": 1})
    theirs = VECM(found.endog.to_numpy(), k_ar_diff=1, deterministic="ci").fit()
    ends = found.short_run_interval(n_resamples=1999)
    assert_allclose(
        (ends["upper"] - ends["lower"]) / 2, 1.96 * theirs.stderr_gamma, rtol=0.12
    )


def test_the_portmanteau_is_that_of_the_weighted_residuals():
    found = fitted(volatility=EARLY_FALL)
    u = found.resid.to_numpy() * found._estimator.fit.weights[:, None]
    inverse, centred = np.linalg.inv(u.T @ u), u - u.mean(axis=0)
    moments = [centred[h:].T @ centred[:-h] for h in (1, 2, 3)]
    expected = len(u) * sum(np.trace(c.T @ inverse @ c @ inverse) for c in moments)
    assert found.test_whiteness(3).statistic == pytest.approx(expected)


def test_in_a_long_sample_a_band_has_the_width_of_the_delta_method(monkeypatch):
    monkeypatch.setitem(vars(COINTEGRATION), "extra_lags_in_bands", 0)
    found = fitted(2000, ar=0.4, options={"lags": 1})
    errors = (
        VECM(found.endog.to_numpy(), k_ar_diff=1, deterministic="ci")
        .fit()
        .irf(1)
        .stderr(orth=True)
    )
    bands = found.impulse_interval(1, 0.1, n_resamples=3999)
    halves = (bands["upper"] - bands["lower"]).to_numpy() / 2
    assert_allclose(
        halves, 1.645 * errors.swapaxes(1, 2).reshape(2, 4), rtol=0.08, atol=1e-12
    )


def test_a_band_holds_the_response_of_a_lag_that_was_left_out():
    found = fitted(2000, ar=0.3, options={"lags": 0})
    bands = found.impulse_interval(1).loc[1]
    assert (
        found.impulse_responses(1).loc[1, (1, 1)]
        < 1
        < 1.3 * 0.75**0.5
        < bands["upper", 1, 1]
    )


def test_a_lag_that_is_left_out_shows_in_the_residuals():
    fits = [fitted(ar=0.5, volatility=EARLY_FALL, options={"lags": k}) for k in (0, 1)]
    assert [each.test_whiteness(4).reject() for each in fits] == [True, False]


def test_the_draws_of_the_portmanteau_lose_the_fitted_degrees_of_freedom():
    found = fitted(1000, ar=0.3, options={"lags": 1}).test_whiteness(8, n_resamples=999)
    df = 4 * 8 - 4 - 2
    assert found.null_distribution.mean() == pytest.approx(
        df, abs=3.5 * (2 * df / 999) ** 0.5
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.impulse_responses(-1), "steps"),
        (lambda r: r.impulse_responses(1001), "steps"),
        (lambda r: r.variance_decomposition(0), "steps"),
        (lambda r: r.impulse_interval(4, 0.005), "n_resamples=399 or more"),
        (lambda r: r.impulse_interval(4, 90), "alpha"),
        (lambda r: r.impulse_interval(1000, n_resamples=10**6), "limit"),
        (lambda r: r.test_whiteness(0), "lags"),
        (lambda r: r.test_whiteness(100), "lags"),
    ],
)
def test_a_bad_argument_is_refused(call, message):
    with pytest.raises(vr.OptionError, match=message):
        call(fitted())


@slow
@pytest.mark.parametrize("volatility", [sim.Constant(), EARLY_FALL])
def test_the_bands_cover(volatility):
    impact = (
        np.linalg.cholesky([[1, 0.5], [0.5, 1]])
        * np.mean(volatility.path(99) ** 2) ** 0.5
    )
    powers = [np.linalg.matrix_power([[0.6, 0.4], [0, 1]], h) for h in (1, 4, 12)]
    truth = np.array([(power @ impact).T.ravel() for power in powers])

    def covers(seed):
        bands = (
            fitted(99, seed, volatility=volatility)
            .impulse_interval(12, 0.1)
            .loc[[1, 4, 12]]
        )
        return (bands["lower"].to_numpy() <= truth) & (
            truth <= bands["upper"].to_numpy()
        )

    assert_within(np.mean([covers(k) for k in range(1000)], axis=0), 0.88, 0.94, 1000)


@slow
def test_the_whiteness_test_keeps_its_size_after_a_fall():
    fits = (
        fitted(99, k, {"lags": 1}, ar=0.3, volatility=EARLY_FALL) for k in range(2000)
    )
    pvalues = np.array([each.test_whiteness().pvalue for each in fits])
    assert_rate(np.mean(pvalues <= 0.05), 0.035, 0.065, 2000)
    assert np.mean(pvalues <= 0.01) <= 0.01 + margin(0.01, 2000)
