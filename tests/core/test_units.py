"""Regressors that add nothing must not let rounding, and so the units, decide."""

import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS
from support import (
    ALL_TESTS,
    build,
    data_for,
    quick,
    walk,
)

import volroot as vr
from volroot.interface.options import options_of

TIME = np.arange(120)
HELD = np.where((TIME > 50) & (TIME < 80), 0, np.diff(walk(121, 28))).cumsum()
MODELS = [*ALL_TESTS, vr.Persistence]
CASES = {
    "a dummy before the first row": (walk(120, 48), 1.0 * (TIME == 2)),
    "a dummy for the first date": (walk(120, 48), 1.0 * (TIME == 0)),
    "a step before the first row": (walk(120, 48), 1.0 * (TIME >= 2)),
    "a held stretch": (100 + HELD, None),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(
    ("model", "lags"),
    [(k, None) for k in MODELS] + [(k, 4) for k in MODELS if "lags" in options_of(k)],
)
def test_units_change_nothing(model, lags, case):
    y, exog = CASES[case]
    y = data_for(model, y)
    options = {"lags": lags} if lags else {}
    found = [
        quick(build(model, unit * y, exog=exog, **options)) for unit in (1, 100, 1 / 7)
    ]
    if model is vr.Persistence:
        figures = [(r.estimate, *r.conf_int()) for r in found]
    else:
        figures = [(r.statistic, r.pvalue) for r in found]
    np.testing.assert_allclose(figures, [figures[0]] * 3, rtol=1e-6)


def test_a_column_that_is_zero_in_the_rows_used_costs_no_degree_of_freedom():
    y, exog = CASES["a dummy before the first row"]
    result = quick(vr.ADFTest(y, exog=exog, lags=4))
    x = result.detrended.to_numpy()
    d = np.diff(x)
    design = np.c_[
        x[4:-1], np.ones(115), np.transpose([d[4 - j : -j] for j in range(1, 5)])
    ]
    assert result.statistic == pytest.approx(OLS(d[4:], design).fit().tvalues[0])
