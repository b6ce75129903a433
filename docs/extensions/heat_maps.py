"""The ``heatmap`` directive: one of the tables that the studies write, in colour."""

import textwrap

import numpy as np
import pandas as pd
from docutils import nodes
from docutils.parsers.rst import directives
from matplotlib import colors, pyplot
from run_examples import save_figure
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


def colouring(target):
    """Return white at the target, red on its bad side and blue on the other."""
    if target is None:
        return pyplot.get_cmap("Greens"), colors.Normalize(0, 130)
    if target > 50:
        return pyplot.get_cmap("RdBu"), colors.TwoSlopeNorm(
            target, target - 20, target + 20
        )
    return pyplot.get_cmap("RdBu_r"), colors.TwoSlopeNorm(target, -target, 4 * target)


def draw(table, target):
    rows, columns = table.shape
    heads = [
        textwrap.fill(in_words(c), 11, break_long_words=False) for c in table.columns
    ]
    crowded = columns > 9  # the row labels then take two lines, to leave room
    stubs = [textwrap.fill(in_words(r), 19 if crowded else 99) for r in table.index]
    height = (
        0.25
        + (0.36 if crowded else 0.29) * rows
        + 0.16 * max(h.count("\n") + 1 for h in heads)
    )
    width = min(3.0 + 1.1 * columns, 8.4)
    figure, axes = pyplot.subplots(figsize=(width, height), layout="constrained")
    palette, scale = colouring(target)
    axes.imshow(table, cmap=palette, norm=scale, aspect="auto")
    for (row, column), value in np.ndenumerate(table.to_numpy()):
        if not np.isnan(value):
            dark = np.mean(palette(scale(value))[:3]) < 0.45
            style = {"ha": "center", "va": "center", "size": 9}
            axes.text(column, row, f"{value:.1f}", color="w" if dark else "k", **style)
    axes.set_xticks(range(columns), heads, size=7.5 if crowded else 8.5)
    axes.set_yticks(range(rows), stubs, size=8.5 if crowded else 9)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_color("0.8")
    return figure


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
        figure, caption = (
            draw(table, self.options.get("target")),
            " ".join(self.content),
        )
        image = save_figure(figure, self.env, f"{name}-{self.lineno}", table.to_csv())
        image["width"] = f"{100 * figure.get_figwidth() / 8.4:.0f}%"
        text = nodes.caption(
            caption, "", *self.state.inline_text(caption, self.lineno)[0]
        )
        return [nodes.figure("", image, text)]


def setup(app):
    app.add_directive("heatmap", HeatMap)
