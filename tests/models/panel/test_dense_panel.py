"""The default draws and statistics, rebuilt from full covariance matrices."""

import literal
import literal_errors as dense
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from scipy.special import softmax
from statsmodels.tsa.adfvalues import mackinnonp
from support import fit_with_noise, null_process, quick, signs

import volroot as vr
from volroot import simulation as sim
from volroot.models.panel.published import ips_moments, llc_adjustments

Panel = vr.PanelUnitRootTest
ROOTS = (1, 0.9, 0.8, 0.6, 0.4, 0.2, 0)
# The dates before the sample from which a stationary start is built.
PAST = 150


def mixed_panel(length):
    """Units with one factor, whose dynamics and volatility differ."""
    designs = [
        sim.Design(),
        sim.Design(ar=0.6, volatility=sim.Shift(2, 1, 0.3)),
        sim.Design(ma=-0.6),
        sim.Design(ar=[0, 0.6], volatility=sim.Shift(1, 2, 0.7)),
        sim.Design(root=0.5),
    ]
    own = [each.simulate(length, rng=k) for k, each in enumerate(designs)]
    return (own + 2 * sim.Design(ar=0.3).simulate(length, rng=9)).T


def lags_of(u, order):
    return np.transpose([np.r_[np.zeros(j), u[:-j]] for j in range(1, order + 1)])


def covariance_of_changes(sigma, root, ar, theta):
    n = len(sigma)
    if len(ar) < 2:
        levels = dense.responses(PAST + n, root, ar, theta)[PAST - 1 :]
        loadings = levels * np.r_[np.full(PAST, sigma[0]), sigma]
    else:
        # Only the level has a past: that of an AR(1) with the same sum.
        phi = np.clip(sum(ar), -0.9, 0.9)
        start = sigma[0] * np.sqrt(dense.stationary_variance(root, phi))
        later = dense.responses(n + 1, root, ar)[:, 1:] * sigma
        loadings = np.c_[start * root ** np.arange(n + 1), later]
    return np.diff(loadings, axis=0) @ np.diff(loadings, axis=0).T


def candidates(steps, sigma, drifts, most):
    """Return each one's log likelihood, prior, AR coefficients, MA and lags."""
    n, models = len(steps), []
    for phi in np.arange(-8, 10) / 10:
        models += [(r, [phi], 0, phi != 0, 1 if phi else 8) for r in ROOTS if phi <= r]
    for theta in np.r_[-7:0, 1:9] / 10:
        lags = 1 + (abs(theta) > 0.25) + (abs(theta) > 0.55)
        roots = [r for r in ROOTS if theta > 0 or r + theta > 0.25]
        models += [(r, [], theta, lags, 1) for r in roots]
    for root in (1, 0.7, 0.3):
        u = steps + (1 - root) * np.r_[0, steps.cumsum()[:-1]]
        if root < 1:
            terms = np.vander(np.arange(n), 1 + drifts) / sigma[:, None]
            u = literal.ols(u / sigma, terms)[1] * sigma
        for p in {min(p, most) for p in (2, 3, 4, 6, 8, 12)}:
            ar = literal.ols(u / sigma, lags_of(u, p) / sigma[:, None])[0]
            models.append((root, ar, 0, p, 4))
    rows = []
    for root, ar, theta, lags, odds in models:
        omega = covariance_of_changes(sigma, root, ar, theta)
        log = dense.gls(steps, np.ones((n, int(drifts))), omega).log_likelihood
        log -= len(ar) * np.log(n) / 2 * (len(ar) > 1)
        # The unit root has half of the prior.
        prior = odds / sum(m[-1] for m in models if (m[0] == 1) == (root == 1)) / 2
        rows.append((log, prior, np.pad(ar, (0, most - len(ar))), theta, lags))
    return [*map(np.array, zip(*rows, strict=True))]


