"""The types that the hooks of a test or a component take and return."""

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.lags import LagRule
from volroot.core.results import Caveat, Description
from volroot.core.system import SystemTest
from volroot.core.two_step import TwoStepTest
from volroot.data.sample import Sample
from volroot.data.system import SystemSample, read_system
from volroot.inference.distributions import Distribution, FormulaDistribution
from volroot.inference.engine import Inference, Replicator, Trial
from volroot.inference.evaluation import BatchModel, KeptModel
from volroot.inference.plan import Plan
from volroot.inference.processes import Process, SeriesMaker, VectorProcess
from volroot.interface.options import fixed_options
from volroot.numerics.terms import Terms

__all__ = [
    "AuxiliaryRegression",
    "BatchModel",
    "Caveat",
    "Description",
    "Distribution",
    "FormulaDistribution",
    "Inference",
    "KeptModel",
    "LagRule",
    "Plan",
    "Process",
    "Replicator",
    "Sample",
    "SeriesMaker",
    "SystemSample",
    "SystemTest",
    "Terms",
    "Trial",
    "TwoStepTest",
    "VectorProcess",
    "fixed_options",
    "read_system",
]
