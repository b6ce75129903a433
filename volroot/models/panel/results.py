"""Results of the panel unit root tests."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from volroot.core.results import TestResults
from volroot.models.panel.dependence import Dependence
from volroot.models.panel.report import panel_layout, panel_report
from volroot.models.panel.sample import PanelSample
from volroot.models.panel.units import Units, forward_filled
from volroot.numerics.arrays import Array
from volroot.reporting.cells import Cell, CellRow, cell_of


@dataclass(frozen=True, eq=False, repr=False)
class PanelResults(TestResults):
    """The four panel tests. `nobs` counts the dates, and `lags` is the largest count.

    Attributes
    ----------
    units_drift : bool
        Whether many units rise or fall steadily, although the terms have no trend.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import grunfeld
    >>> firms = grunfeld.load_pandas().data
    >>> res = vr.PanelUnitRootTest.from_formula(
    ...     "np.log(invest) ~ 1 + trend", firms, entity="firm", time="year"
    ... ).fit(rng=0)
    >>> res.units.shape, res.dependence > 5
    ((11, 6), True)
    """

    sample: PanelSample
    units_drift: bool
    _dependence: tuple[float, float, float]
    _by_unit: dict[str, Array] = field(default_factory=dict)

    @property
    def units(self) -> pd.DataFrame:
        """A row for each unit, from its own Dickey-Fuller regression.

        ``pvalue`` is not corrected for the number of units. ``ar_sum``, the sum of the
        autoregressive coefficients, and ``half_life`` are corrected for their bias, and
        are 1 and infinite if the p-value is over one half.
        """
        return pd.DataFrame(self._by_unit, self.sample.units.copy(), copy=True)

    @property
    def excluded(self) -> dict[Any, str]:
        """Why each unit that is left out could not be tested."""
        return dict(self.sample.excluded)

    @property
    def spikes(self) -> list[tuple[Any, Any]]:
        """The unit and the date of each reading that was left out as a spike."""
        return self.sample.left_out

    @property
    def dependence(self) -> Dependence:
        """Pesaran's CD statistic, with its ``pvalue`` and the mean ``correlation``."""
        return Dependence(*self._dependence)

    @property
    def detrended(self) -> pd.DataFrame:
        """Each unit less its deterministic terms, fitted by least squares."""
        sample, units = self.sample, self._units
        x = units.residuals(forward_filled(sample.work)) * sample.scale
        x = np.where(units.is_present, x, np.nan)
        return pd.DataFrame(x.T, sample.index.copy(), sample.units.copy())

    @property
    def common_part(self) -> pd.Series:
        """The cross-section mean of those, which does not jump when a unit enters."""
        mean = self._units.cross_section_mean(self.detrended.fillna(0).to_numpy().T)
        return self.sample.series(mean - mean.mean(), "common part")

    @property
    def _units(self) -> Units:
        return Units(~np.isnan(self.sample.work), self.sample.terms)

    def to_dict(self) -> dict[str, Any]:
        """Return the headline figures as plain Python values."""
        own = {"units": self.sample.width, "dependence": self.dependence.statistic}
        return super().to_dict() | own

    _report = panel_report
    _layout = panel_layout


@dataclass(frozen=True, eq=False)
class PanelCell(Cell):
    """One statistic of a panel, in a table whose columns name the statistics."""

    result: PanelResults

    def fields(self) -> dict[str, Any]:
        return super().fields() | {"units": self.result.sample.width}

    def settings(self) -> dict[str, str]:
        own = super().settings() | {"Units": str(self.result.sample.width)}
        own["Dates"] = own.pop("Observations")
        own["Null hypothesis"] = "a unit root in every unit"
        if self.result.statistic_name == "CIPS":
            own["Null hypothesis"] = "the same beside a common factor"
        del own["Type of statistic"]
        return own


@cell_of.register(PanelResults)
def _cells(results: PanelResults) -> CellRow:
    cells: dict[Any, Cell] = {}
    for name, (value, pvalue, *_) in results.table.iterrows():
        own = replace(results, statistic=value, pvalue=pvalue, statistic_name=name)
        cells[name] = PanelCell(own, pvalue)
    return CellRow(cells, Cell(results, results.pvalue), results.sample.name)
