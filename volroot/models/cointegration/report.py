"""The summaries and the figure of the tests of cointegration."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.formats import format_duration, pvalue_phrase
from volroot.reporting.plots import null_layout
from volroot.reporting.report import Report
from volroot.reporting.single import (
    MORE_DRAWS,
    single_report,
    statistics_table,
    verdict,
)
from volroot.reporting.table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.models.cointegration.results import (
        EngleGrangerResults,
        JohansenResults,
    )

# Series are drawn on one axis as they are, unless their sizes differ by more.
COMPARABLE = 8.0


def equation(terms: Iterable[tuple[Any, float]]) -> str:
    """Return a sum such as ``a - 0.5 b + 2``."""
    text = ""
    for name, value in terms:
        size = f"{abs(value):.4g}"
        term = (
            size
            if name == "constant"
            else str(name)
            if size == "1"
            else f"{size} {name}"
        )
        sign = "-" if value < 0 else "+"
        text += f" {sign} {term}" if text else f"-{term}" if value < 0 else term
    return text or "0"


def _solved(name: Any, vector: pd.Series) -> str:
    right = [(k, -v) for k, v in vector.items() if k != name and v]
    seasonal = [(k, v) for k, v in right if str(k).startswith("season")]
    words = equation(term for term in right if term not in seasonal)
    return f"{name} = {words}{' + seasons' if seasonal else ''}"


def _relation(name: Any, vector: pd.Series, life: float, unit: str) -> str:
    if np.isinf(life):
        return f"{_solved(name, vector)} + spread, which shows no sign of closing."
    time = format_duration(life, unit)
    return f"{_solved(name, vector)} + spread, which has a half-life of {time}."


def engle_granger_report(results: EngleGrangerResults, alpha: float) -> Report:
    ((name, vector),) = results.vectors.items()
    relation = _relation(name, vector, results.half_life, results.unit)
    if results.reject(alpha):
        notes = [verdict(results, alpha), f"The relation is {relation}"]
        if results.pvalues_alone[name] <= alpha:
            notes.append(
                f"{name} seems to be stationary on its own, so this rejection need not "
                "mean that the series move together."
            )
    else:
        notes = [
            verdict(results, alpha),
            f"The regression gives {_solved(name, vector)}, but may be spurious.",
        ]
    return single_report(results, alpha, conclusions=notes)


def _merely_one_series(at_rank: JohansenResults, alpha: float) -> list[str]:
    which = "The relation is" if at_rank.rank == 1 else "One of the relations is"
    return [
        f"{which} merely {name}, which is stationary on its own "
        f"({pvalue_phrase(at_rank.pvalues_alone[name], 1 / 500)}). That is no sign "
        "that it moves together with another series."
        for name in at_rank.lone_series(alpha)
    ]


def johansen_report(results: JohansenResults, alpha: float) -> Report:
    chosen, width = results.select_rank(alpha), len(results.sample.columns)
    rank = chosen if results.imposed_rank is None else results.imposed_rank
    at_rank, level = results.with_rank(rank), f"At the {100 * alpha:g}% level"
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
        lives = at_rank.half_life
        notes += [
            _relation(name, vector, lives[name], results.unit)
            for name, vector in at_rank.equations.items()
        ]
        loadings = at_rank.loadings
        notes.append(
            f"The relation{'s are' if rank > 1 else ' is'} solved for "
            f"{' and '.join(map(str, loadings.columns))}. Only that depends on the "
            "order of the columns."
        )
        header = ["Loadings", *(f"spread of {name}" for name in loadings.columns)]
        rows = [[str(k), *(f"{v:.3g}" for v in row)] for k, row in loadings.iterrows()]
        tables.append(Table(header, rows))
    notes += [
        f"Rank {r} is a close call. {MORE_DRAWS}" for r in results.close_ranks(alpha)
    ]
    return single_report(results, alpha, tables, notes)


def relations_layout(results: Any) -> Layout:
    spreads, plain = results.spreads, null_layout(results)
    panels = {"series": partial(_draw_series, results.endog)}
    if 0 < spreads.shape[1] < results.endog.shape[1]:
        panels["spreads"] = partial(_draw_spreads, spreads)
    return Layout(
        plain.title, {**panels, **plain.panels}, 1, (8, 2.6 * len(panels) + 3)
    )


def _draw_lines(frame: pd.DataFrame, axes: Axes, title: str) -> None:
    for number, column in enumerate(frame.to_numpy().T):
        axes.plot(drawing.dates(frame.index), column, lw=1.0, label=f"series {number}")
    drawing.finish(axes, title)
    drawing.name_entries(axes, frame.columns)


def _draw_series(frame: pd.DataFrame, axes: Axes) -> None:
    if np.ptp(frame.to_numpy()) < COMPARABLE * np.ptp(frame.to_numpy(), axis=0).min():
        _draw_lines(frame, axes, "Series")
    else:
        _draw_lines((frame - frame.mean()) / frame.std(), axes, "Series, standardised")


def _draw_spreads(spreads: pd.DataFrame, axes: Axes) -> None:
    axes.axhline(0, **drawing.GUIDE)
    _draw_lines(spreads, axes, "Spreads, each named after the series on its left side")
