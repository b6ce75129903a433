"""The notes that a referee needs under a unit root table."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from volroot.data.calendar import date_in_words, longest_hole
from volroot.data.dates import format_label
from volroot.data.sample import FEW_POINTS, Sample
from volroot.reporting.cells import METHODS, STAR_NOTE
from volroot.reporting.formats import (
    DAGGER,
    counted,
    grouped,
    joined,
    list_in_words,
    pvalue_phrase,
    some_in_words,
)
from volroot.reporting.titles import name_of
from volroot.workflows.table.contents import Contents

TERMS = {
    "n": '"none" is no terms',
    "c": '"const" is a constant',
    "ct": '"trend" is a constant and a linear trend',
    "ctt": '"quadratic" is a constant and a quadratic trend',
}
# With more unusual samples than this, each has its dates in a column.
MOST_OTHER_SAMPLES = 2
# With more p-values than this, they are only in the frame of figures.
MOST_PVALUES = 8
DIFFERENCES = ("", "differences of ", "second differences of ")


def notes_on(found: Contents) -> list[str]:
    """Return a paragraph on the method, one on the data, and any on failures."""
    method = [samples_in_words(found), *_tests(found), *_terms(found), *_stars(found)]
    method += _panel_orders(found) if found.is_panel else _orders(found)
    data = _units(found) if found.is_panel else _readings(found)
    failures = grouped(
        (row, name_of(name)) for name, row in found.rows.items() if isinstance(row, str)
    )
    notes = [joined(*method), joined(*data)]
    notes += [f"Not tested: {', '.join(k)}. {why}" for why, k in failures.items()]
    return [note for note in notes if note]


def first_and_last(sample: Sample) -> tuple[str, str]:
    return _date(sample, sample.index[0]), _date(sample, sample.index[-1])


def _date(sample: Sample, label: Any) -> str:
    """Return a date no finer than the spacing of the rows, or else the row's label."""
    if sample.timeline.dates is None:
        return format_label(label)
    return date_in_words(sample.timeline, sample.index.get_loc(label))[1]


def samples_in_words(found: Contents) -> str:
    """Return a sentence on the dates, unless they differ too much for one."""
    samples = {name: row.sample for name, row in found.tested.items()}
    unit = "dates" if found.is_panel else "observations"
    spans = {
        name: f"{' to '.join(first_and_last(own))} ({len(own)} {unit})"
        for name, own in samples.items()
    }
    ((usual, count),) = Counter(spans.values()).most_common(1)
    others = grouped((span, name) for name, span in spans.items() if span != usual)
    if len(others) > MOST_OTHER_SAMPLES or (others and count < 2):
        return ""
    parts = [f"{span} for {list_in_words(names)}" for span, names in others.items()]
    return f"Sample: {'; '.join([usual, *parts])}."


def _tests(found: Contents) -> list[str]:
    results = {title: c.result for (d, title), c in found.first.cells.items() if not d}
    names = [
        f"{title}: {found.tests_in_words[title] or result.title}."
        for title, result in results.items()
    ]
    if found.is_panel:
        cells = [cell for row in found.tested.values() for cell in row.cells.values()]
        most = max(cell.result.lags for cell in cells)
        return [
            *names,
            "The null is a unit root in every unit.",
            f"The units' regressions have at most {counted(most, 'lag')}.",
        ]
    nulls = grouped((result.about.subject, title) for title, result in results.items())
    parts = [f"{subject} for {list_in_words(own)}" for subject, own in nulls.items()]
    return [*names, f"The null is {', and '.join(parts)}."]


