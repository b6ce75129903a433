"""The notes that a referee needs under a unit root table."""

from __future__ import annotations

from collections import Counter

from volroot.data.sample import Sample
from volroot.reporting.cells import METHODS, STAR_NOTE
from volroot.reporting.formats import (
    DAGGER,
    counted,
    grouped,
    joined,
    list_in_words,
    pvalue_phrase,
)
from volroot.reporting.titles import name_of
from volroot.workflows.table.cautions import date_of, on_series, on_units
from volroot.workflows.table.contents import Contents, SeriesRow
from volroot.workflows.table.order import LEVEL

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
    data = on_units(found) if found.is_panel else on_series(found)
    failures = grouped(
        (row, name_of(name)) for name, row in found.rows.items() if isinstance(row, str)
    )
    notes = [joined(*method), joined(*data)]
    notes += [f"Not tested: {', '.join(k)}. {why}" for why, k in failures.items()]
    return [note for note in notes if note]


def first_and_last(sample: Sample) -> tuple[str, str]:
    return date_of(sample, sample.index[0]), date_of(sample, sample.index[-1])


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
    if any(_is_spared_a_difference(row) for row in rows.values()):
        notes.append("A second difference needs more than a failure to reject.")
    if any(row.departs_from_stars for row in rows.values()):
        notes.append(
            f"{DAGGER} marks an order that the unit root tests shown would not give."
        )
    return notes


def _is_spared_a_difference(row: SeriesRow) -> bool:
    d, pvalue = row.deciding_test or (0, 0.0)
    return d == row.order == 1 and pvalue > LEVEL


def _panel_orders(found: Contents) -> list[str]:
    _, first = next(iter(found.first.cells))
    is_unclear = any(row.order is None for row in found.tested.values())
    return [
        f"The order counts the differences after which {first} rejects at the 5% level"
        + ", and is unclear if it never does" * is_unclear
        + ". A rejection shows that some units revert, and not that all do."
    ]
