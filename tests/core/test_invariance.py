"""Properties that hold for every series."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from support import (
    assert_same,
    build,
    data_for,
    every_test,
    quick,
    rough_walk,
)

import volroot as vr

# One generated series in a thousand looks seasonal, which is beside the point here.
# So is the warning that the shortest are short for a system.
pytestmark = pytest.mark.filterwarnings(
    "ignore::volroot.SeasonalityWarning", "ignore:.* are few for 2 series"
)
# Shrinking a failure would take minutes of fits.
seeded = settings(
    phases=[Phase.generate],
    max_examples=8,
    deadline=None,
    derandomize=True,
    database=None,
)
series = st.builds(rough_walk, st.integers(40, 120), st.integers(0, 10_000))
sizes = st.floats(-1e4, 1e4)


@every_test
@seeded
@given(y=series, level=sizes, power=st.floats(-100, 100), flip=st.booleans())
def test_level_scale_and_sign(test, y, level, power, flip):
    y = data_for(test, y)
    changed = (y + level) * 10.0**power * (-1 if flip else 1)
    assert_same(quick(build(test, changed)), quick(build(test, y)), rtol=1e-5)


@every_test
@seeded
@given(y=series, level=sizes, slope=sizes, jump=sizes)
def test_trend_and_further_terms(test, y, level, slope, jump):
    time = np.arange(len(y))
    options = {"trend": "ct", "exog": time > 20}
    # In a VAR a dummy enters the equations, and so does not absorb a step in a series.
    # A panel's step has the test below.
    if test in (vr.JohansenTest, vr.GrangerCausalityTest, vr.PanelUnitRootTest):
        jump = 0
    y = data_for(test, y)
    changed = (y.T + level + slope * time + jump * (time > 20)).T
    assert_same(
        quick(build(test, changed, **options)),
        quick(build(test, y, **options)),
        rtol=1e-5,
    )


def test_a_step_among_the_terms_changes_nothing_in_a_panel():
    test, step = vr.PanelUnitRootTest, np.arange(100) > 20
    y = data_for(test, rough_walk(100))
    a, b = (quick(test(y.add(k * step, axis=0), exog=step)) for k in (0, 1e4))
    np.testing.assert_allclose(a.null_distribution, b.null_distribution, rtol=1e-5)
