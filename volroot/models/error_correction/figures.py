"""The figures of the error correction test."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from volroot.models.cointegration.figures import draw_alone
from volroot.models.panel.report import draw_each_unit, draw_unit_pvalues
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.formats import series_in_words
from volroot.reporting.plots import layout_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def equation_layout(results: Any) -> Layout:
    return layout_of(
        results, 1, (8, 8.2), series=_draw_level, gap=_draw_gap, null=_draw_null
    )


def _draw_level(results: Any, axes: Axes) -> None:
    dates, y = drawing.dates(results.sample.index), results.sample.values[0]
    name, level = series_in_words(results.sample.name[0]), y - _gap(results)
    axes.plot(dates, y, label="observed", **drawing.LINE)
    axes.plot(dates, level, color=drawing.RED, lw=1.1, label="long-run level")
    drawing.finish(axes, f"{name}, and the level that the regressors imply")


def _gap(results: Any) -> Any:
    return results._tested_spreads.to_numpy()[:, 0]


def _draw_gap(results: Any, axes: Axes) -> None:
    axes.axhline(0, **drawing.GUIDE)
    axes.plot(drawing.dates(results.sample.index), _gap(results), **drawing.LINE)
    drawing.finish(axes, "The gap from that level")


def panel_layout(results: Any) -> Layout:
    return layout_of(
        results, 1, (8, 9), gap=_draw_gaps, pvalues=draw_unit_pvalues, null=_draw_null
    )


def _draw_gaps(results: Any, axes: Axes) -> None:
    gaps = results.spreads
    axes.axhline(0, **drawing.GUIDE)
    draw_each_unit(axes, gaps, gaps.mean(axis=1), "their mean")
    drawing.finish(axes, "Each unit's gap from the pooled relation")


def _draw_null(results: Any, axes: Axes) -> None:
    draw_alone(results, axes, "t" if results.statistic_name == "F" else "the speed")
