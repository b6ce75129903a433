"""The variance ratios in the summary and in the figure."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.plots import draw_changes, draw_null, draw_series, layout_of
from volroot.reporting.report import Report
from volroot.reporting.single import single_report, statistics_table, verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.models.random_walk.results import LoMacKinlayResults


def ratio_report(results: LoMacKinlayResults, alpha: float) -> Report:
    tests = statistics_table(results)
    ratios = ["", *(f"{r:.3f}" for r in results.ratios)]
    rows = [
        [r[0], ratio, *r[1:-1]] for r, ratio in zip(tests.rows, ratios, strict=True)
    ]
    header = ["", "ratio", "|z|", *tests.header[2:-1]]
    table = replace(tests, header=header, rows=rows, span=("critical values", 4, 7))
    conclusion = f"{verdict(results, alpha)} {_meaning(results, alpha)}"
    return single_report(results, alpha, [table], [conclusion])


def _meaning(results: LoMacKinlayResults, alpha: float) -> str:
    is_joint = results.statistic_name == "joint"
    if not results.reject(alpha):
        text = "There is no clear sign that past changes predict later ones."
        if is_joint and (results.table["pvalue"] <= alpha).any():
            text += " A single horizon rejects more easily, since several were tried."
        return text
    horizons = [results.clearest_horizon, *results.horizons]
    horizon = horizons[list(results.statistics).index(results.statistic_name)]
    ratio = results.ratios[horizon]
    side, habit = ("above", "continue") if ratio > 1 else ("below", "reverse")
    return (
        f"At horizon {horizon} the ratio is {ratio:.2f}, {side} one, so changes tend "
        f"to {habit}. That does not say whether the series has a unit root."
    )


def ratio_layout(results: LoMacKinlayResults) -> Layout:
    return layout_of(
        results,
        series=draw_series,
        volatility=draw_changes,
        ratios=_draw_ratios,
        null=draw_null,
    )


def _draw_ratios(results: LoMacKinlayResults, axes: Axes) -> None:
    # At a horizon of one the ratio is one by definition.
    horizons, band = [1, *results.horizons], results.band(0.05)
    lower, upper = ([1, *band[side]] for side in ("lower", "upper"))
    axes.fill_between(horizons, lower, upper, label="joint 95% band", **drawing.BAND)
    axes.axhline(1, label="random walk", **drawing.GUIDE)
    axes.plot(horizons, [1, *results.ratios], marker="o", ms=4, **drawing.LINE)
    axes.set_xlabel("horizon", fontsize=9)
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    drawing.finish(axes, "Variance ratios")
