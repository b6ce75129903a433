"""Unit root tests that stay valid when volatility changes."""

from volroot import simulation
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
from volroot.exceptions import (
    ConvergenceWarning,
    DataError,
    OptionError,
    SeasonalityWarning,
    VolrootError,
    VolrootWarning,
)
from volroot.models.adaptive import AdaptiveTest
from volroot.models.adf import ADFTest
from volroot.models.base import UnitRootTest
from volroot.models.constant_volatility import ConstantVolatilityTest
from volroot.models.evaluation import Evaluation
from volroot.models.fractional import FractionalVarianceRatioTest
from volroot.models.likelihood_ratio import LikelihoodRatioTest
from volroot.models.m import MTest
from volroot.models.random_coefficient import RandomCoefficientTest
from volroot.models.rescaled import RescaledTest
from volroot.models.stationary_volatility import StationaryVolatilityTest
from volroot.models.stochastic_unit_root import StochasticUnitRootTest
from volroot.models.time_transformed import TimeTransformedMTest
from volroot.models.union import UnionTest
from volroot.results.comparison import Comparison, compare
from volroot.results.diagnosis import Diagnosis
from volroot.results.integration import IntegrationOrder
from volroot.results.multiple import MultipleResults
from volroot.results.random_coefficient import RandomCoefficientResults
from volroot.results.results import UnitRootResults
from volroot.results.union import UnionResults
from volroot.simulation import plot_envelope, power_envelope
from volroot.workflows.diagnosis import diagnose
from volroot.workflows.integration import integration_order
from volroot.workflows.multiple import MultipleTest

__version__ = "0.2.0"

__all__ = [
    "ADFTest",
    "ARLongRunVariance",
    "AdaptiveTest",
    "Comparison",
    "ConstantVolatilityTest",
    "ConvergenceWarning",
    "DataError",
    "DetrendResults",
    "Detrender",
    "Diagnosis",
    "Evaluation",
    "FractionalVarianceRatioTest",
    "GLSDetrender",
    "IntegrationOrder",
    "IteratedDetrender",
    "KernelLongRunVariance",
    "KernelVolatility",
    "LikelihoodRatioTest",
    "LongRunVariance",
    "LongRunVarianceResults",
    "MTest",
    "MultipleResults",
    "MultipleTest",
    "OLSDetrender",
    "OptionError",
    "RandomCoefficientResults",
    "RandomCoefficientTest",
    "RescaledTest",
    "SeasonalityWarning",
    "StationaryVolatilityTest",
    "StochasticUnitRootTest",
    "TimeTransformedMTest",
    "UnionResults",
    "UnionTest",
    "UnitRootResults",
    "UnitRootTest",
    "VarianceProfile",
    "VolatilityFilter",
    "VolatilityResults",
    "VolrootError",
    "VolrootWarning",
    "compare",
    "diagnose",
    "integration_order",
    "plot_envelope",
    "power_envelope",
    "simulation",
]
