"""The paragraph of a diagnosis on its mean: shape, drift, breaks and seasons."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from volroot.data.calendar import date_in_words, yearly_rate
from volroot.models.mean_breaks.missed import Breaks
from volroot.models.trend.report import slope_in_words
from volroot.models.unit_root.results import ShapeResults
from volroot.reporting.estimates import coverage
from volroot.reporting.formats import evidence, format_ratio, joined, some_in_words
from volroot.reporting.single import likely_dates
from volroot.workflows.diagnosis.mean import MOST_NAMED
from volroot.workflows.diagnosis.phrases import date_of, unit_of
from volroot.workflows.diagnosis.tuning import DIAGNOSIS

if TYPE_CHECKING:
    from volroot.workflows.diagnosis.results import Diagnosis

BY_JUMPS = "The series moves by jumps, which count as its shocks."


def mean_paragraph(diagnosis: Diagnosis) -> str:
    parts = _shape, _drift, _breaks, _seasons, _cycle
    return joined(*(say(diagnosis) for say in parts))


def _shape(diagnosis: Diagnosis) -> str:
    """Return what is known of the mean to which the series reverts."""
    basis, mean = diagnosis.basis, diagnosis._mean
    if not diagnosis.reverts:
        return ""
    if mean is None or not isinstance(basis, ShapeResults):
        return _slopes(diagnosis)
    text = f"The likeliest mean is {diagnosis.description}"
    agree = basis.shape == mean.shape and len(basis.break_dates) == len(mean.dates)
    if not agree or diagnosis.jumps or diagnosis.has_further_terms:
        return _slopes(diagnosis)
    weights = basis.shape_weights.sort_values(ascending=False)
    (_, first), (rival, second), *_ = weights.items()
    text += f", with {first:.0%} of the weight"
    is_clear = first >= DIAGNOSIS.clear_shape
    text += "." if is_clear else f"; next is a {rival}, with {second:.0%}."
    rows = [*map(basis.sample.index.get_loc, basis.break_range)]
    if rows and rows[0] <= mean.breaks.rows[0] <= rows[-1]:
        text = joined(text, likely_dates(basis.break_range))
    return joined(text, _slopes(diagnosis))


def _slopes(diagnosis: Diagnosis) -> str:
    if (found := diagnosis.trend_regression) is None or found.sample.suits_logs:
        return ""
    first, *later = (
        slope_in_words(found, diagnosis.alpha, k, yearly=unit_of(diagnosis) == "period")
        for k in range(len(found.slopes()))
    )
    opening = "Given that it reverts, TrendRegression finds a slope of"
    if not later:
        return f"{opening} {first}."
    return f"{opening} {first} at first, and of {later[-1]} in the end."


def _direction(change: float) -> str:
    return "upwards" if change > 0 else "downwards"


def _rate(diagnosis: Diagnosis) -> tuple[float, str]:
    """Return the steps in a unit of time: one, or for uneven dates those of a year."""
    sample, unit = diagnosis.sample, unit_of(diagnosis)
    yearly = yearly_rate(sample.timeline, sample.terms.elapsed[-1])
    return (yearly, "year") if yearly and unit == "period" else (1, unit)


def _drift(diagnosis: Diagnosis) -> str:
    if diagnosis.drift is None:
        return ""
    if not diagnosis.drift.is_clear:
        return "The series shows no clear drift."
    rate, unit = _rate(diagnosis)
    first, *later = changes = [rate * each for each in diagnosis.drift.changes]
    text = "Jumps apart, the" if diagnosis.jumps else "The"
    text += f" series drifts {_direction(first)} by {format_ratio(abs(first))}"
    text += f" per {unit} on average"
    if not later:
        return f"{text}{_drift_interval(diagnosis, first)}."
    sample, bends = (
        diagnosis._despiked,
        diagnosis._mean.bends if diagnosis._mean else (),
    )
    for row, (before, change) in zip(bends, pairwise(changes), strict=True):
        turn = f"{_direction(change)} " * (_direction(change) != _direction(before))
        text += (
            f" until about {date_in_words(sample.timeline, row)[1]}, "
            f"{'and ' * (row == bends[-1])}{turn}by {format_ratio(abs(change))}"
        )
    return f"{text} after that."


def _drift_interval(diagnosis: Diagnosis, drift: float) -> str:
    """Return the interval of the slope, unless its weights make it another quantity."""
    found, alpha = diagnosis.trend_regression, diagnosis.alpha
    if found is None or found.sample.suits_logs or len(found.slopes()) != 1:
        return ""
    ends = _rate(diagnosis)[0] * found.slopes(alpha).iloc[0, 1:]
    low, high = sorted(np.sign(drift) * ends)
    shown = [format_ratio(each) for each in (low, abs(drift), high)]
    if not 0 < low < abs(drift) < high or len({*shown}) < 3:
        return ""
    return f" (TrendRegression's {coverage(alpha)} interval: {shown[0]} to {shown[2]})"


def _breaks(diagnosis: Diagnosis) -> str:
    """Say how the breaks of the mean are known, and what the verdict makes of them."""
    mean, sample = diagnosis._mean, diagnosis._despiked
    if mean is None or mean.is_confirmed is None or sample.suits_logs:
        return ""
    if not mean.is_confirmed:
        when = " ".join(date_of(diagnosis, mean.dates[0]))
        doubt = (
            f"Any break is likeliest {when}, but MeanBreakTest does not confirm one."
        )
        return joined(doubt * diagnosis.reverts, BY_JUMPS * diagnosis.moves_by_jumps)
    sentences, is_told = [], diagnosis.reverts and len(mean.dates) <= MOST_NAMED
    if is_told and mean.dates and diagnosis.jumps == mean.dates:
        which = "Each shift" if mean.dates[1:] else "The shift"
        sentences.append(f"{which} is a jump, and every test here allows for it.")
    elif diagnosis.jumps:
        dates = [date_of(diagnosis, label) for label in diagnosis.jumps]
        sentences.append(
            f"The level jumps {dates[0][0]} {some_in_words(k for _, k in dates)}, and "
            "every test here allows for that."
        )
    elif diagnosis.moves_by_jumps:
        sentences.append(BY_JUMPS)
    smaller = tuple(row for row in mean.shifts if row not in diagnosis._jumps)
    found = Breaks(smaller, mean.bends).named(sample, mean.trends)
    if found is None or diagnosis.moves_by_jumps:
        return joined(*sentences)
    is_told |= found.change == "slope" and _drift_bends(diagnosis)
    what = f"finds that {found.in_words(sample)}"
    if is_told and not (diagnosis.jumps and found.change == "level"):
        kind = "bend" if found.change == "slope" else "shift"
        what = f"confirms the {kind}{'s' * (len(found.dates) > 1)}"
    sentences.append(f"{found.call} {what}.")
    if found.dates[1:] and not diagnosis.reverts:
        sentences.append(
            "The mean seems to break more than once, and the verdict allows for one "
            "such break at most."
        )
    return joined(*sentences)


def _drift_bends(diagnosis: Diagnosis) -> bool:
    drift = diagnosis.drift
    return drift is not None and drift.is_clear and len(drift.changes) > 1


def _cycle(diagnosis: Diagnosis) -> str:
    if diagnosis.cycle_period is None:
        return ""
    gaps = [abs(diagnosis.cycle_period / k - 1) for k in diagnosis.seasonal_periods]
    if any(gap < DIAGNOSIS.near_a_season for gap in gaps):
        return (
            "The seasonal swings change in size, so fixed seasons leave some of them."
        )
    period = f"{diagnosis.cycle_period:.0f}"
    return f"The series cycles, with a period of about {period} {unit_of(diagnosis)}s."


def _seasons(diagnosis: Diagnosis) -> str:
    sentences, test = [], diagnosis.seasonal_test
    if periods := diagnosis.seasonal_periods:
        cycles = " and every ".join(f"{period:g}" for period in periods)
        sentences.append(
            f"The series has a seasonal pattern that repeats every {cycles} "
            "observations. Every test here allows for it."
        )
    needed = diagnosis._differences
    if test and not diagnosis.seasons_drift and not (needed and needed.seasonal):
        sentences.append(
            "The seasons need no seasonal difference: seasonal unit roots are rejected "
            f"({evidence(test)})."
        )
    return joined(*sentences)
