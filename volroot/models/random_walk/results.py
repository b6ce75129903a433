"""Results of Lo and MacKinlay's test."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from volroot.core.results import UnitRootResults
from volroot.inference.distributions import check_level
from volroot.models.random_walk.report import ratio_layout, ratio_report
from volroot.numerics.arrays import Array


@dataclass(frozen=True, eq=False, repr=False)
class LoMacKinlayResults(UnitRootResults):
    """The joint test, and the variance ratio at each horizon.

    Attributes
    ----------
    horizons : tuple of int
        The numbers of periods over which changes are summed.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> walk = np.random.default_rng(0).standard_normal(200).cumsum()
    >>> list(vr.LoMacKinlayTest(walk, horizons=[2, 5]).fit(rng=0).table.index)
    ['joint', 'horizon 2', 'horizon 5']
    """

    horizons: tuple[int, ...]
    _ratios: Array
    _errors: Array

    def _by_horizon(self, values: Array, name: str) -> pd.Series:
        index = pd.Index(self.horizons, name="horizon")
        return pd.Series(values, index, name=name, copy=True)

    @property
    def ratios(self) -> pd.Series:
        """The variance ratio at each horizon, which is one for a random walk."""
        return self._by_horizon(self._ratios, "ratio")

    @property
    def z(self) -> pd.Series:
        """Each ratio less one, over its robust standard error."""
        return self._by_horizon((self._ratios - 1) / self._errors, "z")

    @property
    def clearest_horizon(self) -> int:
        """The horizon whose z is largest in size."""
        return int(self.z.abs().idxmax())

    @property
    def table(self) -> pd.DataFrame:
        """Each absolute z with its test, and then the ratio and z with its sign.

        The joint row repeats those of the clearest horizon.
        """
        rows = [self.clearest_horizon, *self.horizons]
        return super().table.assign(
            ratio=self.ratios[rows].to_numpy(), z=self.z[rows].to_numpy()
        )

    @property
    def findings(self) -> dict[str, Any]:
        """The clearest horizon and its ratio, for a row in a table of many."""
        horizon = self.clearest_horizon
        return {"horizon": horizon, "ratio": float(self.ratios[horizon])}

    def band(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return the limits that some ratio crosses if the joint test rejects."""
        joint = self._distributions["joint"]
        check_level(alpha, joint, drawn=True)
        width = self._errors * joint.critical_value(alpha)
        lower = self._by_horizon(np.maximum(1 - width, 0), "lower")
        return lower.to_frame().assign(upper=1 + width)

    _report = ratio_report
    _layout = ratio_layout
