"""The keys of a comparison as titles. A tuple names a group of columns too."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

from volroot.reporting.report import Heading


def group_of(key: Any) -> str:
    return ", ".join(map(str, key[:-1])) if isinstance(key, tuple) else ""


def heading_of(key: Any) -> str:
    return str(key[-1] if isinstance(key, tuple) and key else key)


def title_of(key: Any) -> str:
    """Name a column in a sentence, as in "ADF (Levels)"."""
    return (
        f"{heading_of(key)} ({group})" if (group := group_of(key)) else heading_of(key)
    )


def name_of(series: Any) -> str:
    return " ".join(map(str, series)) if isinstance(series, tuple) else str(series)


def gathered(keys: Iterable[Any]) -> list[Any]:
    """Return the distinct keys, with those of a group where its first one came."""
    together: dict[Any, list[Any]] = {}
    for key in dict.fromkeys(keys):
        together.setdefault(group_of(key) or (key,), []).append(key)
    return [key for own in together.values() for key in own]


def groups_over(titles: Sequence[str]) -> list[Heading]:
    """Return a heading over each run of one title. The labels take column 0."""
    found, first = [], 1
    for title, run in itertools.groupby(titles):
        last = first + len(list(run))
        found += [(title, first, last)] if title else []
        first = last
    return found
