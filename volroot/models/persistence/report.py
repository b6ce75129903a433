"""The summary and the figure of an estimate of persistence."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.estimates import Presenter, coverage, interval_table
from volroot.reporting.formats import digits_to_tell_apart, format_periods
from volroot.reporting.plots import layout_of
from volroot.reporting.report import Report
from volroot.reporting.single import model_facts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.models.persistence.results import PersistenceResults

TAKE_LOGS = (
    "Take logs first. The series moves by percentages rather than by amounts, so in "
    "levels it looks explosive and its volatility seems to shift. What follows "
    "describes the levels."
)
FOLLOWS_LEVEL = (
    "Volatility rises and falls with the level of the series. The weights then depend "
    "on the series itself, which the draws do not copy, and the interval can be far "
    "off. Compare with {logs}weighted=False."
)


class PersistencePresenter(Presenter["PersistenceResults"]):
    """Shows half-lives beside the sum of the coefficients."""

    legend = (
        "Persistence is the sum of the AR coefficients and then the half-life, each "
        "above its 95% interval."
    )

    def report(self, results: PersistenceResults, alpha: float) -> Report:
        sample = results.sample
        sums = (results.estimate, *results.conf_int(alpha))
        digits = digits_to_tell_apart(sums)
        lives = (results.half_life, *results.half_life_conf_int(alpha))
        rows = [
            ["Sum of the coefficients", *(f"{total:.{digits}f}" for total in sums)],
            [f"Half-life in {results.unit}s", *map(format_periods, lives)],
        ]
        if results.lingers:
            slow = format_periods(results.slow_half_life)
            rows.insert(0, [f"Slow half-life in {results.unit}s", slow, "", ""])
        notes = [half_life_in_words(results, alpha), *_gaps(results, alpha)]
        if sample.suits_logs:
            notes.insert(0, TAKE_LOGS)
        elif results.follows_level:
            logs = "the series in logs, or pass " * bool(sample.values.min() > 0)
            notes.append(FOLLOWS_LEVEL.format(logs=logs))
        notes.append(
            "The estimate is median-unbiased; weighted least squares, which is biased "
            f"downwards, gives {results.least_squares:.3f}."
        )
        if sample.season is not None:
            notes.append(sample.season.advice())
        facts = [*model_facts(results), *results.facts]
        return Report(results.title, facts, [interval_table(rows, alpha)], notes)

    def layout(self, results: PersistenceResults) -> Layout:
        return layout_of(results, response=_draw_response, confidence=_draw_confidence)

    def column(self, results: PersistenceResults, digits: int) -> dict[str, str]:
        lives = map(format_periods, results.half_life_conf_int())
        return {
            "Sum of AR coefficients": f"{results.estimate:.{digits}f}",
            "95% interval": " to ".join(f"{x:.{digits}f}" for x in results.conf_int()),
            "Half-life": results.duration(results.half_life),
            "Its 95% interval": " to ".join(lives),
        }

    def stacked(self, results: PersistenceResults, digits: int) -> list[str]:
        return list(self.column(results, digits).values())

    def in_line(self, results: PersistenceResults, digits: int) -> dict[str, str]:
        *_, half_life, interval = self.column(results, digits).values()
        life = {"half-life": half_life, "its interval": interval}
        return super().in_line(results, digits) | life

    def what(self, results: PersistenceResults) -> str:
        return "sum of the autoregressive coefficients"

    def row(self, results: PersistenceResults, alpha: float) -> list[tuple[str, str]]:
        sums = [f"{x:.3f}" for x in (results.estimate, *results.conf_int(alpha))]
        lives = map(
            format_periods, (results.half_life, *results.half_life_conf_int(alpha))
        )
        slow = format_periods(results.slow_half_life) if results.lingers else ""
        header = ["sum", "lower", "upper", "half-life", "lower", "upper", "slow"]
        return list(zip(header, [*sums, *lives, slow], strict=True))

    def note(self, results: PersistenceResults, alpha: float) -> str:
        return (
            "The sum of the autoregressive coefficients, and the half-life in "
            f"{results.unit}s, each with its {coverage(alpha)} interval. The intervals "
            "are not corrected for the number of series. Where noise halves a shock at "
            "once, the slow half-life is that of the part that lingers."
        )

    def axis(self, results: PersistenceResults) -> tuple[str, str]:
        return "The sum of the autoregressive coefficients", "unit root"


def half_life_in_words(results: PersistenceResults, alpha: float) -> str:
    if not results.lingers:
        return _plain_half_life(results, alpha)
    quick, share = results.duration(results.half_life), results.slowest_part[1]
    if math.isinf(results.slow_half_life):
        slow = "shows no sign of dying out"
    else:
        slow = f"has a half-life of {results.duration(results.slow_half_life)}"
    return (
        f"The lasting part of a shock {slow}. That part is about {min(share, 1):.0%} "
        f"of it, and the rest is noise, so a whole shock first halves in {quick}."
    )


def _plain_half_life(results: PersistenceResults, alpha: float) -> str:
    (low, high), level = results.half_life_conf_int(alpha), coverage(alpha)
    if math.isinf(low):
        if results.conf_int(alpha)[0] <= 1:
            return f"Shocks do not die out. The {level} interval allows no return."
        opening = f"The whole {level} interval lies above one"
        if results.sample.suits_logs:
            return f"{opening}, as steady growth in levels implies."
        if results.follows_level:
            return f"{opening}, but volatility that follows the level can cause that."
        return (
            f"{opening}. A trend that the terms leave out can cause that, and so can "
            "explosive growth, which BubbleTest looks for."
        )
    if math.isinf(results.half_life):
        return (
            f"The estimate is that shocks never die out. The {level} interval allows "
            f"any half-life from {results.duration(low)} up, so it may be infinite."
        )
    opening = f"The half-life of a shock is {results.duration(results.half_life)}"
    if math.isinf(high):
        return (
            f"{opening}. The {level} interval starts at {results.duration(low)} and "
            "reaches a unit root, so the half-life may be infinite."
        )
    ends = " to ".join(dict.fromkeys(map(format_periods, (low, high))))
    ends = ends if " to " in ends else f"about {ends} throughout"
    return f"{opening} ({level} interval: {ends})."


def _gaps(results: PersistenceResults, alpha: float) -> list[str]:
    stretches = results.conf_set(alpha)
    digits = digits_to_tell_apart(np.ravel(stretches))
    pieces = [f"{low:.{digits}f} to {high:.{digits}f}" for low, high in stretches]
    if len(pieces) == 1:
        return []
    return [
        f"The confidence set has gaps: it is {' and '.join(pieces)}. The interval "
        "above spans them."
    ]


def _draw_response(results: PersistenceResults, axes: Axes) -> None:
    paths = results.impulse_response()
    axes.fill_between(
        paths.index, paths["lower"], paths["upper"], label="95% band", **drawing.BAND
    )
    axes.plot(paths.index, paths["response"], **drawing.LINE)
    axes.axhline(0.5, label="half of the shock", **drawing.GUIDE)
    if results.half_life <= paths.index[-1]:
        label = f"half-life: {results.duration(results.half_life)}"
        axes.plot(results.half_life, 0.5, "o", ms=4, color=drawing.RED, label=label)
    # An explosive end of the band would flatten all the rest.
    top = min(paths["upper"].max(), 2.5 * paths["response"].max())
    axes.set(xlabel=f"{results.unit}s after the shock", xlim=(0, paths.index[-1]))
    axes.set_ylim(min(paths["lower"].min(), 0), 1.05 * top)
    drawing.finish(axes, "Response to a shock of one")


def _draw_confidence(results: PersistenceResults, axes: Axes) -> None:
    low, high = results.conf_int(results.smallest_alpha)
    sums = np.linspace(low, high, 300)
    drawing.shade(axes, results.conf_set(), "95% set", **drawing.BAND)
    axes.plot(sums, results.pvalues_of(sums), **drawing.LINE)
    if high >= 1:
        axes.axvline(1, label="unit root", **drawing.GUIDE)
    axes.set(xlabel="sum of the coefficients", ylim=(0, 1.02))
    drawing.finish(axes, "The two-sided p-value of each sum")
