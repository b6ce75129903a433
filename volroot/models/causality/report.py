"""The summary of the test of Granger causality."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import pandas as pd

from volroot.reporting.conventional import conventional_verdict, with_conventional_row
from volroot.reporting.formats import (
    format_number,
    list_in_words,
    percent,
    series_in_words,
)
from volroot.reporting.report import Report, Table
from volroot.reporting.single import single_report

if TYPE_CHECKING:
    from volroot.models.causality.results import CausalityResults


def causality_report(results: CausalityResults, alpha: float) -> Report:
    tested = " and ".join(map(series_in_words, results.causing))
    predicted = series_in_words(results.predicted)
    level = f"At the {percent(alpha)} level"
    claim = (
        f"the past of {tested} helps to predict {predicted} ({results.pvalue_phrase})"
    )
    tables, largest = [with_conventional_row(results)], ""
    if results.params is not None:
        params = pd.DataFrame(results.params).rename(columns=series_in_words)
        tables.append(_coefficients(params))
        largest = _largest(params)
    if results.reject(alpha):
        conclusion = (
            f"{level}, {claim}. {largest}That is a matter of timing: both may respond "
            "to something else, or the one may anticipate the other."
        )
    else:
        conclusion = (
            f"{level} there is no clear sign that {claim}. A weak effect, or one "
            "within the same period, is not ruled out."
        )
    conclusions = [conclusion, *_few_episodes(results, tested, alpha)]
    conclusions += conventional_verdict(results, alpha)
    return single_report(results, alpha, tables, conclusions)


def _coefficients(params: pd.DataFrame) -> Table:
    rows = [[f"lag {lag}", *map(format_number, row)] for lag, row in params.iterrows()]
    rows.append(["sum", *map(format_number, params.sum())])
    return Table(["coefficients", *params], rows, rules_before=[len(params)])


def _largest(params: pd.DataFrame) -> str:
    lags = params.abs().idxmax()
    parts = [
        f"of {name} is {format_number(params.loc[lag, name])} at lag {lag}"
        for name, lag in lags.items()
    ]
    which = "largest coefficient" if len(params) > 1 else "coefficient"
    return f"The {which} {list_in_words(parts)}. "


def _few_episodes(results: CausalityResults, tested: str, alpha: float) -> list[str]:
    """Return a caution if the large moves of the causes cannot settle the question."""
    # The chance that k random signs agree is 2 ** (1 - k).
    count, needed = results.episodes, math.ceil(1 - math.log2(alpha))
    if count is None or count >= needed:
        return []
    episodes = "one episode" if count == 1 else f"{count} episodes"
    fact = f"Most of the movement of {tested} lies in {episodes}"
    if results.reject(alpha):
        return [f"{fact}. A finding that rests on so few may be a coincidence."]
    return [
        f"{fact}. Large moves alone are then too few to reject reliably: at this level "
        f"it takes {needed} episodes or more."
    ]
