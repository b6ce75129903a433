"""Bringing a test that an earlier release stored up to date."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from volroot.components.volatility import KernelVolatility
from volroot.data.sample import EmptySample
from volroot.models.breaks.zivot_andrews import ZivotAndrewsTest
from volroot.models.bubbles.bubble import BubbleTest
from volroot.models.random_root.random_coefficient import RandomCoefficientTest
from volroot.models.stationarity.kpss import KPSSTest
from volroot.models.unit_root.adaptive import AdaptiveTest
from volroot.models.unit_root.union import UnionTest
from volroot.models.unit_root.weighted import WeightedTest
from volroot.numerics.arrays import with_first
from volroot.options import as_keywords, brief, options_of

# What release 0.3 did, where a later one has an attribute to say so.
FORMER_BEHAVIOUR: dict[type, dict[str, Any]] = {
    KPSSTest: {"volatility": None, "_weighting": KernelVolatility()},
    BubbleTest: {"weighted": False},
    ZivotAndrewsTest: {"_lags_allow_for_break": False},
}


def upgrade(test: Any) -> None:
    state = vars(test)
    if "_setting" not in state:
        _recover_options(test)
    state["sample"] = sample = state.pop("_setting", state.get("sample"))
    if state.pop("_stand_in", False):
        state["sample"] = EmptySample(sample.terms, sample.timeline, sample.scale)
    for cls, attributes in FORMER_BEHAVIOUR.items():
        if isinstance(test, cls):
            state.update(attributes | state)
    if isinstance(test, ZivotAndrewsTest):
        state["_lags_allow_for_break"] &= test.rule.lags == "auto"
    defaults = {name: brief(value) for name, value in options_of(type(test)).items()}
    passed = dict(text.partition("=")[::2] for text in state.pop("_call"))
    state["_as_passed"] = defaults | passed


def _recover_options(test: Any) -> None:
    """Work out the arguments of a test from what release 0.1 or 0.2 made of them."""
    state, sample = vars(test), test.sample
    state.pop("_season", None)
    if isinstance(test, WeightedTest) and isinstance(test.volatility, np.ndarray):
        state["_known_volatility"] = test.volatility
        state["volatility"] = with_first(test.volatility) * sample.scale
    if isinstance(test, RandomCoefficientTest) and test.variances is not None:
        state["_known_variances"] = omega2, sigma2 = test.variances
        state["variances"] = omega2, sigma2 * sample.scale**2
    exog = pd.DataFrame(sample.terms.exog, sample.index)
    rule = (
        next(iter(test.tests.values())).rule
        if isinstance(test, UnionTest)
        else test.rule
    )
    found = {
        "trend": sample.terms.trend,
        "exog": exog if exog.size else None,
        "missing": "drop" if sample.dropped else "trim",
        "lags": rule.lags,
        "max_lags": rule.max_lags,
    }
    if "detrender" in state:
        found["detrend"] = test.detrender
    if isinstance(test, AdaptiveTest):
        found["df"] = test.score.df or options_of(AdaptiveTest)["df"]
    arguments = {"trend", "exog", "missing", *options_of(type(test))}
    found = {k: v for k, v in found.items() if k in arguments and not hasattr(test, k)}
    state.update(found)
    state["_call"] = tuple(as_keywords(type(test), found))
