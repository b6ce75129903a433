"""The notes that a referee needs under a unit root table."""

from __future__ import annotations

from collections import Counter
from typing import Any

from volroot.data.dates import format_label
from volroot.reporting.cells import METHODS, STAR_NOTE
from volroot.reporting.formats import (
    DAGGER,
    dates_in_words,
    grouped,
    joined,
    list_in_words,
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


def samples_in_words(found: Contents) -> str:
    """Return a sentence on the dates, unless they differ too much for one."""
    samples = {name: row.sample for name, row in found.tested.items()}
    unit = "dates" if found.is_panel else "observations"
    spans = {k: f"{own.span} ({len(own)} {unit})" for k, own in samples.items()}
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
            f"The null is a unit root in every unit. No unit has over {most} lags.",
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
        notes.append(f"A trend was included where {reason}.")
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
            "These allow for changing volatility and serial correlation, so the usual "
            "critical values do not apply."
        )
    elif any(method == "asymptotic" for method, _ in ways):
        notes.append("These are not valid when volatility changes.")
    if found.conventional:
        notes.append('The stars under "conv." are those that the usual values give.')
    return notes


def _orders(found: Contents) -> list[str]:
    rows = found.tested.values()
    spike = " or the series has a spike" * any(row.spikes for row in rows)
    notes = [
        "The order follows these tests at the 5% level. Where they are inconclusive"
        f"{spike}, it follows volroot's likelihood ratio test."
    ]
    if any(row.order == 0 and row.trend.startswith("ct") for row in rows):
        notes.append("I(0) with a trend means stationary around that trend.")
    if any(row.departs_from_stars for row in rows):
        notes.append(f"{DAGGER} marks an order that the stars alone would not give.")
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
    rows = found.tested.items()
    spikes = [f"{k} at {dates_in_words(r.spikes, 3)}" for k, r in rows if r.spikes]
    filled = [
        f"{len(row.sample.filled)} in {name}"
        for name, row in rows
        if row.sample.filled is not None
    ]
    dropped = [f"{r.sample.dropped} in {k}" for k, r in rows if r.sample.dropped]
    growing = [name for name, row in rows if row.sample.suits_logs]
    notes = {
        "These readings lie far from their neighbours, and the statistics take them "
        "as they are: {}.": "; ".join(spikes),
        "Missing values were interpolated: {}.": filled and list_in_words(filled),
        "Missing values were dropped: {}.": dropped and list_in_words(dropped),
        "Consider the logarithm of a series that changes by percentages: {}.": (
            growing and list_in_words(growing)
        ),
    }
    return [form.format(listed) for form, listed in notes.items() if listed]


def _units(found: Contents) -> list[str]:
    samples: dict[str, Any] = {name: row.sample for name, row in found.tested.items()}
    widths = grouped((sample.width, name) for name, sample in samples.items())
    counts = [
        f"{width}" + f" for {list_in_words(names)}" * (len(widths) > 1)
        for width, names in widths.items()
    ]
    notes = [f"Units: {'; '.join(counts)}."]
    notes += [
        f"{line} ({name})" if len(samples) > 1 else line
        for name, sample in samples.items()
        for line in sample.exclusions()
    ]
    return notes + [
        f"Spikes were left out of {name}: "
        + some_in_words(
            f"{format_label(k)} at {format_label(t)}" for k, t in row.spikes
        )
        + "."
        for name, row in found.tested.items()
        if row.spikes
    ]
