"""What a diagnosis adds on request: a trend's slope, and breaks beyond the first."""

from __future__ import annotations

import contextlib

from volroot.data.sample import Sample
from volroot.exceptions import VolrootError, holding_warnings
from volroot.models.trend.regression import TrendRegression
from volroot.models.trend.results import TrendResults
from volroot.numerics.shapes import SHAPES


def with_shape(sample: Sample, shape: str, row: int) -> Sample:
    """Return the sample with the terms of a shape that breaks at this row."""
    columns = SHAPES[shape].columns(len(sample), row)
    trend = "c" if columns.pop("slope", None) is None else "ct"
    return sample.with_terms(sample.terms.with_trend(trend, columns))


def fit_trend(sample: Sample) -> TrendResults | None:
    # The diagnosis has given every warning about the sample already.
    with contextlib.suppress(VolrootError), holding_warnings():
        return TrendRegression(sample).fit()
    return None
