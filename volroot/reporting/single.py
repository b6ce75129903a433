"""The summary of one test on one series."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.data.calendar import longest_hole
from volroot.data.dates import format_label
from volroot.data.sample import Sample
from volroot.numerics.arrays import Array
from volroot.reporting.formats import (
    LEVELS,
    dates_in_words,
    format_number,
    format_pvalue,
    percent,
)
from volroot.reporting.report import Report, Table

if TYPE_CHECKING:
    from volroot.core.estimator import EstimatorResults
    from volroot.core.results import TestResults


DECIDES = " (decides)"
MORE_DRAWS = "Another seed could change the verdict; fit with more draws to settle it."


def single_report(
    results: TestResults,
    alpha: float,
    tables: Sequence[Table] = (),
    conclusions: Sequence[str] = (),
) -> Report:
    """Return the report; a family may give its own tables or conclusions."""
    about = results.about
    facts = [
        *model_facts(results),
        *about.facts,
        ("Null hypothesis", results.null_hypothesis),
        ("Alternative", results.alternative_hypothesis),
    ]
    notes = [*(conclusions or [verdict(results, alpha)]), *cautions(results, alpha)]
    notes += [*about.remarks, *about.notes]
    return Report(results.title, facts, tables or [statistics_table(results)], notes)


def verdict(results: TestResults, alpha: float) -> str:
    verb = "rejects" if results.reject(alpha) else "does not reject"
    return (
        f"At the {percent(alpha)} level the {results.statistic_label} statistic "
        f"{verb} {results.about.subject} ({results.pvalue_phrase})."
    )


def likely_dates(ends: tuple[Any, ...]) -> str:
    """Return a sentence on the range of a break's date, if it has one."""
    if len(set(ends)) < 2:
        return ""
    first, last = map(format_label, ends)
    return f"The break most likely lies between {first} and {last}."


def cautions(results: TestResults, alpha: float) -> list[str]:
    """Return what bears on the verdict at this level."""
    caveats = results.caveats(alpha)
    if not results.is_close_call(alpha):
        return caveats
    return [
        "This is a close call: the p-value is within two Monte Carlo errors of the "
        f"level (one error is {results.pvalue_se:.2g}). {MORE_DRAWS}",
        *caveats,
    ]


def statistics_table(
    results: TestResults,
    names: Sequence[str] = (),
    corner: str = "",
    marked: bool | None = None,
) -> Table:
    """Return a row per statistic; among several, the one that decides is marked."""
    rows, names = [], names or list(results.distributions)
    marked = len(names) > 1 if marked is None else marked
    for name, (value, pvalue, *points) in results.table_of(names).iterrows():
        distribution, label = results.distributions[name], results.about.label(name)
        if marked and name == results.statistic_name:
            label += DECIDES
        shown = format_pvalue(pvalue, distribution.smallest_pvalue)
        digits = _digits_to_tell_apart(points)
        value, *points = (
            "none" if math.isinf(x) else format_number(x, digits)
            for x in (value, *points)
        )
        side = "below" if distribution.tail == "lower" else "above"
        rows.append([label, value, shown, *points, side])
    header = [corner, "statistic", "p-value", *LEVELS, "rejects if"]
    return Table(header, rows, span=("critical values", 3, 6))


def _digits_to_tell_apart(points: list[float]) -> int:
    gap = abs(float(points[2]) - float(points[1]))
    return int(np.clip(1 - math.floor(math.log10(gap)), 3, 8)) if 0 < gap < 1 else 3


def name_of_test(results: TestResults) -> str:
    if len(results.distributions) == 1:
        return results.title
    return f"{results.title}, {results.statistic_label} statistic"


def model_facts(results: TestResults | EstimatorResults) -> list[tuple[str, str]]:
    """Return the first lines of a summary: the sample and its terms."""
    terms = ("Deterministic terms", results.terms_in_words)
    return [*sample_facts(results.sample), terms]


def sample_facts(sample: Sample) -> list[tuple[str, str]]:
    """Return the lines of a summary that say what was tested."""
    count = f"{len(sample)} observations"
    if sample.dropped:
        count += f"; {sample.dropped} missing inside the sample were dropped"
    facts = [("Series", sample.label), ("Sample", f"{sample.span} ({count})")]
    if sample.filled is not None:
        facts.append(("Filled", describe_filling(sample.filled, sample.index)))
    facts += [("Gap", gap) for gap in describe_gap(sample)]
    for name, rows in sample.spikes_by_series().items():
        label = "Spike" + "s" * (len(rows) > 1) + f" of {name}" * (sample.work.ndim > 1)
        facts.append((label, describe_spikes(rows, sample)))
    return facts


def describe_spikes(rows: Sequence[int], sample: Sample) -> str:
    """Return how many readings lie far from their neighbours, and where."""
    dates = dates_in_words(sample.index[list(rows)])
    if len(rows) == 1:
        return f"the reading at {dates} lies far from its neighbours"
    return f"{len(rows)} readings lie far from their neighbours, at {dates}"


def describe_filling(filled: Array, index: pd.Index) -> str:
    """Return how many values were filled in, and where the most were."""
    longest = max(np.split(filled, np.flatnonzero(np.diff(filled) > 1) + 1), key=len)
    first, last = map(format_label, index[longest[[0, -1]]])
    if len(filled) == 1:
        return f"1 missing value was interpolated, at {first}"
    text = f"{len(filled)} missing values were interpolated"
    if len(longest) == 1:
        return f"{text}, the first at {first}"
    return f"{text}; the longest gap is {first} to {last}"


def describe_gap(sample: Sample) -> list[str]:
    """Return a line on the longest hole in the calendar, if it is a long one."""
    hole, time = longest_hole(sample.timeline), sample.terms.time
    if time is not None and hole is None:
        row = int(np.argmax(np.diff(time)))
        hole = sample.index[row], sample.index[row + 1]
    if hole is None:
        return []
    between = " and ".join(map(format_label, hole))
    if time is None:
        return [f"no observations between {between}; the rest count as evenly spaced"]
    if np.count_nonzero(np.diff(time) != 1) > 1:
        return [f"the longest is between {between}; time is counted by the dates"]
    return [f"no observations between {between}; time is counted by the dates"]
