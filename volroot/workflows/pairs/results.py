"""Results of a screen of pairs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from volroot.workflows.multiple.results import MultipleResults
from volroot.workflows.pairs.report import pairs_report


@dataclass(frozen=True, eq=False, repr=False)
class PairResults(MultipleResults):
    """What :func:`screen_pairs` returns. ``found[a, b]`` gives a pair's own results.

    Examples
    --------
    >>> import volroot as vr
    >>> from volroot import simulation as sim
    >>> y = sim.SystemDesign(width=3, adjustment=0.4).simulate(200, rng=0)
    >>> round(float(vr.screen_pairs(y.T, rng=0).table.loc[(0, 1), "hedge_ratio"]), 1)
    1.0
    """

    def __repr__(self) -> str:
        return (
            f"<PairResults: {len(self.rejected)} of {len(self)} pairs cointegrated, "
            f"{len(self._errors)} not tested>"
        )

    def __getitem__(self, pair: Any) -> Any:
        is_swapped = isinstance(pair, tuple) and pair[::-1] in self._columns
        return super().__getitem__(pair[::-1] if is_swapped else pair)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each pair; ``error`` says why one was not tested.

        The spread is the first series less ``hedge_ratio`` times the second, and
        ``half_life`` is in rows. Both mean little unless the pair is cointegrated.
        """
        table, first = super().table, ["hedge_ratio", "half_life"]
        return table[[*first, *table.columns.drop(first)]].astype(
            dict.fromkeys(first, float)
        )

    _report = pairs_report
