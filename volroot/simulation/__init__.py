"""A Monte Carlo laboratory: volatility models, designs, studies and the envelope."""

from volroot.simulation.design import Design
from volroot.simulation.envelope import power_envelope
from volroot.simulation.panel_design import PanelDesign
from volroot.simulation.presentation import paper_table, plot_envelope, plot_power
from volroot.simulation.procedure import Procedure
from volroot.simulation.resampled import Resampled
from volroot.simulation.seasonal_design import SeasonalDesign
from volroot.simulation.study import run_study, simulate_statistics
from volroot.simulation.system_design import SystemDesign
from volroot.simulation.volatility import (
    GARCH,
    Constant,
    DoubleShift,
    Logistic,
    Path,
    Periodic,
    Shift,
    Stochastic,
    Trend,
    VolatilityModel,
)

__all__ = [
    "GARCH",
    "Constant",
    "Design",
    "DoubleShift",
    "Logistic",
    "PanelDesign",
    "Path",
    "Periodic",
    "Procedure",
    "Resampled",
    "SeasonalDesign",
    "Shift",
    "Stochastic",
    "SystemDesign",
    "Trend",
    "VolatilityModel",
    "paper_table",
    "plot_envelope",
    "plot_power",
    "power_envelope",
    "run_study",
    "simulate_statistics",
]