def _terms(found: Contents) -> list[str]:
    rows = found.tested
    used = {row.trend for row in rows.values()}
    meanings = [text for trend, text in TERMS.items() if trend in used]
    notes = [f"In the levels, {list_in_words(meanings)}."]
    if found.chosen_trends:
        reason = "the slope or the drift is significant"
        reason = "many units drift, or their average does" if found.is_panel else reason
        notes.append(f"A trend is included only where {reason}.")
    if any(d for d, _ in found.first.cells) and used != {"n"}:
        notes.append(
            "The differences have a constant"
            + " unless the levels have none" * ("n" in used)
            + ", and a trend where the levels have a quadratic" * ("ctt" in used)
            + "."
        )
    seasons = grouped((row.periods, name) for name, row in rows.items() if row.periods)
    return notes + [
        f"Fixed seasons of period {list_in_words(f'{p:g}' for p in periods)} were "
        f"taken out of {list_in_words(names)}."
        for periods, names in seasons.items()
    ]


def _stars(found: Contents) -> list[str]:
    cells = (cell for row in found.tested.values() for cell in row.cells.values())
    ways = grouped(
        dict.fromkeys(
            ((c.result.method, c.result.seed), c.result.n_resamples) for c in cells
        )
    )
    sources = [
        f"{METHODS.get(method, method)} p-values"
        + f" ({draws[0]} draws, seed {seed})" * (seed is not None)
        for (method, seed), draws in ways.items()
    ]
    notes = [STAR_NOTE.removesuffix(".") + f", by {list_in_words(sources)}."]
    if any(method == "bootstrap" for method, _ in ways):
        notes.append(
            "The bootstrap allows for changing volatility, outliers and serial "
            "correlation, so a statistic far beyond the usual critical values can lack "
            "stars."
        )
    elif any(method == "asymptotic" for method, _ in ways):
        notes.append("These are not valid when volatility changes.")
    if found.conventional:
        notes.append('The stars under "conv." are those that the usual values give.')
    return notes


def _orders(found: Contents) -> list[str]:
    rows = found.tested
    pvalues = [
        f"{DIFFERENCES[test[0]]}{name}, {pvalue_phrase(test[1], 0.001)}"
        for name, row in rows.items()
        if (test := row.deciding_test)
    ]
    notes = [
        "The order counts the differences after which, at the 5% level, a unit root is "
        "rejected and stationarity is not."
    ]
    if any(row.order == 0 and row.trend.startswith("ct") for row in rows.values()):
        notes.append("I(0) with a trend means stationary around that trend.")
    if pvalues:
        listed = f" ({'; '.join(pvalues)})" * (len(pvalues) <= MOST_PVALUES)
        notes.append(
            "Where these tests are inconclusive, the order rests on volroot's "
            f"volatility-weighted likelihood ratio test of a unit root{listed}."
        )
    if any(row.departs_from_stars for row in rows.values()):
        notes.append(
            f"{DAGGER} marks an order that the unit root tests shown would not give."
        )
    return notes


def _panel_orders(found: Contents) -> list[str]:
    _, first = next(iter(found.first.cells))
    is_unclear = any(row.order is None for row in found.tested.values())
    return [
        f"The order counts the differences after which {first} rejects at the 5% level"
        + ", and is unclear if it never does" * is_unclear
        + ". A rejection shows that some units revert, and not that all do."
    ]


def _readings(found: Contents) -> list[str]:
    """Return what a user should know of the data before trusting a row."""
    rows = found.tested.items()
    listed = {
        "These tests allow for no break, and one can make a stationary series look "
        "I(1): {}.": [
            f"in {k} {row.missed_break}" for k, row in rows if row.missed_break
        ],
        "These readings lie far from their neighbours, and the statistics take them as "
        "they are: {}.": [
            f"{name} at {some_in_words((_date(row.sample, t) for t in row.spikes), 3)}"
            for name, row in rows
            if row.spikes
        ],
        "The order was found with the largest such readings replaced: {}.": [
            name for name, row in rows if row.is_repaired
        ],
        "Rows on both sides of a gap count as neighbours: {}.": [
            f"{name} between {' and '.join(_date(row.sample, t) for t in hole)}"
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


def _units(found: Contents) -> list[str]:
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
            f"unit {format_label(k)} at {_date(row.sample, t)}" for k, t in row.spikes
        ]
        if spikes:
            notes.append(f"Left out of {name} as spikes: {some_in_words(spikes)}.")
    return notes + _missing_values(found)
