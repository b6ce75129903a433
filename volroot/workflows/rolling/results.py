"""The fits of every window, as a table that can be brought up to date."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.data.calendar import longest_hole
from volroot.data.dates import format_label
from volroot.inference.runner import Runner
from volroot.interface.aliases import Exog, FrameLike, Progress
from volroot.interface.exceptions import OptionError, each_warning_once
from volroot.interface.rendering import Plotted
from volroot.workflows.rolling.figure import rolling_layout
from volroot.workflows.rolling.fitting import HEADLINE, Fitter
from volroot.workflows.rolling.report import rolling_report

if TYPE_CHECKING:
    from volroot.workflows.rolling.rolling import RollingTest

COUNTS = ("rank", "lags", "nobs", "n_resamples")


@dataclass(frozen=True, eq=False, repr=False)
class RollingResults(Plotted):
    """A fit to each window. ``results[date]`` gives the whole results of one.

    Attributes
    ----------
    model : RollingTest
        What was fitted, with its ``window``, ``step`` and ``alpha``.
    latest : TestResults or EstimatorResults
        The results of the last window that could be fitted.
    remarks : tuple of str
        What any of the windows warned of.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> rate = macrodata.load_pandas().data["unemp"]
    >>> res = vr.RollingTest(rate[:200], window=198, test=vr.Persistence).fit(rng=0)
    >>> res.update(rate[200:]).table.index.tolist()
    [197, 198, 199, 200, 201, 202]
    """

    model: RollingTest
    latest: Any
    remarks: tuple[str, ...]
    _rows: tuple[dict[str, Any], ...]
    _named: dict[str, Any]
    _seed: int
    _batch: int

    def __repr__(self) -> str:
        rejects = self.table["reject"].sum()
        return f"<{self.latest.title} in {len(self)} windows: {rejects} reject>"

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def seed(self) -> int | None:
        """Pass it as `rng` to repeat the run. None if nothing was drawn."""
        return None if getattr(self.latest, "seed", None) is None else self._seed

    @property
    def endog(self) -> pd.DataFrame:
        """The rows from which the windows are cut, with a column for each series."""
        span = self.model._span
        return self.model._history.frame.iloc[span.start : span.stop].copy()

    @property
    def longest_hole(self) -> tuple[Any, Any] | None:
        """The dates on either side of the calendar's longest hole, if it is long."""
        return longest_hole(self.model._history.timeline)

    @property
    def headline(self) -> str:
        """The column of `table` on which ``reject`` rests.

        For an estimator it is the estimate of most interest, such as the slope. A
        window that lacks its term has no p-value.
        """
        found = [
            row.get(HEADLINE, "pvalue") for row in self._rows if "error" not in row
        ]
        exog = self.model._history.exog
        ranked = ["trend", *(() if exog is None else exog.columns), *found]
        return str(next(name for name in ranked if name in found))

    @property
    def table(self) -> pd.DataFrame:
        """A row for each window, at its last date.

        A test has its ``statistic``, ``pvalue``, ``reject`` and ``critical_value``, and
        then what it found, such as a ``hedge_ratio``. An estimator has its estimates
        with their intervals. ``start`` is the window's first date, and ``error`` says
        why a window could not be fitted.
        """
        model, headline = self.model, self.headline
        index, ends = model._history.frame.index, model._ends
        undecided = {"pvalue": np.nan, "reject": False}
        rows = [
            row if row.get(HEADLINE, headline) == headline else row | undecided
            for row in self._rows
        ]
        # A row with every term gives the order of the columns.
        fullest = sorted(rows, key=len, reverse=True)
        columns: dict[str, Any] = {}
        for name in dict.fromkeys(key for row in fullest for key in row):
            values = [row.get(name, undecided.get(name, np.nan)) for row in rows]
            if name not in (HEADLINE, "error"):
                columns[name] = pd.array(values, "Int64") if name in COUNTS else values
        starts = index[[model._rows(end).start for end in ends]]
        columns["start"] = starts.to_flat_index()
        labels = index[ends.start - 1 : ends[-1] : ends.step].copy()
        errors = pd.Series([row.get("error") for row in rows], labels, object)
        return pd.DataFrame(columns, labels).assign(error=errors)

    def __getitem__(self, date: Any) -> Any:
        model = self.model
        ends, index = model._ends, model._history.frame.index
        try:
            end = np.arange(1, len(index) + 1)[index.get_loc(date)].item()
        except (KeyError, TypeError, ValueError, pd.errors.InvalidIndexError):
            end = None
        if end not in ends:
            first, last = (format_label(index[k - 1]) for k in (ends[0], ends[-1]))
            raise OptionError(
                f"No window ends at {date!r}. They end from {first} to {last}, as in "
                "table.index."
            )
        fitter = Fitter(model.alpha, self._named)
        (found,) = model._fit_batch(fitter, [end], Runner(self._seed))
        if isinstance(found, Exception):
            raise found
        return found.results

    __iter__ = None

    def update(
        self,
        rows: FrameLike,
        *,
        exog: Exog = None,
        n_jobs: int | None = None,
        progress: Progress = "auto",
    ) -> RollingResults:
        """Return the results with later rows, fitting only the windows that are new.

        Parameters
        ----------
        rows : Series, DataFrame or array_like
            The new observations, in the form of the earlier ones. Rows that the windows
            already have may come again, with the same values.
        exog : array_like or DataFrame, optional
            Its values on the new rows, unless the exog that was fitted had their dates.
        n_jobs, progress
            As in :meth:`HypothesisTest.fit`.

        Returns
        -------
        RollingResults
            The same as a fit to all the rows with this `seed`.

        Raises
        ------
        DataError
            If the rows do not follow the earlier ones, or revise them.
        """
        from patsy import EvalEnvironment

        caller = EvalEnvironment.capture(1)
        with each_warning_once():
            model = self.model._followed_by(rows, exog, caller)
        runner = Runner.read(self._seed, n_jobs, progress)
        return model._fitted(
            Fitter(model.alpha, self._named), runner, self._batch, self
        )

    _report = rolling_report
    _layout = rolling_layout
