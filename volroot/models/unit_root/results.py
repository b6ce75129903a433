"""Results of a union of tests."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from volroot.results.results import UnitRootResults


@dataclass(frozen=True, eq=False, repr=False)
class UnionResults(UnitRootResults):
    """The union and the tests in it; `lags` is the most that any of them uses.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> list(vr.UnionTest(macro["unemp"], trend="ct").fit(rng=0).components.index)
    ['Adaptive point_optimal (ct)', 'ADF t (ct)']
    """

    @property
    def table(self) -> pd.DataFrame:
        """The union statistic, with its p-value and critical values."""
        return self._frame(["union"])

    @property
    def components(self) -> pd.DataFrame:
        """The same for each test on its own, with no allowance for the others."""
        return self._frame(list(self._distributions)[1:])
