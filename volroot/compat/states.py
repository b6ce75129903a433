"""Bringing the state in a pickle of release 0.1 or 0.2 up to date."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from volroot.compat.attach import extends
from volroot.models.base import HypothesisTest
from volroot.models.random_root.random_coefficient import RandomCoefficientTest
from volroot.models.unit_root.adaptive import AdaptiveTest
from volroot.models.unit_root.union import UnionTest
from volroot.models.unit_root.weighted import WeightedTest
from volroot.numerics.arrays import with_first
from volroot.numerics.terms import POLYNOMIAL_NAMES, TRENDS
from volroot.options import as_keywords, defaults_of
from volroot.results.results import UnitRootResults


@extends(UnitRootResults)
class _Results:
    def __setstate__(self: Any, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_nulls" in state:
            vars(self)["_distributions"] = vars(self).pop("_nulls")


@extends(HypothesisTest)
class _Tests:
    def __setstate__(self: Any, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_setting" not in state:
            _upgrade(self)


def _upgrade(test: Any) -> None:
    """Work out the arguments of a test from what its constructor made of them."""
    state, sample = vars(test), test.sample
    state["_setting"] = sample
    state.pop("_season", None)
    if isinstance(test, WeightedTest) and isinstance(test.volatility, np.ndarray):
        state["_known_volatility"] = test.volatility
        state["volatility"] = with_first(test.volatility) * sample.scale
    if isinstance(test, RandomCoefficientTest) and test.variances is not None:
        state["_known_variances"] = omega2, sigma2 = test.variances
        state["variances"] = omega2, sigma2 * sample.scale**2
    names, matrix = sample.terms.names, sample.terms.matrix
    degree = sum(a == b for a, b in zip(names, POLYNOMIAL_NAMES, strict=False))
    exog = pd.DataFrame(matrix[degree:].T, sample.index, list(names[degree:]))
    rule = (
        next(iter(test.tests.values())).rule
        if isinstance(test, UnionTest)
        else test.rule
    )
    found = {
        "trend": TRENDS[degree],
        "exog": exog if exog.size else None,
        "missing": "drop" if sample.dropped else "trim",
        "lags": rule.lags,
        "max_lags": rule.max_lags,
    }
    if "detrender" in state:
        found["detrend"] = test.detrender
    if isinstance(test, AdaptiveTest):
        found["df"] = test.score.df or defaults_of(AdaptiveTest)["df"]
    arguments = {*defaults_of(HypothesisTest), *defaults_of(test.__class__)}
    found = {k: v for k, v in found.items() if k in arguments and not hasattr(test, k)}
    state.update(found)
    state["_call"] = tuple(as_keywords(type(test), found))
