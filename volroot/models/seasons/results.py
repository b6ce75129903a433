"""Results of the test of seasonal unit roots."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from volroot.components.volatility import KernelVolatility
from volroot.components.volatility_results import VolatilityResults
from volroot.core.results import UnitRootResults
from volroot.data.seasonality import has_pattern
from volroot.models.seasons.report import seasonal_layout, seasonal_report
from volroot.numerics.arrays import Array


@dataclass(frozen=True, eq=False, repr=False)
class SeasonalResults(UnitRootResults):
    """The test of each frequency, and of the seasonal ones together.

    Attributes
    ----------
    period : int
        The observations in a cycle.
    seasonal_ma : float
        The seasonal moving average that was filtered out; 0 if there is none.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> walk = np.random.default_rng(0).standard_normal(120).cumsum()
    >>> res = vr.SeasonalUnitRootTest(walk, period=4).fit(rng=0)
    >>> list(res.table.index)
    ['seasonal', 'zero', 'cycle 4', 'cycle 2', 'all']
    """

    period: int
    seasonal_ma: float
    _shocks: Array

    @property
    def cycles(self) -> list[str]:
        """The rows of :attr:`table` that stand for one seasonal frequency."""
        return [name for name in self._statistics if name.startswith("cycle")]

    @property
    def pattern(self) -> pd.Series:
        """The series less its centred mean over one cycle, missing at both ends."""
        window = np.ones(self.period)
        if self.period % 2 == 0:
            window = np.convolve(window, [0.5, 0.5])
        means = np.convolve(self.sample.values, window / self.period, "valid")
        means = np.pad(means, self.period // 2, constant_values=np.nan)
        return self.sample.series(self.sample.values - means, "pattern")

    @property
    def has_pattern(self) -> bool:
        """Whether the series shows a clear seasonal pattern at all."""
        return has_pattern(self.sample, self.period)

    @property
    def resid(self) -> pd.Series:
        """The shocks that remain with every unit root imposed."""
        shocks = self._shocks[self.period - 1 + self.lags :]
        return self.sample.series(shocks * self.sample.scale, "resid")

    @cached_property
    def volatility_results(self) -> VolatilityResults:
        """Those shocks with their volatility and variance profile."""
        shocks, sigma = self._shocks, self._fitted.volatility
        sigma = KernelVolatility().volatility(shocks) if sigma is None else sigma
        return VolatilityResults(self.sample, shocks, sigma, shocks**2)

    @property
    def findings(self) -> dict[str, Any]:
        """The seasonal moving average, for a row in a table of many."""
        return {"seasonal_ma": self.seasonal_ma}

    _report = seasonal_report
    _layout = seasonal_layout
