"""The ``heatmap`` directive: one of the tables that the studies write, in colour."""

from html import escape

import numpy as np
import pandas as pd
from docutils import nodes
from docutils.parsers.rst import directives
from matplotlib import colormaps, colors
from sphinx.util.docutils import SphinxDirective

FULL_NAMES = {
    "ADF": "Dickey-Fuller, bootstrap",
    "adfuller": "statsmodels adfuller",
    "M": "M test",
    "Time-transformed M": "Time-transformed M test",
    "constant": "constant volatility",
    "stochastic": "stochastic volatility",
    "AdaptiveTest": "adaptive test",
    "skewed": "skewed shocks",
    "normal": "normal shocks",
    "t(5)": "t(5) shocks",
    "dip": "a dip that reverses",
    "spikes": "two spikes",
    "c": "with a constant",
    "ct": "with a trend",
    "omega2": "root variance",
    "rho": "mean root",
    "KPSS": "Weighted prewhitened KPSS",
}


def in_words(label):
    if isinstance(label, tuple):
        first, second = label
        first = f"T = {first}" if isinstance(first, int) else f"with a {first}"
        return f"{first}: {in_words(second)}"
    terms, _, rest = label.partition(" ")
    if terms in ("c", "ct"):
        return f"{in_words(rest)}, {FULL_NAMES[terms]}"
    if label.startswith(("AR", "MA")) and label.endswith(")"):
        return f"{label} shocks"
    return f"root {label}" if label.startswith("0.") else FULL_NAMES.get(label, label)


def colouring(label, target):
    """Return white at the target, red on its bad side and blue on the other.

    Power has no target, even in a row of a table of size, and is green.
    """
    if target is None or str(label).startswith("power"):
        return colormaps["Greens"], colors.Normalize(0, 130)
    if target > 50:
        return colormaps["RdBu"], colors.TwoSlopeNorm(target, target - 20, target + 20)
    return colormaps["RdBu_r"], colors.TwoSlopeNorm(target, -target, 4 * target)


class ColouredEntry(nodes.entry):
    """A cell whose ``style`` goes into its HTML tag."""


def visit_coloured_entry(translator, node):
    translator.body.append(f'<td style="{escape(node["style"])}">')


def depart_coloured_entry(translator, node):
    translator.body.append("</td>")


def text_entry(text):
    return nodes.entry("", nodes.paragraph("", text))


def number_entry(value, palette, scale):
    if np.isnan(value):
        return nodes.entry()
    colour = palette(scale(value))
    ink = "white" if np.mean(colour[:3]) < 0.45 else "black"
    style = f"background: {colors.to_hex(colour)}; color: {ink}"
    return ColouredEntry("", nodes.paragraph("", f"{value:.1f}"), style=style)


def coloured_table(table, target):
    """Return the table as nodes, so that its words reach the manual's search."""
    header = nodes.row("", text_entry(""), *(text_entry(in_words(c)) for c in table))
    rows = [
        nodes.row(
            "",
            text_entry(in_words(label)),
            *(number_entry(value, *colouring(label, target)) for value in values),
        )
        for label, values in table.iterrows()
    ]
    widths = [nodes.colspec(colwidth=1) for _ in header]
    parts = [*widths, nodes.thead("", header), nodes.tbody("", *rows)]
    group = nodes.tgroup("", *parts, cols=len(header))
    return nodes.table("", group, classes=["heat-map", "colwidths-auto"])


class HeatMap(SphinxDirective):
    """``target`` is the right value, in per cent; without one, higher is better."""

    required_arguments, has_content = 1, True
    option_spec = {"target": float, "labels": int, "columns": directives.unchanged}

    def run(self):
        name = self.arguments[0]
        path = self.env.srcdir / "tables" / f"{name}.csv"
        self.env.note_dependency(str(path))
        table = pd.read_csv(path, index_col=list(range(self.options.get("labels", 1))))
        table = table.filter(regex=self.options.get("columns", "."))
        caption = " ".join(self.content)
        found = coloured_table(table, self.options.get("target"))
        words = self.state.inline_text(caption, self.lineno)[0]
        found.insert(0, nodes.title(caption, "", *words))
        return [found]


def setup(app):
    app.add_node(ColouredEntry, html=(visit_coloured_entry, depart_coloured_entry))
    app.add_directive("heatmap", HeatMap)
