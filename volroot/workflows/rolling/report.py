"""The summary of the fits to many windows."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.core.estimator import EstimatorResults
from volroot.data.calendar import period_name
from volroot.data.dates import format_label
from volroot.reporting.formats import (
    counted,
    evidence,
    format_periods,
    format_pvalue,
    format_significant,
    joined,
    list_in_words,
    percent,
    span_in_words,
)
from volroot.reporting.report import Report, Table
from volroot.reporting.single import name_of_test

if TYPE_CHECKING:
    from volroot.workflows.rolling.results import RollingResults

MOST_RUNS, MOST_REMARKS = 4, 3
ALONE = (
    "Each {what} holds for its own window alone, with no correction for the number of "
    "windows. {chance} Neighbouring windows share most of their rows, so such errors "
    "come in runs, and a run is no proof that the series changed."
)
#: The columns that are followed through time, besides the headline.
FOLLOWED = ("hedge_ratio", "rank", "half_life")
IN_WORDS = {
    "pvalue": "p-value",
    "half_life": "half-life",
    "estimate": "sum of coefficients",
}


def rolling_report(rolling: RollingResults) -> Report:
    model, latest, table = rolling.model, rolling.latest, rolling.table
    fitted = table[table[rolling.headline].notna()]
    is_estimator = isinstance(latest, EstimatorResults)
    length = f"{model.window} rows" + " at first, expanding" * model.expanding
    ends = span_in_words(table.index[[0, -1]]) + f", every {model.step} rows" * (
        model.step > 1
    )
    may_differ = " (in the latest window)" * (len(latest.listed_terms) > 2)
    facts = [
        ("Estimator", latest.title) if is_estimator else ("Test", name_of_test(latest)),
        ("Series", ", ".join(map(str, rolling.endog.columns))),
        ("Windows", f"{len(table):,} of {length}, ending {ends}"),
        *[("Gap", span_in_words(hole)) for hole in [rolling.longest_hole] if hole],
        ("Deterministic terms", latest.terms_in_words + may_differ),
        ("Method", _method(latest, fitted)),
    ]
    if not is_estimator:
        facts.append(("Null hypothesis", latest.null_hypothesis))
        facts.append(("Alternative", latest.alternative_hypothesis))
    notes = [
        joined(_count(rolling, fitted), _runs(table), _latest(rolling, fitted)),
        _caution(rolling, table),
        *([] if is_estimator else latest.about.notes),
        *(f"In some windows: {text}" for text in rolling.remarks[:MOST_REMARKS]),
        *_failures(table["error"].dropna()),
    ]
    title = f"{'Expanding' if model.expanding else 'Rolling'} windows"
    return Report(title, facts, [_figures(rolling, fitted)], notes)


def _method(latest: Any, fitted: pd.DataFrame) -> str:
    if isinstance(latest, EstimatorResults):
        return latest.method_in_words
    line, counts = dict(latest.about.facts)["Method"], fitted["n_resamples"]
    draws = " to ".join(map(str, dict.fromkeys([counts.min(), counts.max()])))
    return str(line.replace(f" {latest.n_resamples} draws", f" {draws} draws"))


def followed(rolling: RollingResults, table: pd.DataFrame) -> list[str]:
    """Return the columns whose paths are of most interest."""
    return [k for k in dict.fromkeys([rolling.headline, *FOLLOWED]) if k in table]


def label_of(rolling: RollingResults, name: str) -> str:
    """Return the name of a column in words, with any unit of time."""
    words, latest = IN_WORDS.get(name, name.replace("_", " ")), rolling.latest
    if name == "half_life":
        return f"{words} in {period_name(latest.sample.timeline)}s"
    unit = latest.units.get(name) if isinstance(latest, EstimatorResults) else None
    return f"{words} {unit}" if unit else words


def _figures(rolling: RollingResults, fitted: pd.DataFrame) -> Table:
    smallest = 0.0
    if "n_resamples" in fitted and fitted["n_resamples"].max():
        smallest = 1 / (1 + fitted["n_resamples"].iloc[fitted["pvalue"].argmin()])
    formats: dict[str, Any] = {
        "pvalue": partial(format_pvalue, smallest=smallest),
        "half_life": format_periods,
        "rank": "{:g}".format,
    }
    rows = []
    for name in dict.fromkeys(["statistic", *followed(rolling, fitted), "pvalue"]):
        if name in fitted:
            values = fitted[name].dropna().to_numpy(float)
            figures = values[-1], values.min(), np.median(values), values.max()
            shown = map(formats.get(name, format_significant), figures)
            rows.append([label_of(rolling, name), *shown])
    return Table(["", "latest", "lowest", "median", "highest"], rows)


def _count(rolling: RollingResults, fitted: pd.DataFrame) -> str:
    latest, count = rolling.latest, int(fitted["reject"].sum())
    if not isinstance(latest, EstimatorResults):
        finding = f"the test rejects {latest.about.subject}"
    elif "half_life" in fitted:
        finding = "the interval rules out a unit root"
    else:
        finding = f"the interval of {rolling.headline} leaves out {latest.null_value:g}"
    share = f"{count:,} of" if count else "none of the"
    level, total = percent(rolling.model.alpha), counted(len(fitted), "window")
    return f"At the {level} level {finding} in {share} {total}."


def _runs(table: pd.DataFrame) -> str:
    """Return the last dates of the windows that reject, unless all do or none."""
    rejects = table["reject"].to_numpy()
    if rejects.all() or not rejects.any():
        return ""
    runs = np.flatnonzero(np.diff(np.r_[0, rejects, 0])).reshape(-1, 2) - [0, 1]
    longest = np.sort(np.argsort(runs[:, 0] - runs[:, 1], kind="stable")[:MOST_RUNS])
    dates = list_in_words(span_in_words(table.index[each]) for each in runs[longest])
    if len(runs) > MOST_RUNS:
        return f"The last dates of the longest runs are {dates}."
    opening = "Their last dates are" if rejects.sum() > 1 else "That one ends in"
    return f"{opening} {dates}."


def _latest(rolling: RollingResults, fitted: pd.DataFrame) -> str:
    last, latest = fitted.iloc[-1], rolling.latest
    span = span_in_words([last["start"], fitted.index[-1]])
    if isinstance(latest, EstimatorResults):
        finding = "it does" if last["reject"] else "it does not"
    else:
        finding = "it rejects" if last["reject"] else "it does not reject"
        finding += f" ({evidence(latest)})"
    text, end = f"In the latest window, {span}, {finding}.", rolling.endog.index[-1]
    if end == fitted.index[-1]:
        return text
    return f"{text} The data go on to {format_label(end)}."


def _caution(rolling: RollingResults, table: pd.DataFrame) -> str:
    level = percent(rolling.model.alpha)
    if isinstance(rolling.latest, EstimatorResults):
        what = "interval and p-value" if "pvalue" in table else "interval"
        chance = f"About {level} of the intervals miss by chance."
        return ALONE.format(what=what, chance=chance)
    chance = (
        f"If the null holds throughout, about {level} of the windows reject by chance, "
        "and if it never does, a short window often fails to reject."
    )
    return ALONE.format(what="p-value", chance=chance)


def _failures(errors: pd.Series) -> list[str]:
    return [
        f"{counted(len(errors), 'window')} could not be fitted, and the table says "
        f"why. In the one that ends at {format_label(date)}: {reason}"
        for date, reason in errors.iloc[:1].items()
    ]
