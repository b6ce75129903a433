"""The tuned numbers of a diagnosis."""

import math
from dataclasses import dataclass

from volroot.interface.tuning import calibration, switch, threshold


@dataclass(frozen=True)
class DiagnosisTuning:
    """Diagnosis"""

    #: A series is graded "wanders" if the odds of a unit root reach ``clear_odds``, or
    #: reach ``fair_odds`` when the KPSS test rejects stationarity. Odds below
    #: ``even_odds``, in either direction, are called about even.
    clear_odds: float = threshold(3.0)
    fair_odds: float = threshold(2.0)
    even_odds: float = threshold(1.5)
    #: The narrower null is not tested when it could hardly be rejected: when the
    #: decisive p-value is at least ``far_from_level`` times the significance level, and
    #: the moving averages that the narrower null excludes have a posterior probability
    #: of at most ``slight_probability``.
    far_from_level: float = switch(5.0, off=math.inf)
    slight_probability: float = threshold(0.05)
    #: At a small significance level, a test may make more draws than usual, so that
    #: this many are expected beyond the critical value.
    tail_draws: int = threshold(20)
    #: The number of draws times the length of the series is at most this value, unless
    #: fewer than half of ``tail_draws`` would then lie beyond the critical value.
    most_values: int = threshold(20_000_000)

    #: Jumps get step dummies only if the sample has this many observations for each
    #: jump.
    rows_per_jump: int = switch(8, off=math.inf)
    #: A jump counts as a shift in the mean if the levels on its two sides differ by
    #: this many standard deviations of the series. Otherwise it counts as a large
    #: shock.
    lasting_jump: float = switch(1.0, off=-math.inf)
    #: Gaps in the dates get terms of their own if the series moves across them by this
    #: many standard errors.
    felt_hole: float = switch(3.0, off=math.inf)
    #: A gap in the dates must span ``long_hole`` periods to get a step dummy, and at
    #: most ``most_holes`` gaps get one.
    long_hole: int = threshold(4)
    most_holes: int = threshold(5)

    #: The mean of a series that reverts is given a trend if the p-value of the slope is
    #: below this value, even when the likeliest specification has no trend.
    clear_slope: float = switch(0.01, off=0.0)
    #: If the likeliest specification has a posterior probability below this value, the
    #: summary also names the second likeliest.
    clear_shape: float = threshold(0.75)
    #: A series is said to drift if the t ratio of its mean change exceeds
    #: ``clear_drift``. On one side of a break in trend it must exceed
    #: ``clear_drift_in_a_part``, because the date of the break was searched for.
    clear_drift: float = threshold(2.0)
    clear_drift_in_a_part: float = threshold(2.5)
    #: Both limits on the t ratio of a drift are raised by this number times the
    #: bandwidth's share of the sample, as Kiefer and Vogelsang's critical values are.
    bandwidth_margin: float = calibration(3.0, off=0.0)
    #: A crash and its recovery would hide even a steady drift, so the drift is also
    #: tested with each outlier and the dates after it summed into one change.
    nets_outliers: bool = switch(True, off=False)
    #: A single change in the drift is ignored if it is less than this share of the
    #: earlier drift.
    smallest_bend: float = switch(0.25, off=0.0)

    #: A diagnosis warns that the data contradict the ``trend`` that you named if the
    #: specifications that it does not cover have this posterior probability.
    contradicts: float = threshold(0.95)
    #: For that warning, a series counts as having a mean if the models in which it
    #: stays close to a path have a posterior probability above ``has_a_mean``. Those
    #: are the stationary models, and unit roots with a moving-average coefficient at or
    #: below ``strong_ma``.
    has_a_mean: float = threshold(0.8)
    strong_ma: float = threshold(-0.55)
    #: A mean that is this many standard deviations from zero contradicts ``trend="n"``.
    far_from_zero: float = threshold(2.0)

    #: A series is checked for explosiveness if its last value is far from its first:
    #: over ``explosive_growth`` times the greatest distance in the first half of the
    #: sample, and over ``explosive_end`` times the greatest distance in the whole
    #: sample.
    explosive_growth: float = threshold(2.0)
    explosive_end: float = threshold(0.9)
    #: The search for the date of a shift in variance leaves out this share of the
    #: sample at each end.
    trimming: float = threshold(0.05)
    #: In the search for a shift in variance, this share of the mean squared change is
    #: added to every squared change, so that a short run of zeros does not pass for the
    #: largest shift.
    variance_floor: float = calibration(1e-4, off=1e-12)
    #: The unweighted half-life is mentioned if it differs from the weighted one by the
    #: factor ``different_half_life``. The factor ``similar_half_life`` is enough if it
    #: lies outside the confidence interval.
    similar_half_life: float = threshold(1.25)
    different_half_life: float = threshold(1.5)
    #: A cycle is called seasonal if its period differs from the seasonal period by less
    #: than this share.
    near_a_season: float = threshold(0.2)


DIAGNOSIS = DiagnosisTuning()
