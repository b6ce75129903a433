"""Saying once, in the notes of a comparison, how its results were found."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from volroot.data.sample import Sample
from volroot.reporting.cells import TERMS, Cell, EstimateCell
from volroot.reporting.formats import grouped, list_in_words
from volroot.reporting.titles import group_of, heading_of, name_of, title_of

#: The cells by the keys of their series and of their test.
Rows = dict[Any, dict[Any, Cell | EstimateCell]]
Settings = dict[Cell | EstimateCell, dict[str, str]]
NOTED = ("Null hypothesis", "Type of statistic", TERMS, "Further terms", "Method")


def differences_in_words(
    cells: Rows, settings: Settings, further: Sequence[str] = ()
) -> list[str]:
    """Return a sentence on each setting in which the tests or the series differ."""
    placed = [(k, test, c) for k, row in cells.items() for test, c in row.items()]
    by_test = [(title_of(test), cell) for _, test, cell in placed]
    ways = [by_test, [(name_of(name), cell) for name, _, cell in placed]]
    groups = {group_of(test) for _, test, _ in placed}
    if all(groups):
        for part in (group_of, heading_of):
            ways.insert(0, [(part(test), cell) for _, test, cell in placed])
    notes = []
    for key in (*further, *NOTED, "Units"):
        found = (_sharing(named, settings, key) for named in ways)
        unmixed = (each for each in found if all(len(own) == 1 for own in each))
        sharing = next(unmixed, None) or _sharing(by_test, settings, key)
        # A title that is itself the value, as "MZt" may be, needs no note.
        parts = [
            f"{' or '.join(values)} for {_listed(names, groups)}"
            for values, names in sharing.items()
            if list(values) != names
        ]
        if parts:
            notes.append(f"{key}: {'; '.join(parts)}.")
    return notes


def _listed(names: list[str], groups: set[str]) -> str:
    """Quote the titles of groups, which are often phrases such as "With a trend"."""
    return ", ".join(f'"{name}"' if name in groups else name for name in names)


def _sharing(
    named: list[tuple[str, Cell | EstimateCell]], settings: Settings, key: str
) -> dict[tuple[str, ...], list[str]]:
    """Return the names whose cells have the same values of a setting, by those."""
    pairs = ((name, settings[c][key]) for name, c in named if key in settings[c])
    values = grouped(dict.fromkeys(pairs))
    return grouped((tuple(own), name) for name, own in values.items())


def samples_to_show(
    cells: Rows, settings: Settings, place: str
) -> tuple[dict[Any, Sample], list[str]]:
    """Return the sample to print by the name of each series, and a note on it."""
    if not any("Sample" in own for own in settings.values()):
        return {}, []
    samples = {
        name: max((cell.result.sample for cell in row.values()), key=len)
        for name, row in cells.items()
        if row
    }
    exceptions = _shorter_samples(cells, samples)
    usual, count = Counter(each.span for each in samples.values()).most_common(1)[0]
    if count < min(2, len(samples)):
        return samples, [f"Each sample is {place} the name of its series.", *exceptions]
    unusual = {name: each for name, each in samples.items() if each.span != usual}
    proviso = f", unless another is {place} the name of a series" if unusual else ""
    return unusual, [f"Sample: {usual}{proviso}.", *exceptions]


def _shorter_samples(cells: Rows, samples: dict[Any, Sample]) -> list[str]:
    """Return a sentence on the columns that lack some dates of their series."""
    others = grouped(
        ((test, span), name_of(name))
        for name, row in cells.items()
        for test, cell in row.items()
        if (span := cell.result.sample.span) != samples[name].span
    )
    alike: dict[tuple[str, tuple[str, ...]], list[Any]] = {}
    for (test, span), names in others.items():
        alike.setdefault((span, tuple(names)), []).append(test)
    every_test, notes = {test for row in cells.values() for test in row}, []
    for (span, own), tests in alike.items():
        partial = {"", *map(group_of, every_test - {*tests})}
        titles = (title_of(t) if group_of(t) in partial else group_of(t) for t in tests)
        columns = list_in_words(dict.fromkeys(titles))
        whose = "" if len(own) == len(cells) else f" of {', '.join(own)}"
        notes.append(f"For {columns} the sample{whose} is {span}.")
    return notes


def move_shared_to_notes(settings: Settings) -> list[str]:
    """Take out of the settings what they all say, and return it as sentences."""
    notes, texts = [], list(settings.values())
    for key in dict.fromkeys(key for own in texts for key in own):
        values = {own[key] for own in texts if key in own}
        if len(values) == 1:
            notes.append(f"{key}: {values.pop()}.")
            for own in texts:
                own.pop(key, None)
    terms = [cell.result.listed_terms for cell in settings]
    common = [t for t in terms[0] if all(t in own for own in terms)]
    if TERMS in texts[0] and common:
        notes.append(f"{TERMS} in every test: {', '.join(common)}.")
        for own, listed in zip(texts, terms, strict=True):
            del own[TERMS]
            further = ", ".join(t for t in listed if t not in common)
            own["Further terms"] = further or "none"
    return notes
