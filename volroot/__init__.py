"""Unit root tests that stay valid when volatility changes."""

from volroot import compat, extending, simulation, storage
from volroot.components.detrending import (
    Detrender,
    DetrendResults,
    GLSDetrender,
    OLSDetrender,
)
from volroot.components.iterated import IteratedDetrender
from volroot.components.long_run_variance import (
    ARLongRunVariance,
    KernelLongRunVariance,
    LongRunVariance,
    LongRunVarianceResults,
)
from volroot.components.volatility import (
    KernelVolatility,
    VarianceProfile,
    VolatilityFilter,
)
from volroot.components.volatility_results import VolatilityResults
from volroot.components.weighting import TwoSpeedVolatility
from volroot.core.estimator import Estimator, EstimatorResults
from volroot.core.results import TestResults, UnitRootResults
from volroot.core.test import HypothesisTest
from volroot.core.unit_root import UnitRootTest
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis, Stationarity, UnitRoot
from volroot.interface.exceptions import (
    ConvergenceWarning,
    DataError,
    OptionError,
    SeasonalityWarning,
    VolrootError,
    VolrootWarning,
)
from volroot.models.breaks.results import BreakResults
from volroot.models.breaks.trend_break import TrendBreakTest
from volroot.models.breaks.zivot_andrews import ZivotAndrewsTest
from volroot.models.bubbles.bubble import BubbleTest
from volroot.models.bubbles.results import BubbleResults
from volroot.models.causality.granger import GrangerCausalityTest
from volroot.models.causality.results import CausalityResults
from volroot.models.cointegration.engle_granger import EngleGrangerTest
from volroot.models.cointegration.johansen import JohansenTest
from volroot.models.cointegration.relations import EngleGrangerResults
from volroot.models.cointegration.results import JohansenResults
from volroot.models.error_correction.error_correction import ErrorCorrectionTest
from volroot.models.error_correction.panel_results import PanelErrorCorrectionResults
from volroot.models.error_correction.results import ErrorCorrectionResults
from volroot.models.mean_breaks.mean_break import MeanBreakTest
from volroot.models.mean_breaks.results import MeanBreakResults
from volroot.models.panel.dependence import Dependence
from volroot.models.panel.panel import PanelUnitRootTest
from volroot.models.panel.results import PanelResults
from volroot.models.persistence.persistence import Persistence
from volroot.models.persistence.results import PersistenceResults
from volroot.models.random_root.random_coefficient import RandomCoefficientTest
from volroot.models.random_root.results import RandomCoefficientResults
from volroot.models.random_root.stochastic_unit_root import StochasticUnitRootTest
from volroot.models.random_walk.lo_mackinlay import LoMacKinlayTest
from volroot.models.random_walk.results import LoMacKinlayResults
from volroot.models.seasons.hegy import SeasonalUnitRootTest
from volroot.models.seasons.results import SeasonalResults
from volroot.models.stationarity.kpss import KPSSTest
from volroot.models.trend.regression import TrendRegression
from volroot.models.trend.results import TrendResults
from volroot.models.unit_root.adaptive import AdaptiveTest
from volroot.models.unit_root.adf import ADFTest
from volroot.models.unit_root.fractional import FractionalVarianceRatioTest
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest
from volroot.models.unit_root.m import MTest
from volroot.models.unit_root.phillips_perron import PhillipsPerronTest
from volroot.models.unit_root.rescaled import RescaledTest
from volroot.models.unit_root.results import ShapeResults, UnionResults
from volroot.models.unit_root.time_transformed import TimeTransformedMTest
from volroot.models.unit_root.union import UnionTest
from volroot.models.volatility.constant import ConstantVolatilityTest
from volroot.models.volatility.stationary import StationaryVolatilityTest
from volroot.reporting.comparison import Comparison, compare
from volroot.simulation import plot_envelope, power_envelope
from volroot.simulation.conformance import ConformanceError, check_test
from volroot.workflows.diagnosis.diagnosis import diagnose
from volroot.workflows.diagnosis.results import Diagnoses, Diagnosis
from volroot.workflows.integration import long_features as _stored  # noqa: F401
from volroot.workflows.integration.orders import integration_order
from volroot.workflows.integration.results import IntegrationOrder
from volroot.workflows.multiple.multiple import MultipleTest
from volroot.workflows.multiple.results import MultipleEstimates, MultipleResults
from volroot.workflows.pairs.results import PairResults
from volroot.workflows.pairs.screen import screen_pairs
from volroot.workflows.rolling.results import RollingResults
from volroot.workflows.rolling.rolling import RollingTest
from volroot.workflows.table.table import unit_root_table

storage.register_loaded_classes()
compat.install()
#: What a table of many was called while :class:`Persistence` was the only estimator.
MultiplePersistence = MultipleEstimates

__version__ = "0.6.0"

__all__ = [
    "ADFTest",
    "ARLongRunVariance",
    "AdaptiveTest",
    "BreakResults",
    "BubbleResults",
    "BubbleTest",
    "CausalityResults",
    "Comparison",
    "ConformanceError",
    "ConstantVolatilityTest",
    "ConvergenceWarning",
    "DataError",
    "Dependence",
    "DetrendResults",
    "Detrender",
    "Diagnoses",
    "Diagnosis",
    "EngleGrangerResults",
    "EngleGrangerTest",
    "ErrorCorrectionResults",
    "ErrorCorrectionTest",
    "Estimator",
    "EstimatorResults",
    "Evaluation",
    "FractionalVarianceRatioTest",
    "GLSDetrender",
    "GrangerCausalityTest",
    "HypothesisTest",
    "IntegrationOrder",
    "IteratedDetrender",
    "JohansenResults",
    "JohansenTest",
    "KPSSTest",
    "KernelLongRunVariance",
    "KernelVolatility",
    "LikelihoodRatioTest",
    "LoMacKinlayResults",
    "LoMacKinlayTest",
    "LongRunVariance",
    "LongRunVarianceResults",
    "MTest",
    "MeanBreakResults",
    "MeanBreakTest",
    "MultipleEstimates",
    "MultiplePersistence",
    "MultipleResults",
    "MultipleTest",
    "NullHypothesis",
    "OLSDetrender",
    "OptionError",
    "PairResults",
    "PanelErrorCorrectionResults",
    "PanelResults",
    "PanelUnitRootTest",
    "Persistence",
    "PersistenceResults",
    "PhillipsPerronTest",
    "RandomCoefficientResults",
    "RandomCoefficientTest",
    "RescaledTest",
    "RollingResults",
    "RollingTest",
    "SeasonalResults",
    "SeasonalUnitRootTest",
    "SeasonalityWarning",
    "ShapeResults",
    "Specification",
    "Stationarity",
    "StationaryVolatilityTest",
    "StochasticUnitRootTest",
    "TestResults",
    "TimeTransformedMTest",
    "TrendBreakTest",
    "TrendRegression",
    "TrendResults",
    "TwoSpeedVolatility",
    "UnionResults",
    "UnionTest",
    "UnitRoot",
    "UnitRootResults",
    "UnitRootTest",
    "VarianceProfile",
    "VolatilityFilter",
    "VolatilityResults",
    "VolrootError",
    "VolrootWarning",
    "ZivotAndrewsTest",
    "check_test",
    "compare",
    "diagnose",
    "extending",
    "integration_order",
    "plot_envelope",
    "power_envelope",
    "screen_pairs",
    "simulation",
    "unit_root_table",
]
