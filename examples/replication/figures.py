"""The papers' figures. Matplotlib is needed only if one is drawn."""

import numpy as np
import pandas as pd

import volroot as vr


def save(figure, folder, name):
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / f"{name}.png")


def panels(title, rows, columns, size):
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    figure.suptitle(title)
    return figure, np.ravel(figure.subplots(rows, columns))


def quarterly(name):
    """Return statsmodels' series, to stand in for data that we may not ship."""
    from statsmodels.datasets import macrodata

    values = macrodata.load_pandas().data[name]
    return values.set_axis(pd.date_range("1959", periods=len(values), freq="QS"))


def unemployment(rate):
    """Cavaliere and Taylor: the series, its changes and its variance profile."""
    title = "US unemployment rate of adult men"
    if rate is None:
        title, rate = "US unemployment rate (not the paper's data)", quarterly("unemp")
    figure, (levels, changes, shares) = panels(title, 1, 3, (12, 4))
    levels.plot(rate, linewidth=1)
    levels.set(title="(a) Levels", ylabel="Per cent")
    changes.plot(rate.diff(), linewidth=0.7)
    changes.set(title="(b) First differences", ylabel="Percentage points")
    profile = vr.VarianceProfile().fit(rate - rate.iloc[0], trend="n").variance_profile
    shares.plot(np.linspace(0, 1, len(profile)), profile, label="Estimate")
    shares.plot([0, 1], [0, 1], "--", color="grey", label="Constant variance")
    shares.set(
        title="(c) Variance profile",
        xlabel="Share of the sample",
        ylabel="Share of the squared changes",
    )
    shares.legend()
    return figure


def volatility_paths(models):
    """Boswijk: the four paths of the standard deviation."""
    figure, axes = panels("The four volatility paths", 2, 2, (9, 6))
    for ax, (name, model) in zip(axes, models.items(), strict=True):
        ax.plot(np.arange(1000) / 1000, model.path(1000), linewidth=1)
        ax.set(title=name, xlabel="Share of the sample", ylabel="Standard deviation")
        ax.set_ylim(bottom=0)
    return figure


def add_envelope(figure, envelope, length):
    """Boswijk: put the asymptotic power envelope above a figure's power curves."""
    (ax,) = figure.axes
    names = [text.get_text() for text in ax.get_legend().get_texts()]
    ax.plot(1 - envelope.index / length, 100 * envelope, "--", color="black")
    ax.legend(ax.get_lines(), [*names, "power envelope"], loc="lower right")


def output(gdp):
    """Distaso: the logarithm of real GDP."""
    title = "US real GDP"
    if gdp is None:
        title, gdp = "US real GDP (not the paper's data)", quarterly("realgdp")
    figure, (ax,) = panels(title, 1, 1, (7, 4))
    ax.plot(np.log(gdp))
    ax.set(ylabel="Logarithm of billions of dollars")
    return figure
