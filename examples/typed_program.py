"""A user's program, which ``.ci/run`` checks with ``mypy --strict``.

Strict mode reports an ignore that is not needed, so each one here is a mistake that the
annotations must catch.
"""

import numpy as np
import pandas as pd
from typing_extensions import assert_type

import volroot as vr

walks = np.random.default_rng(0).standard_normal((100, 2)).cumsum(axis=0)
frame = pd.DataFrame(walks, columns=["a", "b"])
y = frame["a"]

adf = vr.ADFTest(y, trend="ct", statistic="coefficient").fit(method="asymptotic")
assert_type(adf, vr.UnitRootResults)
assert_type(adf.reject(0.01), bool)
assert_type(vr.BubbleTest([*y]).fit(rng=0), vr.BubbleResults)
assert_type(vr.TrendBreakTest(walks[:, 0]).fit(rng=0), vr.BreakResults)
assert_type(vr.SeasonalUnitRootTest(y, period=4).fit().period, int)
assert_type(vr.JohansenTest(frame, weighted="matrix").fit().rank, int)
assert_type(vr.EngleGrangerTest.from_formula("a ~ b", frame).fit().half_life, float)
assert_type(vr.ErrorCorrectionTest(frame).fit().adjustment, float)
assert_type(vr.Persistence(y).fit().conf_int(), tuple[float, float])
assert_type(vr.MultipleTest(frame, correction="holm").fit(), vr.MultipleResults)
assert_type(vr.RollingTest(y, window=90).fit().update([0.0]), vr.RollingResults)
assert_type(vr.diagnose(walks[:, 0], decisive="adf"), vr.Diagnosis)
assert_type(vr.diagnose(frame)["a"].reject(0.1), bool)


def mistakes() -> None:
    vr.ADFTest(y, statistic="tau")  # type: ignore[arg-type]
    vr.ADFTest(None)  # type: ignore[arg-type]
    vr.BubbleTest(y).fit(method="bootstrapped")  # type: ignore[arg-type]
    vr.BubbleTest(y).fit(draws=99)  # type: ignore[call-arg]
    vr.MultipleTest(frame, correction="fdr")  # type: ignore[arg-type]
    print(adf.rank)  # type: ignore[attr-defined]
