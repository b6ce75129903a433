"""Results of the test of seasonal unit roots."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.components.volatility import KernelVolatility
from volroot.components.volatility_results import VolatilityResults
from volroot.models.seasons.report import seasonal_layout, seasonal_report
from volroot.numerics.arrays import Array
from volroot.results.results import UnitRootResults

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

    from volroot.reporting.drawing import Layout


@dataclass(frozen=True, eq=False, repr=False)
class SeasonalResults(UnitRootResults):
    """The test of each frequency, and of the seasonal ones together.

    Attributes
    ----------
    period : int
        The rows in a cycle.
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

    def summary(self, alpha: float = 0.05) -> Summary:
        """Return the report as a statsmodels ``Summary``, concluding at `alpha`."""
        return seasonal_report(self, alpha).summary()

    def _layout(self) -> Layout:
        return seasonal_layout(self)
