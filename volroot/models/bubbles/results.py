"""Results of the bubble test."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from volroot.core.results import UnitRootResults
from volroot.data.dates import format_label
from volroot.inference.distributions import check_level
from volroot.interface.options import check_integer
from volroot.models.bubbles.report import bubble_layout, bubble_report
from volroot.numerics.arrays import Array
from volroot.reporting.formats import Span


@dataclass(frozen=True, eq=False, repr=False)
class BubbleResults(UnitRootResults):
    """The test, the statistic at every date, and the explosive episodes.

    Attributes
    ----------
    min_length : int
        The fewest observations in an episode, as given to the test.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> walk = np.random.default_rng(0).standard_normal(200).cumsum()
    >>> walk[120:150] += 1.15 ** np.arange(30)
    >>> list(vr.BubbleTest(walk).fit(rng=0).episodes.columns)
    ['start', 'peak', 'end', 'length']
    """

    min_length: int
    _sequence: Array

    @property
    def sequence(self) -> pd.Series:
        """BSADF: at each date, the largest t ratio of the windows that end there."""
        return self.sample.series(self._sequence, "BSADF").dropna()

    @property
    def episodes(self) -> pd.DataFrame:
        """The episodes at the 5% level; see :meth:`find_episodes`."""
        return self.find_episodes()

    def threshold(self, alpha: float = 0.05) -> float:
        """Return the value that `sequence` exceeds during an episode."""
        distribution = self._distributions["GSADF"]
        check_level(alpha, distribution, drawn=self.seed is not None)
        return float(distribution.critical_value(alpha))

    def episode_rows(self, alpha: float, min_length: int) -> list[tuple[int, int, int]]:
        """Return the first, highest and last row of each episode."""
        above = np.nan_to_num(self._sequence, nan=-np.inf) > self.threshold(alpha)
        edges = np.flatnonzero(np.diff(above, prepend=False, append=False))
        return [
            (first, first + int(self._sequence[first:stop].argmax()), stop - 1)
            for first, stop in edges.reshape(-1, 2).tolist()
            if stop - first >= min_length
        ]

    def find_episodes(
        self, alpha: float = 0.05, min_length: int | None = None
    ) -> pd.DataFrame:
        """Return the runs of dates on which `sequence` exceeds GSADF's critical value.

        A series with no bubble shows an episode with probability at most `alpha`.

        Parameters
        ----------
        alpha : float, default=0.05
            The level.
        min_length : int, optional
            Leave out shorter runs; by default as given to the test.

        Returns
        -------
        DataFrame
            A row per episode: its ``start``, the ``peak`` of the statistic, its ``end``
            (the last date above the critical value) and its ``length`` in observations.
        """
        shortest = self.min_length if min_length is None else min_length
        runs = self.episode_rows(alpha, check_integer("min_length", shortest, 1))
        start, peak, end = np.array(runs, dtype=int).reshape(-1, 3).T
        rows, index = {"start": start, "peak": peak, "end": end}, self.sample.index
        dates = {name: index[each].to_flat_index() for name, each in rows.items()}
        return pd.DataFrame(dates | {"length": end - start + 1})

    @property
    def findings(self) -> dict[str, Any]:
        """The first and last date of each episode at the 5% level."""
        index, rows = self.sample.index, self.episode_rows(0.05, self.min_length)
        return {"episodes": tuple(Span(index[a], index[b]) for a, _, b in rows)}

    def to_dict(self) -> dict[str, Any]:
        """Return the headline figures as plain Python values, with dates as text."""
        episodes = [
            {k: int(v) if k == "length" else format_label(v) for k, v in row.items()}
            for row in self.episodes.to_dict("records")
        ]
        return super().to_dict() | {"episodes": episodes}

    _report = bubble_report
    _layout = bubble_layout
