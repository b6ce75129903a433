"""The diagnosis of one series, and the table of several."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from volroot.core.results import UnitRootResults, decision
from volroot.data.sample import Sample
from volroot.data.screening import Screened
from volroot.data.seasonal_terms import is_seasonal
from volroot.interface.rendering import Plotted, Summarised
from volroot.models.mean_breaks.missed import Breaks, MissedBreak, plain_breaks
from volroot.models.persistence.results import PersistenceResults
from volroot.models.trend.results import TrendResults, fit_trend
from volroot.numerics.outliers import Episode
from volroot.workflows.columns import ByColumn
from volroot.workflows.diagnosis.advice import NeededDifferences, advise
from volroot.workflows.diagnosis.deferred import SOURCE, complete, deferrable
from volroot.workflows.diagnosis.drift import Drift
from volroot.workflows.diagnosis.mean import Mean
from volroot.workflows.diagnosis.report import (
    diagnosis_layout,
    diagnosis_report,
    verdicts_report,
    with_figure,
)
from volroot.workflows.diagnosis.story import CONVENTIONAL, LIKELIHOOD_RATIO
from volroot.workflows.diagnosis.tuning import DIAGNOSIS
from volroot.workflows.diagnosis.verdict import verdict_in_words

Outcome = Literal["reverts", "mostly reverts", "wanders", "unclear"]
NAMED_SHAPES = {"n": "zero", "c": "constant", "ct": "trend", "ctt": "quadratic trend"}
FIELDS = {
    "verdict": object,
    "pvalue": float,
    "shape": object,
    "break_date": object,
    "half_life": float,
    "slow_half_life": float,
    "error": object,
    "outcome": object,
    "advice": object,
}
# By whether a unit root is rejected, and whether stationarity is.
READINGS = {
    (True, False): "stationary",
    (False, True): "a unit root",
    (False, False): "too little evidence",
    (True, True): "neither",
}


@deferrable
@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis(Plotted):
    """What :func:`diagnose` returns. In a notebook it shows its summary and figure.

    Only the decisive test is sure to be there. Any other calculation that fails is
    None, and :attr:`errors` says why.

    Attributes
    ----------
    narrower_test : UnitRootResults or None
        If the decisive test does not reject, the test of a unit root of which at least
        half of each shock lasts. It is left out where it plainly could not reject.
    volatility_test : UnitRootResults
        The test of stationary volatility: does it shift permanently?
    constant_volatility_test : UnitRootResults
        The test of constant volatility: does it move at all?
    stationarity_test : UnitRootResults
        The weighted prewhitened KPSS test. With :attr:`odds` it tells "wanders" from
        "unclear".
    persistence : PersistenceResults or None
        How long shocks last.
    unweighted_half_life : float or None
        The half-life with calm and turbulent dates counting alike.
    bubble_test : BubbleResults or None
        :class:`BubbleTest`, if the interval for the persistence lies above one.
    around_a_constant : UnitRootResults or None
        If the shape was searched for, the same test with no trend and no break but
        any jumps.
    cycle_period : float or None
        The period of a cycle that dominates the series, seasons apart.
    drift : Drift or None
        Unless the series reverts, its average ``changes`` before and after each bend,
        and whether a drift ``is_clear``.
    seasonal_period : float or None
        The period of a seasonal pattern that was found and allowed for.
    seasonal_periods : tuple of float
        The same with any further periods, such as a year's beside a week's.
    moves_by_jumps : bool
        Whether the series has more than ten jumps, or is held between its jumps.
    seasonal_test : SeasonalResults or None
        The test of seasonal unit roots, if the series has a pattern that it can test.
    volatility_break_date : label
        The first date after the likeliest single shift in variance. It means
        little unless `volatility_changes`.
    volatility_ratio : float
        The standard deviation of the changes after that date over that before.
    decisive : str
        The row of :attr:`table` on which the verdict rests.
    shape : str
        The shape of the mean, as in :class:`ShapeResults`, or the one that you named.
        It is a finding only if the series `reverts`. Otherwise it holds every likely
        term, and serves only to measure persistence around.
    break_dates : tuple
        The dates at which that shape breaks, if it does.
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

    volatility_test: UnitRootResults | None
    volatility_break_date: Any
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
    narrower_test: UnitRootResults | None = None
    around_a_constant: UnitRootResults | None = None
    unweighted_half_life: float | None = None
    bubble_test: UnitRootResults | None = None
    cycle_period: float | None = None
    drift: Drift | None = None
    seasonal_periods: tuple[float, ...] = ()
    moves_by_jumps: bool = False
    _mean: Mean | None = None
    #: The series as given and without its spikes, with terms for any seasons.
    _samples: tuple[Sample, ...] = ()
    _jumps: tuple[int, ...] = ()
    _differences: NeededDifferences | None = None
    _episodes: tuple[Episode, ...] = ()
    _errors: tuple[tuple[str, str], ...] = ()

    def __repr__(self) -> str:
        return f"<Diagnosis: {self.verdict}>"

    # A stored diagnosis is whole, since a later release may calculate otherwise.
    _before_storing = complete

    def _first_known(self, name: str, whole: Callable[[], Any]) -> Any:
        """Return a part of a field, without working out the rest of it."""
        source = vars(self).get(SOURCE)
        return whole() if source is None else getattr(source, name)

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
        return self._first_known(
            "decisive_results", lambda: self._results[self.decisive]
        )

    @property
    def basis(self) -> UnitRootResults:
        """The narrower test if it rejects, and otherwise the decisive one."""
        narrower = self.narrower_test
        rejects = self._rejects(narrower)
        return narrower if narrower and rejects else self.decisive_results

    def _rejects(self, test: UnitRootResults | None) -> bool:
        """Whether a test could be run, and rejects at the level of the diagnosis."""
        return test is not None and test.reject(self.alpha)

    @property
    def reverts(self) -> bool:
        """Whether the outcome is "reverts" or "mostly reverts"."""
        return self.basis.reject(self.alpha)

    @property
    def outcome(self) -> Outcome:
        """The verdict in four grades.

        - "reverts": a unit root is rejected.
        - "mostly reverts": only one of which half of each shock or more lasts is.
        - "wanders": neither is, and the `odds` of a unit root are three to one, or
          two to one if stationarity is rejected. An `explosive` series has this grade.
        - "unclear": the sample cannot tell.
        """
        if self.reverts:
            return "reverts" if self.reject else "mostly reverts"
        if self._differences == NeededDifferences(0):
            return "unclear"
        odds = self.odds
        # The caveat on a failure to reject is that little of each shock would last.
        is_slight = not self.narrower_test and self.decisive_results.caveats(self.alpha)
        if (odds or 0) >= DIAGNOSIS.clear_odds and not is_slight:
            return "wanders"
        is_fair = odds is None or odds >= DIAGNOSIS.fair_odds
        return "wanders" if is_fair and self.cross_check == "a unit root" else "unclear"

    @property
    def odds(self) -> float | None:
        """The Bayes factor of a unit root against reversion, as in 3 for three to one.

        It is that of the narrower null where that was tested. Only the likelihood
        ratio test has one.
        """
        found = self.narrower_test or self.decisive_results
        if self.decisive != LIKELIHOOD_RATIO:
            return None
        return math.exp(min(-found.statistic, 700))

    @property
    def _estimate(self) -> PersistenceResults | None:
        return self._first_known("estimate", lambda: self.persistence)

    @property
    def half_life(self) -> float | None:
        """That of `persistence`. It means little unless the series `reverts`."""
        return getattr(self._estimate, "half_life", None)

    @property
    def slow_half_life(self) -> float | None:
        """The same for the most persistent part of a shock."""
        return getattr(self._estimate, "slow_half_life", None)

    @property
    def advice(self) -> str:
        """What to do, with the differences that :func:`integration_order` finds."""
        return advise(self).text

    @property
    def sample(self) -> Sample:
        """The series as it was given, with its dates, and terms for any seasons."""
        return self._samples[0]

    @property
    def suits_logs(self) -> bool:
        """Whether the series grows or shrinks by percentages, and not by amounts."""
        return self._despiked.suits_logs

    @property
    def has_further_terms(self) -> bool:
        """Whether you gave terms besides a constant or a trend, such as a step."""
        terms = self.sample.terms
        return any(not name.startswith("season") for name in terms.exog)

    @property
    def _despiked(self) -> Sample:
        return self._samples[-1]

    @property
    def spikes(self) -> tuple[Any, ...]:
        """The dates of the readings that were given the level of their neighbours."""
        rows = self.sample.spikes if len(self._samples) > 1 else ()
        return tuple(self.sample.index[list(rows)].tolist())

    @property
    def jumps(self) -> tuple[Any, ...]:
        """The dates of the jumps in level that every test allows for."""
        return tuple(self.sample.index[list(self._jumps)].tolist())

    @property
    def errors(self) -> dict[str, str]:
        """Why each calculation that is left out failed."""
        return dict(self._errors)

    @property
    def outliers(self) -> pd.DataFrame:
        """A row for each episode, which counts as one observation in the draws.

        An episode runs from ``start`` to ``end``. Its main outlier is the change at
        ``date``, whose ``size`` is in standard deviations of the changes before it.
        Each of `spikes` and `jumps` has a row too.
        """
        sample, episodes = self.decisive_results.sample, self._episodes
        dates = sample.index[1:].to_flat_index()
        return pd.DataFrame(
            {
                "date": dates[[each.outlier for each in episodes]],
                "size": pd.array([each.size for each in episodes], float),
                "start": dates[[each.first for each in episodes]],
                "end": dates[[each.last for each in episodes]],
            }
        )

    @property
    def description(self) -> str | None:
        """The shape in words, if it was found rather than named."""
        return self._mean.description if self._mean else None

    @property
    def shape(self) -> str:
        named = NAMED_SHAPES[self.decisive_results.sample.terms.trend]
        return self._mean.shape if self._mean else named

    @property
    def break_dates(self) -> tuple[Any, ...]:
        return self._mean.dates if self._mean else ()

    @property
    def _shaped(self) -> Sample:
        """The series without its spikes, and with the terms of its mean."""
        return self._mean.added_to(self._despiked) if self._mean else self._despiked

    def _part_of_the_fit(self, seasons_only: bool, name: str) -> pd.Series:
        shaped = self._shaped
        slopes = shaped.params(shaped.terms.residuals(shaped.work)).to_numpy()
        slopes = slopes * (is_seasonal(shaped.terms) | (not seasons_only))
        return shaped.series(slopes @ shaped.terms.matrix, name)

    @property
    def fitted_mean(self) -> pd.Series:
        """The `shape` with any seasons and exog, fitted by least squares."""
        return self._part_of_the_fit(False, "fitted mean")

    @property
    def seasonal(self) -> pd.Series:
        """The part of that which is the seasons."""
        return self._part_of_the_fit(True, "seasonal")

    @cached_property
    def trend_regression(self) -> TrendResults | None:
        """For a series that trends or clearly drifts, its :class:`TrendRegression`.

        It takes `break_dates` as known, and a series that reverts as stationary.
        """
        sample, drift = self._shaped, self.drift
        if drift is not None and drift.is_clear and sample.terms.trend != "ctt":
            bends = self._mean.bends if self._mean and drift.changes[1:] else ()
            sample = Breaks(self._jumps, bends).added_to(self._despiked, "ct")
        elif sample.terms.trend != "ct" or (self._mean and not self.reverts):
            return None
        return fit_trend(Screened(sample, self.seasonal_periods), not self.reverts)

    @property
    def further_breaks(self) -> MissedBreak | None:
        """If the mean breaks more than once, the ``change`` and the ``dates``."""
        mean = self._mean
        if mean is None or self._despiked.suits_logs:
            return None
        breaks = mean.breaks
        if mean.is_confirmed is None:
            breaks = plain_breaks(self._despiked)
        return breaks.named(self._despiked, mean.trends) if breaks.rows[1:] else None

    @property
    def explosive(self) -> bool:
        """Whether the interval for the sum and :class:`BubbleTest` both say so."""
        return self._rejects(self.bubble_test)

    @property
    def volatility_changes(self) -> bool:
        """Whether volatility shifts permanently: stationary volatility is rejected."""
        return self._rejects(self.volatility_test)

    @property
    def volatility_moves(self) -> bool:
        """Whether volatility moves at all, temporarily or permanently."""
        return self.volatility_changes or self._rejects(self.constant_volatility_test)

    @property
    def seasons_drift(self) -> bool:
        """Whether the series has seasons, and seasonal unit roots are not rejected."""
        test = self.seasonal_test
        return test is not None and not test.reject(self.alpha)

    @decision
    def reject(self, alpha: float | None = None) -> bool:
        """Return whether the decisive test rejects a unit root.

        Without a level, as in ``if found.reject:``, it is that of the diagnosis.
        """
        return self.decisive_results.reject(self.alpha if alpha is None else alpha)

    @property
    def misled(self) -> bool:
        """Whether the conventional test would have concluded otherwise."""
        usual = self._results.get(CONVENTIONAL)
        return usual is not None and usual.reject(self.alpha) != self.reject()

    @property
    def cross_check(self) -> str | None:
        """What the decisive test and KPSS say together.

        It is "stationary", "too little evidence", "neither", or "a unit root" if only
        stationarity is rejected. Without a KPSS test it is None.
        """
        if self.stationarity_test is None:
            return None
        return READINGS[self.reject(), self.stationarity_test.reject(self.alpha)]

    @property
    def verdict(self) -> str:
        """The conclusion, in one sentence."""
        return verdict_in_words(self)

    _report = diagnosis_report
    _layout = diagnosis_layout

    _repr_html_ = with_figure


