"""The tuned numbers of the regression on a trend."""

from dataclasses import dataclass

from volroot.interface.tuning import calibration, prior, switch


@dataclass(frozen=True)
class TrendTuning:
    """Regression on a trend"""

    #: The probability of a unit root.
    unit_root: float = prior(0.55)
    #: The local-to-unity parameter c doubles from this value on, and each value is this
    #: many times as likely as the one before.
    smallest_c: float = prior(2.5)
    decay: float = prior(0.85)
    #: The values of phi. They and the moving averages share half of the probability.
    autoregressions: tuple[float, ...] = prior((-0.5, -0.25, 0.2, 0.4, 0.6, 0.8))
    #: Under a unit root the stationary models keep some weight, and narrow the
    #: interval. So the unit root's own standard errors are widened by this factor.
    unit_root_widening: float = calibration(1.12, off=1.0)
    #: Where calm periods have the larger standardised shocks, the variances of the
    #: coefficients are raised to White's.
    whites_floor: bool = switch(True, off=False)


TREND = TrendTuning()
