"""The tuned numbers of the error correction test."""

import math
from dataclasses import dataclass

from volroot.interface.tuning import calibration, switch, threshold


@dataclass(frozen=True)
class ErrorCorrectionTuning:
    """The long run in one equation"""

    #: All the series of a panel may share a moving average. Its coefficient is searched
    #: for from the first value to the second, in steps of the third.
    theta_range: tuple[float, float, float] = switch((-0.75, 0.8, 0.025), off=(0, 0, 1))
    #: A panel gets at least one lag if the first autocorrelation of the changes of the
    #: dependent variable is this many standard errors below zero. The mean of many t
    #: ratios is sensitive to serial correlation that is too slight for an information
    #: criterion to find.
    negative_hint: float = switch(1.0, off=math.inf)
    #: The bootstrap draws of a panel have a common drift if the absolute t ratio of
    #: that drift exceeds this value.
    clear_drift: float = switch(2.0, off=math.inf)
    #: The units get different drifts in the draws if the variance of their estimated
    #: drifts exceeds what estimation error explains by this many standard errors.
    clear_dispersion: float = switch(2.5, off=math.inf)
    #: The standard error of a drift allows for a first autocorrelation of at most this
    #: value.
    largest_root: float = threshold(0.9)
    #: The estimates use lags in place of a moving average: one lag if its absolute
    #: coefficient is at most this value, and two if it is larger.
    slight_theta: float = threshold(0.25)
    #: The confidence intervals use as many draws as the fit did, but at least the first
    #: number and at most the second.
    interval_draws: tuple[int, int] = threshold((199, 999))
    #: The draws for the intervals use the bias-corrected speed of adjustment. With the
    #: uncorrected estimate they would be better behaved than the data.
    corrects_speed: bool = switch(True, off=False)
    #: The interval of a pooled coefficient is extended by this multiple of the
    #: estimate's bias in the draws, on the side opposite to the bias.
    share_of_bias: float = calibration(1.0, off=0.0)
    #: The jackknife leaves out each unit in turn. With more units than this number, it
    #: leaves out each of this many groups of units.
    jackknife_groups: int = threshold(50)
    #: The jackknife standard error is multiplied by the ratio of the estimated speed of
    #: adjustment to the bias-corrected speed, but by at most this factor. The error of
    #: a long-run coefficient is inversely proportional to the speed.
    most_overstatement: float = calibration(2.0, off=1.0)
    #: With fewer than this many observations for each series, the test of a single
    #: equation warns that it can reject too often.
    rows_per_series: int = threshold(10)


ERROR_CORRECTION = ErrorCorrectionTuning()
