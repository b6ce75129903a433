"""How results reach their reports without depending on them.

A results object calls these functions on itself. `volroot.reporting`, or the folder of
the test's family, registers the version for its class.
"""

from __future__ import annotations

from functools import singledispatch
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


@singledispatch
def summarise(results: Any, *settings: Any) -> Summary:
    raise TypeError(f"{type(results).__name__} has no summary.")


@singledispatch
def draw(results: Any) -> Figure:
    raise TypeError(f"{type(results).__name__} has no figure.")


@singledispatch
def as_page(results: Any) -> str:
    """Return what a notebook shows of the results."""
    return str(results.summary().as_html())
