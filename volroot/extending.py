"""The types that the hooks of a test or a component take and return."""

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.lags import LagRule
from volroot.inference.distributions import Distribution, FormulaDistribution
from volroot.inference.engine import Trial
from volroot.inference.plan import Plan
from volroot.numerics.terms import Terms
from volroot.results.results import Doubt

__all__ = [
    "AuxiliaryRegression",
    "Distribution",
    "Doubt",
    "FormulaDistribution",
    "LagRule",
    "Plan",
    "Terms",
    "Trial",
]
