"""Cavaliere and Taylor's tests of stationary volatility."""

import literal
import numpy as np
from numpy.testing import assert_allclose
from support import rough_walk

import volroot as vr

Y = rough_walk()


def assert_statistics(result, expected):
    found = result.table["statistic"]
    assert_allclose(found, [expected[name] for name in found.index], rtol=1e-8)


def test_volatility_limits_meet_the_textbook_points():
    table = vr.StationaryVolatilityTest(Y).fit().table
    assert_allclose(table["5%"], [2.492, 0.4614, 1.358, 1.747], rtol=0.012)


def test_stationary_volatility_is_literal():
    squares, n = np.diff(Y) ** 2, 119
    spread = np.sqrt(literal.kernel_lrv(squares - squares.mean(), "bartlett"))
    s = np.arange(1, n) / n
    w = np.array([squares[:t].sum() / squares.sum() - t / n for t in range(1, n)])
    v = np.sqrt(n) * squares.mean() * w / spread
    expected = {
        "AD": np.sum(v**2 / (s * (1 - s))) / n,
        "CVM": np.sum(v**2) / n,
        "KS": np.abs(v).max(),
        "R": max(v.max(), 0) - min(v.min(), 0),
    }
    assert_statistics(vr.StationaryVolatilityTest(Y, lrv="bartlett").fit(), expected)
