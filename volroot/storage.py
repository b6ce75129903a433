"""The stored format: a version, and each object's class by name, not by path.

A pickle refers to nothing in the library but :func:`rebuild` and the exceptions, so
classes are free to move. This module and that function must stay where they are.
"""

from __future__ import annotations

import copyreg
import importlib
import pickle
import sys
from typing import Any

from volroot.stored_dates import decode, encode, holds_dates

FORMAT_VERSION = 6
# Where each stored class lives now. One that is renamed goes into `FORMER_NAMES`.
HOMES = {
    "numerics.terms": "Terms",
    "numerics.short_run": "ShortRunModels",
    "numerics.outliers": "Episode",
    "numerics.likelihood": "ModelFits",
    "numerics.shape_likelihood": "ShapeFit ShapeFits",
    "data.dates": "Dates",
    "data.timeline": "Timeline",
    "data.seasonality": "Season",
    "data.sample": "Sample EmptySample",
    "data.system": "SystemSample",
    "components.auxiliary": "AuxiliaryRegression",
    "components.detrending": "DetrendResults GLSDetrender OLSDetrender",
    "components.iterated": "IteratedDetrender",
    "components.lags": "LagRule",
    "components.long_run_variance": (
        "ARLongRunVariance KernelLongRunVariance LongRunVarianceResults"
    ),
    "components.volatility": "KernelVolatility VarianceProfile",
    "components.volatility_results": "VolatilityResults",
    "components.weighting": "TwoSpeedVolatility",
    "inference.distributions": (
        "DrawnDistribution FormulaDistribution TabulatedDistribution"
    ),
    "inference.evaluation": "Evaluation Specification",
    "inference.hypotheses": "Stationarity UnitRoot",
    "inference.asymptotic": "ClosedForm",
    "inference.sieve": "SieveFits",
    "results.diagnosis": "Diagnoses Diagnosis Drift Mean",
    "results.formats": "Span",
    "results.integration": "IntegrationOrder",
    "results.multiple": "MultiplePersistence MultipleResults",
    "results.results": "Caveat Description Fitted TestResults UnitRootResults",
    "reporting.cells": "Cell PersistenceCell",
    "reporting.comparison": "Comparison",
    "reporting.report": "Report",
    "reporting.table": "Table",
    "reporting.summary": "Summary",
    "models.random_root.estimation": "Estimates",
    "models.random_root.random_coefficient": "RandomCoefficientTest",
    "models.random_root.results": "RandomCoefficientResults",
    "models.random_root.stochastic_unit_root": "StochasticUnitRootTest",
    "models.unit_root.adaptive": "AdaptiveTest",
    "models.unit_root.adf": "ADFTest",
    "models.unit_root.densities": "ShockDensity",
    "models.unit_root.fractional": "FractionalVarianceRatioTest",
    "models.unit_root.likelihood_ratio": "LikelihoodRatioTest",
    "models.unit_root.m": "MTest",
    "models.unit_root.rescaled": "RescaledTest",
    "models.unit_root.results": "ShapeResults UnionResults",
    "models.unit_root.time_transformed": "TimeTransformedMTest",
    "models.unit_root.union": "UnionDistribution UnionTest",
    "models.volatility.constant": "ConstantVolatilityTest",
    "models.volatility.stationary": "StationaryVolatilityTest",
    "models.unit_root.phillips_perron": "PhillipsPerronTest",
    "models.stationarity.kpss": "KPSSTest",
    "models.breaks.results": "BreakResults",
    "models.breaks.trend_break": "TrendBreakTest",
    "models.breaks.zivot_andrews": "ZivotAndrewsTest",
    "models.bubbles.bubble": "BubbleTest",
    "models.bubbles.results": "BubbleResults",
    "models.persistence.persistence": "Persistence",
    "results.persistence": "ConfidenceCurve PersistenceResults",
    "models.cointegration.engle_granger": "EngleGrangerTest",
    "models.cointegration.johansen": "JohansenTest PairTest",
    "models.cointegration.results": "EngleGrangerResults JohansenResults",
    "models.cointegration.short_run": "ShortRun",
    "models.cointegration.system": "CointegratingRank System",
    "models.cointegration.vecm": "Deterministics ErrorCorrection",
    "models.seasons.hegy": "SeasonalUnitRootTest",
    "models.seasons.results": "SeasonalResults",
    "models.random_walk.lo_mackinlay": "LoMacKinlayTest",
    "models.random_walk.results": "LoMacKinlayResults",
    "simulation.seasonal_design": "SeasonalDesign",
    "results.pairs": "PairResults",
    "simulation.system_design": "SystemDesign",
    "workflows.multiple": "MultipleTest",
    "simulation.design": "Design",
    "simulation.procedure": "Procedure",
    "simulation.resampled": "Resampled",
    "simulation.volatility": (
        "Constant DoubleShift GARCH Logistic Path Periodic Shift Stochastic Trend "
        "_Product"
    ),
}
MODULE_OF = {n: f"volroot.{m}" for m, names in HOMES.items() for n in names.split()}
# Cached values, which are worked out again when they are next needed.
DERIVED = {
    "endog",
    "null",
    "differenced",
    "volatility_results",
    "slowest_part",
    "_estimator",
    "_finished",
    "pvalues_alone",
}
FORMER_NAMES = {
    "Doubt": "Caveat",
    "EmptySetting": "EmptySample",
    "Wording": "Description",
}
# Fields that have been renamed, besides those that only lost an underscore.
FORMER_FIELDS = {
    "_method_line": "method_in_words",
    "_nulls": "_distributions",
    "_wording": "about",
    "doubts": "caveats",
}


