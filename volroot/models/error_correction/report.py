"""The summary of the error correction test of one equation."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.inference.distributions import FlooredDistribution
from volroot.models.cointegration.report import solved
from volroot.models.error_correction.bounds import ORDERS, bound_distributions
from volroot.models.error_correction.fitted import half_life_at
from volroot.reporting.estimates import interval_table
from volroot.reporting.formats import (
    counted,
    format_duration,
    format_number,
    format_pvalue,
    format_significant,
    joined,
    list_in_words,
    percent,
    series_in_words,
)
from volroot.reporting.report import Report, Table
from volroot.reporting.single import single_report, statistics_table, verdict

if TYPE_CHECKING:
    from volroot.models.error_correction.results import ErrorCorrectionResults


FINDINGS = ("does not reject", "inconclusive", "rejects")


def equation_report(results: ErrorCorrectionResults, alpha: float) -> Report:
    tables = [
        statistics_table(results),
        long_run_table(results, alpha, "long run"),
        speed_table(results),
        _coefficient_table(results.short_run(alpha), alpha, "short run"),
        *_bounds_table(results, alpha),
    ]
    notes = [joined(verdict(results, alpha), split_verdict(results, alpha))]
    if adjusts(results, alpha):
        relation = f"In the long run, {solved(results, 0)}."
        notes.append(
            joined(relation, speed_in_words(results), unclear_in_words(results, alpha))
        )
    else:
        left = series_in_words(results.sample.name[0])
        notes.append(
            "So the long-run coefficients may be spurious. That does not show that "
            f"there is no relation: the sample may be too short to show {left} "
            "adjusting, or a regressor may do the adjusting, which JohansenTest can "
            "find."
        )
    notes += [
        *unreached_points(results),
        *_unbounded(results, alpha),
        *_bounds_verdict(results, alpha),
    ]
    return single_report(results, alpha, tables, notes)


def adjusts(results: Any, alpha: float) -> bool:
    """Whether the deciding statistic rejects, and t too, which a relation needs."""
    return bool(results.reject(alpha) and results.table.loc["t", "pvalue"] <= alpha)


def _rejects_alone(results: Any, name: str, alpha: float) -> bool:
    """Whether a statistic would reject, but for any other that must do so too."""
    found = results.distributions[name]
    alone = found.alone if isinstance(found, FlooredDistribution) else found
    return bool(alone.pvalue(results.statistics[name]) <= alpha)


def split_verdict(results: Any, alpha: float) -> str:
    """Return what it means that t, F and the speed disagree, if they do."""
    t, f = (_rejects_alone(results, name, alpha) for name in ("t", "F"))
    if results.table.loc["t", "pvalue"] <= alpha:
        is_overruled = results.statistic_name == "F" and not f
        return "The t statistic does, and is the more direct test." * is_overruled
    if t:
        return (
            "t alone would reject, but the adjustment is too slow to be seen in a "
            "sample of this length. Growth that slows down looks just the same."
        )
    return (
        "F alone would reject, but a relation needs t too: F is also large if the "
        "level of a regressor only predicts the changes on the left."
    ) * f


def unreached_points(results: Any) -> list[str]:
    if np.isfinite(results.table.to_numpy()).all():
        return []
    return [
        'A critical value is "none" where the statistic alone would reject, but not '
        "the test that must agree with it: t for F, or the speed for t."
    ]


def _coefficient_table(
    frame: pd.DataFrame, alpha: float, corner: str, smallest: float = 0.0
) -> Table:
    rows = [
        [
            series_in_words(name),
            *("none" if np.isinf(x) else format_significant(x) for x in values),
            format_pvalue(pvalue, smallest),
        ]
        for name, *values, pvalue in frame.itertuples()
    ]
    table = interval_table(rows, alpha, corner)
    return replace(table, header=[*table.header, "p-value"])


def long_run_table(results: Any, alpha: float, corner: str) -> Table:
    parts = [results.params, results.conf_int(alpha), results.pvalues]
    smallest = 1 / (1 + results.interval_draws)
    return _coefficient_table(pd.concat(parts, axis=1), alpha, corner, smallest)


def life_at(adjustment: float, unit: str) -> str:
    life = half_life_at(adjustment)
    return f"less than 1 {unit}" if life < 0.95 else format_duration(life, unit)


def speed_table(results: Any) -> Table:
    speeds = {
        "as estimated": results.adjustment,
        "less its bias": results.corrected_adjustment,
    }
    rows = [[k, format_number(v), life_at(v, results.unit)] for k, v in speeds.items()]
    return Table(["speed of adjustment", "coefficient", "half-life"], rows)


def speed_in_words(results: Any) -> str:
    speed, unit = results.adjustment, results.unit
    if not -2 < speed < 0:
        return "The gaps from it show no sign of closing."
    if speed <= -0.995:
        return f"A gap closes within one {unit}."
    share = format_significant(-100 * speed, 2)
    life = life_at(speed, unit)
    return f"Each {unit} {share}% of a gap closes, which is a half-life of {life}."


def unclear_in_words(results: Any, alpha: float, doubt: str = "") -> str:
    """Name the regressors whose long-run interval holds zero."""
    unclear = [series_in_words(k) for k, p in results.pvalues.items() if p > alpha]
    left = results.sample.name[0]
    if len(unclear) == len(results.params):
        how = "about its trend" if results.sample.terms.trending else "on its own"
        return (
            f"But no long-run coefficient can be told from zero, so {doubt}"
            f"{series_in_words(left)} may simply be stationary {how}."
        )
    if not unclear:
        return ""
    noun = "coefficient" + "s" * (len(unclear) > 1)
    return f"The {noun} of {list_in_words(unclear)} cannot be told from zero."


def _unbounded(results: ErrorCorrectionResults, alpha: float) -> list[str]:
    if np.isfinite(results.conf_int(alpha).to_numpy()).all():
        return []
    return [
        'An interval whose ends are "none" is unbounded. A long-run coefficient is '
        "divided by the speed of adjustment, which is too uncertain here."
    ]


def _bounds(results: ErrorCorrectionResults, alpha: float) -> list[tuple[Any, ...]]:
    """Return each conventional statistic with its two bounds, and what they find."""
    if (other := results.conventional) is None:
        return []
    found = []
    for name, value in other.statistics.items():
        both = [
            bound_distributions(other.sample.terms, other.sample.width, order)[name]
            for order in ORDERS
        ]
        passed = sum(each.pvalue(value) <= alpha for each in both)
        points = [each.critical_value(alpha) for each in both]
        found.append((name, value, *points, FINDINGS[passed]))
    return found


def _bounds_table(results: ErrorCorrectionResults, alpha: float) -> list[Table]:
    rows = [
        [name, *map(format_number, values), finding]
        for name, *values, finding in _bounds(results, alpha)
    ]
    header = ["conventional bounds test", "statistic", *ORDERS, "verdict"]
    return (
        [Table(header, rows, span=(f"{percent(alpha)} bounds", 2, 4))] if rows else []
    )


def _bounds_verdict(results: ErrorCorrectionResults, alpha: float) -> list[str]:
    if (other := results.conventional) is None:
        return ["No published bounds apply with these terms."]
    finding = _bounds(results, alpha)[0][-1]
    opposite = "does not reject" if adjusts(results, alpha) else "rejects"
    disagreement = (
        f"Its t {opposite}. Prefer the verdict above, from draws that have the length, "
        "the volatility and any moving average of this sample."
    )
    return [
        joined(
            "The conventional bounds test takes the readings as given, with "
            f"{counted(other.lags, 'lag')} and no weights. Its bounds are for "
            "regressors that are all I(0) or all I(1). They assume constant variance "
            "and a long sample.",
            disagreement * (finding == opposite and results.method == "bootstrap"),
        )
    ]
