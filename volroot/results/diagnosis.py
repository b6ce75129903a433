"""The page that ``diagnose`` makes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from volroot.rendering import Plotted
from volroot.results.persistence import PersistenceResults
from volroot.results.results import UnitRootResults

CONVENTIONAL = "ADF, conventional"
# By whether a unit root is rejected, and whether stationarity is.
READINGS = {
    (True, False): "stationary",
    (False, True): "a unit root",
    (False, False): "too little evidence",
    (True, True): "neither",
}


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis(Plotted):
    """What :func:`diagnose` returns. In a notebook it shows its summary and figure.

    Attributes
    ----------
    volatility_test : UnitRootResults
        The test of stationary volatility: does it shift for good?
    constant_volatility_test : UnitRootResults
        The test of constant volatility: does it move at all?
    stationarity_test : UnitRootResults
        The KPSS test, as a cross-check. The verdict does not rest on it.
    persistence : PersistenceResults or None
        How long shocks last, unless no interval can be found.
    seasonal_period : float or None
        The period of a seasonal pattern that was found and allowed for.
    break_date : label
        The first date after the likeliest single shift in variance. It means
        little unless `volatility_changes`.
    volatility_ratio : float
        The standard deviation of the changes after that date over that before.
    decisive : str
        The row of :attr:`table` on which the verdict rests.
    alpha : float
    seed : int

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> vr.diagnose(np.log(macro["realgdp"]), trend="ct", rng=0).volatility_changes
    True
    """

    volatility_test: UnitRootResults
    break_date: Any
    volatility_ratio: float
    decisive: str
    alpha: float
    seed: int
    _results: dict[str, UnitRootResults]
    constant_volatility_test: UnitRootResults | None = None
    seasonal_period: float | None = None
    #: If the verdicts differ: the decisive test and ADF at the conventional lag count.
    _at_equal_lags: tuple[UnitRootResults, UnitRootResults] | None = None
    stationarity_test: UnitRootResults | None = None
    persistence: PersistenceResults | None = None

    def __repr__(self) -> str:
        return f"<Diagnosis: {self.verdict}>"

    @property
    def results(self) -> dict[str, UnitRootResults]:
        """The results of each unit root test."""
        return dict(self._results)

    @property
    def table(self) -> pd.DataFrame:
        """A row per unit root test, the conventional one first."""
        rows = [
            (r.statistic, r.pvalue, r.lags, r.reject(self.alpha))
            for r in self._results.values()
        ]
        columns = ["statistic", "pvalue", "lags", "reject"]
        return pd.DataFrame(rows, list(self._results), columns)

    @property
    def volatility_changes(self) -> bool:
        """Whether volatility shifts for good: stationary volatility is rejected."""
        return self.volatility_test.reject(self.alpha)

    @property
    def volatility_moves(self) -> bool:
        """Whether volatility moves at all, in passing spells or for good."""
        test = self.constant_volatility_test
        return self.volatility_changes or (test is not None and test.reject(self.alpha))

    @property
    def reject(self) -> bool:
        """Whether the decisive test rejects a unit root."""
        return self._results[self.decisive].reject(self.alpha)

    @property
    def misled(self) -> bool:
        """Whether the conventional test would have concluded otherwise."""
        return self._results[CONVENTIONAL].reject(self.alpha) != self.reject

    @property
    def cross_check(self) -> str | None:
        """What the decisive test and KPSS say together.

        It is "stationary", "a unit root", "too little evidence" or "neither". A
        diagnosis stored before KPSS was part of it has None.
        """
        if self.stationarity_test is None:
            return None
        return READINGS[self.reject, self.stationarity_test.reject(self.alpha)]

    @property
    def verdict(self) -> str:
        """The conclusion in plain words."""
        result = self._results[self.decisive]
        basis = f"({self.decisive} test, {result._pvalue_phrase})"
        level = f"at the {100 * self.alpha:g}% level"
        if self.reject:
            meaning = result.alternative_hypothesis
            return f"A unit root is rejected {level} {basis}. {meaning}"
        return f"A unit root is not rejected {level} {basis}. Shocks may be permanent."