class RenamedFields:
    """A dataclass that opens with its fields under their present names."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        fields = getattr(self, "__dataclass_fields__", {})
        for stored, value in state.items():
            name = FORMER_FIELDS.get(stored, stored.lstrip("_"))
            vars(self)[name if name in fields and stored not in fields else stored] = (
                value
            )


def _stored_class(name: str) -> Any:
    return getattr(importlib.import_module(MODULE_OF[name]), name)


def _is_stored_class(value: Any) -> bool:
    return isinstance(value, type) and MODULE_OF.get(value.__name__) == value.__module__


def rebuild(version: int, name: str, items: tuple[Any, ...], attributes: Any) -> Any:
    """Return an object of a stored class, ready for pickle to fill in its state.

    `attributes` are those that hold a class, by its name, or dates, encoded. From
    format 6 the `items` of a tuple are encoded too.
    """
    name = FORMER_NAMES.get(name, name)
    if version > FORMAT_VERSION or name not in MODULE_OF:
        raise pickle.UnpicklingError(
            f"This {name} was stored by a later release of volroot, in format "
            f"{version}. Upgrade volroot to open it."
        )
    cls = _stored_class(name)
    instance = cls.__new__(cls, *(map(decode, items) if version >= 6 else items))
    for attribute, stored in attributes:
        is_class = isinstance(stored, str)
        vars(instance)[attribute] = (
            _stored_class(stored) if is_class else decode(stored)
        )
    return instance


def reduce(instance: Any) -> tuple[Any, ...]:
    """Return what pickle stores of an object of a listed class."""
    state, attributes = {}, list[tuple[str, Any]]()
    for key, value in getattr(instance, "__dict__", {}).items():
        if key in DERIVED:
            continue
        if _is_stored_class(value):
            attributes.append((key, value.__name__))
        elif holds_dates(value):
            attributes.append((key, encode(value)))
        else:
            state[key] = value
    items = tuple(map(encode, instance)) if isinstance(instance, tuple) else ()
    arguments = FORMAT_VERSION, type(instance).__name__, items, tuple(attributes)
    return rebuild, arguments, state or None


def register_loaded_classes() -> None:
    """Have pickle store in this format every listed class that is imported by now."""
    for name, module in MODULE_OF.items():
        if module in sys.modules:
            copyreg.pickle(_stored_class(name), reduce)
