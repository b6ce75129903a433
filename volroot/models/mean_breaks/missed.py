"""A quick run of the test of breaks, for summaries that must not overlook one."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from volroot.averaging.more_breaks import break_columns
from volroot.averaging.tuning import BREAKS
from volroot.data.calendar import date_in_words
from volroot.data.dates import format_label
from volroot.data.sample import Sample
from volroot.inference.engine import start
from volroot.inference.evaluation import Evaluation
from volroot.inference.plan import Plan
from volroot.models.mean_breaks.mean_break import MeanBreakTest
from volroot.models.mean_breaks.opening import open_search
from volroot.models.mean_breaks.search import BreakSearch
from volroot.numerics.arrays import Array
from volroot.numerics.disturbances import Disturbances, find_disturbances
from volroot.reporting.formats import some_in_words

FEWEST_OBSERVATIONS, MOST_STEPS = 30, 5
DRAWS, LEVEL = 199, 0.05
# A longer series would keep a summary waiting, so it is read at every few dates.
LONGEST = 4000


class MissedBreak(NamedTuple):
    """The `change`, "level" or "slope", and the `dates` of the plain breaks."""

    change: str
    dates: tuple[Any, ...]
    #: The call that looks into it.
    call: str

    def in_words(self, sample: Sample) -> str:
        verb = "shifts" if self.change == "level" else "changes"
        rows = map(sample.index.get_loc, self.dates)
        dates = some_in_words(date_in_words(sample.timeline, row)[1] for row in rows)
        return f"the {self.change} {verb} near {dates}"


class Breaks(NamedTuple):
    """The rows at which the level `shifts`, jumps included, and the slope `bends`."""

    shifts: tuple[int, ...] = ()
    bends: tuple[int, ...] = ()

    @property
    def rows(self) -> list[int]:
        return sorted({*self.shifts, *self.bends})

    def added_to(self, sample: Sample, trend: str | None = None) -> Sample:
        """Return the sample with a step or a ramp for each, beside this trend."""
        terms = sample.terms
        kinds = ("step", "level", self.shifts), ("ramp", "slope", self.bends)
        columns = {
            f"{name}({format_label(sample.index[row])})": column
            for name, change, rows in kinds
            for row, column in zip(
                rows, break_columns(change, rows, terms.elapsed), strict=True
            )
        }
        return sample.with_terms(terms.with_trend(trend or terms.trend, columns))

    def named(self, sample: Sample, trending: bool) -> MissedBreak | None:
        """Return the shifts, or else the bends, by their dates."""
        if not self.rows:
            return None
        option = ", trend='ct'" * trending if self.shifts else ", change='slope'"
        dates = tuple(sample.index[list(self.shifts or self.bends)].tolist())
        change = "level" if self.shifts else "slope"
        return MissedBreak(change, dates, f"MeanBreakTest(y{option})")


def plain_breaks(sample: Sample) -> Breaks:
    """Return the jumps, and any breaks of the likelier kind, at the 5% level."""
    plain = find_disturbances(sample.work, sample.terms)
    jumps = tuple(each.row for each in plain.jumps)
    if len(sample) < FEWEST_OBSERVATIONS + len(sample.terms) or plain.is_exact:
        return Breaks(jumps)
    rows = np.arange(0, len(sample), -(-len(sample) // LONGEST))
    search = max(_searches(sample, plain, rows), key=_evidence)
    known = {*search.known}
    if _evidence(search) >= BREAKS.worth_draws:
        search = search.with_possible_short_runs()
    for _ in range(MOST_STEPS):
        if not _rejects(search):
            break
        search = _extended(search).pruned()
    found = rows[sorted({*search.known} - known)].tolist()
    if search.change == "slope":
        return Breaks(jumps, tuple(found))
    return Breaks(tuple(sorted({*jumps, *found})))


def _searches(sample: Sample, plain: Disturbances, rows: Array) -> list[BreakSearch]:
    x, terms = sample.work, sample.terms
    if len(rows) < len(x):
        time = None if terms.time is None else terms.time[rows] / rows[1]
        x = (x + plain.repairs - plain.steps)[rows]
        terms, plain = replace(terms.take(rows), time=time), Disturbances(0 * x)
    searches = [open_search(x, terms, "level", plain)]
    if terms.trending:
        # A regime needs some length to have a slope worth naming.
        searches.append(open_search(x, terms, "slope", plain, max(len(x) // 10, 5)))
    return [replace(each, tests_jumps=False) for each in searches]


def _evidence(search: BreakSearch) -> float:
    return search.evidence if search.is_open else -np.inf


def _rejects(search: BreakSearch) -> bool:
    if (ratio := _evidence(search)) < BREAKS.worth_draws:
        return False
    test = MeanBreakTest.template(len(search.x))
    plan = Plan.read(test.methods, len(search.x) - 1, None, DRAWS)
    observed = Evaluation({"LR": np.array(ratio)}, model=search)
    return start(test, plan, search.x, observed).auxiliary_rejects(LEVEL)


def _extended(search: BreakSearch) -> BreakSearch:
    """Add the likeliest break, or two if each is clear beside the other."""
    found = search.extended()
    if len(found.known) > len(search.known) + 1:
        new = [k for k, row in enumerate(found.known) if row not in search.known]
        if min(map(found.evidence_for, new)) < BREAKS.clear_pair:
            found = replace(search, most=len(search.known) + 1).extended()
    return replace(found, most=search.most)
