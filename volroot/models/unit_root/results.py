"""Results of a union of tests, and of a test that averages over shapes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from volroot.core.results import UnitRootResults
from volroot.data.dates import format_label
from volroot.models.unit_root.report import shape_report, union_report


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
        return self.table_of(["union"])

    @property
    def components(self) -> pd.DataFrame:
        """The same for each test on its own, with no allowance for the others."""
        return self.table_of(list(self._distributions)[1:])

    _report = union_report


@dataclass(frozen=True, eq=False, repr=False)
class ShapeResults(UnitRootResults):
    """The likelihood ratio test with ``trend="auto"``, and the shape that it found.

    The p-value averages over all shapes and dates. ``detrended``, ``resid`` and
    ``regression`` describe the likeliest one.

    Attributes
    ----------
    shape : str
        The likeliest shape of the mean: "constant", "trend", "shift", "trend with a
        shift", "bend" or "bend with a shift".
    break_dates : tuple
        The likeliest date of its break, if it has one, ready for ``step()`` or
        ``ramp()``. A shift is dated at the first observation on the new level.
    break_range : tuple
        The first and last of the dates that hold 90% of that shape's weight.
    description : str
        The shape in words, such as "a level that fell in 1899".

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import nile
    >>> flow = nile.load_pandas().data.astype(int).set_index("year")["volume"]
    >>> res = vr.LikelihoodRatioTest(flow, trend="auto").fit(rng=0)
    >>> res.reject(), res.description
    (True, 'a level that fell in 1899')
    """

    shape: str
    break_dates: tuple[Any, ...]
    break_range: tuple[Any, ...]
    description: str
    _shape_weights: dict[str, float]
    #: The terms that the user gave, besides the constant.
    _further_terms: tuple[str, ...]

    @property
    def shape_weights(self) -> pd.Series:
        """Each shape's share of the likelihood, under both hypotheses together.

        In a series with fat tails, shocks count for three standard deviations at most,
        so that an outlier alone does not pass for a shift.
        """
        return pd.Series(self._shape_weights, name="weight")

    @property
    def fitted_mean(self) -> pd.Series:
        """The path of the likeliest shape, with any exog."""
        return (self.endog - self.detrended).rename("fitted mean")

    @property
    def listed_terms(self) -> tuple[str, ...]:
        return "averaged over six shapes", *self._further_terms

    @property
    def findings(self) -> dict[str, Any]:
        """The likeliest shape, and the date of any break."""
        return {"shape": self.shape, "break_dates": self.break_dates}

    def to_dict(self) -> dict[str, Any]:
        """Return the headline figures as plain Python values, with dates as text."""
        return super().to_dict() | {
            "shape": self.shape,
            "shape_weights": dict(self._shape_weights),
            "break_dates": [*map(format_label, self.break_dates)],
        }

    _report = shape_report
