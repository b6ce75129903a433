"""The tuned numbers of a diagnosis."""

import math
from dataclasses import dataclass

from volroot.interface.tuning import calibration, switch, threshold


@dataclass(frozen=True)
class DiagnosisTuning:
    """Diagnosis"""

    #: A series wanders if the odds of a unit root reach the first number, or the second
    #: if KPSS rejects stationarity. Odds under the third, either way, are called even.
    clear_odds: float = threshold(3.0)
    fair_odds: float = threshold(2.0)
    even_odds: float = threshold(1.5)
    #: The narrower null is not tested if the decisive p-value is so many times the
    #: level, and the moving averages that it leaves out have no more than the second
    #: number as their posterior probability. It could then hardly be rejected.
    far_from_level: float = switch(5.0, off=math.inf)
    slight_probability: float = threshold(0.05)
    #: A test may make enough draws for so many of them to lie beyond the level.
    tail_draws: int = threshold(20)
    #: The draws of one test hold at most this many observations, unless fewer than
    #: half as many would then lie beyond the level.
    most_values: int = threshold(20_000_000)

    #: Jumps become step dummies if the sample has so many observations for each.
    rows_per_jump: int = switch(8, off=math.inf)
    #: A jump shifts the mean if the levels on its two sides lie so many standard
    #: deviations of the series apart. Otherwise it counts as a large shock.
    lasting_jump: float = switch(1.0, off=-math.inf)
    #: Holes in the calendar get terms of their own if they move the changes by so many
    #: standard errors.
    felt_hole: float = switch(3.0, off=math.inf)
    #: A hole needs so many periods to get a step dummy, and only so many holes get one.
    long_hole: int = threshold(4)
    most_holes: int = threshold(5)

    #: A reverting mean gets a trend if the slope's p-value is below this, even though
    #: the likeliest specification has none.
    clear_slope: float = switch(0.01, off=0.0)
    #: A specification with less posterior probability is named with its runner-up.
    clear_shape: float = threshold(0.75)
    #: A drift is clear from this t ratio on, or from the second on one side of a break
    #: in trend, whose date was searched for.
    clear_drift: float = threshold(2.0)
    clear_drift_in_a_part: float = threshold(2.5)
    #: Both t ratios rise by this multiple of the bandwidth's share of the sample, as
    #: Kiefer and Vogelsang's critical values do.
    bandwidth_margin: float = calibration(3.0, off=0.0)
    #: A crash and its recovery would hide the steadiest drift, so the drift is also
    #: tested with each outlier and its aftermath summed into one change.
    nets_outliers: bool = switch(True, off=False)
    #: A single change in the drift is ignored if it is under this share of the drift.
    smallest_bend: float = switch(0.25, off=0.0)

    #: The data contradict a named trend if the specifications that it cannot follow
    #: have this posterior probability.
    contradicts: float = threshold(0.95)
    #: For that check a series has a mean if models that keep close to a path have this
    #: posterior probability. Those include a unit root whose moving-average coefficient
    #: is at or below the second number.
    has_a_mean: float = threshold(0.8)
    strong_ma: float = threshold(-0.55)
    #: A mean so many standard deviations from zero contradicts ``trend="n"``.
    far_from_zero: float = threshold(2.0)

    #: A series may be explosive if it ends so many times as far from its start as it
    #: ever was in its first half, and beyond the second share of its greatest distance.
    explosive_growth: float = threshold(2.0)
    explosive_end: float = threshold(0.9)
    #: No shift in variance is looked for in this share of the sample at either end.
    trimming: float = threshold(0.05)
    #: In that search each squared change is raised by this share of their mean, so that
    #: a short run of zeros does not pass for the largest shift.
    variance_floor: float = calibration(1e-4, off=1e-12)
    #: The unweighted half-life is mentioned if it differs from the weighted one by the
    #: first factor and lies outside its interval, or by the second and lies inside.
    similar_half_life: float = threshold(1.25)
    different_half_life: float = threshold(1.5)
    #: A cycle whose period is within this share of a season's is called seasonal.
    near_a_season: float = threshold(0.2)


DIAGNOSIS = DiagnosisTuning()
