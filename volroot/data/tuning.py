"""The tuned numbers by which seasons are found, and missing values filled."""

from dataclasses import dataclass

from volroot.interface.tuning import prior, switch, threshold


@dataclass(frozen=True)
class SeasonalityTuning:
    """Finding seasons and filling gaps"""

    #: The significance level of the search for seasons: the probability of finding them
    #: in a series that has none.
    false_alarms: float = switch(0.001, off=0.0)
    #: The ``usual_periods`` are tried when the dates suggest no period. The
    #: significance level is divided among them in proportion to the ``period_weights``.
    usual_periods: tuple[int, ...] = prior((4, 12, 7, 5, 24, 52, 2, 3, 6))
    period_weights: tuple[float, ...] = prior((4, 4, 1, 1, 1, 1, 0.5, 0.5, 0.5))
    #: The search for seasons uses at most this many of the latest changes.
    screened: int = threshold(10_000)
    #: Changes are clipped at this many times their mean absolute size, so that outliers
    #: do not drown the seasonal pattern.
    clipped_at: float = threshold(4)
    #: A period is tested only if its seasonal means explain more than chance would, by
    #: this many standard deviations.
    worth_a_test: float = threshold(2.5)
    #: A pattern that explains less than ``smallest_share`` of the variance of the
    #: changes is ignored as harmless. The exception is a period of ``slow_period`` or
    #: more, which moves the level far more than it moves the changes.
    smallest_share: float = threshold(0.04)
    slow_period: int = threshold(100)
    #: The test on the periodogram needs ``fewest_cycles`` seasonal cycles. It compares
    #: up to ``most_harmonics`` seasonal harmonics with the ``neighbours`` ordinates on
    #: each side of them.
    fewest_cycles: int = threshold(3)
    most_harmonics: int = threshold(12)
    neighbours: int = threshold(10)
    #: An AR(2) is fitted to flatten the spectrum. For that fit, the seasonal ordinates
    #: of the periodogram are capped at this many times the mean of their neighbours.
    tall_line: float = threshold(5.0)
    #: An F test is also tried if the number of cycles lies between the two
    #: ``regression_cycles``, and the test has ``least_df`` degrees of freedom. The
    #: lower limit is below 2 because two years of days are a little short of twice
    #: 365.25.
    regression_cycles: tuple[float, float] = threshold((1.97, 6))
    least_df: int = threshold(4)
    #: A period of up to ``most_dummies`` gets seasonal dummies. A longer period gets
    #: ``waves`` pairs of Fourier terms.
    most_dummies: int = threshold(24)
    waves: int = threshold(3)
    #: For a longer period, BIC may instead choose one of the numbers of pairs in
    #: ``more_waves``, or dummies if the period is at most ``longest_for_dummies``.
    more_waves: tuple[int, ...] = threshold((6, 12))
    longest_for_dummies: int = threshold(53)
    #: Missing values are filled from seasonal differences if those have less than this
    #: share of the variance of first differences, as when the seasonal pattern drifts.
    seasonal_filling: float = switch(0.8, off=0.0)
    #: The comparison of seasonal and first differences needs at least this many
    #: differences.
    fewest_differences: int = threshold(10)


SEASONALITY = SeasonalityTuning()
