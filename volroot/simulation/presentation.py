"""Tables and figures from the output of a study."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_choice
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ERRORS = {"rejection_rate": "se", "size_adjusted_power": "size_adjusted_se"}


def _with_test_labels(study: pd.DataFrame) -> pd.DataFrame:
    """Add the statistic or level to the name of a test with several rows per cell."""
    several = study.groupby("test")["statistic"].transform("nunique") > 1
    names = study["test"].astype(str)
    names = names.mask(several, names + " " + study["statistic"])
    if "alpha" in study and study["alpha"].nunique() > 1:
        names += (100 * study["alpha"]).map(" at {:g}%".format)
    return study.assign(test=names)


def paper_table(
    study: pd.DataFrame,
    value: Literal["rejection_rate", "size_adjusted_power"] = "rejection_rate",
    *,
    se: bool = False,
) -> pd.DataFrame:
    """Lay a study out as the papers do: designs and T down, tests across, per cent.

    Parameters
    ----------
    study : DataFrame
        From :func:`run_study`.
    value : {"rejection_rate", "size_adjusted_power"}, default="rejection_rate"
        The column to show.

        - "rejection_rate": the share of replications that reject.
        - "size_adjusted_power": the share beyond the critical value found under the
          null.
    se : bool, default=False
        Whether cells are text with the standard error in brackets, or numbers.

    Examples
    --------
    >>> import volroot as vr
    >>> from volroot import simulation as sim
    >>> test = {"ADF": sim.Procedure(vr.ADFTest, lags=0, method="asymptotic")}
    >>> study = sim.run_study(test, {"iid": sim.Design()}, [50, 100], rng=0)
    >>> sim.paper_table(study).shape
    (2, 1)
    """
    check_choice("value", value, ERRORS)
    study = _with_test_labels(study)
    cells = (100 * study[value]).round(1)
    if se:
        errors = (100 * study[ERRORS[value]]).map(" ({:.1f})".format)
        cells = (cells.map("{:.1f}".format) + errors).where(cells.notna(), "")
    rows = pd.MultiIndex.from_frame(study[["design", "T"]].drop_duplicates())
    table = study.assign(cell=cells).pivot(
        index=rows.names, columns="test", values="cell"
    )
    return table.reindex(index=rows, columns=study["test"].unique())


def plot_power(
    study: pd.DataFrame,
    value: Literal["rejection_rate", "size_adjusted_power"] = "rejection_rate",
    *,
    ax: Any = None,
) -> Figure:
    """Draw each test's power against the root, with a panel per sample size.

    Parameters
    ----------
    study : DataFrame
        From :func:`run_study`, with designs that differ in their root.
    value : {"rejection_rate", "size_adjusted_power"}, default="rejection_rate"
        The column to show.

        - "rejection_rate": the share of replications that reject.
        - "size_adjusted_power": the share beyond the critical value found under the
          null.
    ax : matplotlib Axes or sequence of them, optional
        Where to draw, with one for each sample size.

    Examples
    --------
    >>> import volroot as vr
    >>> from volroot import simulation as sim
    >>> test = {"ADF": sim.Procedure(vr.ADFTest, lags=0, method="asymptotic")}
    >>> designs = {c: sim.Design(c=c) for c in (0, 5, 10, 20)}
    >>> figure = sim.plot_power(sim.run_study(test, designs, 100, rng=0))
    """
    check_choice("value", value, ERRORS)
    study = _with_test_labels(study)
    if study.duplicated(["test", "T", "root"]).any():
        raise OptionError(
            "Several designs share a root. Select the rows of one power curve first."
        )
    panels = {
        f"T = {length}": partial(_draw_power, rows, value)
        for length, rows in study.groupby("T")
    }
    return Layout("", panels, len(panels)).draw(None, ax)


def _draw_power(rows: pd.DataFrame, value: str, axes: Axes) -> None:
    curves = dict(iter(rows.sort_values("root").groupby("test")))
    for curve in curves.values():
        rate, error = 100 * curve[value], 200 * curve[ERRORS[value]]
        axes.plot(curve["root"], rate, marker="o", ms=3, label="test")
        axes.fill_between(curve["root"], rate - error, rate + error, alpha=0.15)
    axes.set(xlabel="root", ylabel=f"{value.replace('_', ' ')} (%)", ylim=(0, 101))
    axes.invert_xaxis()
    drawing.finish(axes, f"T = {rows['T'].iloc[0]}, with \u00b12 standard errors")
    drawing.name_entries(axes, curves)


def plot_envelope(envelope: pd.DataFrame, *, ax: Any = None) -> Figure:
    """Draw the output of :func:`power_envelope`, on `ax` if it is given.

    Examples
    --------
    >>> from volroot import simulation as sim
    >>> curves = sim.power_envelope([1, 5], c=[0, 7, 14], n_replications=500, rng=0)
    >>> figure = sim.plot_envelope(curves)
    """
    panels = {"power": partial(_draw_envelope, envelope)}
    return Layout("", panels, size=(7, 4.5)).draw(None, ax)


def _draw_envelope(envelope: pd.DataFrame, axes: Axes) -> None:
    for name, curve in envelope.items():
        style = {"color": "black", "lw": 2} if name == "envelope" else {"lw": 1.2}
        axes.plot(envelope.index, 100 * curve, label="test", **style)
    axes.set(xlabel="c, for the root 1 - c / T", ylabel="power (%)", ylim=(0, 101))
    drawing.finish(axes, "Asymptotic local power")
    drawing.name_entries(axes, envelope.columns)
