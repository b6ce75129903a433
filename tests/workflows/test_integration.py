"""Orders of integration."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose, assert_array_equal
from support import (
    macro,
    shared,
)

import volroot as vr


def test_growth_of_real_gnp_is_found_stationary():
    frame = shared("nelson_plosser_extended_1860_1988.csv")[["realgnp", "gnpperca"]]
    assert vr.integration_order(frame, rng=0).order.tolist() == [1, 1]


def test_integration_order():
    noise = np.random.default_rng(0).standard_normal((3, 300))
    frame = pd.DataFrame(
        {"zero": noise[0], "one": noise[1].cumsum(), "two": noise[2].cumsum().cumsum()}
    ).assign(text="x", line=np.arange(300))
    found = vr.integration_order(frame, rng=0)
    assert found.order.dropna().to_dict() == {"zero": 0, "one": 1, "two": 2}
    assert_allclose(found.differenced.iloc[2:], noise.T[2:], atol=1e-9)
    assert_array_equal(found.table["error"].notna(), [0, 0, 0, 1, 1])
    assert np.isnan(found.table.loc["two", "pvalue_d0"])
    assert "I(2)" in str(found.summary())
    assert found.plot().axes


def test_government_spending_is_integrated_once():
    found = vr.integration_order(np.log(macro()["realgovt"]), rng=0)
    assert found.order.tolist() == [1]
