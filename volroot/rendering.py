"""How results reach their reports without depending on them.

A results object calls these functions on itself. `volroot.reporting`, or the folder of
the test's family, registers the version for its class.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import singledispatch
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


@singledispatch
def summarise(results: Any, *settings: Any) -> Summary:
    raise TypeError(f"{type(results).__name__} has no summary.")


@singledispatch
def layout(results: Any) -> Layout:
    raise TypeError(f"{type(results).__name__} has no figure.")


@singledispatch
def draw(plan: Any, panel: str | None, ax: Any) -> Figure:
    raise TypeError(f"{type(plan).__name__} cannot be drawn.")


@singledispatch
def as_page(results: Any) -> str:
    """Return what a notebook shows of the results."""
    return str(results.summary().as_html())


@dataclass(frozen=True)
class Layout:
    """A figure as named panels, each of which draws itself on any axes."""

    title: str
    panels: Mapping[str, Callable[[Axes], None]]
    columns: int = 2
    size: tuple[float, float] | None = None


class Summarised:
    """Results with a summary, which a notebook shows."""

    def summary(self) -> Summary:
        """Return the report as a statsmodels ``Summary``."""
        return summarise(self)

    def _repr_html_(self) -> str:
        return as_page(self)


class Plotted(Summarised):
    """Results that also have a figure."""

    @property
    def panels(self) -> tuple[str, ...]:
        """The names of the panels that :meth:`plot` draws."""
        return tuple(layout(self).panels)

    def plot(self, panel: str | None = None, *, ax: Any = None) -> Figure:
        """Draw the whole figure, or one panel of it.

        Parameters
        ----------
        panel : str, optional
            One of :attr:`panels`. By default all are drawn.
        ax : matplotlib Axes or sequence of them, optional
            Where to draw, with one for each panel. By default a new figure is made.

        Returns
        -------
        matplotlib Figure
        """
        return draw(layout(self), panel, ax)
