"""A made-up series for old code that expects every template to hold one."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property, wraps
from typing import Any

import numpy as np

from volroot.compat.attach import extends
from volroot.data.sample import MIN_POINTS, EmptySetting, Sample, Setting, read_sample
from volroot.exceptions import SeasonalityWarning, each_warning_once
from volroot.models.base import HypothesisTest
from volroot.numerics.arrays import Array
from volroot.numerics.filters import cumulate
from volroot.options import check_integer, is_shipped

LABEL = "stand-in of a template, not data"


def stand_in_series(nobs: int) -> Array:
    steps = np.random.default_rng(0).random(nobs - 1)
    # A largest step of about 1.5 leaves Sample.scale at one, so options given
    # in the units of the series carry over to the batches.
    steps = (steps - 0.5) * 0.2
    steps[len(steps) // 2 : len(steps) // 2 + 2] = 1.5, -1.5
    return cumulate(steps)


def _stand_in_sample(setting: Setting) -> Sample:
    sample = read_sample(stand_in_series(len(setting)), "n")
    work = setting.terms.clear(sample.values)
    sample = replace(sample, work=work, terms=setting.terms, name=LABEL)
    vars(sample)["season"] = None
    return sample


_without_data = vars(HypothesisTest)["template"].__func__


@extends(HypothesisTest)
class _Templates:
    @cached_property
    def sample(self: Any) -> Sample:
        return _stand_in_sample(self._setting)

    @classmethod
    @wraps(_without_data)
    def template(cls: Any, nobs: int, **options: Any) -> Any:
        if is_shipped(cls.__init__) or not is_shipped(cls.compute):
            return _without_data(cls, nobs, **options)
        # A constructor written before `compute` may do anything with its series.
        series = stand_in_series(check_integer("nobs", nobs, MIN_POINTS))
        with each_warning_once(SeasonalityWarning):
            test = cls(series, **options)
        test._stand_in = True
        return test


@extends(EmptySetting)
class _Settings:
    def __getattr__(self: Any, name: str) -> Any:
        """Serve a component's ``for_sample``, which was always given a sample."""
        if name.startswith("_") or "terms" not in vars(self):
            raise AttributeError(name)
        return getattr(_stand_in_sample(self), name)
