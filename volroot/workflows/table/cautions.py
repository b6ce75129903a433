"""What the notes of a unit root table say of the data."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from volroot.data.calendar import date_in_words, longest_hole
from volroot.data.dates import format_label
from volroot.data.sample import FEW_POINTS, Sample
from volroot.reporting.formats import grouped, list_in_words, some_in_words
from volroot.workflows.table.contents import Contents


def date_of(sample: Sample, label: Any) -> str:
    """Return a date no finer than the spacing of the rows, or else the row's label."""
    if sample.timeline.dates is None:
        return format_label(label)
    return date_in_words(sample.timeline, sample.index.get_loc(label))[1]


def _dates_of(sample: Sample, labels: Iterable[Any]) -> str:
    return some_in_words((date_of(sample, label) for label in labels), 3)


def on_series(found: Contents) -> list[str]:
    """Return what a user should know of the data before trusting a row."""
    rows = found.tested.items()
    listed = {
        "These tests allow for no break, and one can make a stationary series look "
        "I(1): {}.": [
            f"in {k} {row.missed_break}" for k, row in rows if row.missed_break
        ],
        "These readings lie far from their neighbours, and the statistics take them as "
        "they are: {}.": [
            f"{name} at {_dates_of(row.sample, row.spikes)}"
            for name, row in rows
            if row.spikes
        ],
        "The order was found with the largest such readings replaced: {}.": [
            name for name, row in rows if row.is_repaired
        ],
        "Rows on both sides of a gap count as neighbours: {}.": [
            f"{name} between {_dates_of(row.sample, hole)}"
            for name, row in rows
            if (hole := longest_hole(row.sample.timeline))
        ],
        "Consider the logarithm of a series that changes by percentages: {}.": [
            name for name, row in rows if row.sample.suits_logs
        ],
        "With so few observations the tests have little power, and the order is "
        "uncertain: {}.": [name for name, row in rows if len(row.sample) < FEW_POINTS],
    }
    notes = [form.format("; ".join(own)) for form, own in listed.items() if own]
    return notes + _missing_values(found)


def _missing_values(found: Contents) -> list[str]:
    counts = {
        name: _filled_and_dropped(row.sample) for name, row in found.tested.items()
    }
    notes = []
    for k, what in enumerate(("interpolated", "dropped")):
        if own := [
            f"{count[k]} in {name}" for name, count in counts.items() if count[k]
        ]:
            notes.append(f"Missing values were {what}: {list_in_words(own)}.")
    return notes


def _filled_and_dropped(sample: Any) -> tuple[int, int]:
    if sample.work.ndim > 1:
        return int(sample.is_filled.sum()), sample.dropped
    return 0 if sample.filled is None else len(sample.filled), sample.dropped


def on_units(found: Contents) -> list[str]:
    """Return the size of a panel, and what was left out of it."""
    samples: dict[str, Any] = {name: row.sample for name, row in found.tested.items()}

    def whose(names: list[str]) -> str:
        return f" for {list_in_words(names)}" * (len(names) < len(samples))

    sizes = grouped(
        (
            f"{own.width} units" + " (unbalanced)" * bool(np.isnan(own.values).any()),
            name,
        )
        for name, own in samples.items()
    )
    parts = [size + whose(names) for size, names in sizes.items()]
    notes = [f"The panel has {list_in_words(parts)}."]
    left_out = grouped((tuple(own.excluded), name) for name, own in samples.items())
    notes += [
        f"Left out as too short or constant{whose(names)}: "
        f"{some_in_words(f'unit {format_label(unit)}' for unit in units)}."
        for units, names in left_out.items()
        if units
    ]
    for name, row in found.tested.items():
        spikes = [
            f"unit {format_label(k)} at {date_of(row.sample, t)}" for k, t in row.spikes
        ]
        if spikes:
            notes.append(f"Left out of {name} as spikes: {some_in_words(spikes)}.")
    return notes + _missing_values(found)
