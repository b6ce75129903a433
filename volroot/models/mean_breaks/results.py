"""Results of the test of breaks in the mean."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from volroot.core.results import UnitRootResults
from volroot.data.dates import format_label
from volroot.inference.distributions import Distribution
from volroot.models.mean_breaks.likelihood import break_columns
from volroot.models.mean_breaks.report import mean_break_layout, mean_break_report
from volroot.numerics.arrays import Array
from volroot.options import check_number
from volroot.reporting.formats import LEVELS, Span

# The search goes on while a step rejects at this level.
HIGHEST_LEVEL = 0.10
# The t ratio of a mean change that is plainly not zero.
CLEAR_DRIFT = 3.0


class Step(NamedTuple):
    """The test of `known` breaks against more, and all the breaks if it rejects."""

    known: int
    statistic: float
    distribution: Distribution
    rows: tuple[int, ...] = ()
    ranges: tuple[tuple[int, int], ...] = ()

    @property
    def pvalue(self) -> float:
        return self.distribution.pvalue(self.statistic)


@dataclass(frozen=True, eq=False, repr=False)
class MeanBreakResults(UnitRootResults):
    """The breaks found at the 5% level. `statistic` and `pvalue` are the first step's.

    Attributes
    ----------
    change : str
        What breaks: "level" or "slope".
    alpha : float
        The level of every step. :meth:`at_level` gives the results at another.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import nile
    >>> flow = nile.load_pandas().data.astype(int).set_index("year")["volume"]
    >>> vr.MeanBreakTest(flow).fit(rng=0).regimes["mean"].round().tolist()
    [1098.0, 850.0]
    """

    change: str
    alpha: float = 0.05
    _steps: tuple[Step, ...] = ()
    _against_none: tuple[tuple[float, ...], tuple[float, ...]] = ((), ())

    def at_level(self, alpha: float) -> MeanBreakResults:
        """Return the same results with the breaks found at this level, up to 10%."""
        check_number("alpha", alpha, 0, HIGHEST_LEVEL + 1e-9)
        self.reject(alpha)
        return replace(self, alpha=alpha)

    @property
    def steps(self) -> tuple[Step, ...]:
        """The steps up to the first that does not reject."""
        count = sum(1 for _ in takewhile(self._rejects, self._steps))
        return self._steps[: count + 1]

    def _rejects(self, step: Step) -> bool:
        return step.pvalue <= self.alpha

    @property
    def _found(self) -> Step:
        rejecting = list(takewhile(self._rejects, self._steps))
        return (
            rejecting[-1] if rejecting else self._steps[0]._replace(rows=(), ranges=())
        )

    @property
    def break_dates(self) -> tuple[Any, ...]:
        """Labels of your index: the first on a new level, or where a trend bends."""
        return tuple(self.sample.index[list(self._found.rows)].tolist())

    @property
    def break_ranges(self) -> tuple[Span, ...]:
        """The ``start`` and ``end`` of the dates at which each break may well lie."""
        index = self.sample.index
        return tuple(Span(*index[list(ends)].tolist()) for ends in self._found.ranges)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each step, by the number of breaks under its null."""
        rows = {
            step.known: {"statistic": step.statistic, "pvalue": step.pvalue}
            | {k: float(step.distribution.critical_value(a)) for k, a in LEVELS.items()}
            for step in self.steps
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("breaks")

    @property
    def against_none(self) -> pd.DataFrame:
        """With "supF", the statistic of each number of breaks against none.

        At 15% trimming, ``method="asymptotic"`` adds the published ``5%`` point.
        """
        values, points = self._against_none
        columns = {"statistic": values} | ({"5%": points} if points else {})
        return pd.DataFrame(columns, pd.RangeIndex(1, len(values) + 1, name="breaks"))

    @property
    def _fit(self) -> tuple[Array, Array]:
        """The least-squares fit, and its part that is free of any exog."""
        sample, rows = self.sample, np.array(self._found.rows)
        breaks = break_columns(self.change, rows, self.nobs)
        columns = np.vstack([sample.terms.matrix, breaks])
        columns = columns / np.abs(columns).max(axis=-1, keepdims=True)
        slopes = np.linalg.lstsq(columns.T, sample.values / sample.scale, None)[0]
        exog = np.arange(len(sample.terms) - len(sample.terms.exog), len(sample.terms))
        fitted = slopes @ columns
        return fitted * sample.scale, (
            fitted - slopes[exog] @ columns[exog]
        ) * sample.scale

    @property
    def fitted_mean(self) -> pd.Series:
        """The terms and the breaks, fitted by least squares."""
        return self.sample.series(self._fit[0], "fitted mean")

    @property
    def detrended(self) -> pd.Series:
        """The series less that."""
        return (self.endog - self.fitted_mean).rename("detrended")

    @property
    def regimes(self) -> pd.DataFrame:
        """A row for each regime: its dates, length and mean, and any fitted slope."""
        sample, path, rows = self.sample, self._fit[1], []
        index = sample.index.to_flat_index()
        for first, last in pairwise((0, *self._found.rows, self.nobs)):
            row = {"start": index[first], "end": index[last - 1], "nobs": last - first}
            row["mean"] = sample.values[first:last].mean()
            if sample.terms.trend == "ct":
                row["slope"] = path[first + 1] - path[first]
            rows.append(row)
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="regime"))

    @property
    def seems_to_trend(self) -> bool:
        """Whether the terms have no trend, and a line fits better than the breaks."""
        sample = self.sample
        if sample.terms.trending:
            return False
        y, left = sample.values / sample.scale, self.detrended.to_numpy() / sample.scale
        around_a_line = sample.terms.with_trend("ct").residuals(y)
        steps = np.diff(y)
        drifts = len(steps) * steps.mean() ** 2 > CLEAR_DRIFT**2 * steps.var()
        fits_better = bool(self.break_dates) and around_a_line.var() < left.var()
        return bool(drifts or fits_better)

    @property
    def findings(self) -> dict[str, Any]:
        """The dates of the breaks."""
        return {"break_dates": self.break_dates}

    def to_dict(self) -> dict[str, Any]:
        """Return the headline figures as plain Python values, with dates as text."""
        dates = [*map(format_label, self.break_dates)]
        return super().to_dict() | {"break_dates": dates}

    _report = mean_break_report
    _layout = mean_break_layout
