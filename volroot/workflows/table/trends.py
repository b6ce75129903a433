"""Whether a row of a unit root table gets a linear trend."""

from __future__ import annotations

from contextlib import suppress
from statistics import NormalDist

import pandas as pd

from volroot.data.sample import Sample, read_sample
from volroot.interface.exceptions import DataError, VolrootWarning, each_warning_once
from volroot.models.trend.regression import TrendRegression
from volroot.numerics.arrays import difference
from volroot.numerics.drift import drift_ratio
from volroot.workflows.table.order import LEVEL

NORMAL_POINT = NormalDist().inv_cdf(1 - LEVEL / 2)


def has_trend(sample: Sample, period: float | None) -> bool:
    """Whether the mean change or the slope differs from zero.

    The first finds the drift of a random walk, and the second a trend in noise. Either
    will do, since a missing trend costs far more power than a needless one.
    """
    if drift_ratio(difference(sample.work)) > NORMAL_POINT:
        return True
    with each_warning_once(VolrootWarning):
        slope = TrendRegression(sample.to_pandas(), period=period).fit()
    return bool(slope.pvalues["trend"] <= LEVEL)


def average_has_trend(units: pd.DataFrame, period: float | None) -> bool:
    # Summed from the changes, the average does not jump when a unit enters.
    average = units.diff().mean(axis=1).fillna(0).cumsum()
    with suppress(DataError), each_warning_once(VolrootWarning):
        return has_trend(read_sample(average, "c"), period)
    return False
