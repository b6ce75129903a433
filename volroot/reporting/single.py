"""The summary of one test on one series. A family may add to its two parts."""

from __future__ import annotations

import math
from functools import singledispatch
from typing import TYPE_CHECKING

import numpy as np

from volroot.data.calendar import longest_hole
from volroot.data.dates import format_label
from volroot.data.sample import Sample
from volroot.rendering import summarise
from volroot.reporting.publish import to_summary
from volroot.reporting.report import Report, Table
from volroot.results.formats import format_number, format_pvalue
from volroot.results.results import LEVELS, UnitRootResults

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


@summarise.register(UnitRootResults)
def _summary(results: UnitRootResults, alpha: float) -> Summary:
    sample = results._sample
    facts = [
        *sample_facts(sample),
        ("Deterministic terms", str(sample.terms)),
        *results._wording.facts,
        ("Null hypothesis", results.null_hypothesis),
        ("Alternative", results.alternative_hypothesis),
    ]
    notes = [*conclusions(results, alpha), *results._doubts(alpha)]
    notes += [*results._wording.remarks, *results._wording.notes]
    return to_summary(Report(results.title, facts, tables(results, alpha), notes))


@singledispatch
def tables(results: UnitRootResults, alpha: float) -> list[Table]:
    return [statistics_table(results, list(results._distributions))]


@singledispatch
def conclusions(results: UnitRootResults, alpha: float) -> list[str]:
    return [verdict(results, alpha)]


def verdict(results: UnitRootResults, alpha: float) -> str:
    verb = "rejects" if results.reject(alpha) else "does not reject"
    return (
        f"At the {100 * alpha:g}% level the {results.statistic_name} statistic "
        f"{verb} {results._wording.subject} ({results._pvalue_phrase})."
    )


def statistics_table(
    results: UnitRootResults, names: list[str], corner: str = ""
) -> Table:
    rows = []
    for name, (value, pvalue, *points) in results._frame(names).iterrows():
        shown = format_pvalue(pvalue, results._distributions[name].smallest_pvalue)
        digits = _digits_to_tell_apart(points)
        value, *points = (format_number(x, digits) for x in (value, *points))
        rows.append([name, value, shown, *points])
    return Table([corner, "statistic", "p-value", *LEVELS], rows)


def _digits_to_tell_apart(points: list[float]) -> int:
    gap = abs(points[2] - points[1])
    return int(np.clip(1 - math.floor(math.log10(gap)), 3, 8)) if 0 < gap < 1 else 3


def sample_facts(sample: Sample) -> list[tuple[str, str]]:
    """Return the lines of a summary that say what was tested."""
    count = f"{len(sample)} observations"
    if sample.dropped:
        count += f"; {sample.dropped} missing inside the sample were dropped"
    facts = [("Series", sample.label), ("Sample", f"{sample.span} ({count})")]
    return facts + [("Gap", gap) for gap in describe_gap(sample)]


def describe_gap(sample: Sample) -> list[str]:
    """Return a line on the longest hole in the calendar, if it is a long one."""
    if (hole := longest_hole(sample.timeline)) is None:
        return []
    before, after = map(format_label, hole)
    return [
        f"no observations between {before} and {after}; rows count as equally spaced"
    ]
