"""Fast arithmetic against slow, plain versions."""

import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import hard_series

from volroot.components.lags import fit_shock_filter
from volroot.numerics.filters import cumulate, decayed_sum, recurse
from volroot.numerics.profile import transformed_dates
from volroot.numerics.regression import fit_adf
from volroot.numerics.terms import build_terms
from volroot.simulation.design import Design


@pytest.mark.parametrize(
    "name",
    [
        "walk",
        "steep trend",
        "far level",
        "I(2)",
        "I(3)",
        "nearly a cycle",
        "last outlier",
    ],
)
@pytest.mark.parametrize(("n", "trend"), [(1500, "n"), (1500, "ct"), (12_000, "c")])
def test_cross_product_shortcut_matches_qr(name, n, trend):
    batch = np.array([hard_series(kind, n, 1) for kind in (name, "walk", name)])
    lags, z = np.array([9, 9, 2]), literal.polynomial(n, trend)
    terms = build_terms(n, trend)
    x = terms.residuals(batch)
    fit = fit_adf(x, lags, terms.basis)
    for row, k in enumerate(lags):
        expected = literal.adf(x[row], k, z)
        assert fit.t[row] == pytest.approx(expected["t"], rel=1e-6, abs=1e-6)
        assert fit.ssr[row] == pytest.approx(np.sum(expected["resid"] ** 2), rel=1e-6)


def test_time_index_with_zeros_and_exact_ties():
    for seed in range(50):
        squares = np.random.default_rng(seed).integers(0, 3, 40) ** 2
        found = transformed_dates(squares * 0.1**2)
        assert found.tolist() == literal.transformed_index(squares).tolist()
    assert transformed_dates(np.full(30, 0.3)).tolist() == list(range(31))


@pytest.mark.parametrize(
    ("shocks", "ar"),
    [
        ({}, []),
        ({"ar": (0.5, -0.3)}, [0.5, -0.3]),
        ({"ma": -0.5}, -(0.5 ** np.arange(1, 10))),
    ],
)
def test_shock_filter_finds_the_true_model(shocks, ar):
    steps = np.diff(Design(**shocks).simulate(20_000, rng=0))
    found = fit_shock_filter(steps, np.ones(20_000), 12, choose=True)
    assert_allclose(found.ar, ar, atol=3.5 / np.sqrt(20_000))


@pytest.mark.parametrize("shape", [(5,), (3, 200), (400, 131), (2, 3, 7000)])
def test_blocked_sums_equal_plain_recursions(shape):
    x = np.random.default_rng(0).standard_normal(shape)
    assert_allclose(cumulate(x, 2.0)[..., 1:], 2 + x.cumsum(axis=-1), atol=1e-9)
    assert_allclose(decayed_sum(x, -0.7), recurse(x, [-0.7]), atol=1e-9)
