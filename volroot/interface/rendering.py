"""What all results with a summary, or with a figure, have in common."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


class Summarised:
    """Results with a summary, which a notebook shows."""

    #: Each class names the function that makes its report.
    _report: ClassVar[Callable[..., Any]]

    def summary(self) -> Summary:
        """Return the report as a statsmodels ``Summary``."""
        return self._report().summary()

    def _repr_html_(self) -> str:
        return str(self.summary().as_html())


class Plotted(Summarised):
    """Results that also have a figure."""

    _layout: ClassVar[Callable[..., Any]]

    @property
    def panels(self) -> tuple[str, ...]:
        """The names of the panels that :meth:`plot` draws."""
        return tuple(self._layout().panels)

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
        return self._layout().draw(panel, ax)
