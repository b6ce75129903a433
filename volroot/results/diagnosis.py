"""The page that ``diagnose`` makes of one series, and its table of several."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from volroot.rendering import Plotted, Summarised
from volroot.results.formats import CONVENTIONAL
from volroot.results.multiple import look_up
from volroot.results.persistence import PersistenceResults
from volroot.results.results import UnitRootResults

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

    from volroot.reporting.drawing import Layout

NAMED_SHAPES = {"n": "zero", "c": "constant", "ct": "trend", "ctt": "quadratic trend"}
FIELDS = {
    "verdict": object,
    "pvalue": float,
    "shape": object,
    "break_date": object,
    "half_life": float,
    "slow_half_life": float,
    "error": object,
}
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
        The test of stationary volatility: does it shift permanently?
    constant_volatility_test : UnitRootResults
        The test of constant volatility: does it move at all?
    stationarity_test : UnitRootResults
        The KPSS test, as a cross-check. The verdict does not rest on it.
    persistence : PersistenceResults or None
        How long shocks last, unless no interval can be found.
    seasonal_period : float or None
        The period of a seasonal pattern that was found and allowed for.
    seasonal_test : SeasonalResults or None
        The test of seasonal unit roots, if the series has a pattern that it can test.
    break_date : label
        The first date after the likeliest single shift in variance. It means
        little unless `volatility_changes`.
    volatility_ratio : float
        The standard deviation of the changes after that date over that before.
    decisive : str
        The row of :attr:`table` on which the verdict rests.
    shape : str
        The shape of the mean that the verdict found, as in :class:`ShapeResults`, or
        the one that you named.
    break_dates : tuple
        The date at which that shape breaks, if it does.
    alpha : float
        The level of the verdicts.
    seed : int
        Pass it as `rng` to repeat the run.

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
    at_equal_lags: tuple[UnitRootResults, UnitRootResults] | None = None
    stationarity_test: UnitRootResults | None = None
    persistence: PersistenceResults | None = None
    #: If the series plainly contradicts a named trend, the shape that it has, in words.
    contradiction: str | None = None
    seasonal_test: UnitRootResults | None = None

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
    def decisive_results(self) -> UnitRootResults:
        """The results of the test on which the verdict rests."""
        return self._results[self.decisive]

    @property
    def description(self) -> str | None:
        """The shape in words, if it was found rather than named."""
        return getattr(self.decisive_results, "description", None)

    @property
    def shape(self) -> str:
        named = NAMED_SHAPES[self.decisive_results.sample.terms.trend]
        return getattr(self.decisive_results, "shape", named)

    @property
    def break_dates(self) -> tuple[Any, ...]:
        return getattr(self.decisive_results, "break_dates", ())

    @property
    def volatility_changes(self) -> bool:
        """Whether volatility shifts permanently: stationary volatility is rejected."""
        return self.volatility_test.reject(self.alpha)

    @property
    def volatility_moves(self) -> bool:
        """Whether volatility moves at all, temporarily or permanently."""
        test = self.constant_volatility_test
        return self.volatility_changes or (test is not None and test.reject(self.alpha))

    @property
    def seasons_drift(self) -> bool:
        """Whether the series has seasons, and seasonal unit roots are not rejected."""
        test = self.seasonal_test
        return test is not None and not test.reject(self.alpha)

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

        It is "stationary", "too little evidence", "neither", or "a unit root" if only
        stationarity is rejected. A diagnosis stored before KPSS was part of it has
        None.
        """
        if self.stationarity_test is None:
            return None
        return READINGS[self.reject, self.stationarity_test.reject(self.alpha)]

    @property
    def verdict(self) -> str:
        """The conclusion, in one sentence."""
        result = self.decisive_results
        basis = f"at the {100 * self.alpha:g}% level ({result.pvalue_phrase})"
        if not self.reject:
            return f"A unit root is not rejected {basis}, so shocks may be permanent."
        meaning = result.alternative_hypothesis.replace("The", "the", 1)
        if self.description is not None:
            meaning = f"the series reverts to {self.description}."
        return f"A unit root is rejected {basis}: {meaning}"

    def summary(self) -> Summary:
        """Return the report as a statsmodels ``Summary``."""
        from volroot.reporting.diagnosis import diagnosis_report

        return diagnosis_report(self).summary()

    def _layout(self) -> Layout:
        from volroot.reporting.diagnosis import diagnosis_layout

        return diagnosis_layout(self)

    def _repr_html_(self) -> str:
        from volroot.reporting.diagnosis import with_figure

        return with_figure(self)


@dataclass(frozen=True, eq=False, repr=False)
class Diagnoses(Summarised):
    """What :func:`diagnose` returns for a frame. ``found[column]`` is a whole page.

    Each verdict is at its own level, with no correction for the number of series.

    Attributes
    ----------
    seed : int
        Pass it as `rng` to repeat the run.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> found = vr.diagnose(macro[["unemp", "cpi"]], n_resamples=199, rng=0)
    >>> found.table.loc["cpi", "verdict"], found["cpi"].reject
    ('may have a unit root', False)
    """

    seed: int
    _columns: pd.Index
    _pages: dict[Any, Diagnosis]
    _errors: dict[Any, str]

    def __repr__(self) -> str:
        return str(self.summary())

    def __getitem__(self, column: Any) -> Diagnosis:
        return look_up(column, self._pages, self._errors)

    def __contains__(self, column: Any) -> bool:
        return column in self._pages

    def __iter__(self) -> Iterator[Any]:
        return iter(self._pages)

    def __len__(self) -> int:
        return len(self._pages)

    @property
    def table(self) -> pd.DataFrame:
        """A row per column; ``error`` says why one could not be diagnosed."""
        rows = [
            _row(self._pages[name]) if name in self else {"error": self._errors[name]}
            for name in self._columns
        ]
        table = pd.DataFrame(rows, self._columns.copy(), list(FIELDS), object)
        return table.astype(FIELDS)

    @property
    def pages(self) -> dict[Any, Diagnosis]:
        """The page of each column that could be tested."""
        return dict(self._pages)

    @property
    def errors(self) -> dict[Any, str]:
        """Why each column that is left out could not be tested."""
        return dict(self._errors)

    def summary(self) -> Summary:
        """Return the report as a statsmodels ``Summary``."""
        from volroot.reporting.diagnosis import verdicts_report

        return verdicts_report(self).summary()


def _row(page: Diagnosis) -> dict[str, Any]:
    return {
        "verdict": "reverts" if page.reject else "may have a unit root",
        "pvalue": page.decisive_results.pvalue,
        "shape": page.shape,
        "break_date": next(iter(page.break_dates), None),
        "half_life": getattr(page.persistence, "half_life", None),
        "slow_half_life": getattr(page.persistence, "slow_half_life", None),
        "error": None,
    }
