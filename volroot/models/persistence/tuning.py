"""The tuned numbers of the estimates of persistence."""

from dataclasses import dataclass

from volroot.interface.tuning import calibration, threshold


@dataclass(frozen=True)
class PersistenceTuning:
    """Persistence"""

    #: The autoregression has this many lags more than BIC chooses. A lag too many only
    #: widens the interval, but a lag too few biases it.
    extra_lags: int = calibration(1, off=0)
    #: A diagnosis and a rolling window take the normal limit in a sample of this length
    #: or more, if the sum lies this many standard errors below one.
    normal_from_length: int = threshold(1000)
    normal_from_ratio: float = threshold(12.0)
    #: Noise on top of an autoregression adds a negative moving average theta. The slow
    #: half-life tries 1 + theta on a geometric grid with these ends and this size.
    ma_grid: tuple[float, float, int] = threshold((0.02, 0.95, 40))
    #: For the slow half-life, a moving average has at most this many lags beside it.
    most_ma_lags: int = threshold(2)
    #: The slow half-life ignores a root that holds less than this share of a shock.
    smallest_share: float = threshold(0.05)
    #: A shock lingers if its half-life is below this many periods, and its slow
    #: half-life is more than this many times as long.
    quick_half_life: float = threshold(3.0)
    lingering_ratio: float = threshold(3.0)


PERSISTENCE = PersistenceTuning()
