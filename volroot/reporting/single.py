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
from volroot.reporting.report import Report
from volroot.reporting.table import Table
from volroot.results.formats import format_number, format_pvalue
from volroot.results.results import LEVELS, UnitRootResults

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


DECIDES = " (decides)"
MORE_DRAWS = "Another seed could change the verdict; fit with more draws to settle it."


@summarise.register(UnitRootResults)
def _summary(results: UnitRootResults, alpha: float) -> Summary:
    sample = results._sample
    facts = [
        *sample_facts(sample),
        ("Deterministic terms", results._terms_in_words),
        *results._wording.facts,
        ("Null hypothesis", results.null_hypothesis),
        ("Alternative", results.alternative_hypothesis),
    ]
    notes = [*conclusions(results, alpha), *cautions(results, alpha)]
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
        f"At the {100 * alpha:g}% level the {results._label} statistic "
        f"{verb} {results._wording.subject} ({results._pvalue_phrase})."
    )


def likely_dates(results: UnitRootResults) -> str:
    """Return a sentence on the range of a break's date, if the results have one."""
    if len(set(ends := getattr(results, "break_range", ()))) < 2:
        return ""
    first, last = map(format_label, ends)
    return f"The break most likely lies between {first} and {last}."


def close_call(pvalue: float, error: float, alpha: float) -> bool:
    """Whether another seed could well move the p-value across the level."""
    return error > 0 and abs(pvalue - alpha) <= 2 * error


def cautions(results: UnitRootResults, alpha: float) -> list[str]:
    """Return what bears on the verdict at this level."""
    doubts = results._doubts(alpha)
    if not close_call(results.pvalue, results.pvalue_se, alpha):
        return doubts
    return [
        "This is a close call: the p-value is within two Monte Carlo errors of the "
        f"level (one error is {results.pvalue_se:.2g}). {MORE_DRAWS}",
        *doubts,
    ]


def statistics_table(
    results: UnitRootResults, names: list[str], corner: str = "", marked: bool = False
) -> Table:
    """Return a row per statistic; among several, the one that decides is marked."""
    rows = []
    for name, (value, pvalue, *points) in results._frame(names).iterrows():
        distribution, label = results._distributions[name], results._wording.label(name)
        if name == results.statistic_name and (marked or len(names) > 1):
            label += DECIDES
        shown = format_pvalue(pvalue, distribution.smallest_pvalue)
        digits = _digits_to_tell_apart(points)
        value, *points = (format_number(x, digits) for x in (value, *points))
        side = "below" if distribution.tail == "lower" else "above"
        rows.append([label, value, shown, *points, side])
    header = [corner, "statistic", "p-value", *LEVELS, "rejects if"]
    return Table(header, rows, span=("critical values", 3, 6))


def _digits_to_tell_apart(points: list[float]) -> int:
    gap = abs(points[2] - points[1])
    return int(np.clip(1 - math.floor(math.log10(gap)), 3, 8)) if 0 < gap < 1 else 3


def name_of_test(results: UnitRootResults) -> str:
    several = len(results._distributions) > 1
    return results.title + f", {results._label} statistic" * several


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
