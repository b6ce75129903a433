"""The quick routes for large batches, against scipy and LAPACK."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.tsa.adfvalues import mackinnonp

from volroot.inference.asymptotic import MACKINNON_TAIL
from volroot.numerics.filters import LONG_VAR, recurse, vector_recurse
from volroot.numerics.regression import coefficients, factor


@pytest.mark.parametrize("shape", [(3,), (250,), (150, 77), (2, 60, 40), (2, 25_000)])
@pytest.mark.parametrize(
    "roots", [[0.5], [1, -0.4], [1, 0.99, 0.98], [0.7j, -0.7j] * 10]
)
def test_a_recursion_equals_scipy(shape, roots):
    x, polynomial = np.random.default_rng(0).standard_normal(shape), np.poly(roots)
    expected = lfilter([1.0], polynomial, x)
    assert_allclose(
        recurse(x, -polynomial[1:]), expected, atol=1e-8 * abs(expected).max()
    )


def test_many_small_regressions_equal_least_squares():
    rows = np.random.default_rng(0).standard_normal((200, 5, 30))
    rows[7, 1] = rows[7, 0]
    slopes = coefficients(factor([rows[:, :4], rows[:, 4:]]))
    for found, x in zip(slopes, rows, strict=True):
        expected = np.linalg.lstsq(x[:4].T, x[4], rcond=None)[0]
        assert_allclose(
            found @ x[:4], expected @ x[:4], atol=0.01 if x[0, 0] == x[1, 0] else 1e-10
        )


@pytest.mark.parametrize("kind", ["n", "c", "ct", "ctt"])
def test_mackinnons_pvalues_equal_statsmodels(kind):
    for t in np.linspace(-25, 4, 300):
        assert MACKINNON_TAIL(t, kind) == pytest.approx(mackinnonp(t, kind), rel=1e-9)


@pytest.mark.parametrize("layout", "CF")
def test_a_long_vector_autoregression_in_blocks_equals_a_loop(layout):
    ar = np.array([[[1.2, 0.1], [0.0, 1.3]], [[-0.3, 0.0], [0.0, -0.3]]])
    shocks = np.random.default_rng(0).standard_normal((5003, 2, 3))
    found, expected = shocks.copy(layout), shocks.copy()
    vector_recurse(found, ar)
    for t in range(2, len(shocks)):
        expected[t] += ar[0] @ expected[t - 1] + ar[1] @ expected[t - 2]
    assert len(shocks) > 3 * LONG_VAR
    np.testing.assert_allclose(found, expected, atol=1e-8)