@dataclass(frozen=True, eq=False, repr=False)
class Diagnoses(Summarised, ByColumn[Diagnosis]):
    """What :func:`diagnose` returns for a frame. ``found[column]`` is a diagnosis.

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
    >>> found.table.loc["cpi", "outcome"], found["cpi"].reject
    ('wanders', False)
    """

    seed: int
    _columns: pd.Index
    _results: dict[Any, Diagnosis]
    _errors: dict[Any, str]

    def __repr__(self) -> str:
        return str(self.summary())

    @property
    def table(self) -> pd.DataFrame:
        """A row per column, with its ``outcome``, or the ``error`` in its place.

        ``verdict`` and ``pvalue`` are those of the decisive test alone, and ``advice``
        says in a few words what to do.
        """
        rows = [
            row_of(self._results[name])
            if name in self
            else {"error": self._errors[name]}
            for name in self._columns
        ]
        table = pd.DataFrame(rows, self._columns.copy(), list(FIELDS), object)
        return table.astype(FIELDS)

    def _rejects(self, name: Any, alpha: float | None) -> bool:
        return self[name].reject(alpha)

    @property
    def pages(self) -> dict[Any, Diagnosis]:
        """The diagnosis of each column that could be tested."""
        return dict(self._results)

    _report = verdicts_report


def row_of(diagnosis: Diagnosis) -> dict[str, Any]:
    return {
        "verdict": "reverts" if diagnosis.reject else "may have a unit root",
        "pvalue": diagnosis.decisive_results.pvalue,
        "shape": diagnosis.shape,
        "break_date": next(iter(diagnosis.break_dates), None),
        "half_life": diagnosis.half_life,
        "slow_half_life": diagnosis.slow_half_life,
        "error": None,
        "outcome": diagnosis.outcome,
        "advice": advise(diagnosis).action,
    }
