"""The tuned numbers of the test of Granger causality."""

import math
from dataclasses import dataclass

from volroot.interface.tuning import switch, threshold


@dataclass(frozen=True)
class CausalityTuning:
    """Granger causality"""

    #: Large changes of a tested series count as events, and are not downweighted as
    #: outliers, if this many separate moves reach their size. With fewer moves, and so
    #: fewer random signs, the bootstrap can seldom reject at 5%.
    recurrences: int = switch(5, off=10**9)
    #: The size that those recurring moves reach is counted as this many standard
    #: deviations, so a change of twice that size is an outlier.
    recurring_size: float = threshold(2.5)
    #: Large changes that are at most this many dates apart belong to one move.
    one_move: int = threshold(2)
    #: If there are fewer separate large moves than this number, two moves are enough to
    #: count as events while the lags are chosen. Otherwise a large effect would be
    #: treated as an outlier, and its lag would not be chosen.
    few_events: int = switch(10, off=0)
    #: A recurring value that lies this many median changes away from all other values
    #: is treated as a code for missing data, such as -999, and not as an event.
    code_size: float = switch(50.0, off=math.inf)
    #: Before outliers are identified, the deterministic terms are refitted up to this
    #: many times, with less weight on the outlying changes.
    robust_refits: int = switch(3, off=0)
    #: Crashes that occur in both the predicted series and a tested one get up to this
    #: many deterministic terms, which BIC chooses.
    most_crash_terms: int = switch(6, off=0)
    #: The regression must have this many spare observations for each term of a crash.
    rows_per_crash_term: int = threshold(10)
    #: A series shares another's crash if it also moves by this many standard
    #: deviations.
    crash_size: float = threshold(3.0)
    #: Only the largest shared crashes, up to this many, can get terms.
    most_crashes: int = threshold(4)
    #: A crash may die out geometrically at one of these rates. A rate of 1 makes it a
    #: permanent shift in level.
    crash_decays: tuple[float, ...] = threshold((1.0, 0.95, 0.9, 0.8, 0.6))
    #: A crash may instead recover along a straight line, over one of these numbers of
    #: dates.
    crash_durations: tuple[int, ...] = threshold((5, 7, 10, 14, 20, 28, 40, 56))
    #: Two dates have a gap between them if they are more than this many usual periods
    #: apart. Observations whose lags span a gap are left out of the regression.
    gap_size: float = switch(1.5, off=math.inf)
    #: Observations are left out because of gaps only if the share ``complete_share`` of
    #: them remains, with ``rows_per_coefficient`` observations for each coefficient.
    complete_share: float = threshold(1 / 3)
    rows_per_coefficient: int = threshold(2)
    #: If the skewness of a coefficient's score reaches this value, random signs
    #: understate the coefficient's variance. The draws then allow for the usual
    #: variance, if White's variance is smaller.
    skewed_score: float = switch(0.15, off=math.inf)
    #: The draws also allow for the usual variance if a coefficient effectively rests on
    #: fewer than ``few_rows`` observations, and the tested series make fewer than
    #: ``few_episodes`` separate large moves.
    few_rows: int = switch(10, off=0)
    few_episodes: int = threshold(5)


CAUSALITY = CausalityTuning()
