"""A relation in words, and the summary of Engle and Granger's test."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from volroot.reporting.conventional import conventional_verdict, with_conventional_row
from volroot.reporting.formats import (
    format_duration,
    series_in_words,
)
from volroot.reporting.report import Report
from volroot.reporting.single import (
    single_report,
    verdict,
)

if TYPE_CHECKING:
    from volroot.models.cointegration.relations import (
        EngleGrangerResults,
        RelationResults,
    )


def equation(terms: Iterable[tuple[str, float]], digits: int = 4) -> str:
    """Return a sum such as ``a - 0.5 b + 2``, in which the constant has no name."""
    text = ""
    for name, value in terms:
        size = f"{abs(value):.{digits}g}"
        term = name if name and size == "1" else f"{size} {name}".strip()
        sign = "-" if value < 0 else "+"
        text += f" {sign} {term}" if text else f"-{term}" if value < 0 else term
    return text or "0"


def shown_rows(results: RelationResults) -> list[int]:
    """Return the rows of the equations, less the many of any seasons."""
    names, width = results.sample.terms.names, results.sample.width
    terms = [width + k for k, n in enumerate(names) if not n.startswith("season")]
    return [*range(width), *terms]


def solved(results: RelationResults, relation: int) -> str:
    vector, rows = results.equations.iloc[:, relation], shown_rows(results)
    names = list(map(series_in_words, vector.index))
    if results.sample.terms.trend != "n":
        names[results.sample.width] = ""
    right = [
        (names[k], -vector.iloc[k]) for k in rows if vector.index[k] != vector.name
    ]
    seasons = " + seasons" if len(rows) < len(vector) else ""
    terms = equation((term for term in right if term[1]), 3)
    return f"{series_in_words(vector.name)} = {terms}{seasons}"


def life_in_words(life: float, unit: str) -> str:
    if np.isinf(life):
        return "shows no sign of closing"
    return f"has a half-life of {format_duration(life, unit)}"


def relation_in_words(results: RelationResults, relation: int, life: float) -> str:
    closing = life_in_words(life, results.unit)
    return f"{solved(results, relation)} + spread, which {closing}."


def engle_granger_report(results: EngleGrangerResults, alpha: float) -> Report:
    name, notes = results.sample.name[0], [verdict(results, alpha)]
    if results.reject(alpha):
        notes.append(
            f"The relation is {relation_in_words(results, 0, results.half_life)}"
        )
        if results.pvalues_alone[name] <= alpha:
            notes.append(
                f"{name} seems to be stationary on its own, so this rejection need not "
                "mean that the series move together."
            )
    else:
        relation = solved(results, 0)
        notes.append(f"The regression gives {relation}, but may be spurious.")
    notes += conventional_verdict(results, alpha)
    return single_report(results, alpha, [with_conventional_row(results)], notes)
