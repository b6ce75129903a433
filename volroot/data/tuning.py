"""The tuned numbers by which seasons are found, and missing values filled."""

from dataclasses import dataclass

from volroot.interface.tuning import prior, switch, threshold


@dataclass(frozen=True)
class SeasonalityTuning:
    """Finding seasons and filling gaps"""

    #: A series without seasons is found to have them with this probability.
    false_alarms: float = switch(0.001, off=0.0)
    #: These periods are tried when the dates suggest none, and share the false alarms
    #: in these proportions.
    usual_periods: tuple[int, ...] = prior((4, 12, 7, 5, 24, 52, 2, 3, 6))
    period_weights: tuple[float, ...] = prior((4, 4, 1, 1, 1, 1, 0.5, 0.5, 0.5))
    #: Only this many of the latest changes are screened.
    screened: int = threshold(10_000)
    #: Changes are clipped at this many times their mean size, lest outliers drown the
    #: pattern.
    clipped_at: float = threshold(4)
    #: A period is tested if its seasonal means explain this many standard deviations
    #: more than chance would.
    worth_a_test: float = threshold(2.5)
    #: A pattern with less than this share of the variance of the changes does no harm,
    #: unless its period is so long that it moves the level far more than the changes.
    smallest_share: float = threshold(0.04)
    slow_period: int = threshold(100)
    #: The test on the periodogram needs this many cycles, and compares up to this many
    #: harmonics with this many ordinates on each side.
    fewest_cycles: int = threshold(3)
    most_harmonics: int = threshold(12)
    neighbours: int = threshold(10)
    #: Seasonal ordinates are capped at this many times their neighbours while an AR(2)
    #: is fitted to flatten the spectrum.
    tall_line: float = threshold(5.0)
    #: An F test is tried too between these numbers of cycles, if it has this many
    #: degrees of freedom. Two years of days are a little short of twice 365.25.
    regression_cycles: tuple[float, float] = threshold((1.97, 6))
    least_df: int = threshold(4)
    #: A period up to this long gets dummies, and a longer one this many Fourier pairs.
    most_dummies: int = threshold(24)
    waves: int = threshold(3)
    #: BIC may choose one of these numbers of pairs instead, or dummies for a period up
    #: to this long.
    more_waves: tuple[int, ...] = threshold((6, 12))
    longest_for_dummies: int = threshold(53)
    #: Gaps are filled by seasonal differences if those have less than this share of the
    #: variance of first differences, as when seasons drift.
    seasonal_filling: float = switch(0.8, off=0.0)
    #: That comparison needs this many differences.
    fewest_differences: int = threshold(10)


SEASONALITY = SeasonalityTuning()
