"""Results of a test that searches for breaks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from volroot.core.results import UnitRootResults
from volroot.data.dates import format_label
from volroot.models.breaks.report import break_layout
from volroot.numerics.arrays import Array


@dataclass(frozen=True, eq=False, repr=False)
class BreakResults(UnitRootResults):
    """The test, the break dates that it found, and the statistic at every date.

    Attributes
    ----------
    break_dates : tuple
        Labels of your index, ready for ``ramp()`` or ``step()`` in a formula. A change
        of slope is dated where the trend breaks, and a shift in level at the first
        observation on the new level.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> res = vr.TrendBreakTest(np.log(macro["realgdp"]), lags=1).fit(rng=0)
    >>> bool(res.sequence.idxmin() == res.break_dates[0])
    True
    """

    break_dates: tuple[Any, ...]
    _rows: Array
    _sequence: Array

    @property
    def sequence(self) -> pd.Series:
        """The t ratio by date; with two breaks, given the best other date."""
        index = self.sample.index[self._rows]
        return pd.Series(self._sequence, index, name=self.statistic_name, copy=True)

    @property
    def findings(self) -> dict[str, Any]:
        """The dates of the breaks."""
        return {"break_dates": self.break_dates}

    def to_dict(self) -> dict[str, Any]:
        """Return the headline figures as plain Python values, with dates as text."""
        dates = [*map(format_label, self.break_dates)]
        return super().to_dict() | {"break_dates": dates}

    @property
    def searched_rows(self) -> Array:
        """The positions in the sample of the dates in `sequence`."""
        return self._rows.copy()

    _layout = break_layout
