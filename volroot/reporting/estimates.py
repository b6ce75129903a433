"""How estimates are shown: alone, in a comparison, and in a table of many."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np
import pandas as pd

from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.formats import format_estimate
from volroot.reporting.plots import layout_of
from volroot.reporting.report import Report, Table
from volroot.reporting.single import model_facts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.core.estimator import EstimatorResults

Shown = TypeVar("Shown", bound="EstimatorResults")


def coverage(alpha: float) -> str:
    return f"{100 * (1 - alpha):.4g}%"


def interval_table(
    rows: list[list[str]], alpha: float, corner: str = "", name: str = "estimate"
) -> Table:
    """Return the table of rows that hold a label, an estimate and its two ends."""
    span = (f"{coverage(alpha)} interval", 2, 4)
    return Table([corner, name, "lower", "upper"], rows, span=span)


def headline_column(results: EstimatorResults, table: Collection[str]) -> str:
    """Return the column of a table of many that holds the estimate of most interest."""
    return results.headline if results.headline in table else next(iter(table))


class Presenter(Generic[Shown]):
    """The plain way to show any estimates. A family overrides what it does better."""

    #: What the lines of one series hold in a comparison of series by tests.
    legend = "Each estimate is above its 95% interval."

    def report(self, results: Shown, alpha: float) -> Report:
        rows = [
            [str(name), *(f"{value:.4g}" for value in row)]
            for name, row in results.intervals(alpha).iterrows()
        ]
        table = interval_table(rows, alpha)
        return Report(results.title, model_facts(results), [table])

    def layout(self, results: Shown) -> Layout:
        return layout_of(results, estimates=_draw_estimates)

    def column(self, results: Shown, digits: int) -> dict[str, str]:
        """Return the findings in a comparison, by the labels of their rows."""
        shown: dict[str, str] = {}
        for name, row in results.intervals().iterrows():
            estimate, *ends = format_estimate(row, digits)
            shown |= {str(name): estimate, f"95% interval of {name}": " to ".join(ends)}
        return shown

    def stacked(self, results: Shown, digits: int) -> list[str]:
        """Return those that one series gets in a comparison of series by tests."""
        row = results.intervals().loc[results.headline]
        estimate, *ends = format_estimate(row, digits)
        return [estimate, " to ".join(ends)]

    def in_line(self, results: Shown, digits: int) -> dict[str, str]:
        """Return the same for one line, by heading. The first takes the key's place."""
        row = format_estimate(results.intervals().loc[results.headline], digits)
        return dict(zip(("", "lower", "upper"), row, strict=True))

    def what(self, results: Shown) -> str:
        """Return what those figures estimate, as in "slope per quarter"."""
        return str(results.headline)

    def row(self, results: Shown, alpha: float) -> list[tuple[str, str]]:
        """Return the heading and the text of each cell in a table of many."""
        row = results.intervals(alpha).loc[results.headline]
        headings = str(results.headline), "lower", "upper"
        return [(k, f"{value:.4g}") for k, value in zip(headings, row, strict=True)]

    def note(self, results: Shown, alpha: float) -> str:
        """Return what explains that table."""
        return f"Each {coverage(alpha)} interval is on its own, with no correction."

    def axis(self, results: Shown) -> tuple[str, str]:
        """Return what a figure of many calls the estimate, and its null value."""
        return str(results.headline), f"{results.null_value:g}"

    def rate(self, results: Shown) -> tuple[float, str]:
        """Return the factor that makes the estimate one per unit of time, and that."""
        return 1, ""


def _draw_estimates(results: EstimatorResults, axes: Axes) -> None:
    draw_intervals(axes, results.intervals(), 0.05, "the parameters")
    drawing.finish(axes, "Estimates")


def draw_intervals(axes: Axes, table: pd.DataFrame, alpha: float, order: str) -> None:
    places, label = np.arange(1, len(table) + 1), f"{coverage(alpha)} interval"
    axes.vlines(places, table["lower"], table["upper"], color="0.6", label=label)
    axes.scatter(
        places, table["estimate"], 14, drawing.BLUE, zorder=3, label="estimate"
    )
    drawing.name_places(axes, table.index, order)