def shared_volatility(steps):
    squares = np.mean(steps**2 / np.mean(steps**2, axis=1, keepdims=True), axis=0)
    return np.sqrt(literal.two_sided(squares, len(squares) // 4))


def around(factor):
    return np.array([np.r_[factor[1:], 0], factor, np.r_[0, factor[:-1]]])


def factor_and_loadings(steps, sigma):
    sizes = np.sqrt(np.mean((steps / sigma) ** 2, axis=1, keepdims=True))
    factor = np.mean(steps / sizes, axis=0)
    x, full, plain, ratios = (around(factor) / sigma).T, [], [], []
    for y in steps / sigma:
        (three, left), (one, more) = literal.ols(y, x), literal.ols(y, x[:, 1])
        full, plain = [*full, three], [*plain, [0, one[0], 0]]
        ratios.append((more @ more / (left @ left) - 1) * (len(y) - 5) / 2)
    share = max(1 - 1.5 / np.mean(ratios), 0)
    return factor, share * np.array(full) + (1 - share) * np.array(plain)


def posterior_means(fits, prior):
    """Return the AR coefficients, the MA and the lags of each of these series."""
    weights = [softmax(fit[0] + np.log(prior)) for fit in fits]
    ar, ma, lags = (
        np.array([w @ fit[k] for w, fit in zip(weights, fits, strict=True)])
        for k in (2, 3, 4)
    )
    while ar.shape[1] > 1 and np.abs(ar[:, -1]).max() <= 0.02:
        ar = ar[:, :-1]
    return ar, ma, lags


def null_model(y, drifts, most):
    """Return the map from one path of signs to a panel, and each unit's lags."""
    steps = np.diff(y.T)
    if drifts:
        sigma = shared_volatility(steps - steps.mean(axis=1, keepdims=True))
        steps = steps - np.average(steps, axis=1, weights=sigma**-2)[:, None]
    sigma = shared_volatility(steps)
    factor, loadings = factor_and_loadings(steps, sigma)
    own = steps - loadings @ around(factor)
    fits = [candidates(u, shared_volatility(own), drifts, most) for u in own]
    shares = prior = fits[0][1]
    for _ in range(100):
        counts = softmax([fit[0] + np.log(shares) for fit in fits], axis=1).sum(axis=0)
        shares = (counts + 0.5 * prior) / (len(own) + 0.5)
    *of_units, lags = posterior_means(fits, shares)
    *of_factor, factor_lags = posterior_means(
        [candidates(factor, sigma, drifts, most)], (shares + prior) / 2
    )

    def redrawn(noise, series, ars, mas):
        for u, ar, ma in zip(series, ars, mas, strict=True):
            shocks = lfilter([1, *-ar], [1, ma], u)
            yield lfilter([1, ma], [1, *-ar], noise * shocks)

    def draw(noise):
        (common,) = redrawn(noise, [factor], *of_factor)
        changes = [*redrawn(noise, own, *of_units)] + loadings @ around(common)
        return np.c_[np.zeros(len(own)), changes.cumsum(axis=1)]

    return draw, np.maximum(np.rint(np.maximum(lags, factor_lags / 2)), 1)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_draws_and_the_lags_are_literal(trend):
    y, noise = mixed_panel(39), signs(3, 39)
    test = Panel(y, trend=trend)
    draw, lags = null_model(y, trend == "ct", most=8)
    found, expected = null_process(test)(noise), np.array([*map(draw, noise)])
    assert_allclose(found / found.std(), expected / expected.std(), atol=1e-6)
    assert quick(test).units["lags"].tolist() == lags.tolist()


def t_ratio(y, lags, z):
    return literal.adf(y, lags, z)["t"]


def augmented_t_ratio(y, mean, lags, z):
    change, columns = literal.adf_rows(mean, lags)
    return t_ratio(
        y, lags, np.c_[z, np.pad(np.c_[change, columns], [(lags + 1, 0), (0, 0)])]
    )


def levin_lin_chu(y, lags, trend):
    z, pooled, ratios = literal.polynomial(len(y), trend), [], []
    for x, k in zip(y.T, lags, strict=True):
        target, columns = literal.adf_rows(x, k, z)
        left = literal.ols(target, columns)[1]
        error = np.sqrt(left @ left / (len(left) - columns.shape[1]))
        pooled.append(
            [literal.ols(a, columns[:, 1:])[1] / error for a in (target, columns[:, 0])]
        )
        steps, width = (
            literal.ols(np.diff(x), z[1:])[1],
            round(3.21 * len(y) ** (1 / 3)),
        )
        ratios.append(np.sqrt(literal.kernel_lrv(steps, "bartlett", width + 1)) / error)
    e, v = np.hstack(pooled)
    (slope,), left = literal.ols(e, v)
    error = np.sqrt(left @ left / (len(e) - 1) / (v @ v))
    mu, sigma = llc_adjustments(trend, len(y))
    bias = len(e) * np.mean(ratios) * error * mu / np.mean(left**2)
    return (slope / error - bias) / sigma


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_statistics_are_literal_at_each_units_own_lags(trend):
    y, z = mixed_panel(79), literal.polynomial(80, trend)
    found = quick(Panel(y, trend=trend))
    lags = found.units["lags"].to_numpy()
    assert len(set(lags)) > 1
    units = [*zip(y.T, lags, strict=True)]
    t = np.array([t_ratio(x, k, z) for x, k in units])
    moments = ips_moments(trend, 79 - np.arange(lags.max() + 1)[:, None])
    mean, variance = moments[:, lags, 0].mean(axis=1)
    expected = {
        "IPS": np.sqrt(5 / variance) * (t.mean() - mean),
        "LLC": levin_lin_chu(y, lags, trend),
        "Fisher": -2 * sum(np.log(mackinnonp(each, trend)) for each in t),
        "CIPS": np.mean([augmented_t_ratio(x, y.mean(1), k, z) for x, k in units]),
    }
    assert_allclose(found.units["statistic"], t)
    assert dict(found.statistics) == pytest.approx(expected)


def test_each_units_pvalue_comes_from_its_own_draws():
    y, z = mixed_panel(39), np.ones((40, 1))
    found, noise = fit_with_noise(Panel(y))
    draws = null_process(Panel(y))(noise)
    for unit, row in enumerate(found.units.itertuples()):
        ratios = np.array([t_ratio(x, row.lags, z) for x in draws[:, unit]])
        assert row.pvalue == pytest.approx((1 + np.sum(ratios <= row.statistic)) / 100)


def test_shared_signs_keep_the_dependence_that_the_factor_leaves():
    shocks = np.random.default_rng(0).standard_normal((200, 9))
    # Three blocs, of which one factor can hold little.
    steps = np.repeat(shocks[:, :3], 2, axis=1) + 0.5 * shocks[:, 3:]
    draws = np.diff(null_process(Panel(steps.cumsum(axis=0)))(signs(100, 199)))
    assert_allclose(np.corrcoef(np.hstack(draws)), np.corrcoef(steps.T), atol=0.05)


def test_each_unit_keeps_its_own_volatility_and_dynamics():
    def traits(levels):
        u = np.diff(levels).reshape(-1, 4, 400)
        fall = u[..., :200].std(axis=(0, 2)) / u[..., 200:].std(axis=(0, 2))
        memory = np.mean(u[..., 1:] * u[..., :-1], axis=(0, 2)) / u.var(axis=(0, 2))
        return np.log(fall), memory

    designs = [sim.Design(ar=0.6), sim.Design(ma=-0.5)]
    designs += [sim.Design(volatility=sim.Shift(*k, 0.5)) for k in [(3, 1), (1, 3)]]
    y = np.array([each.simulate(400, rng=k) for k, each in enumerate(designs)])
    y = np.vstack([y, sim.Design().simulate(400, 16, rng=9)])
    draws = null_process(Panel(y.T))(signs(50, 400))
    assert_allclose(traits(draws[:, :4]), traits(y[:4]), atol=0.15)
