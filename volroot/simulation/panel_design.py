"""Panels with a common factor, for studies."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_integer, check_number
from volroot.numerics.arrays import Array
from volroot.simulation.design import Design
from volroot.simulation.volatility import sigma_of


@dataclass(frozen=True, kw_only=True)
class PanelDesign(Design):
    r"""A process that generates a panel, for :class:`~volroot.PanelUnitRootTest`.

    Parameters
    ----------
    width : int, default=20
        The number of units N.
    factor : float, default=0.0
        The share of the shocks' variance that a common factor has.
    delay : int, default=0
        The factor reaches the units after 0, 1, ... up to this many dates, in turn.
    reverting : float, default=1.0
        The share of the units that have `root`. The others have a unit root.
    ragged : float, default=0.0
        Each unit lacks up to this share of the dates, at random, at each end.
    volatility, ar, ma, innovations, df, root, c, deterministic, mean, length
        As in :class:`Design`. All units share one path of volatility.

    Raises
    ------
    OptionError
        If a field is out of range, or does not go with another.

    Notes
    -----
    The innovations of unit i are :math:`\sqrt{s} f_{t - d_i} + \sqrt{1 - s} e_{it}`,
    where s is `factor`.

    Examples
    --------
    >>> from volroot import simulation as sim
    >>> sim.PanelDesign(width=12, factor=0.5).simulate(59, 100, rng=0).shape
    (100, 12, 60)
    """

    width: int = 20
    factor: float = 0.0
    delay: int = 0
    reverting: float = 1.0
    ragged: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_integer("width", self.width, 2)
        check_integer("delay", self.delay, 0)
        for name, most in (("factor", 0.999), ("reverting", 1), ("ragged", 0.4)):
            check_number(name, getattr(self, name), 0, most, closed=True)
        if self.start != 0:
            raise OptionError("A panel starts from zero, and takes no start.")

    def _stochastic_part(
        self, generator: np.random.Generator, count: int, length: int
    ) -> Array:
        shocks = self._shocks(generator, count, length)
        y = replace(self, omega2=0.0)._levels(shocks, 0.0, 1.0, generator)
        reverts = np.arange(len(y)) % self.width < round(self.reverting * self.width)
        if reverts.any():
            root = self.mean_root(length)
            y[reverts] = self._levels(shocks[reverts], 0.0, root, generator)
        lacking = generator.integers(int(self.ragged * length) + 1, size=(2, len(y), 1))
        dates = np.arange(length + 1)
        y[(dates < lacking[0]) | (dates[::-1] < lacking[1])] = np.nan
        return y.reshape(count, self.width, -1)

    def _shocks(self, generator: np.random.Generator, count: int, length: int) -> Array:
        common = self._innovations(generator, (count, length + self.delay))
        own = self._innovations(generator, (count * self.width, length))
        delays = np.arange(self.width)[:, None] % (self.delay + 1)
        z = np.sqrt(self.factor) * common[:, np.arange(length) + self.delay - delays]
        z += np.sqrt(1 - self.factor) * own.reshape(z.shape)
        z *= sigma_of(self.volatility, common[:, self.delay :], generator)[..., None, :]
        return z.reshape(-1, length)
