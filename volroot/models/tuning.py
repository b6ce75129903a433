"""The tuned numbers that the published tests add to their papers."""

import math
from dataclasses import dataclass

from volroot.interface.tuning import calibration, switch, threshold


@dataclass(frozen=True)
class PublishedTuning:
    """Lags of systems; tests of trend breaks, bubbles, random walks and volatility"""

    #: A vector autoregression tries lags up to this multiple of (n / 100) ** 0.25, as
    #: long as each lagged series has this many observations.
    var_lags: int = threshold(8)
    rows_per_var_lag: int = threshold(5)
    #: The minimum DF-GLS test also dates its breaks at these roots. Differences date a
    #: break well under a unit root, and levels under mean reversion.
    dating_roots: tuple[float, ...] = switch((1.0, 0.5), off=())
    #: The draws of the minimum DF-GLS test average over this many dates of a break.
    dates_for_draws: int = threshold(40)
    #: Zivot and Andrews' test adds up to this many lags that the break hid from BIC.
    most_added_lags: int = switch(2, off=0)
    #: The draws of the bubble test fit their lags beside the sum of this many further
    #: lags, so that they do not take a bubble for serial correlation.
    run_lags: int = switch(6, off=0)
    #: The draws of the bubble test shrink a drift or lags with the F ratio F by
    #: sqrt(1 - this / F). Noisy estimates make draws run away, which costs power.
    shrinkage: float = calibration(2.0, off=0.0)
    #: The weighted bubble test averages squared changes at a distance d with the weight
    #: exp(-this * d / sqrt(T)).
    kernel_decay: float = threshold(2.0)
    #: The bubble test advises weights if the standard deviation rises by this factor,
    #: for at least this many dates.
    clear_rise: float = threshold(1.8)
    shortest_rise: int = threshold(5)
    #: If a series is unchanged on this share of the dates, the draws of Lo and
    #: MacKinlay's test shuffle the signs of its moves, and leave those dates unchanged.
    often_unchanged: float = switch(0.6, off=math.inf)
    #: Lo and MacKinlay's draws shuffle the dates of such rare moves, and not their
    #: signs, if the mean move has this t ratio.
    one_sided: float = threshold(2.0)
    #: Lo and MacKinlay's test asks whether it was given returns if the longest
    #: horizon q is at least this, and q times its variance ratio is at most this.
    long_horizon: int = threshold(8)
    like_noise: float = threshold(1.5)
    #: The test of constant volatility multiplies BIC's penalty on the lagged level by
    #: this, since under a unit root the level's t ratio is large.
    level_cost: int = calibration(2, off=1)
    #: The test of constant volatility refits a model of the level by least absolute
    #: deviations, in this many steps. A few large values tilt a least-squares slope.
    reweightings: int = switch(20, off=0)
    #: The test of constant volatility averages each residual's rank over this many
    #: standard errors of the fit, so that its error cannot order equal values by date.
    rank_blur: float = calibration(4.0, off=0.0)


PUBLISHED = PublishedTuning()
