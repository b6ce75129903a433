"""Bringing what an earlier release stored up to date."""

from __future__ import annotations

import re
from dataclasses import MISSING, fields
from functools import singledispatch
from typing import Any

import numpy as np
import pandas as pd

from volroot.compat.members import WEIGHTED, KeptInSpecification
from volroot.compat.seasons import FormerChoice
from volroot.components.volatility import KernelVolatility
from volroot.core.results import Description
from volroot.data.sample import EmptySample
from volroot.inference.evaluation import Evaluation, Specification
from volroot.interface.options import as_keywords, brief, options_of
from volroot.models.breaks.zivot_andrews import ZivotAndrewsTest
from volroot.models.bubbles.bubble import BubbleTest
from volroot.models.cointegration.johansen import JohansenTest
from volroot.models.cointegration.results import JohansenResults
from volroot.models.persistence.persistence import Persistence
from volroot.models.random_root.random_coefficient import RandomCoefficientTest
from volroot.models.seasons.hegy import SeasonalUnitRootTest
from volroot.models.seasons.short_run import SeasonalChoice
from volroot.models.stationarity.kpss import KPSSTest
from volroot.models.unit_root.adaptive import AdaptiveTest
from volroot.models.unit_root.results import ShapeResults
from volroot.models.unit_root.union import UnionTest
from volroot.models.unit_root.weighted import WeightedTest
from volroot.numerics.arrays import with_first
from volroot.workflows.diagnosis.episodes import episodes_of
from volroot.workflows.diagnosis.mean import Mean, breaks_of
from volroot.workflows.diagnosis.results import Diagnosis
from volroot.workflows.diagnosis.story import CONVENTIONAL
from volroot.workflows.integration.results import IntegrationOrder
from volroot.workflows.multiple.results import MultipleResults

# What release 0.3 did, where a later one has an attribute to say so.
FORMER_BEHAVIOUR: dict[type, dict[str, Any]] = {
    KPSSTest: {"volatility": None, "_weighting": KernelVolatility()},
    BubbleTest: {"weighted": False},
    ZivotAndrewsTest: {"_lags_allow_for_break": False},
}


# Fields that have been renamed, besides those that only lost an underscore.
FORMER_FIELDS = {
    "_method_line": "method_in_words",
    "_nulls": "_distributions",
    "_pages": "_results",
    "_wording": "about",
    "break_date": "volatility_break_date",
    "doubts": "caveats",
}


def upgrade_fields(item: Any) -> None:
    """Give a dataclass every field that it has today, under its present name."""
    state, known = vars(item), {each.name: each for each in fields(item)}
    for stored in state.keys() - known.keys():
        if (name := FORMER_FIELDS.get(stored, stored.lstrip("_"))) in known:
            state[name] = state.pop(stored)
    _derive(item, state)
    for name in known.keys() - state.keys():
        if (make := known[name].default_factory) is not MISSING:
            state[name] = make()
        elif known[name].default is not MISSING:
            state[name] = known[name].default


@singledispatch
def _derive(item: Any, state: dict[str, Any]) -> None:
    """Work out the newer fields from those that were stored."""


@_derive.register(Description)
def _(about: Description, state: dict[str, Any]) -> None:
    line = dict(about.facts).get("Lags", "none")
    state["lags"] = (
        "averaged" if line.startswith("averaged") else line.partition(" (")[0]
    )
    state["labels"] = (("point_optimal", "point-optimal"), *about.labels)


@_derive.register(Evaluation)
def _(observed: Evaluation, state: dict[str, Any]) -> None:
    sieve, shapes = (state.pop(name, None) for name in ("sieve_fits", "shape_fits"))
    state["model"] = shapes or sieve


@_derive.register(Specification)
def _(spec: Specification, state: dict[str, Any]) -> None:
    if state.pop("is_draw", False):
        state["model"] = KeptInSpecification(spec.lag_rule.lags, spec.volatility)


@_derive.register(ShapeResults)
def _(results: ShapeResults, state: dict[str, Any]) -> None:
    if (terms := state.pop("_exog", None)) is not None:
        state["_further_terms"] = tuple(filter(None, re.split(r", (?![^(]*\))", terms)))


@_derive.register(JohansenResults)
def _(results: JohansenResults, state: dict[str, Any]) -> None:
    is_max = ("Statistic", "maximum eigenvalue") in results.about.facts
    state["statistic_kind"] = "max" if is_max else "trace"


@_derive.register(MultipleResults)
def _(many: MultipleResults, state: dict[str, Any]) -> None:
    if state.get("_findings") is None:
        state.update(_findings={}, _of_draws=())


@_derive.register(IntegrationOrder)
def _(found: IntegrationOrder, state: dict[str, Any]) -> None:
    if state.get("_reasons") is None:
        orders, step = found._orders.items(), found.seasonal_step
        state["_reasons"] = {
            k: "limit" if d == found.max_order else "reverts" for k, d in orders
        }
        state["_drifting"] = tuple({*step} - {*step.rejected}) if step else ()
        state["_shown"] = tuple(found.steps)


@_derive.register(Diagnosis)
def _(diagnosis: Diagnosis, state: dict[str, Any]) -> None:
    if state.get("_episodes") is None:
        state["_episodes"] = episodes_of(diagnosis.results[CONVENTIONAL].sample)
        if isinstance(found := diagnosis.decisive_results, ShapeResults):
            state["_mean"] = Mean(found.shape, found.break_dates, found.description)
    if not state.get("_samples"):
        _from_format_7(diagnosis, state)


def _from_format_7(diagnosis: Diagnosis, state: dict[str, Any]) -> None:
    """Give a diagnosis its own sample, and the rows of its mean's break."""
    sample, mean = diagnosis.decisive_results.sample, state.get("_mean")
    if mean is not None:
        sample = diagnosis.results.get(CONVENTIONAL, diagnosis.decisive_results).sample
        rows = tuple(map(sample.index.get_loc, mean.dates))
        shifts, bends = breaks_of(mean.shape, rows)
        state["_mean"] = mean._replace(shifts=shifts, bends=bends, is_confirmed=None)
    period = state.get("seasonal_period")
    state.update(_samples=(sample,), seasonal_periods=(period,) if period else ())


def upgrade_model(model: Any) -> None:
    state = vars(model)
    if "_as_passed" not in state:
        _from_release_0_3(model)
    if isinstance(model, JohansenTest) and "weighted" not in state:
        state.update(
            weighted=WEIGHTED[state.pop("weighting")], period=state.pop("seasons")
        )
    if isinstance(model, SeasonalUnitRootTest) and "_choice" not in state:
        choice = SeasonalChoice if state.pop("_is_current", False) else FormerChoice
        state["_choice"] = choice(
            model.period, state.pop("_most"), state.pop("_bound"), model.weighted
        )
    if isinstance(model, Persistence):
        state.setdefault("weighted", True)


def _from_release_0_3(test: Any) -> None:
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
