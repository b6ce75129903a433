"""The tuned numbers of the test of Granger causality."""

import math
from dataclasses import dataclass

from volroot.interface.tuning import switch, threshold


@dataclass(frozen=True)
class CausalityTuning:
    """Granger causality"""

    #: Large changes of a tested series are events, and keep their full weight, if this
    #: many separate moves reach their size. Fewer signs can seldom reject at 5%.
    recurrences: int = switch(5, off=10**9)
    #: A size that recurs counts as this many standard deviations, so that a change of
    #: twice that size is an outlier.
    recurring_size: float = threshold(2.5)
    #: Large changes that are at most this many dates apart belong to one move.
    one_move: int = threshold(2)
    #: With fewer separate moves than this, two of them count as events while the lags
    #: are chosen. Otherwise a large effect would be an outlier, and not get its lag.
    few_events: int = switch(10, off=0)
    #: One value that recurs this many median changes away from all other values is a
    #: code for a missing reading, such as -999, and not an event.
    code_size: float = switch(50.0, off=math.inf)
    #: The deterministic terms are fitted again up to this many times, with less weight
    #: on outliers, before the changes are measured against them.
    robust_refits: int = switch(3, off=0)
    #: A crash in both the predicted series and a tested one gets up to this many
    #: deterministic terms, which BIC chooses.
    most_crash_terms: int = switch(6, off=0)
    #: The regression must have this many spare rows for each term of a crash.
    rows_per_crash_term: int = threshold(10)
    #: A series shares another's crash if it moves by this many standard deviations.
    crash_size: float = threshold(3.0)
    #: Only this many shared crashes, the largest, can get terms.
    most_crashes: int = threshold(4)
    #: A crash may die out geometrically at one of these rates. With 1 it is a shift.
    crash_decays: tuple[float, ...] = threshold((1.0, 0.95, 0.9, 0.8, 0.6))
    #: A crash may also recover along a straight line, in one of these numbers of dates.
    crash_durations: tuple[int, ...] = threshold((5, 7, 10, 14, 20, 28, 40, 56))
    #: A step between dates of more than this many usual steps is a gap in the calendar.
    #: Rows whose lags span a gap are left out of the regression.
    gap_size: float = switch(1.5, off=math.inf)
    #: Rows are left out for gaps only if this share of them remains, and this many rows
    #: for each coefficient.
    complete_share: float = threshold(1 / 3)
    rows_per_coefficient: int = threshold(2)
    #: From this skewness of a coefficient's score on, random signs understate its
    #: variance. The draws then allow for the usual variance, if White's is smaller.
    skewed_score: float = switch(0.15, off=math.inf)
    #: The draws also allow for the usual variance if a coefficient rests on fewer rows
    #: than this, and the tested series make fewer separate large moves than this.
    few_rows: int = switch(10, off=0)
    few_episodes: int = threshold(5)


CAUSALITY = CausalityTuning()
