"""Series whose seasons drift or are fixed, for studies."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from volroot.interface.options import check_integer, check_number
from volroot.numerics.arrays import Array
from volroot.numerics.seasonal import seasonal_sum, with_seasonal_lag
from volroot.simulation.design import Design


@dataclass(frozen=True, kw_only=True)
class SeasonalDesign(Design):
    r"""A :class:`Design` with a seasonal root. By default it is a seasonal walk.

    Parameters
    ----------
    period : int, default=4
        The observations S in a cycle.
    seasonal_root : float, default=1.0
        With 1 the seasons drift, and with less they revert to their means.
    seasonal_ma : float, default=0.0
        The coefficient of a moving average at lag S.
    root : float, default=0.0
        A further ordinary root. The airline model has 1, and both moving averages.
    volatility, ar, ma, innovations, df, deterministic, mean, start, length
        As in :class:`Design`. Fixed seasons go in `mean`.

    Raises
    ------
    OptionError
        If the period or a seasonal coefficient is out of range.

    Notes
    -----
    .. math:: (1 - \Phi L^S) (1 - \rho L) X_t = (1 + \Theta L^S) u_t

    Examples
    --------
    >>> from volroot import simulation as sim
    >>> airline = sim.SeasonalDesign(period=12, root=1, ma=-0.4, seasonal_ma=-0.55)
    >>> airline.simulate(239, rng=0).shape
    (240,)
    """

    period: int = 4
    seasonal_root: float = 1.0
    seasonal_ma: float = 0.0
    root: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_integer("period", self.period, 2)
        check_number("seasonal_root", self.seasonal_root, -1, 1, closed=True)
        check_number("seasonal_ma", self.seasonal_ma)

    def under_null(self) -> SeasonalDesign:
        """Return the same design with seasonal unit roots."""
        return replace(self, seasonal_root=1.0)

    def _levels(
        self, shocks: Array, start: Any, root: float, generator: np.random.Generator
    ) -> Array:
        y = super()._levels(shocks, start, root, generator)
        y = with_seasonal_lag(y, self.period, self.seasonal_ma)
        return seasonal_sum(y, self.period, self.seasonal_root)
