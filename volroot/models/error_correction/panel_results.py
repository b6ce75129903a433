"""The results of the error correction test of a panel."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.calendar import period_name
from volroot.models.error_correction.estimates import LongRunResults
from volroot.models.error_correction.figures import panel_layout
from volroot.models.error_correction.fitted import half_life_at
from volroot.models.error_correction.panel_report import panel_report
from volroot.models.error_correction.pooled import PooledLongRun
from volroot.models.error_correction.sample import PanelSystemSample
from volroot.numerics.arrays import Array


@dataclass(frozen=True, eq=False, repr=False)
class PanelErrorCorrectionResults(LongRunResults):
    """The mean of the units' statistics, and the long run that they share.

    `nobs` counts the dates. `params` is the pooled mean group estimate, in which each
    unit has its own terms, speed, short run and variance.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import grunfeld
    >>> firms = grunfeld.load_pandas().data
    >>> res = vr.ErrorCorrectionTest.from_formula(
    ...     "np.log(invest) ~ np.log(value)", firms, entity="firm", time="year"
    ... ).fit(rng=0)
    >>> res.units.columns.tolist()
    ['statistic', 'pvalue', 'adjustment', 'half_life', 'nobs', 'np.log(value)']
    """

    sample: PanelSystemSample
    _unit_ratios: Array = field(kw_only=True)
    _unit_pvalues: Array = field(kw_only=True)
    _long_run_type = PooledLongRun

    @property
    def unit(self) -> str:
        """What half-lives are counted in, such as "year"; "period" without dates."""
        return period_name(self.sample.timeline)

    @property
    def units(self) -> pd.DataFrame:
        """A row for each unit, from its own equation.

        ``statistic`` is its t ratio, and ``pvalue`` is not corrected for the number of
        units. The last columns are its own long-run coefficients, by regressor.
        """
        fitted, speeds = self._fitted, self._fitted.slopes[:, -1]
        columns = {
            "statistic": self._unit_ratios,
            "pvalue": self._unit_pvalues,
            "adjustment": speeds,
            "half_life": [half_life_at(speed) for speed in speeds],
            "nobs": self.sample.presence.nobs,
        }
        long_runs = fitted.long_runs * self._units_of_slopes[1:]
        for name, values in zip(self.sample.name[1:], long_runs.T, strict=True):
            columns[f"{name} (long run)" if name in columns else name] = values
        return pd.DataFrame(columns, self.sample.units.copy(), copy=True)

    @property
    def regression(self) -> dict[Any, Any]:
        """Each unit's equation as statsmodels results, by unit."""
        return dict(self._regression)

    @cached_property
    def _regression(self) -> dict[Any, Any]:
        pairs = enumerate(zip(self.sample.units, self.sample.values, strict=True))
        return {name: self._regression_of(k, values) for k, (name, values) in pairs}

    @property
    def spreads(self) -> pd.DataFrame:
        """Each unit's gap from the pooled relation, net of its terms; a column each."""
        sample, units = self.sample, self.sample.presence
        gaps = np.append(1.0, -self._long_run.estimates) @ np.nan_to_num(sample.work)
        gaps = np.where(units.is_present, units.residuals(gaps), np.nan)
        index, names = sample.index.copy(), sample.units.copy()
        return pd.DataFrame(gaps.T * sample.scale[0, 0], index, names)

    @property
    def excluded(self) -> dict[Any, str]:
        """Why each unit that is left out could not be tested."""
        return dict(self.sample.excluded)

    @property
    def spikes(self) -> list[tuple[Any, Any]]:
        """The unit and the date of each row that was left out for a spike."""
        return self.sample.left_out

    def to_dict(self) -> dict[str, Any]:
        """Return the headline figures as plain Python values."""
        return super().to_dict() | {"units": len(self.sample.units)}

    _report = panel_report
    _layout = panel_layout
