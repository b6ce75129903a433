"""A quick check of whether some terms plainly miss a break."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from volroot.data.calendar import date_in_words
from volroot.data.sample import Sample
from volroot.inference.plan import Multipliers
from volroot.models.mean_breaks.opening import open_search
from volroot.models.mean_breaks.search import BreakSearch
from volroot.numerics.arrays import Array
from volroot.numerics.disturbances import Disturbances, find_disturbances
from volroot.reporting.formats import some_in_words

FEWEST_OBSERVATIONS = 30
# Below this log ratio no draws are made. Of the draws, at most 5% may reach it.
WORTH_DRAWS, DRAWS, MOST_EXTREME = 0.9, 199, 9
# A longer series would keep a summary waiting, so it is read at every few dates.
LONGEST = 4000


class MissedBreak(NamedTuple):
    """The `change`, "level" or "slope", and the `dates` of the plainest breaks."""

    change: str
    dates: tuple[Any, ...]
    #: The call that looks into it.
    call: str

    def in_words(self, sample: Sample) -> str:
        verb = "shifts" if self.change == "level" else "changes"
        rows = map(sample.index.get_loc, self.dates)
        dates = some_in_words(date_in_words(sample.timeline, row)[1] for row in rows)
        return f"the {self.change} {verb} near {dates}"


def missed_break(sample: Sample) -> MissedBreak | None:
    """Return any jumps, or else the likelier kind of break, if it is plain."""
    plain = find_disturbances(sample.work, sample.terms)
    if plain.jumps:
        return breaks_at([each.row for each in plain.jumps], "level", sample)
    search = _likelier_search(sample, plain)
    if search is None or not _is_plain(search):
        return None
    rows = _rows(sample)[list(search.extended().known)]
    return breaks_at(rows.tolist(), search.change, sample)


def several_breaks(sample: Sample) -> MissedBreak | None:
    return None


def breaks_at(rows: list[int], change: str, sample: Sample) -> MissedBreak:
    option = ", trend='ct'" * sample.terms.trending
    option = ", change='slope'" if change == "slope" else option
    dates = tuple(sample.index[rows].tolist())
    return MissedBreak(change, dates, f"MeanBreakTest(y{option})")


def _rows(sample: Sample) -> Array:
    return np.arange(0, len(sample), -(-len(sample) // LONGEST))


def _likelier_search(sample: Sample, plain: Disturbances) -> BreakSearch | None:
    if len(sample) < FEWEST_OBSERVATIONS + len(sample.terms):
        return None
    x, terms, rows = sample.work, sample.terms, _rows(sample)
    if len(rows) < len(x):
        time = None if terms.time is None else terms.time[rows] / rows[1]
        x, terms = (x + plain.repairs)[rows], replace(terms.take(rows), time=time)
        plain = Disturbances(0 * x)
    changes = ["level", "slope"] if terms.trending else ["level"]
    searches = [open_search(x, terms, each, plain, len(x) // 10, 2) for each in changes]
    ratios = [float(each.log_ratio(each.x)) for each in searches]
    return searches[int(np.argmax(ratios))] if max(ratios) > WORTH_DRAWS else None


def _is_plain(search: BreakSearch) -> bool:
    signs = Multipliers("sieve", "rademacher", 1)
    noise = signs.draw(np.random.default_rng(0), DRAWS, len(search.x) - 1)
    beyond = search.log_ratio(search.process(noise)) >= search.log_ratio(search.x)
    return bool(beyond.sum() <= MOST_EXTREME)
