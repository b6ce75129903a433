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

from volroot.storage.dates import decode, encode, holds_dates

FORMAT_VERSION = 12
# The classes that are stored by name, wherever in the library they live.
STORED = """
_Product AdaptiveTest ADFTest ARLongRunVariance AuxiliaryRegression BreakResults
BubbleResults BubbleTest Caveat Cell ClosedForm CointegratingRank Comparison
ConfidenceCurve Constant ConstantVolatilityTest Dates Description Design Deterministics
DetrendResults Diagnoses Diagnosis DoubleShift DrawnDistribution Drift EmptySample
EngleGrangerResults EngleGrangerTest Episode ErrorCorrection EstimateCell Estimates
Evaluation Fitted FormulaDistribution FractionalVarianceRatioTest GARCH GLSDetrender
IntegrationOrder IteratedDetrender JohansenResults JohansenTest KernelLongRunVariance
KernelVolatility KPSSTest LagRule LikelihoodRatioTest Logistic LoMacKinlayResults
LoMacKinlayTest LongRunVarianceResults Mean ModelFits ModelsByRow MTest
MultipleEstimates MultipleResults MultipleTest OLSDetrender PairResults PairTest Path
Periodic Persistence PersistenceResults PhillipsPerronTest Procedure
RandomCoefficientResults RandomCoefficientTest Report Resampled RescaledTest Sample
Season SeasonalChoice SeasonalDesign SeasonalModel SeasonalResults SeasonalUnitRootTest
ShapeFit ShapeFits ShapeResults Shift ShockDensity ShortRun ShortRunModels SieveFits
Span Specification Stationarity StationaryVolatilityTest Stochastic
StochasticUnitRootTest System SystemDesign SystemSample Table
TabulatedDistribution Terms TestResults Timeline TimeTransformedMTest Trend
TrendBreakTest TwoSpeedVolatility UnionDistribution UnionResults UnionTest UnitRoot
UnitRootResults VarianceProfile VolatilityResults ZivotAndrewsTest
CausalityResults GrangerCausalityTest Prediction
MeanBreakResults MeanBreakTest MissedBreak Mixture Step TrendRegression TrendResults
NeededDifferences
FlooredDistribution RankCell RankEvidence Textbook
Dependence PanelCell PanelDesign PanelResults PanelSample PanelUnitRootTest
Equations ErrorCorrectionResults ErrorCorrectionTest FittedEquations LongRunCell
PanelErrorCorrectionResults PanelSystemSample
Cube Formula History LongFeatures LongForm RollingResults RollingTest
Contents SeriesRow UnitRootTable
"""
#: The module and the present name of each. This one is imported only when needed.
HOME_OF = {"Summary": ("volroot.reporting.summary", "Summary")}
# Cached values, which are worked out again when they are next needed.
DERIVED = {
    "endog",
    "null",
    "missed_break",
    "further_breaks",
    "trend_regression",
    "differenced",
    "volatility_results",
    "slowest_part",
    "_assigner",
    "_breaks",
    "_conventional",
    "_estimator",
    "_finished",
    "_fit",
    "_long_run",
    "_memo",
    "_model",
    "pvalues_alone",
    "_regression",
    "_screened",
}


def _stored_class(name: str) -> Any:
    module, present = HOME_OF[name]
    return getattr(importlib.import_module(module), present)


def _is_stored_class(value: Any) -> bool:
    return isinstance(value, type) and HOME_OF.get(value.__name__) == (
        value.__module__,
        value.__name__,
    )


def rebuild(version: int, name: str, items: tuple[Any, ...], attributes: Any) -> Any:
    """Return an object of a stored class, ready for pickle to fill in its state.

    `attributes` are those that hold a class, by its name, or dates, encoded. From
    format 6 the `items` of a tuple are encoded too.
    """
    if version > FORMAT_VERSION or name not in HOME_OF:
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
    if (prepare := getattr(instance, "_before_storing", None)) is not None:
        prepare()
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
    if isinstance(instance, float):
        items = tuple(map(encode, instance.__getnewargs__()))
    arguments = FORMAT_VERSION, type(instance).__name__, items, tuple(attributes)
    return rebuild, arguments, state or None


def register_loaded_classes() -> None:
    """Find where each listed class lives, and have pickle store it in this format."""
    names = set(STORED.split())
    for path, module in list(sys.modules.items()):
        for name in names & vars(module).keys() if path.startswith("volroot.") else ():
            if (cls := vars(module)[name]).__module__ == path:
                HOME_OF[name] = path, name
                copyreg.pickle(cls, reduce)
