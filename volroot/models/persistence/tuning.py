"""The tuned numbers of the estimates of persistence."""

from dataclasses import dataclass

from volroot.interface.tuning import calibration, threshold


@dataclass(frozen=True)
class PersistenceTuning:
    """Persistence"""

    #: The autoregression has this many lags more than BIC chooses. A lag too many only
    #: widens the interval, but a lag too few biases it.
    extra_lags: int = calibration(1, off=0)
    #: A diagnosis and a rolling window use the normal limit, and make no draws, if the
    #: sample has ``normal_from_length`` observations and the sum of the coefficients
    #: lies ``normal_from_ratio`` standard errors below one.
    normal_from_length: int = threshold(1000)
    normal_from_ratio: float = threshold(12.0)
    #: Noise added to an autoregression gives it a negative moving-average coefficient
    #: theta. The slow half-life tries values of 1 + theta on a geometric grid, given
    #: here as its first value, its last value and its number of points.
    ma_grid: tuple[float, float, int] = threshold((0.02, 0.95, 40))
    #: For the slow half-life, a model with a moving average has at most this many
    #: autoregressive lags.
    most_ma_lags: int = threshold(2)
    #: The slow half-life ignores a root that accounts for less than this share of a
    #: shock.
    smallest_share: float = threshold(0.05)
    #: A shock is said to linger, and the summary leads with the slow half-life, if the
    #: half-life is below ``quick_half_life`` periods and the slow half-life is over
    #: ``lingering_ratio`` times as long.
    quick_half_life: float = threshold(3.0)
    lingering_ratio: float = threshold(3.0)


PERSISTENCE = PersistenceTuning()
