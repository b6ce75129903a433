"""Several series that may be cointegrated, for studies."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_integer, check_number
from volroot.numerics.arrays import Array, pad_start
from volroot.numerics.filters import ar_filter
from volroot.simulation.design import Design
from volroot.simulation.volatility import as_model, sigma_of


@dataclass(frozen=True, kw_only=True)
class SystemDesign(Design):
    r"""A process that generates p series at once, for the tests of cointegration.

    Parameters
    ----------
    width : int, default=2
        The number of series p.
    rank : int, default=1
        The number of relations, if `adjustment` is not zero. Each ties a pair: the
        first series to the second, the third to the fourth, and so on.
    adjustment : float, default=0.0
        The share of its gap that the first of a pair closes each period.
    correlation : float, default=0.5
        That of the shocks to any two series.
    own_volatility : sequence of VolatilityModel, default=()
        Further factors of the standard deviation of the first few series.
    own_ma : sequence of float, default=()
        Further moving averages in the first few series.
    drifts : sequence of float, default=()
        Further mean changes of the first few series, which no relation takes back.
    volatility, ar, ma, innovations, df, deterministic, mean, length
        As in :class:`Design`, for every series. `ar` is the coefficient of the lagged
        changes.

    Raises
    ------
    OptionError
        If a field is out of range, or does not fit the number of series.

    Notes
    -----
    .. math::

       \Delta y_{1t} = -a (y_{1,t-1} - y_{2,t-1}) + \phi \Delta y_{1,t-1} + u_{1t}

    Examples
    --------
    >>> from volroot import simulation as sim
    >>> sim.SystemDesign(width=4, adjustment=0.3).simulate(100, 50, rng=0).shape
    (50, 4, 101)
    """

    width: int = 2
    rank: int = 1
    adjustment: float = 0.0
    correlation: float = 0.5
    own_volatility: Any = ()
    own_ma: Any = ()
    drifts: Any = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        check_integer("width", self.width, 2)
        check_integer("rank", self.rank, 0, self.width // 2)
        check_number("adjustment", self.adjustment, 0, 2, closed=True)
        check_number("correlation", self.correlation, -1 / (self.width - 1), 1)
        models = tuple(map(as_model, self.own_volatility))
        object.__setattr__(self, "own_volatility", models)
        self._as_tuples("own_ma", "drifts")
        if max(map(len, [self.own_volatility, self.own_ma, self.drifts])) > self.width:
            raise OptionError(f"There are more own settings than {self.width} series.")
        if (self.root, self.c, self.omega2, self.start) != (1, 0, 0, 0):
            raise OptionError(
                "A system takes adjustment, not root, c, omega2 or start."
            )

    def under_null(self) -> SystemDesign:
        """Return the same design without cointegration."""
        return replace(self, adjustment=0.0)

    def mean_root(self, length: int) -> float:
        """Return the root of a spread."""
        return 1 - self.adjustment

    def _stochastic_part(
        self, generator: np.random.Generator, count: int, length: int
    ) -> Array:
        shocks = self._shocks(generator, count, length)
        steps = pad_start(ar_filter(shocks, np.negative(self.ma)), len(self.ar))
        y = np.zeros((count, self.width, length + 1))
        followers = slice(0, 2 * self.rank, 2)
        for t in range(length):
            step = steps[..., len(self.ar) + t]
            step += steps[..., t : t + len(self.ar)] @ self.ar[::-1]
            gaps = y[:, followers, t] - y[:, 1 : 2 * self.rank : 2, t]
            step[:, followers] -= self.adjustment * gaps
            y[..., t + 1] = y[..., t] + step
        y[:, : len(self.drifts)] += np.outer(self.drifts, np.arange(length + 1))
        return y

    def _shocks(self, generator: np.random.Generator, count: int, length: int) -> Array:
        width = self.width
        own = self._innovations(generator, (count * width, length))
        matrix = np.where(np.eye(width), 1.0, self.correlation)
        z = np.linalg.cholesky(matrix) @ own.reshape(count, width, length)
        shocks = z * sigma_of(self.volatility, z[:, 0], generator)[..., None, :]
        for k, model in enumerate(self.own_volatility):
            shocks[:, k] *= sigma_of(model, z[:, k], generator)
        for k, theta in enumerate(self.own_ma):
            shocks[:, k] = ar_filter(shocks[:, k], np.array([-theta]))
        return shocks
