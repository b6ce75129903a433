"""The summary of Johansen's test."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import starmap
from typing import TYPE_CHECKING, Any

from volroot.models.cointegration.report import (
    life_in_words,
    relation_in_words,
    shown_rows,
)
from volroot.models.cointegration.reversion import is_slow
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.reporting.conventional import conventional_beside, conventional_note
from volroot.reporting.estimates import interval_table
from volroot.reporting.formats import (
    counted,
    format_number,
    format_periods,
    format_pvalue,
    format_ratio,
    joined,
    list_in_words,
    percent,
    pvalue_phrase,
    series_in_words,
)
from volroot.reporting.report import Report, Table
from volroot.reporting.single import MORE_DRAWS, single_report, statistics_table

if TYPE_CHECKING:
    from volroot.models.cointegration.results import JohansenResults

STATISTICS = {"trace": "trace", "max": "maximum eigenvalue"}


def johansen_report(results: JohansenResults, alpha: float) -> Report:
    chosen = results.select_rank(alpha)
    rank = chosen if results.imposed_rank is None else results.imposed_rank
    at_rank, lead, notes = results.with_rank(rank), _finding(results, alpha), []
    if rank != chosen:
        lead += f" What follows takes the rank to be {rank}."
    tables = [statistics_table(results, corner="Null hypothesis", marked=False)]
    tables += _evidence_table(results, alpha)
    if 0 < rank < results.sample.width:
        lead = joined(lead, *_merely_one_series(at_rank, alpha))
        relations = [_Relation(at_rank, number, alpha) for number in range(rank)]
        tables += [table for each in relations for table in each.tables()]
        notes += [each.paragraph() for each in relations]
        notes += _who_responds(at_rank, alpha) if rank > 1 else []
        notes.append(_about_the_estimates(at_rank))
    notes += conventional_note(results, partial(_ranks_found, alpha))
    notes += [
        f"Rank {r} is a close call. {MORE_DRAWS}" for r in results.close_ranks(alpha)
    ]
    report = single_report(results, alpha, tables, [lead, *notes])
    return replace(report, lead=report.notes[:1], notes=report.notes[1:])


def _finding(results: JohansenResults, alpha: float) -> str:
    """Say how many relations there are, and whether the sample shows them reverting."""
    chosen, tests = results.select_rank(alpha), results.rank_tests
    level, evidence = f"At the {percent(alpha)} level", results.pvalue_phrase
    alone = tests[f"{results.statistic_kind}_pvalue"]
    too_slow = _too_slow(results, chosen) if alone.get(chosen, 1.0) <= alpha else ""
    if chosen == 0 and too_slow:
        return (
            f"{level} no relation is found, because the sample does not show one "
            f"reverting ({evidence}). {too_slow}"
        )
    if chosen == 0:
        return f"{level} the absence of cointegration is not rejected ({evidence})."
    if chosen == results.sample.width:
        finding = "every rank is rejected, so each series is stationary on its own"
    else:
        count = "one relation" if chosen == 1 else f"{chosen} relations"
        count = f"at least {count}" if chosen == len(tests) else count
        finding = f"the series have {count}"
    opening = f"{level} {finding} (for rank 0, {evidence})."
    return joined(opening, _reversion(results, chosen), too_slow)


def _needed(results: JohansenResults) -> str:
    length = f"{results.nobs} {results.unit}s"
    return f"the {length} do not hold {COINTEGRATION.half_lives:g} half-lives"


def _reversion(results: JohansenResults, rank: int) -> str:
    """Say whether the relations that were counted are seen to revert."""
    life, pvalue = results.rank_tests.loc[rank - 1, ["half_life", "speed_pvalue"]]
    if math.isnan(life):
        return ""
    if not is_slow(life, results.nobs):
        return f"The sample shows {'it' if rank == 1 else 'them'} reverting."
    spread = "spread" if rank == 1 else "slowest spread"
    slow = f"{spread} {life_in_words(life, results.unit)}"
    if math.isnan(pvalue):
        return (
            f"But the {slow}, so {_needed(results)}. A drift that changes can pass for "
            "such a relation, which the default test does not count."
        )
    return (
        f"The {slow}, which is slow for this sample, but it is quicker than chance "
        f"would make it ({pvalue_phrase(pvalue, results.smallest_pvalue)})."
    )


def _too_slow(results: JohansenResults, rank: int) -> str:
    """Say why the rank is not rejected, though its statistic is large."""
    row, kind = results.rank_tests.loc[rank], results.statistic_kind
    alone, speed = (
        pvalue_phrase(row[f"{name}_pvalue"], results.smallest_pvalue)
        for name in (kind, "speed")
    )
    spread = "the slowest spread would then be one that" if rank else "its spread"
    life = life_in_words(row["half_life"], results.unit)
    return (
        f"The {STATISTICS[kind]} statistic alone would reject rank {rank} ({alone}), "
        f"but {spread} {life}: {_needed(results)}, and chance can make a spread as "
        f"quick ({speed}). The cause may be a drift that changes, or a relation that "
        "is too slow for this sample."
    )


def _evidence_table(results: JohansenResults, alpha: float) -> list[Table]:
    """Return a column for each null rank, with our figures above the conventional."""
    tests, other = results.rank_tests, conventional_beside(results)
    rows = _statistic_rows(results, "")
    if not rows:
        return []
    if tests[f"{results.statistic_kind}_pvalue"].iloc[0] <= alpha:
        lives = map(format_periods, tests["half_life"])
        rows.append([f"slowest spread's half-life, {results.unit}s", *lives])
    if tests["speed_pvalue"].notna().any():
        rows.append(["p-value of a slow spread's speed", *_pvalues(results, "speed")])
    rules = [len(rows)] if other else []
    if other:
        rows += [
            row[: len(tests) + 1] for row in _statistic_rows(other, "conventional ")
        ]
    return [Table(["Evidence against", *results.statistics], rows, rules)]


def _statistic_rows(results: JohansenResults, prefix: str) -> list[list[str]]:
    rows, tests = [], results.rank_tests
    for kind, name in STATISTICS.items():
        if tests[kind].notna().all():
            rows.append([prefix + name, *map(format_number, tests[kind])])
            rows.append(["its p-value", *_pvalues(results, kind)])
    return rows


def _pvalues(results: JohansenResults, kind: str) -> list[str]:
    shown = partial(format_pvalue, smallest=results.smallest_pvalue)
    return [
        "" if math.isnan(p) else shown(p) for p in results.rank_tests[f"{kind}_pvalue"]
    ]


def _about_the_estimates(at_rank: JohansenResults) -> str:
    solved = list_in_words(map(series_in_words, at_rank.loadings.columns))
    sentences = [
        f"The relation{'s are' if at_rank.rank > 1 else ' is'} solved for {solved}. Of "
        "these figures, only that depends on the order of the columns."
    ]
    lags = at_rank.short_run.shape[1] // at_rank.sample.width
    if at_rank.moving_average:
        sentences.append(
            f"The estimates take {counted(lags, 'lag')} beside the moving average, and "
            "the responses to a spread are those of the series with it filtered out."
        )
    elif lags != at_rank.lags:
        taken = counted(lags, "lag")
        sentences.append(f"The estimates take {taken} in place of the moving average.")
    if not at_rank.n_resamples:
        sentences.append("The intervals come from the wild bootstrap, with seed 0.")
    return joined(*sentences)


def _ranks_found(alpha: float, other: JohansenResults) -> str:
    by_trace, by_max = (
        [*(other.rank_tests[f"{kind}_pvalue"] <= alpha), False].index(False)
        for kind in STATISTICS
    )
    finding = f"finds rank {by_trace}"
    if by_max != by_trace:
        finding += f" by the trace, and {by_max} by the maximum eigenvalue"
    return finding


def _merely_one_series(at_rank: JohansenResults, alpha: float) -> list[str]:
    if (alone := at_rank.pvalues_alone).max() <= alpha:
        return [
            "But each series seems to be stationary on its own (the weakest has "
            f"{pvalue_phrase(alone.max(), 1 / 500)}). Every combination of them would "
            "then be stationary too, so the estimates need not describe a relation."
        ]
    which = "The relation is" if at_rank.rank == 1 else "One of the relations is"
    return [
        f"{which} merely {series_in_words(name)}, which is stationary on its own "
        f"({pvalue_phrase(at_rank.pvalues_alone[name], 1 / 500)}). That is no sign "
        "that it moves together with another series."
        for name in at_rank.lone_series(alpha)
    ]


def _who_responds(at_rank: JohansenResults, alpha: float) -> list[str]:
    """Return what the tests of exogeneity say of several relations together."""
    responds = at_rank.exogeneity_pvalues <= alpha
    yes, no = (
        [*map(series_in_words, responds.index[k])] for k in (responds, ~responds)
    )
    if not yes:
        return ["The sample does not show which series respond to the spreads."]
    verb = "responds" if len(yes) == 1 else "respond"
    others = f" There is no clear sign that {' or '.join(no)} does." if no else ""
    return [f"{list_in_words(yes)} {verb} to at least one spread.{others}"]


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
        shown = (rows[k] for k in shown_rows(self.results))
        return [
            (name, -x, -high, -low) for name, x, low, high in shown if name not in left
        ]

    @property
    def _left(self) -> str:
        return series_in_words(self.results.loadings.columns[self.number])

    def tables(self) -> list[Table]:
        parts = {
            f"Relation for {self._left}": self._right_side(),
            "Response to its spread": self._rows("loadings"),
        }
        return [
            interval_table(
                [*starmap(_as_text, rows)], self.alpha, corner, "coefficient"
            )
            for corner, rows in parts.items()
        ]

    def paragraph(self) -> str:
        life = self.results.half_life.iloc[self.number]
        opening = relation_in_words(self.results, self.number, life)
        return joined(opening, *self._adjustment(), *self._doubts())

    def _adjustment(self) -> list[str]:
        vector, unit = self.results.equations.iloc[:, self.number], self.results.unit
        sentences, unclear = [], []
        is_direct = self.results.short_run.empty
        besides = "" if is_direct else ", besides what the lagged changes do"
        for k, (label, loading, low, high) in enumerate(self._rows("loadings")):
            name, share = series_in_words(label), -loading * vector.iloc[k]
            if low <= 0 <= high:
                unclear.append(name)
            elif share > 0:
                closed = f"{format_ratio(100 * share)}% of a gap each {unit}{besides}"
                sentences.append(f"{name} adjusts, and closes {closed}.")
            else:
                way = "rises" if loading > 0 else "falls"
                widens = ", which widens it" if share else ""
                sentences.append(f"{name} {way} when the spread is high{widens}.")
        if not sentences:
            to_it = " to it" if self.results.rank > 1 else ""
            return [f"The sample does not show which series adjusts{to_it}."]
        if unclear and self.results.rank == 1:
            names = " or ".join(unclear)
            sentences.append(f"There is no clear sign that {names} adjusts.")
        return sentences

    def _doubts(self) -> list[str]:
        series = self._right_side()[: self.results.sample.width - self.results.rank]
        ends = {series_in_words(name): (low, high) for name, _, low, high in series}
        unbounded = [k for k, (low, high) in ends.items() if math.isinf(high - low)]
        unsure = [k for k, (low, high) in ends.items() if low <= 0 <= high]
        sentences = []
        if names := " and of ".join(k for k in unsure if k not in unbounded):
            sentences.append(f"The coefficient of {names} may be zero.")
        if names := " or of ".join(unbounded):
            sentences.append(
                "The vector is weakly identified: its test cannot rule out a very "
                f"large coefficient of {names}, positive or negative, which would "
                f"leave {self._left} no part in the relation."
            )
            if self.results.is_weighted:
                sentences.append(
                    "If the series moved together mostly in turbulent spells, a fit "
                    "with weighted=False can be more precise."
                )
        return sentences


def _as_text(name: Any, *values: float) -> list[str]:
    """Show an estimate and its ends down to the second digit of half their distance."""
    estimate, *ends = values
    gaps = [abs(end - estimate) for end in ends if math.isfinite(end)]
    size = sum(gaps) / len(gaps) if gaps else abs(estimate) / 10
    digits = 1 - math.floor(math.log10(size + 1e-300))
    form = f".{max(digits, 0)}f" if digits <= 6 and abs(estimate) < 1e9 else ".3e"
    return [str(name), *(_shown(value, form) for value in values)]


def _shown(value: float, form: str) -> str:
    if math.isinf(value):
        return "unbounded"
    # An end that excludes zero must not look like it.
    text = format(value, form)
    return f"{value:.1g}" if value and not float(text) else text
