"""Properties that hold for every series."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_same, every_test, quick, rough_walk

# One generated series in a thousand looks seasonal, which is beside the point here.
pytestmark = pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
seeded = settings(max_examples=8, deadline=None, derandomize=True, database=None)
series = st.builds(rough_walk, st.integers(40, 120), st.integers(0, 10_000))
sizes = st.floats(-1e4, 1e4)


@every_test
@seeded
@given(y=series, level=sizes, power=st.floats(-100, 100), flip=st.booleans())
def test_level_scale_and_sign(test, y, level, power, flip):
    changed = (y + level) * 10.0**power * (-1 if flip else 1)
    assert_same(quick(test(changed)), quick(test(y)), rtol=1e-5)


@every_test
@seeded
@given(y=series, level=sizes, slope=sizes, jump=sizes)
def test_trend_and_further_terms(test, y, level, slope, jump):
    time = np.arange(len(y))
    options = {"trend": "ct", "exog": time > 20}
    changed = y + level + slope * time + jump * (time > 20)
    assert_same(quick(test(changed, **options)), quick(test(y, **options)), rtol=1e-5)
