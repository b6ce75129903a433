"""Results of the test of Granger causality."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from volroot.core.textbook import SystemResults
from volroot.models.causality.report import causality_report
from volroot.numerics.arrays import Array
from volroot.reporting.plots import system_layout


@dataclass(frozen=True, eq=False, repr=False)
class CausalityResults(SystemResults):
    """Whether some series help to predict another. `lags` counts those tested.

    Attributes
    ----------
    predicted : label
        The name of the series that is predicted.
    causing, given : tuple
        The names of the series that are tested, and of those that are taken as known.
    episodes : int or None
        The number of separate large moves of the tested series, such as events or
        crashes, if those make up most of their variation.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> rates = macro[["unemp", "infl", "tbilrate"]]
    >>> vr.GrangerCausalityTest(rates, "infl", given="tbilrate").fit(rng=0).given
    ('tbilrate',)
    """

    predicted: Any
    causing: tuple[Any, ...]
    given: tuple[Any, ...]
    _effects: Array | None = None
    episodes: int | None = None

    @property
    def params(self) -> pd.Series | pd.DataFrame | None:
        """The tested coefficients by lag, in units of `predicted` per unit of a cause.

        They are a Series for one cause, and a frame with a column for each of several.
        ``params.sum()`` is their sum. Results that were stored without them have None.
        """
        if self._effects is None:
            return None
        lags = pd.RangeIndex(1, self.lags + 1, name="lag")
        frame = pd.DataFrame(self._effects, lags, list(self.causing), copy=True)
        return frame.iloc[:, 0] if len(self.causing) == 1 else frame

    _report = causality_report
    _layout = system_layout
