"""The tuned numbers of the error correction test."""

import math
from dataclasses import dataclass

from volroot.interface.tuning import calibration, switch, threshold


@dataclass(frozen=True)
class ErrorCorrectionTuning:
    """The long run in one equation"""

    #: A panel may have a moving average that all its series share. Its coefficient is
    #: searched for between these two values, in steps of the third.
    theta_range: tuple[float, float, float] = switch((-0.75, 0.8, 0.025), off=(0, 0, 1))
    #: A panel gets at least one lag if the first autocorrelation of the changes on the
    #: left is this many standard errors below zero. The mean of many t ratios feels
    #: serial correlation that is too slight for a criterion to find.
    negative_hint: float = switch(1.0, off=math.inf)
    #: The draws of a panel have a common drift if its t ratio is beyond this.
    clear_drift: float = switch(2.0, off=math.inf)
    #: The units' drifts differ in the draws if their variance exceeds that of their
    #: errors by this many standard errors.
    clear_dispersion: float = switch(2.5, off=math.inf)
    #: The error of a drift allows for an autocorrelation of at most this.
    largest_root: float = threshold(0.9)
    #: In the estimates one lag takes the place of a moving average up to this size, and
    #: two that of a larger one.
    slight_theta: float = threshold(0.25)
    #: The intervals take the draws of the fit, but no fewer and no more than these.
    interval_draws: tuple[int, int] = threshold((199, 999))
    #: Those draws adjust at the speed less its bias. At the estimate itself they would
    #: be too well behaved.
    corrects_speed: bool = switch(True, off=False)
    #: A pooled interval reaches further by this multiple of the estimate's bias in the
    #: draws, on the side that the bias leads away from.
    share_of_bias: float = calibration(1.0, off=0.0)
    #: The jackknife leaves out each unit in turn, or each of this many groups of them.
    jackknife_groups: int = threshold(50)
    #: Its error is multiplied by the ratio of the estimated speed to the speed less its
    #: bias, up to this. The error of a long run is inversely proportional to the speed.
    most_overstatement: float = calibration(2.0, off=1.0)
    #: With fewer observations for each series than this, the test of one equation warns
    #: that it can reject too often.
    rows_per_series: int = threshold(10)


ERROR_CORRECTION = ErrorCorrectionTuning()
