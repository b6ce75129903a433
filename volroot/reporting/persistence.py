"""The summary and the figure of an estimate of persistence."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from volroot.inference.distributions import NORMAL
from volroot.rendering import Layout, layout, summarise
from volroot.reporting import drawing
from volroot.reporting.publish import to_summary
from volroot.reporting.report import Report
from volroot.reporting.single import sample_facts
from volroot.reporting.table import Table
from volroot.results.formats import format_periods
from volroot.results.persistence import PersistenceResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from statsmodels.iolib.summary import Summary


@summarise.register(PersistenceResults)
def _summary(results: PersistenceResults, alpha: float) -> Summary:
    sample = results._sample
    facts = [
        *sample_facts(sample),
        ("Deterministic terms", str(sample.terms)),
        *results._facts,
    ]
    sums = (results.estimate, *results.conf_int(alpha))
    lives = (results.half_life, *results.half_life_conf_int(alpha))
    rows = [
        ["Sum of the coefficients", *(f"{total:.3f}" for total in sums)],
        [f"Half-life in {results.unit}s", *map(format_periods, lives)],
    ]
    span = (f"{coverage(alpha)} interval", 2, 4)
    table = Table(["", "estimate", "lower", "upper"], rows, span=span)
    notes = [half_life_in_words(results, alpha), *_gaps(results, alpha)]
    notes.append(
        "The estimate is median-unbiased; least squares, which is biased downwards, "
        f"gives {results.least_squares:.3f}."
    )
    if sample.season is not None:
        notes.append(sample.season.advice())
    return to_summary(Report("Persistence", facts, [table], notes))


def coverage(alpha: float) -> str:
    return f"{100 * (1 - alpha):.4g}%"


def half_life_in_words(results: PersistenceResults, alpha: float) -> str:
    (low, high), level = results.half_life_conf_int(alpha), coverage(alpha)
    if math.isinf(low):
        above = results.conf_int(alpha)[0] > 1
        why = "lies above one: the series is explosive" if above else "allows no return"
        return f"Shocks do not die out. The whole {level} interval {why}."
    if math.isinf(results.half_life):
        return (
            f"The estimate is that shocks never die out. The {level} interval allows "
            f"any half-life from {results._duration(low)} up, so it may be infinite."
        )
    opening = f"The half-life of a shock is {results._duration(results.half_life)}"
    if math.isinf(high):
        return (
            f"{opening}. The {level} interval starts at {results._duration(low)} and "
            "reaches a unit root, so the half-life may be infinite."
        )
    ends = f"{format_periods(low)} to {format_periods(high)}"
    return f"{opening} ({level} interval: {ends})."


def _gaps(results: PersistenceResults, alpha: float) -> list[str]:
    pieces = [f"{low:.3f} to {high:.3f}" for low, high in results.conf_set(alpha)]
    if len(pieces) == 1:
        return []
    return [
        f"The confidence set has gaps: it is {' and '.join(pieces)}. The interval "
        "above spans them."
    ]


@layout.register(PersistenceResults)
def _layout(results: PersistenceResults) -> Layout:
    panels = {
        "response": partial(_draw_response, results),
        "confidence": partial(_draw_confidence, results),
    }
    return Layout(f"Persistence: {results._sample.label}", panels)


def _draw_response(results: PersistenceResults, axes: Axes) -> None:
    paths = results.impulse_response()
    axes.fill_between(
        paths.index, paths["lower"], paths["upper"], label="95% band", **drawing.BAND
    )
    axes.plot(paths.index, paths["response"], **drawing.LINE)
    axes.axhline(0.5, label="half of the shock", **drawing.GUIDE)
    if results.half_life <= paths.index[-1]:
        label = f"half-life: {results._duration(results.half_life)}"
        axes.plot(results.half_life, 0.5, "o", ms=4, color=drawing.RED, label=label)
    # An explosive end of the band would flatten all the rest.
    top = min(paths["upper"].max(), 2.5 * paths["response"].max())
    axes.set(xlabel=f"{results.unit}s after the shock", xlim=(0, paths.index[-1]))
    axes.set_ylim(min(paths["lower"].min(), 0), 1.05 * top)
    drawing.finish(axes, "Response to a shock of one")


def _draw_confidence(results: PersistenceResults, axes: Axes) -> None:
    curve = results._curve
    low, high = results.conf_int(results._smallest_alpha)
    sums = np.linspace(low, high, 300)
    pvalues = [
        2 * NORMAL.cdf(-abs(z)) for z in np.interp(sums, curve.sums, curve.scores)
    ]
    for number, piece in enumerate(results.conf_set()):
        axes.axvspan(*piece, label=None if number else "95% set", **drawing.BAND)
    axes.plot(sums, pvalues, **drawing.LINE)
    if high >= 1:
        axes.axvline(1, label="unit root", **drawing.GUIDE)
    axes.set(xlabel="sum of the coefficients", ylim=(0, 1.02))
    drawing.finish(axes, "The two-sided p-value of each sum")
