"""The large changes of a system: events that recur, and outliers that do not.

One crash, or one wrong reading, must not decide a test of causality. Events that recur
are the evidence, and so is what follows them. Sizes alone tell the two apart.

The spikes of a sample cannot serve here. They leave out shifts in level, which are what
an event leaves in a random walk, and the events of a series that is otherwise flat.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from volroot.models.causality.dating import gap_lengths
from volroot.models.causality.tuning import CAUSALITY
from volroot.numerics.arrays import TINY, Array, lagged
from volroot.numerics.outliers import (
    NORMAL_MEDIAN,
    find_outliers,
    multiplier_dates,
    outlier_sizes,
)
from volroot.numerics.regression import driftless_steps
from volroot.numerics.terms import Terms
from volroot.numerics.tuning import SCREENING

ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class LargeMoves:
    """The changes (p, T) of the predicted series, the `tested` ones and the others."""

    steps: Array
    tested: int
    #: The longest delay at which one series may follow another.
    reach: int
    #: The size z of each outlier, and 1 for every other change.
    sizes: Array
    #: Which changes are events that recur, or follow them at a size that recurs.
    recurring: Array

    @classmethod
    def find(
        cls, x: Array, terms: Terms, tested: int, reach: int, recurrences: int = 0
    ) -> LargeMoves:
        recurrences = recurrences or CAUSALITY.recurrences
        steps = _centred_steps(x, terms)
        sizes, recurring = outlier_sizes(steps), np.zeros(steps.shape, dtype=bool)
        # What a series drifts during a gap is neither an event nor a crash.
        steps = steps / gap_lengths(terms)

        def mark_events(k: int, moves: list[Array]) -> None:
            """Measure the moves of series k against the size that recurs among them."""
            if len(moves) < recurrences:
                return
            own, places = np.abs(steps[k]), np.concatenate(moves)
            peaks = np.sort([own[move].max() for move in moves])
            z = CAUSALITY.recurring_size * own[places] / peaks[-recurrences]
            sizes[k, places] = np.where(z > SCREENING.outlier_size, z, 1.0)
            recurring[k, places] = z <= SCREENING.outlier_size

        for k in range(1, 1 + tested):
            if not _has_codes(x[k]):
                mark_events(k, _moves(steps[k], SCREENING.outlier_size))
        if recurring.any():
            after = _within(_in_any(recurring), reach)
            for k in (0, *range(1 + tested, len(steps))):
                moves = _moves(steps[k], CAUSALITY.recurring_size)
                mark_events(k, [move for move in moves if after[move].any()])
        return cls(steps, tested, reach, sizes, recurring)

    @classmethod
    def for_lag_choice(
        cls, x: Array, terms: Terms, tested: int, most: int
    ) -> LargeMoves:
        """Find them, but let two of a handful of events show the delay of an effect.

        Otherwise a large effect would be an outlier, and only a small one get its lag.
        """
        found = cls.find(x, terms, tested, most)
        if 2 <= (found.episodes() or 0) < CAUSALITY.few_events:
            return cls.find(x, terms, tested, most, recurrences=2)
        return found

    @cached_property
    def _rest(self) -> Array:
        return np.where(self.recurring, 0.0, self.steps)

    @cached_property
    def _outliers(self) -> Array:
        """Which changes do not recur, and stand out from those around them."""
        return np.array([find_outliers(each) for each in self._rest])

    @property
    def _span(self) -> int:
        return max(self.reach, SCREENING.shortest_span)

    def _near_other_side(self, marked: Array, k: int) -> Array:
        """Return the dates near a marked change across the test from series k."""
        other = marked[0] if k else _in_any(marked[1 : 1 + self.tested])
        return _within(other, self._span) | _within(other[::-1], self._span)[::-1]

    def row_weights(self) -> Array:
        """Return 1 / z for each row that an outlier of size z enters, and otherwise 1.

        The rows are those of a regression on `reach` lags.
        """
        largest = np.append(1.0, self.sizes.max(axis=0))
        as_lag = lagged(largest, self.reach)[1:].max(axis=0)
        return 1 / np.maximum(self.sizes[0, self.reach - 1 :], as_lag)

    def crash_dates(self) -> Array:
        """Return the observations at which the predicted series joins in a crash.

        One side of the test has an outlier there, and the other at least a large move.
        """
        outliers = self._outliers | (self.sizes > 1)
        large = np.array([_exceeds(each, CAUSALITY.crash_size) for each in self.steps])
        large &= ~self.recurring
        shared = outliers[0] & self._near_other_side(large, 0)
        shared |= large[0] & self._near_other_side(outliers, 0)
        sizes = np.abs(self.steps[0])
        peaks = [move[np.argmax(sizes[move])] for move in _grouped(shared)]
        largest = sorted(peaks, key=sizes.item)[-CAUSALITY.most_crashes :]
        return np.array(largest, dtype=int) + 1

    def sign_dates(self) -> Array | None:
        """Return the date whose multiplier each change (p, T) takes in the draws.

        An outlier shares its sign with the dates that it enters as a lag. A crash in
        both the predicted series and a tested one shares it until both recover, so
        that it counts once. There the tested series take a sign of their own, or the
        draws would keep the lead that the data have.
        """
        rest, outliers = self._rest, self._outliers
        if not outliers.any():
            return None
        causes, every = slice(1, 1 + self.tested), np.arange(rest.shape[-1])
        in_cause = _in_any(outliers[causes])
        follows = np.append(False, _within(_in_any(outliers), self._span - 1)[:-1])
        for k in range(1 + self.tested):
            crashes = outliers[k] & self._near_other_side(outliers, k)
            if crashes.any():
                own = multiplier_dates(rest[k])
                assert own is not None
                follows |= np.isin(own, own[crashes]) & (own < every)
        first = np.maximum.accumulate(np.where(follows, 0, every))
        last = np.searchsorted(first, first, "right") - 1
        dates = np.tile(first, (len(rest), 1))
        # No series uses the multiplier of an episode's last date.
        dates[causes] = np.where(np.isin(first, first[in_cause]), last, first)
        return dates

    def episodes(self) -> int | None:
        """Return how many separate large moves the tested series make.

        It is None if those are less than half of the variation of one of the series.
        """
        large = np.zeros(self.steps.shape[-1], dtype=bool)
        for steps in self.steps[1 : 1 + self.tested]:
            own = _exceeds(steps, SCREENING.outlier_size)
            if np.sum(steps[own] ** 2) < np.sum(steps[~own] ** 2):
                return None
            large |= own
        starts = [move[0] for move in _grouped(large)]
        dates = self.sign_dates()
        return len(starts if dates is None else set(dates[0, starts]))


def _centred_steps(x: Array, terms: Terms) -> Array:
    """Return the changes less a fit of the terms, in which outliers have little say."""
    steps = driftless_steps(x, terms)
    for _ in range(CAUSALITY.robust_refits if len(terms.differenced) > 1 else 0):
        weights = 1 / outlier_sizes(steps)
        if weights.min() == 1:
            break
        steps = np.array(
            [driftless_steps(y, terms, w) for y, w in zip(x, weights, strict=True)]
        )
    return steps - np.median(steps, axis=-1, keepdims=True)


def _has_codes(y: Array) -> bool:
    """Whether one far value recurs among readings that vary, as -999 does for none."""
    values, counts = np.unique(y, return_counts=True)
    for end in (0, -1):
        rest = y[y != values[end]]
        if counts[end] > 1 and len(values) > len(rest) / 10 > 1:
            gap = np.abs(rest - values[end]).min()
            usual = np.median(np.abs(np.diff(rest)))
            if usual > 0 and gap > CAUSALITY.code_size * usual:
                return True
    return False


def _exceeds(steps: Array, deviations: float) -> Array:
    """Return which changes are large. In a series that is mostly flat, any is."""
    sizes = np.abs(steps)
    usual = np.median(sizes) / NORMAL_MEDIAN
    return sizes > deviations * usual + ROUNDING * sizes.max() + TINY


def _moves(steps: Array, deviations: float) -> list[Array]:
    return _grouped(_exceeds(steps, deviations))


def _grouped(marked: Array) -> list[Array]:
    """Return the places of the marked changes, with neighbours together."""
    places = np.flatnonzero(marked)
    cuts = np.flatnonzero(np.diff(places) > CAUSALITY.one_move) + 1
    return np.split(places, cuts) if len(places) else []


def _in_any(marked: Array) -> Array:
    return np.asarray(marked.any(axis=0))


def _within(marked: Array, span: int) -> Array:
    """Return which dates are marked, or at most `span` after one that is."""
    return np.convolve(marked, np.ones(span + 1))[: len(marked)] > 0
