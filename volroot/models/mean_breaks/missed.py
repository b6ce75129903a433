"""A quick check of whether some terms plainly miss a break."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from volroot.data.calendar import date_in_words
from volroot.data.sample import Sample
from volroot.inference.plan import Multipliers
from volroot.models.mean_breaks.search import BreakSearch
from volroot.numerics.arrays import Array

FEWEST_OBSERVATIONS = 30
# Below this log ratio no draws are made. Of the draws, at most 5% may reach it.
WORTH_DRAWS, DRAWS, MOST_EXTREME = 0.9, 199, 9
# A longer series would keep a summary waiting, so it is read at every few dates.
LONGEST = 4000


class MissedBreak(NamedTuple):
    """The `change`, "level" or "slope", and the likeliest one or two `dates`."""

    change: str
    dates: tuple[Any, ...]
    #: The call that looks into it.
    call: str

    def in_words(self, sample: Sample) -> str:
        verb = "shifts" if self.change == "level" else "changes"
        rows = map(sample.index.get_loc, self.dates)
        dates = " and ".join(date_in_words(sample.timeline, row)[1] for row in rows)
        return f"the {self.change} {verb} near {dates}"


def missed_break(sample: Sample) -> MissedBreak | None:
    """Return the likelier kind of break that the terms lack, if it is plain."""
    search = _likelier_search(sample)
    return _dated(search.extended(), sample) if search and _is_plain(search) else None


def several_breaks(sample: Sample) -> MissedBreak | None:
    """Return two breaks, if breaks are plain and each is likely beside the other."""
    if (search := _likelier_search(sample)) is None:
        return None
    two = search.extended()
    if len(two.known) == 1 and two.is_open:
        two = two.extended()
    if len(two.known) < 2 or min(map(two.evidence_for, (0, 1))) < 0:
        return None
    return _dated(two, sample) if _is_plain(search) else None


def _rows(sample: Sample) -> Array:
    return np.arange(0, len(sample), -(-len(sample) // LONGEST))


def _dated(search: BreakSearch, sample: Sample) -> MissedBreak:
    dates = sample.index[_rows(sample)[list(search.known)]]
    option = ", trend='ct'" * sample.terms.trending
    option = ", change='slope'" if search.change == "slope" else option
    return MissedBreak(
        search.change, tuple(dates.tolist()), f"MeanBreakTest(y{option})"
    )


def _likelier_search(sample: Sample) -> BreakSearch | None:
    if len(sample) < FEWEST_OBSERVATIONS + len(sample.terms):
        return None
    x, terms = sample.work[_rows(sample)], sample.terms.take(_rows(sample))
    changes = ["level", "slope"] if sample.terms.trending else ["level"]
    searches = [BreakSearch(x, terms, each, len(x) // 10, 2) for each in changes]
    ratios = [float(each.log_ratio(x)) for each in searches]
    return searches[int(np.argmax(ratios))] if max(ratios) > WORTH_DRAWS else None


def _is_plain(search: BreakSearch) -> bool:
    signs = Multipliers("sieve", "rademacher", 1)
    noise = signs.draw(np.random.default_rng(0), DRAWS, len(search.x) - 1)
    beyond = search.log_ratio(search.process(noise)) >= search.log_ratio(search.x)
    return bool(beyond.sum() <= MOST_EXTREME)
