"""The summary and the figure of orders of integration."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from volroot.rendering import draw, summarise
from volroot.reporting import drawing
from volroot.reporting.multiple import MOST_LABELS
from volroot.reporting.publish import to_summary
from volroot.reporting.report import Report, Table
from volroot.results.formats import format_pvalue
from volroot.results.integration import IntegrationOrder

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


@summarise.register(IntegrationOrder)
def _summary(found: IntegrationOrder) -> Summary:
    first = found._steps[found.max_order - 1]
    example = next(iter(first.results.values()))
    facts = [
        ("Test", f"{example.title}, {example.statistic_name}"),
        ("Method", first._method_line),
        ("Level", f"{100 * first.alpha:g}%; correction: {first.correction}"),
    ]
    rows = []
    for name, (order, *pvalues, _) in found.table.iterrows():
        if name in found._orders:
            smallest = example.smallest_pvalue
            shown = ["" if np.isnan(p) else format_pvalue(p, smallest) for p in pvalues]
            rows.append([str(name), f"I({order})", *shown])
    steps = [f"p, difference {d}" if d else "p, levels" for d in found._steps]
    notes = [
        "Testing runs from the highest difference down, and stops at the first "
        f"unit root that is not rejected. I({found.max_order}) means at least that.",
        *(f"Not tested: {name}. {reason}" for name, reason in found._errors.items()),
    ]
    table = Table(["", "order", *steps], rows)
    return to_summary(Report("Order of integration", facts, [table], notes))


@draw.register(IntegrationOrder)
def _plot(found: IntegrationOrder) -> Figure:
    orders = found.order.dropna().astype(int)
    blocks = -(-len(orders) // MOST_LABELS)
    height = -(-len(orders) // blocks)
    size = (max(3.0 * blocks, 5.0), 1.2 + 0.22 * height)
    figure, panels = drawing.panels(1, blocks, "Order of integration", size)
    for number, axes in enumerate(panels):
        part = orders.iloc[number * height : (number + 1) * height]
        rows = np.arange(len(part))
        colours = np.take([drawing.BLUE, "0.45", drawing.RED], part, mode="clip")
        axes.scatter(part, rows, 30, colours, zorder=3)
        axes.set_yticks(rows, [drawing.plain(name) for name in part.index])
        ticks = range(found.max_order + 1)
        axes.set_xticks(ticks, [f"I({order})" for order in ticks])
        axes.set(xlim=(-0.4, found.max_order + 0.4), ylim=(height - 0.4, -0.6))
        axes.grid(axis="y", color="0.9")
        drawing.finish(axes, "")
    return figure
