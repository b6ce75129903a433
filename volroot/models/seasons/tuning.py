"""The tuned numbers of the test of seasonal unit roots."""

import math
from dataclasses import dataclass

from volroot.interface.tuning import calibration, prior, switch, threshold


@dataclass(frozen=True)
class SeasonsTuning:
    """Seasonal unit roots"""

    #: The seasonal moving average has one of these coefficients.
    thetas: tuple[float, ...] = prior((0.0, -0.2, -0.35, -0.5, -0.6, -0.7, -0.8, -0.9))
    #: By default the seasonal moving average is no lower than this.
    usual_ma_bound: float = threshold(-0.7)
    #: A lower moving average is allowed if the sample can tell it from -1, which is
    #: where (1 + theta) * cycles * sqrt(S - 1) reaches this.
    clear_distance: float = switch(20, off=math.inf)
    #: A seasonal moving average must gain this much in twice the log likelihood.
    ma_cost: float = calibration(4.0, off=0.0)
    #: Models with fixed seasons and these seasonal roots compete too. Otherwise fixed
    #: seasons would get a moving average at the bound, which costs most of the power.
    stationary_roots: tuple[float, ...] = switch((0.0, 0.3, 0.5, 0.7), off=())
    #: Fixed seasons must gain this much in twice the log likelihood.
    fixed_seasons_cost: float = calibration(5.0, off=0.0)
    #: The most lags tried are S + 1, or this multiple of (n / 100) ** 0.25 if that is
    #: more, as long as each lag has this many spare rows.
    lags_per_hundred: int = threshold(6)
    rows_per_lag: int = threshold(6)
    #: The regressions that give the first weights have at most this many lags.
    pilot_lags: int = threshold(2)
    #: The weights are estimated again this often, from weighted residuals. Weights that
    #: are too flat favour fixed seasons.
    reweightings: int = switch(2, off=0)
    #: The weights have a step if twice the log likelihood ratio of a shift in variance
    #: reaches this, as in under 1 clean series in 100. Each side has this many dates.
    clear_variance_shift: float = switch(15.0, off=math.inf)
    shortest_regime: int = threshold(6)
    #: Up to this many sudden shifts in level are taken out before the test.
    most_shifts: int = switch(3, off=0)
    #: A shift in level needs this t ratio, which a search over all dates finds in under
    #: 1 clean series in 100. It must also stand out from this many dates
    #: on each side of it.
    clear_shift: float = threshold(5.0)
    dates_beside_shift: int = threshold(12)
    #: A shift in level may die out at one of these rates. With 1 it is permanent.
    shift_decays: tuple[float, ...] = threshold((1.0, 0.9, 0.7))
    #: A shift in level and the autoregression beside it are fitted in turn this often.
    shift_alternations: int = threshold(3)


SEASONS = SeasonsTuning()
