"""The tuned numbers that the published tests add to their papers."""

import math
from dataclasses import dataclass

from volroot.interface.tuning import calibration, switch, threshold


@dataclass(frozen=True)
class PublishedTuning:
    """Lags of systems; tests of trend breaks, bubbles, random walks and volatility"""

    #: A vector autoregression tries up to ``var_lags`` times (n / 100) ** 0.25 lags, as
    #: long as there are ``rows_per_var_lag`` observations for each lag of each series.
    var_lags: int = threshold(8)
    rows_per_var_lag: int = threshold(5)
    #: The minimum DF-GLS test (``TrendBreakTest``) also dates its breaks after
    #: quasi-differencing at these roots. Differences date a break well under a unit
    #: root, and levels date it well under mean reversion.
    dating_roots: tuple[float, ...] = switch((1.0, 0.5), off=())
    #: The draws of the minimum DF-GLS test average over this many break dates.
    dates_for_draws: int = threshold(40)
    #: The Zivot-Andrews test adds up to this many lags, if BIC prefers them once the
    #: break is in the regression.
    most_added_lags: int = switch(2, off=0)
    #: The autoregression for the draws of the bubble test has the sum of this many
    #: further lags as an extra regressor, so that it does not mistake a bubble for
    #: serial correlation.
    run_lags: int = switch(6, off=0)
    #: In the draws of the bubble test, a drift or lag coefficients with the F ratio F
    #: are multiplied by sqrt(1 - ``shrinkage`` / F). Noisy estimates would make the
    #: draws look explosive, which costs power.
    shrinkage: float = calibration(2.0, off=0.0)
    #: The weighted bubble test estimates the variance by an average of squared changes,
    #: in which a change d dates away has the weight exp(-kernel_decay * d / sqrt(T)).
    kernel_decay: float = threshold(2.0)
    #: The summary of the bubble test advises weights if the standard deviation rises by
    #: the factor ``clear_rise``, for at least ``shortest_rise`` dates.
    clear_rise: float = threshold(1.8)
    shortest_rise: int = threshold(5)
    #: If a series is unchanged on at least this share of its dates, the draws of the
    #: Lo-MacKinlay test shuffle the signs of its moves, and leave the other dates
    #: unchanged.
    often_unchanged: float = switch(0.6, off=math.inf)
    #: If the absolute t ratio of the mean of those rare moves reaches this value, the
    #: draws shuffle their dates and not their signs.
    one_sided: float = threshold(2.0)
    #: The Lo-MacKinlay test asks whether it was given returns instead of prices if the
    #: longest horizon q is at least ``long_horizon``, and q times its variance ratio is
    #: at most ``like_noise``.
    long_horizon: int = threshold(8)
    like_noise: float = threshold(1.5)
    #: The test of constant volatility multiplies BIC's penalty on the lagged level by
    #: this factor, because the level's t ratio tends to be large even under a unit
    #: root.
    level_cost: int = calibration(2, off=1)
    #: The test of constant volatility refits a model of the level by least absolute
    #: deviations, in this many iterations. A few large values would tilt a
    #: least-squares slope.
    reweightings: int = switch(20, off=0)
    #: The test of constant volatility averages each residual's rank over this many
    #: standard errors of the fit, so that estimation error cannot sort equal values by
    #: date.
    rank_blur: float = calibration(4.0, off=0.0)


PUBLISHED = PublishedTuning()
