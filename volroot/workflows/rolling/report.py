"""The summary and the figure of the fits to many windows."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.core.estimator import EstimatorResults
from volroot.data.calendar import period_name
from volroot.data.dates import format_label
from volroot.numerics.arrays import Array
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.estimates import coverage, headline_column
from volroot.reporting.formats import (
    counted,
    evidence,
    format_periods,
    format_pvalue,
    format_significant,
    grouped,
    percent,
    some_in_words,
    span_in_words,
)
from volroot.reporting.report import Report, Table
from volroot.reporting.single import name_of_test

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.workflows.rolling.results import RollingResults

MOST_SPELLS, MOST_REMARKS = 4, 3
ALONE = (
    "Each {what} holds for its own window alone, with no correction for the number of "
    "windows. {chance} Neighbouring windows share most of their rows, so such errors "
    "come in runs, and a run is no proof that the series changed."
)
#: The columns that a figure follows through time, besides an estimator's headline.
FOLLOWED = ("hedge_ratio", "rank", "half_life")
IN_WORDS = {
    "pvalue": "p-value",
    "half_life": "half-life",
    "estimate": "sum of coefficients",
}


def rolling_report(rolling: RollingResults) -> Report:
    model, latest, table = rolling.model, rolling.latest, rolling.table
    fitted = table[table["error"].isna()]
    is_estimator = isinstance(latest, EstimatorResults)
    length = f"{model.window} rows" + " at first, expanding" * model.expanding
    every = f", every {model.step} rows" * (model.step > 1)
    ends = span_in_words(table.index[[0, -1]])
    facts = [
        ("Estimator", latest.title) if is_estimator else ("Test", name_of_test(latest)),
        ("Series", ", ".join(map(str, rolling.endog.columns))),
        ("Windows", f"{len(table):,} of {length}, ending {ends}{every}"),
        (
            "Deterministic terms",
            f"{latest.terms_in_words}"
            + " (in the latest window)" * (len(latest.listed_terms) > 2),
        ),
        ("Method", _method(rolling, fitted)),
    ]
    if not is_estimator:
        facts.append(("Null hypothesis", latest.null_hypothesis))
        facts.append(("Alternative", latest.alternative_hypothesis))
    failed = grouped((why, k) for k, why in enumerate(table["error"]) if why)
    notes = [
        _verdict(rolling, table, fitted),
        _caution(rolling),
        *([] if is_estimator else latest.about.notes),
        *(f"In some windows: {text}" for text in rolling.remarks[:MOST_REMARKS]),
    ]
    if failed:
        count, first = len(table) - len(fitted), table["error"].dropna()
        notes.append(
            f"{counted(count, 'window')} could not be fitted, and the table says why. "
            f"In the one that ends at {format_label(first.index[0])}: {first.iloc[0]}"
        )
    title = f"{'Expanding' if model.expanding else 'Rolling'} windows"
    return Report(title, facts, [_figures(rolling, fitted)], notes)


def _method(rolling: RollingResults, fitted: pd.DataFrame) -> str:
    latest = rolling.latest
    if isinstance(latest, EstimatorResults):
        return latest.method_in_words
    line, counts = (
        dict(latest.about.facts).get("Method", latest.method),
        fitted["n_resamples"],
    )
    draws = " to ".join(map(str, dict.fromkeys([counts.min(), counts.max()])))
    return line.replace(f" {latest.n_resamples} draws", f" {draws} draws")


def _followed(rolling: RollingResults, table: pd.DataFrame) -> list[str]:
    latest = rolling.latest
    first = "pvalue"
    if isinstance(latest, EstimatorResults):
        first = headline_column(latest, table)
    return [first, *(name for name in FOLLOWED if name in table and name != first)]


def _label(rolling: RollingResults, name: str) -> str:
    """Return the name of a column in words, with any unit of time."""
    words, latest = IN_WORDS.get(name, name.replace("_", " ")), rolling.latest
    if name == "half_life":
        return f"{words} in {period_name(latest.sample.timeline)}s"
    unit = latest.units.get(name) if isinstance(latest, EstimatorResults) else None
    return f"{words} {unit}" if unit else words


def _figures(rolling: RollingResults, fitted: pd.DataFrame) -> Table:
    names = [
        k for k in ("statistic", *_followed(rolling, fitted), "pvalue") if k in fitted
    ]
    smallest = 0.0
    if "n_resamples" in fitted and fitted["n_resamples"].max():
        smallest = 1 / (1 + fitted["n_resamples"].loc[fitted["pvalue"].idxmin()])
    shown: dict[str, Any] = {
        "pvalue": partial(format_pvalue, smallest=smallest),
        "half_life": format_periods,
        "rank": "{:.0f}".format,
    }
    rows = []
    for name in dict.fromkeys(names):
        values = fitted[name].dropna().to_numpy(float)
        ordered = np.sort(values)
        figures = values[-1], ordered[0], ordered[(len(values) - 1) // 2], ordered[-1]
        rows.append(
            [_label(rolling, name), *map(shown.get(name, format_significant), figures)]
        )
    return Table(["", "latest", "lowest", "median", "highest"], rows)


def _spells(rejects: Array) -> Array:
    """Return the first and the last window of each run of rejections."""
    edges = np.flatnonzero(np.diff(np.r_[0, rejects, 0])).reshape(-1, 2)
    return np.asarray(edges - [0, 1])


def _verdict(rolling: RollingResults, table: pd.DataFrame, fitted: pd.DataFrame) -> str:
    latest, level = rolling.latest, percent(rolling.model.alpha)
    count, last = int(fitted["reject"].sum()), fitted.iloc[-1]
    if not isinstance(latest, EstimatorResults):
        finding, detail = (
            f"the test rejects {latest.about.subject}",
            f" ({evidence(latest)})",
        )
    elif "half_life" in table:
        finding, detail = "the interval rules out a unit root", ""
    else:
        name = _followed(rolling, table)[0]
        finding, detail = f"the interval of {name} leaves out {latest.null_value:g}", ""
    share = f"{count:,} of {counted(len(fitted), 'window')}"
    text = f"At the {level} level {finding} in {share}"
    if 0 < count < len(fitted):
        spells = _spells(table["reject"].to_numpy())
        longest = np.sort(
            np.argsort(spells[:, 0] - spells[:, 1], kind="stable")[:MOST_SPELLS]
        )
        runs = some_in_words(
            span_in_words(table.index[each]) for each in spells[longest]
        )
        which = (
            "The last dates of the longest runs"
            if spells[MOST_SPELLS:].size
            else "Their last dates"
        )
        text += f". {which} are {runs}"
    span = span_in_words([last["start"], fitted.index[-1]])
    does = "does" if last["reject"] else "does not"
    return f"{text}. In the latest window, {span}, it {does}{detail}."


def _caution(rolling: RollingResults) -> str:
    level = percent(rolling.model.alpha)
    if isinstance(rolling.latest, EstimatorResults):
        what = "interval and p-value" if "pvalue" in rolling.table else "interval"
        return ALONE.format(
            what=what, chance=f"About {level} of the intervals miss by chance."
        )
    chance = (
        f"If the null holds throughout, about {level} of the windows reject by chance, "
        "and if it never does, a short window often fails to reject."
    )
    return ALONE.format(what="p-value", chance=chance)


def rolling_layout(rolling: RollingResults) -> Layout:
    table = rolling.table
    panels = {"series": partial(_draw_series, rolling)}
    for name in _followed(rolling, table):
        panels[name] = partial(_draw_path, rolling, table, name)
    return Layout(rolling.latest.title, panels, 1, (9, 0.6 + 2.3 * len(panels)))


def _draw_series(rolling: RollingResults, axes: Axes) -> None:
    endog = rolling.endog
    dates, is_one = drawing.dates(endog.index), endog.shape[1] == 1
    has_names = not is_one and endog.shape[1] <= 2 * drawing.LEGEND_COLUMNS
    for number, (_, column) in enumerate(endog.items()):
        style = drawing.LINE if is_one else {"lw": 1.0}
        axes.plot(dates, column, label=str(number) if has_names else None, **style)
    drawing.finish(axes, str(endog.columns[0]) if is_one else "The series")
    if has_names:
        drawing.name_entries(axes, endog.columns)


def _draw_path(
    rolling: RollingResults, table: pd.DataFrame, name: str, axes: Axes
) -> None:
    from matplotlib.ticker import LogLocator

    every, latest = drawing.dates(rolling.endog.index), rolling.latest
    dates, alpha = (
        every[rolling.endog.index.get_indexer(table.index)],
        rolling.model.alpha,
    )
    values = table[name].to_numpy(float, na_value=np.nan)
    ends = (
        [f"{name}_lower", f"{name}_upper"] if name != "estimate" else ["lower", "upper"]
    )
    band = table[ends].to_numpy(float).T if {*ends} <= {*table} else None
    if name == "half_life":
        # A half-life beyond the window's length cannot be told from an infinite one.
        top = float(table["nobs"].max())
        if (values > top).any():
            beyond = dates[values > top]
            axes.plot(
                beyond,
                [top] * len(beyond),
                "|",
                color=drawing.RED,
                label="longer than the window",
            )
        values, band = (
            np.where(values > top, np.nan, values),
            None if band is None else band.clip(max=top),
        )
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_minor_formatter("")
    if band is not None:
        axes.fill_between(
            dates, *band, label=f"{coverage(alpha)} interval", **drawing.BAND
        )
    axes.plot(dates, values, marker="." if len(dates) < 60 else None, **drawing.LINE)
    if name == "pvalue":
        rejects = table["reject"].to_numpy()
        axes.axhline(alpha, label=f"{percent(alpha)} level", **drawing.GUIDE)
        if rejects.any():
            axes.plot(
                dates[rejects],
                values[rejects],
                ".",
                ms=3,
                color=drawing.RED,
                label="rejected",
            )
        axes.set_ylim(-0.02, 1.02)
    elif isinstance(latest, EstimatorResults) and name == _followed(rolling, table)[0]:
        axes.axhline(
            latest.null_value, label=latest.presenter.axis(latest)[1], **drawing.GUIDE
        )
    # The same dates as the series, so that the panels can be read together.
    axes.plot(every[[0, -1]], [math.nan] * 2)
    axes.update_datalim(
        [(x, 1) for x in axes.convert_xunits(every[[0, -1]])], updatey=False
    )
    axes.autoscale_view(scaley=False)
    label = _label(rolling, name)
    drawing.finish(
        axes, f"{label[0].upper()}{label[1:]}, at the last date of each window"
    )
