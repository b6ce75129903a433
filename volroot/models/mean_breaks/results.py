"""Results of the test of breaks in the mean."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from volroot.averaging.more_breaks import break_columns
from volroot.core.results import UnitRootResults
from volroot.data.dates import format_label
from volroot.data.seasonal_terms import is_seasonal
from volroot.inference.distributions import Distribution
from volroot.interface.options import check_number
from volroot.models.mean_breaks.report import mean_break_layout, mean_break_report
from volroot.numerics.arrays import Array
from volroot.numerics.drift import has_drift
from volroot.reporting.formats import LEVELS, Span

# The search goes on while a step rejects at this level.
HIGHEST_LEVEL = 0.10
# The share of its variance that a line explains in a series that seems to trend.
ALONG_A_LINE = 0.8


class Step(NamedTuple):
    """The test of `known` breaks against more, and all the breaks if it rejects."""

    known: int
    statistic: float
    distribution: Distribution
    rows: tuple[int, ...] = ()
    ranges: tuple[tuple[int, int], ...] = ()
    #: The row of the jump that it adds, if that is what it adds.
    jump: int | None = None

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
    seasonal_periods : tuple of float
        The periods of any seasons that were taken out.
    moves_by_jumps : bool
        Whether the series has more than ten jumps. Unless it keeps to a level between
        them, they are its ordinary shocks, and do not count as breaks.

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
    seasonal_periods: tuple[float, ...] = ()
    moves_by_jumps: bool = False
    _repairs: Array | float = 0.0
    _spikes: tuple[int, ...] = ()
    _jumps: tuple[int, ...] = ()
    _crashes: tuple[int, ...] = ()

    def _labels(self, rows: Iterable[int]) -> tuple[Any, ...]:
        return tuple(self.sample.index[list(rows)].tolist())

    @property
    def spikes(self) -> tuple[Any, ...]:
        """The dates of the readings that were given the level of their neighbours."""
        return self._labels(self._spikes)

    @property
    def jumps(self) -> tuple[Any, ...]:
        """The dates of the jumps. With ``change="slope"`` they are allowed for."""
        return self._labels(self._jumps)

    @property
    def crashes(self) -> tuple[Any, ...]:
        """The dates of any leaps from which the series recovers, and so no breaks."""
        return self._labels(self._crashes)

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
        return self._labels(self._found.rows)

    @property
    def break_ranges(self) -> tuple[Span, ...]:
        """The ``start`` and ``end`` of the dates at which each break may well lie."""
        index = self.sample.index
        return tuple(Span(*index[list(ends)].tolist()) for ends in self._found.ranges)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each step, by the number of breaks under its null.

        Each jump has a row. Its statistic is its size in local standard deviations, and
        its p-value is Bonferroni's bound for Gaussian shocks.
        """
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

    @cached_property
    def _fit(self) -> tuple[Array, Array, Array]:
        """The least-squares fit, its seasons, and its part that is free of any exog."""
        sample, terms = self.sample, self.sample.terms
        paths = [
            terms.matrix,
            break_columns(self.change, self._found.rows, terms.elapsed),
        ]
        if self.change == "slope":
            paths.append(break_columns("level", self._jumps, terms.elapsed))
        columns = np.vstack(paths)
        columns = columns / np.abs(columns).max(axis=-1, keepdims=True)
        y = (sample.values + self._repairs) / sample.scale
        slopes = np.linalg.lstsq(columns.T, y - y[0], None)[0] * sample.scale
        exog = np.arange(len(terms) - len(terms.exog), len(terms))
        seasons = np.flatnonzero(is_seasonal(terms))
        fitted = slopes @ columns + y[0] * sample.scale
        return (
            fitted,
            slopes[seasons] @ columns[seasons],
            fitted - slopes[exog] @ columns[exog],
        )

    @property
    def fitted_mean(self) -> pd.Series:
        """The terms and the breaks, fitted by least squares."""
        return self.sample.series(self._fit[0], "fitted mean")

    @property
    def seasonal(self) -> pd.Series:
        """The part of that which is the seasons that were taken out."""
        return self.sample.series(self._fit[1], "seasonal")

    @property
    def detrended(self) -> pd.Series:
        """The series less its fitted mean."""
        return (self.endog - self.fitted_mean).rename("detrended")

    @property
    def regimes(self) -> pd.DataFrame:
        """A row for each regime: its dates, length and mean, and any fitted slope.

        The mean leaves out seasons and spikes. The slope is per usual step in time.
        """
        sample, (_, seasons, path), rows = self.sample, self._fit, []
        index, y = sample.index.to_flat_index(), sample.values + self._repairs - seasons
        slopes = np.diff(path) / np.diff(sample.terms.elapsed)
        for first, last in pairwise((0, *self._found.rows, self.nobs)):
            row = {"start": index[first], "end": index[last - 1], "nobs": last - first}
            row["mean"] = y[first:last].mean()
            if sample.terms.trend == "ct":
                row["slope"] = np.median(slopes[min(first, len(slopes) - 1) : last])
            rows.append(row)
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="regime"))

    @property
    def seems_to_trend(self) -> bool:
        """Whether the terms have no trend, and a line fits better than the breaks."""
        sample = self.sample
        if sample.terms.trending:
            return False
        y = (sample.values + self._repairs - self._fit[1]) / sample.scale
        left = y - (self._fit[0] - self._fit[1]) / sample.scale
        around_a_line = sample.terms.with_trend("ct").residuals(y)
        steps = np.delete(np.diff(y), np.array(self._jumps, int) - 1)
        steps = np.where(np.abs(steps) > 1e-12 * np.ptp(y), steps, 0)
        share = 1 if self.break_dates else 1 - ALONG_A_LINE
        fits_better = around_a_line.var() < share * left.var()
        return bool(has_drift(steps) or fits_better)

    @property
    def is_exact(self) -> bool:
        """Whether the terms and the breaks leave nothing of the series."""
        y = self.sample.values + self._repairs
        return bool(np.ptp(y - self._fit[0]) <= 1e-9 * np.ptp(y))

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
