"""Distaso's sandwich and orthogonalised statistics, from his printed derivatives."""

import numpy as np
import pytest
from support import EARLY_FALL, assert_same, assert_size, quick, rough_walk, slow

import volroot as vr
from volroot import simulation as sim

Distaso = vr.RandomCoefficientTest
Y = (rough_walk(150) - 5)[::-1]  # It ends near zero, so the first score is negative.
X, D = Y[:-1], np.diff(Y)


def scores(rho, omega2, sigma2):
    """Return each date's scores for rho, omega2 and sigma2, and their Hessian."""
    e, h = Y[1:] - rho * X, omega2 * X**2 + sigma2
    rows = np.array(
        [X * e / h, X**2 * (e**2 - h) / (2 * h**2), (e**2 - h) / (2 * h**2)]
    )
    slopes = np.array([X**2, np.ones(len(X))])
    hessian = np.empty((3, 3))
    hessian[0, 0] = -np.sum(X**2 / h)
    hessian[0, 1:] = hessian[1:, 0] = -slopes @ (X * e / h**2)
    hessian[1:, 1:] = (slopes * (1 / (2 * h**2) - e**2 / h**3)) @ slopes.T
    return rows, hessian


def almr(rows, hessian, most):
    gaps = np.abs(np.subtract.outer(np.arange(len(X)), np.arange(len(X))))
    outer = rows @ np.maximum(1 - gaps / (most + 1), 0) @ rows.T
    inverse = np.linalg.inv(-hessian)
    variance, q = inverse @ outer @ inverse, rows.sum(axis=1)
    return q @ inverse @ np.linalg.inv(variance) @ inverse @ q


def test_the_sandwich_equals_the_printed_quadratic_form():
    options = {"trend": "n", "correction": "sandwich", "lags": 0, "bandwidth": 8}
    found = quick(Distaso(Y, **options)).statistics
    root = X @ Y[1:] / (X @ X)
    free = scores(root, 0, np.mean((Y[1:] - root * X) ** 2))
    assert found["omega2"] == pytest.approx(almr(*free, 8))
    assert found["joint"] == pytest.approx(almr(*scores(1, 0, np.mean(D**2)), 8))
    rows, hessian = scores(1, 0.01, 2.0)
    rows[1:] -= rows[1:].mean(axis=1, keepdims=True)
    rho = quick(Distaso(Y, variances=(0.01, 2.0), **options)).statistics["rho"]
    assert rho == pytest.approx(
        np.sign(rows[0].sum()) * np.sqrt(almr(rows, hessian, 8))
    )


@pytest.mark.parametrize("information", ["expected", "hessian", "printed"])
def test_the_orthogonal_statistic_equals_its_formula(information):
    rows, hessian = scores(1, 0, np.mean(D**2))
    if information == "expected":
        hessian[1, 1] = -np.sum(X**4) / (2 * np.mean(D**2) ** 2)
    q, mix = rows.sum(axis=1), np.array([-hessian[1, 0] / hessian[0, 0], 1, 0])
    second = (mix @ q) ** 2 / (mix @ -hessian @ mix)
    if information == "hessian":
        second *= mix @ q > 0 and second > 0
    options = {"correction": "none", "orthogonal": True, "information": information}
    found = quick(Distaso(Y, trend="n", **options)).statistic
    assert found == pytest.approx(min(q[0], 0) ** 2 / -hessian[0, 0] + second)


@pytest.mark.parametrize(
    "options", [{"correction": "sandwich"}, {"correction": "none", "orthogonal": True}]
)
def test_they_ignore_scale_and_terms(options):
    a, b = (
        quick(Distaso(y, trend="ct", **options))
        for y in (Y, 1e100 * (Y + np.arange(150)))
    )
    assert_same(a, b, rtol=1e-5)


@pytest.mark.parametrize("level", [0.01, 0.1])
def test_the_block_size_is_the_steadiest_at_the_level_that_is_named(level):
    def fit(**options):
        test = Distaso(Y, correction="none", subsample_level=level)
        return test.fit(method="subsampling", **options).distribution.critical_value(
            level
        )

    sizes = np.unique(np.rint(np.linspace(1, 3, 11) * np.sqrt(150)).astype(int))
    points = [fit(block_size=size) for size in sizes]
    steadiest = min(
        range(2, len(points) - 2), key=lambda k: np.std(points[k - 2 : k + 3])
    )
    assert fit() == points[steadiest]


@pytest.mark.parametrize(
    "options", [{"orthogonal": True}, {"bandwidth": 3}, {"information": "printed"}]
)
def test_an_option_of_another_correction_is_refused(options):
    with pytest.raises(vr.OptionError, match="needs correction="):
        Distaso(Y, **options)


@slow
@pytest.mark.parametrize(
    "options",
    [
        {"correction": "sandwich", "lags": 1},
        {"correction": "sandwich", "lags": 1, "statistic": "rho"},
        {"correction": "sandwich", "lags": 1, "statistic": "omega2"},
        {"correction": "none", "orthogonal": True, "lags": 0},
    ],
)
def test_their_size(options):
    designs = [sim.Design(), sim.Design(volatility=EARLY_FALL, innovations="t")]
    assert_size(Distaso, designs, 600, 0.03, 0.07, **options)
