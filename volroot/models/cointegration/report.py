"""The summaries and the figure of the tests of cointegration."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import starmap
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.estimates import coverage, interval_table
from volroot.reporting.formats import (
    format_duration,
    format_ratio,
    percent,
    pvalue_phrase,
    series_in_words,
)
from volroot.reporting.plots import draw_lines, system_layout
from volroot.reporting.report import Report, Table
from volroot.reporting.single import (
    MORE_DRAWS,
    single_report,
    statistics_table,
    verdict,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.models.cointegration.relations import (
        EngleGrangerResults,
        RelationResults,
    )
    from volroot.models.cointegration.results import JohansenResults


def equation(terms: Iterable[tuple[str, float]], digits: int = 4) -> str:
    """Return a sum such as ``a - 0.5 b + 2``, in which the constant has no name."""
    text = ""
    for name, value in terms:
        size = f"{abs(value):.{digits}g}"
        term = name if name and size == "1" else f"{size} {name}".strip()
        sign = "-" if value < 0 else "+"
        text += f" {sign} {term}" if text else f"-{term}" if value < 0 else term
    return text or "0"


def _shown_rows(results: RelationResults) -> list[int]:
    """Return the rows of the equations, less the many of any seasons."""
    names, width = results.sample.terms.names, results.sample.width
    terms = [width + k for k, n in enumerate(names) if not n.startswith("season")]
    return [*range(width), *terms]


def _solved(results: RelationResults, relation: int) -> str:
    vector, rows = results.equations.iloc[:, relation], _shown_rows(results)
    names = list(map(series_in_words, vector.index))
    if results.sample.terms.trend != "n":
        names[results.sample.width] = ""
    right = [
        (names[k], -vector.iloc[k]) for k in rows if vector.index[k] != vector.name
    ]
    seasons = " + seasons" if len(rows) < len(vector) else ""
    terms = equation((term for term in right if term[1]), 3)
    return f"{series_in_words(vector.name)} = {terms}{seasons}"


def _relation(results: RelationResults, relation: int, life: float) -> str:
    opening = f"{_solved(results, relation)} + spread, which"
    if np.isinf(life):
        return f"{opening} shows no sign of closing."
    return f"{opening} has a half-life of {format_duration(life, results.unit)}."


def engle_granger_report(results: EngleGrangerResults, alpha: float) -> Report:
    name, notes = results.sample.name[0], [verdict(results, alpha)]
    if results.reject(alpha):
        notes.append(f"The relation is {_relation(results, 0, results.half_life)}")
        if results.pvalues_alone[name] <= alpha:
            notes.append(
                f"{name} seems to be stationary on its own, so this rejection need not "
                "mean that the series move together."
            )
    else:
        relation = _solved(results, 0)
        notes.append(f"The regression gives {relation}, but may be spurious.")
    return single_report(results, alpha, conclusions=notes)


def _merely_one_series(at_rank: JohansenResults, alpha: float) -> list[str]:
    which = "The relation is" if at_rank.rank == 1 else "One of the relations is"
    return [
        f"{which} merely {series_in_words(name)}, which is stationary on its own "
        f"({pvalue_phrase(at_rank.pvalues_alone[name], 1 / 500)}). That is no sign "
        "that it moves together with another series."
        for name in at_rank.lone_series(alpha)
    ]


@dataclass(frozen=True)
class _Relation:
    """The tables and the sentences on one relation."""

    results: JohansenResults
    number: int
    alpha: float

    def _rows(self, of: Any) -> list[tuple[Any, ...]]:
        """Return the name, the estimate and the two ends of each coefficient."""
        estimates = getattr(self.results, of).iloc[:, self.number]
        ends = self.results.conf_int(self.alpha, of=of).to_numpy()
        ends = ends.reshape(self.results.rank, -1, 2)[self.number]
        return list(zip(estimates.index, estimates, *ends.T, strict=True))

    def _right_side(self) -> list[tuple[Any, ...]]:
        rows, left = self._rows("equations"), list(self.results.loadings.columns)
        shown = (rows[k] for k in _shown_rows(self.results))
        return [
            (name, -x, -high, -low) for name, x, low, high in shown if name not in left
        ]

    def tables(self) -> list[Table]:
        name = self.results.loadings.columns[self.number]
        parts = {
            f"Relation for {series_in_words(name)}": self._right_side(),
            "Response to its spread": self._rows("loadings"),
        }
        return [
            interval_table(
                [*starmap(_as_text, rows)], self.alpha, corner, "coefficient"
            )
            for corner, rows in parts.items()
        ]

    def remarks(self) -> list[str]:
        vector, unit = self.results.equations.iloc[:, self.number], self.results.unit
        sentences, unclear = [], []
        for k, (label, loading, low, high) in enumerate(self._rows("loadings")):
            name, share = series_in_words(label), -loading * vector.iloc[k]
            if low <= 0 <= high:
                unclear.append(name)
            elif share > 0:
                closed = f"{format_ratio(100 * share)}% of a gap each {unit}"
                sentences.append(f"{name} adjusts, and closes {closed}.")
            else:
                way = "rises" if loading > 0 else "falls"
                widens = ", which widens it" if share else ""
                sentences.append(f"{name} {way} when the spread is high{widens}.")
        if not sentences:
            sentences.append("The sample does not show which series adjusts.")
        elif unclear:
            verb = "adjusts" if len(unclear) == 1 else "adjust"
            sentences.append(
                f"There is no clear sign that {' or '.join(unclear)} {verb}."
            )
        series = self._right_side()[: self.results.sample.width - self.results.rank]
        unsure = [series_in_words(k) for k, _, low, high in series if low <= 0 <= high]
        if unsure:
            sentences.append(
                f"The coefficient of {' and of '.join(unsure)} may be zero."
            )
        return sentences


def _as_text(name: Any, *values: float) -> list[str]:
    """Show an estimate and its interval down to the second digit of its width."""
    digits = 1 - math.floor(math.log10((values[2] - values[1]) / 2 + 1e-300))
    form = f".{max(digits, 0)}f" if digits <= 6 and abs(values[0]) < 1e9 else ".3e"
    return [str(name), *(format(value, form) for value in values)]


def johansen_report(results: JohansenResults, alpha: float) -> Report:
    chosen, width = results.select_rank(alpha), len(results.sample.columns)
    rank = chosen if results.imposed_rank is None else results.imposed_rank
    at_rank, level = results.with_rank(rank), f"At the {percent(alpha)} level"
    if chosen == 0:
        finding = "the absence of cointegration is not rejected"
    elif chosen == width:
        finding = "every rank is rejected, so each series is stationary on its own"
    else:
        count = "one relation" if chosen == 1 else f"{chosen} relations"
        count = f"at least {count}" if chosen == len(results.distributions) else count
        finding = f"the series have {count}"
    basis = "" if chosen == 0 else "for rank 0, "
    notes = [f"{level} {finding} ({basis}{results.pvalue_phrase})."]
    if rank != chosen:
        notes[0] += f" What follows takes the rank to be {rank}."
    tables = [statistics_table(results, corner="Null hypothesis", marked=False)]
    if 0 < rank < width:
        notes += _merely_one_series(at_rank, alpha)
        for relation, life in enumerate(at_rank.half_life):
            own = _Relation(at_rank, relation, alpha)
            tables += own.tables()
            notes.append(" ".join([_relation(at_rank, relation, life), *own.remarks()]))
        solved = " and ".join(map(series_in_words, at_rank.loadings.columns))
        notes.append(
            f"The relation{'s are' if rank > 1 else ' is'} solved for {solved}. Only "
            "that depends on the order of the columns."
        )
    notes += [
        f"Rank {r} is a close call. {MORE_DRAWS}" for r in results.close_ranks(alpha)
    ]
    return single_report(results, alpha, tables, notes)


def relations_layout(results: Any) -> Layout:
    if 0 < results.spreads.shape[1] < results.sample.width:
        return system_layout(results, spreads=_draw_spreads)
    return system_layout(results)


def _draw_spreads(results: Any, axes: Axes) -> None:
    axes.axhline(0, **drawing.GUIDE)
    title = "Spreads, each named after the series on its left side"
    draw_lines(results.spreads, axes, title)


def forecast_layout(
    past: pd.DataFrame, forecast: pd.DataFrame, bands: pd.DataFrame, alpha: float
) -> Layout:
    past, width = past.iloc[-max(4 * len(forecast), 24) :], past.shape[1]
    before, after = drawing.dates(past.index), drawing.dates(forecast.index)
    is_alike = np.asarray(before).dtype.kind == np.asarray(after).dtype.kind
    if not is_alike or after[0] <= before[-1]:
        before, after = np.arange(1 - len(past), 1), np.arange(1, len(forecast) + 1)
    after = np.append(before[-1:], after)

    def draw(k: int, axes: Axes) -> None:
        centre, lower, upper = (
            np.append(past.iloc[-1, k], frame.iloc[:, j])
            for frame, j in [(forecast, k), (bands, k), (bands, width + k)]
        )
        axes.fill_between(
            after, lower, upper, label=f"{coverage(alpha)} band", **drawing.BAND
        )
        axes.plot(before, past.iloc[:, k], **drawing.LINE)
        axes.plot(after, centre, color=drawing.RED, lw=1.1, label="forecast")
        drawing.finish(axes, str(past.columns[k]))

    return Layout("Forecasts", {str(k): partial(draw, k) for k in range(width)})
