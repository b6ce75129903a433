"""The tuned numbers of the test of seasonal unit roots."""

import math
from dataclasses import dataclass

from volroot.interface.tuning import calibration, prior, switch, threshold


@dataclass(frozen=True)
class SeasonsTuning:
    """Seasonal unit roots"""

    #: The coefficients theta that are tried for the seasonal moving average.
    thetas: tuple[float, ...] = prior((0.0, -0.2, -0.35, -0.5, -0.6, -0.7, -0.8, -0.9))
    #: The default ma_bound, which is the lowest coefficient that the seasonal moving
    #: average may have.
    usual_ma_bound: float = threshold(-0.7)
    #: A lower coefficient is allowed if the sample can tell it from -1. That is so when
    #: (1 + theta) * cycles * sqrt(S - 1) reaches this value, for a seasonal period S.
    clear_distance: float = switch(20, off=math.inf)
    #: The penalty on a model with a seasonal moving average, in units of twice the log
    #: likelihood.
    ma_cost: float = calibration(4.0, off=0.0)
    #: Models with fixed seasons and these seasonal autoregressive roots also compete in
    #: the choice of a model. Otherwise a series with fixed seasons would get a moving
    #: average at the bound, which costs most of the test's power.
    stationary_roots: tuple[float, ...] = switch((0.0, 0.3, 0.5, 0.7), off=())
    #: The penalty on a model with fixed seasons, in units of twice the log likelihood.
    fixed_seasons_cost: float = calibration(5.0, off=0.0)
    #: The largest number of lags tried is S + 1, or ``lags_per_hundred`` times
    #: (n / 100) ** 0.25 if that is more. It is lowered until the regression has
    #: ``rows_per_lag`` spare observations for each lag.
    lags_per_hundred: int = threshold(6)
    rows_per_lag: int = threshold(6)
    #: The regressions that give the first estimate of the weights have at most this
    #: many lags.
    pilot_lags: int = threshold(2)
    #: The weights are estimated again this many times, from the residuals of the
    #: weighted regression. Weights that vary too little bias the choice towards fixed
    #: seasons.
    reweightings: int = switch(2, off=0)
    #: The weights allow for a break in variance if twice its log likelihood ratio
    #: reaches ``clear_variance_shift``, which happens in under 1 in 100 series that
    #: have none. Each side of the break has at least ``shortest_regime`` dates.
    clear_variance_shift: float = switch(15.0, off=math.inf)
    shortest_regime: int = threshold(6)
    #: Up to this many sudden shifts in level are taken out before the test.
    most_shifts: int = switch(3, off=0)
    #: A shift in level needs a t ratio of ``clear_shift``, which a search over all
    #: dates finds in under 1 in 100 series that have none. The shift must also stand
    #: out from the ``dates_beside_shift`` dates on each side of it.
    clear_shift: float = threshold(5.0)
    dates_beside_shift: int = threshold(12)
    #: A shift in level may die out geometrically at one of these rates. A rate of 1
    #: makes it permanent.
    shift_decays: tuple[float, ...] = threshold((1.0, 0.9, 0.7))
    #: A shift in level and the autoregression are fitted alternately, this many times.
    shift_alternations: int = threshold(3)


SEASONS = SeasonsTuning()
