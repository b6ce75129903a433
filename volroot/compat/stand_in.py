"""A made-up series for old code that expects every template to hold one."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from volroot.data.sample import BaseSample, EmptySample, Sample, read_sample
from volroot.interface.exceptions import SeasonalityWarning, each_warning_once
from volroot.numerics.arrays import Array
from volroot.numerics.filters import cumulate

LABEL = "stand-in of a template, not data"


def stand_in_series(nobs: int) -> Array:
    steps = np.random.default_rng(0).random(nobs - 1)
    # A largest step of about 1.5 leaves Sample.scale at one, so options given
    # in the units of the series carry over to the batches.
    steps = (steps - 0.5) * 0.2
    steps[len(steps) // 2 : len(steps) // 2 + 2] = 1.5, -1.5
    return cumulate(steps)


def stand_in_sample(empty: BaseSample) -> Sample:
    sample = read_sample(stand_in_series(len(empty)), "n")
    work = empty.terms.clear(sample.values)
    sample = replace(sample, work=work, terms=empty.terms, name=LABEL)
    vars(sample)["season"] = None
    return sample


def template(cls: type, nobs: int, options: dict[str, Any]) -> Any:
    """Build a template with a constructor that may do anything with its series."""
    series = stand_in_series(nobs)
    with each_warning_once(SeasonalityWarning):
        test = cls(series, **options)
    test.sample = EmptySample(test.terms, test.sample.timeline, test.sample.scale)
    return test
