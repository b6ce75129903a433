"""Several variables for each of several units, on the dates that a unit has for all."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from volroot.models.panel.sample import (
    PanelSample,
)
from volroot.models.panel.units import Units
from volroot.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class PanelSystemSample(PanelSample):
    """A :class:`PanelSample` whose `values` and `work` are (N, p, n).

    `name` is a tuple, and each variable has one `scale` (p, 1) for all units.
    """

    is_spike: Array = field(kw_only=True)
    keeps_spikes: bool = field(kw_only=True)

    @property
    def label(self) -> str:
        return ", ".join(map(str, self.name))

    @property
    def width(self) -> int:
        """The number of variables."""
        return len(self.name)

    @property
    def spiked(self) -> list[tuple[Any, Any, Any]]:
        """The unit, the variable and the date of each spike."""
        places = np.argwhere(self.is_spike)
        return [(self.units[i], self.name[k], self.index[t]) for i, k, t in places]

    @property
    def left_out(self) -> list[tuple[Any, Any]]:
        return [] if self.keeps_spikes else [(i, t) for i, _, t in self.spiked]

    @property
    def presence(self) -> Units:
        """The dates on which each unit has every variable, and no spike."""
        return Units(~np.isnan(self.work[:, 0]), self.terms)

    def stacked(self, values: Array, columns: Any) -> pd.DataFrame:
        """Return values (N, columns, n) in long form, on the rows that are present."""
        unit, date = np.nonzero(~np.isnan(self.values[:, 0]))
        labels = [self.units[unit], self.index[date]]
        levels = [k.get_level_values(j) for k in labels for j in range(k.nlevels)]
        index = pd.MultiIndex.from_arrays(levels)
        return pd.DataFrame(values[unit, :, date], index, list(columns))

    def to_pandas(self) -> pd.DataFrame:
        return self.stacked(self.values, self.name)
