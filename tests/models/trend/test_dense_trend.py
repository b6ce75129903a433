"""The whole mixture against GLS with each model's full covariance matrix."""

import literal_errors as dense
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import volroot as vr
from volroot import simulation as sim

N = 50
EVERY, HOLED = np.arange(N), np.r_[0:14, 23:37, 38:N]
FALL = sim.Shift(3, 1, 0.4)


def models(n, unit_root):
    """Yield each root, phi and theta with its prior."""
    speeds = [c / n for c in (2.5, 5, 10, 20, 40, 80) if c < 0.7 * n] + [0.85, 1, 1.3]
    odds = 0.85 ** np.arange(len(speeds))
    roots = [*zip(1 - np.array(speeds), 0.45 * odds / odds.sum(), strict=True)]
    gap = min(0.5, 3.2 / np.sqrt(n))
    thetas = [gap**power - 1 for power in (1, 0.75, 0.5, 0.25)] + [0.4, 0.7]
    short_runs = [(0, 0, 1 / 2), *((0, theta, 1 / 24) for theta in thetas)]
    short_runs += [(phi, 0, 1 / 24) for phi in (-0.5, -0.25, 0.2, 0.4, 0.6, 0.8)]
    for root, chance in roots + [(1, 0.55)] * unit_root:
        for phi, theta, share in short_runs:
            if phi <= max(root, 0):
                yield root, phi, theta, chance * share


def mixture(y, x, dates, unit_root):
    """Return each model's weight, root, coefficients and their standard errors."""
    gaps = np.diff(dates)
    steps = dense.changes_less_terms(y, np.c_[x, dates])
    growth = min(
        (np.minimum(gaps, horizon) for horizon in (1, 4, 16, np.inf)),
        key=lambda k: np.log(np.mean(steps**2 / k)) + np.log(k).mean(),
    )
    steps = steps / np.sqrt(growth)
    sigma = dense.slow_volatility(steps)
    squares = (steps / sigma[1:]) ** 2
    white = max(np.average(squares, weights=sigma[1:] ** -2) / squares.mean(), 1)
    # The shocks within a hole are as large as the one that ends it.
    sigma, rows = np.repeat(sigma, [1, *gaps]), []
    for root, phi, theta, prior in models(len(sigma), unit_root):
        carried = theta**2 + phi**2 / (1 - phi**2)
        omega = dense.covariance(sigma, root, phi, theta, carried)
        fit = dense.gls(y, x, omega[np.ix_(dates, dates)])
        errors = np.sqrt(white * np.diag(fit.covariance)) * (1.12 if root == 1 else 1)
        rows.append((fit.log_likelihood + np.log(prior), root, fit[1], errors))
    logs, *rest = map(np.array, zip(*rows, strict=True))
    return special.softmax(logs), *rest


@pytest.mark.parametrize(
    ("fields", "dates", "options"),
    [
        ({}, EVERY, {}),
        ({"root": 0.5, "volatility": FALL}, EVERY, {}),
        ({"ma": -0.5, "volatility": FALL}, EVERY, {"trend": "c"}),
        ({"root": 0.8, "ar": 0.4}, EVERY, {"unit_root": False}),
        ({"root": 0.7}, EVERY, {"exog": 1.0 * (EVERY > 20)}),
        ({"volatility": FALL}, HOLED, {}),
        ({"root": 0.5, "ma": 0.5}, HOLED, {}),
    ],
)
def test_estimates_intervals_and_pvalues_are_literal(fields, dates, options):
    y = (sim.Design(**fields).simulate(N - 1, rng=0) + 0.05 * EVERY)[dates]
    found = vr.TrendRegression(pd.Series(y, 1900 + dates), **options).fit()
    columns = [dates**0] + [dates + 1] * ("trend" not in options)
    x = np.transpose(columns + [options.get("exog")] * ("exog" in options))
    weights, roots, centres, errors = mixture(
        y, x, dates, options.get("unit_root", True)
    )

    def below(values):
        return weights @ stats.t.cdf((values - centres) / errors, len(y) - x.shape[1])

    # The library leaves out models with a weight under 1e-7.
    close = {"atol": 1e-5, "rtol": 0}
    assert_allclose(found.params, weights @ centres, **close)
    assert_allclose(found.unit_root_weight, weights[roots == 1].sum(), **close)
    assert_allclose(found.pvalues, 2 * np.minimum(below(0), 1 - below(0)), **close)
    for ends, level in zip(found.conf_int().to_numpy().T, (0.025, 0.975), strict=True):
        assert_allclose(below(ends), level, **close)
