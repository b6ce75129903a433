"""The former arguments and members of the public classes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any

from volroot import extending, storage
from volroot.averaging.shapes.likelihood import ShapeFits
from volroot.compat.attaching import (
    Borrowed,
    Derived,
    accept_keyword,
    attach,
    hide,
    load,
    rename,
)
from volroot.core.model import Model
from volroot.core.results import Caveat, Description
from volroot.core.test import HypothesisTest
from volroot.core.unit_root import UnitRootTest
from volroot.inference.engine import Inference, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.plan import Plan
from volroot.inference.sieve import SieveFits
from volroot.interface.options import check_choice
from volroot.interface.rendering import Summarised
from volroot.models.cointegration.johansen import JohansenTest
from volroot.models.random_root.random_coefficient import RandomCoefficientTest
from volroot.models.random_root.stochastic_unit_root import StochasticUnitRootTest
from volroot.models.volatility.constant import ConstantVolatilityTest
from volroot.models.volatility.stationary import StationaryVolatilityTest
from volroot.reporting.cells import Cell
from volroot.workflows.diagnosis.results import Diagnosis

TEST_METHODS = (
    *("altered", "keeps_volatility", "hypotheses", "evaluate_given", "increments"),
    *(
        "observe",
        "long_run_variance",
        "m_statistics",
        "sieve",
        "replicate",
        "bootstrap",
    ),
    *("simulation", "replicator", "infer", "asymptotic_nulls", "report"),
)
TRIAL_METHODS = (
    *("compute", "observe", "null_of", "limits"),
    *("counts_extreme_draws", "has_shipped_statistic"),
)
WEIGHTED: dict[str, Any] = {"scalar": True, "matrix": "matrix", "none": False}
FITS = {"sieve_fits": SieveFits, "shape_fits": ShapeFits}
STORED_NAMES = {
    "Doubt": "Caveat",
    "EmptySetting": "EmptySample",
    "MultiplePersistence": "MultipleEstimates",
    "PersistenceCell": "EstimateCell",
    "Wording": "Description",
}


def _fits_as_model(name: str, _: Evaluation, keywords: dict[str, Any]) -> None:
    fits = keywords.pop(name)
    if fits is not None or isinstance(keywords.get("model"), FITS[name]):
        keywords["model"] = fits


def _fits_of(kind: type, observed: Evaluation) -> Any:
    return observed.model if isinstance(observed.model, kind) else None


@dataclass(frozen=True, eq=False)
class KeptInSpecification:
    """The model of ``is_draw=True``: the lags and the volatility beside it."""

    lags: Any = None
    volatility: Any = None


@dataclass(frozen=True, eq=False)
class DrawSpecification(Specification):
    """One with ``is_draw=True``, whose model follows any change of the other fields."""

    def __post_init__(self) -> None:
        if isinstance(self.model, KeptInSpecification):
            kept = KeptInSpecification(self.lag_rule.lags, self.volatility)
            vars(self)["model"] = kept


def _draw_as_model(spec: Specification, keywords: dict[str, Any]) -> None:
    if (is_draw := keywords.pop("is_draw")) is not None and not is_draw:
        keywords["model"] = None
    elif is_draw and keywords.get("model") is None:
        lags = getattr(keywords.get("lag_rule"), "lags", None)
        keywords["model"] = KeptInSpecification(lags, keywords.get("volatility"))
        if type(spec) is Specification:
            object.__setattr__(spec, "__class__", DrawSpecification)


def _weighting_as_weighted(_: JohansenTest, keywords: dict[str, Any]) -> None:
    weighting = check_choice("weighting", keywords.pop("weighting"), WEIGHTED)
    keywords["weighted"] = WEIGHTED[weighting]


def _weighting(test: JohansenTest) -> str:
    return next(name for name, value in WEIGHTED.items() if value == test.weighted)


def _open_model(model: Any, state: dict[str, Any]) -> None:
    vars(model).update(state)
    load("states").upgrade_model(model)


def _open_data(item: Any, state: dict[str, Any]) -> None:
    vars(item).update(state)
    if getattr(item, "__dataclass_fields__", {}).keys() - vars(item).keys():
        load("states").upgrade_fields(item)


def install() -> None:
    attach(HypothesisTest, **{k: Borrowed("FormerMethods", k) for k in TEST_METHODS})
    attach(Trial, **{k: Borrowed("FormerTrialMethods", k) for k in TRIAL_METHODS})
    attach(Inference, nulls=Derived(lambda found: dict(found.distributions)))
    attach(Description, doubts=Derived(attrgetter("caveats")))
    attach(Cell, text=lambda cell, *shown: cell.findings(*shown) | cell.settings())
    attach(extending, Doubt=Caveat, __all__=[*extending.__all__, "Doubt"])
    rename(Plan, "effort", "relative_cost")
    rename(Diagnosis, "break_date", "volatility_break_date")

    for name, kind in FITS.items():
        accept_keyword(Evaluation, name, partial(_fits_as_model, name))
        setattr(Evaluation, name, Derived(partial(_fits_of, kind)))
    for cls in (Specification, DrawSpecification):
        accept_keyword(cls, "is_draw", _draw_as_model)
    attach(Specification, is_draw=Derived(lambda spec: bool(spec.model)))

    rename(JohansenTest, "seasons", "period")
    accept_keyword(JohansenTest, "weighting", _weighting_as_weighted)
    attach(JohansenTest, weighting=Derived(_weighting))
    hide(JohansenTest, ["weighting"])
    JohansenTest._fixed |= {"seasons", "weighting"}

    # These derived from it once, which programs may check.
    for test in (
        ConstantVolatilityTest,
        RandomCoefficientTest,
        StationaryVolatilityTest,
        StochasticUnitRootTest,
    ):
        UnitRootTest.register(test)

    attach(Model, __setstate__=_open_model)
    for stored in (Summarised, Description, Evaluation, Specification):
        attach(stored, __setstate__=_open_data)
    storage.HOME_OF |= {k: storage.HOME_OF[v] for k, v in STORED_NAMES.items()}
    storage.HOME_OF["FormerChoice"] = "volroot.compat.seasons", "FormerChoice"
