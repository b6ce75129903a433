"""What all results with a summary, or with a figure, have in common.

Each class names its own report in ``summary`` and its own figure in ``_layout``. They
are imported when first asked for, so results can be made without them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from volroot.storage import RenamedFields

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


class Summarised(RenamedFields):
    """Results with a summary, which a notebook shows."""

    def summary(self) -> Summary:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return str(self.summary().as_html())


class Plotted(Summarised):
    """Results that also have a figure."""

    def _layout(self) -> Any:
        raise NotImplementedError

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
