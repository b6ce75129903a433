"""The tuned numbers of the regression on a trend."""

from dataclasses import dataclass

from volroot.interface.tuning import calibration, prior, switch


@dataclass(frozen=True)
class TrendTuning:
    """Regression on a trend"""

    #: The prior probability of a unit root.
    unit_root: float = prior(0.55)
    #: The grid of the local-to-unity parameter c starts at ``smallest_c`` and then
    #: doubles. Each c has ``decay`` times the prior probability of the c before it.
    smallest_c: float = prior(2.5)
    decay: float = prior(0.85)
    #: The coefficients phi of the AR(1) models of serial correlation. These models and
    #: the moving averages share half of the prior probability, and white noise has the
    #: rest.
    autoregressions: tuple[float, ...] = prior((-0.5, -0.25, 0.2, 0.4, 0.6, 0.8))
    #: The standard errors of the models with a unit root are multiplied by this factor.
    #: When the errors have a unit root, the stationary models still keep some posterior
    #: probability, and would make the interval too narrow.
    unit_root_widening: float = calibration(1.12, off=1.0)
    #: If the standardised shocks are larger in calm periods, the variances of the
    #: coefficients are raised by the ratio of White's variance of a weighted mean to
    #: the usual one.
    whites_floor: bool = switch(True, off=False)


TREND = TrendTuning()
