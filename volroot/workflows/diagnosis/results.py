"""The diagnosis of one series, and the table of several."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import pandas as pd

from volroot.core.results import UnitRootResults, decision
from volroot.data.sample import Sample
from volroot.inference.hypotheses import terms_in_a_sentence
from volroot.models.mean_breaks.missed import MissedBreak, several_breaks
from volroot.models.persistence.results import PersistenceResults
from volroot.models.trend.results import TrendResults
from volroot.numerics.outliers import Episode
from volroot.rendering import Plotted, Summarised
from volroot.reporting.formats import evidence
from volroot.workflows.columns import ByColumn
from volroot.workflows.diagnosis.further import fit_trend, with_shape
from volroot.workflows.diagnosis.report import (
    diagnosis_layout,
    diagnosis_report,
    verdicts_report,
    with_figure,
)
from volroot.workflows.diagnosis.story import CONVENTIONAL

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
}
# By whether a unit root is rejected, and whether stationarity is.
READINGS = {
    (True, False): "stationary",
    (False, True): "a unit root",
    (False, False): "too little evidence",
    (True, True): "neither",
}


class Mean(NamedTuple):
    """A shape that a diagnosis searched for, the date of any break, and its words."""

    shape: str
    dates: tuple[Any, ...]
    description: str


class Drift(NamedTuple):
    """The average change before and after any bend, and if it is beyond chance."""

    changes: tuple[float, ...]
    is_clear: bool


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
        The KPSS test. It tells "wanders" from "unclear".
    persistence : PersistenceResults or None
        How long shocks last.
    unweighted_half_life : float or None
        The half-life with calm and turbulent dates counting alike.
    bubble_test : BubbleResults or None
        :class:`BubbleTest`, if the interval for the persistence lies above one.
    around_a_constant : UnitRootResults or None
        If the shape was searched for, the same test around a constant alone, as
        :func:`integration_order` runs it.
    cycle_period : float or None
        The period of a cycle that dominates the series, seasons apart.
    drift : Drift or None
        Unless the series reverts, its average ``changes`` before and after any bend,
        and whether a drift ``is_clear``.
    seasonal_period : float or None
        The period of a seasonal pattern that was found and allowed for.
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
    _mean: Mean | None = None
    _episodes: tuple[Episode, ...] = ()
    _errors: tuple[tuple[str, str], ...] = ()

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
    def basis(self) -> UnitRootResults:
        """The narrower test if it rejects, and otherwise the decisive one."""
        narrower = self.narrower_test
        rejects = narrower is not None and narrower.reject(self.alpha)
        return narrower if narrower and rejects else self.decisive_results

    @property
    def reverts(self) -> bool:
        """Whether the outcome is "reverts" or "mostly reverts"."""
        return self.basis.reject(self.alpha)

    @property
    def outcome(self) -> Outcome:
        """The verdict in four grades.

        - "reverts": a unit root is rejected.
        - "mostly reverts": only one of which half of each shock or more lasts is.
        - "wanders": neither is rejected, and stationarity is.
        - "unclear": nothing is rejected.
        """
        if self.reverts:
            return "reverts" if self.reject else "mostly reverts"
        return "wanders" if self.cross_check == "a unit root" else "unclear"

    @property
    def errors(self) -> dict[str, str]:
        """Why each calculation that is left out failed."""
        return dict(self._errors)

    @property
    def outliers(self) -> pd.DataFrame:
        """A row for each episode, which counts as one observation in the draws.

        An episode runs from ``start`` to ``end``. Its main outlier is the change at
        ``date``, whose ``size`` is in standard deviations of the changes before it.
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

    def _with_shape(self, shape: str) -> Sample:
        sample = self.decisive_results.sample
        rows = [sample.index.get_loc(date) for date in self.break_dates]
        return with_shape(sample, shape, rows[0] if rows else 0)

    @cached_property
    def trend_regression(self) -> TrendResults | None:
        """For a series that trends or clearly drifts, its :class:`TrendRegression`.

        It takes the date of any break in `shape` as known.
        """
        sample, drift = self.decisive_results.sample, self.drift
        if self._mean is None and sample.terms.trending:
            return fit_trend(sample) if sample.terms.trend == "ct" else None
        if self.reverts and self._mean is not None:
            shaped = self._with_shape(self.shape)
            return fit_trend(shaped) if shaped.terms.trend == "ct" else None
        if drift is None or not drift.is_clear:
            return None
        return fit_trend(
            self._with_shape("bend" if len(drift.changes) > 1 else "trend")
        )

    @cached_property
    def further_breaks(self) -> MissedBreak | None:
        """If one break is plainly not enough, the ``change`` and ``dates`` of two."""
        if self._mean is None or self.decisive_results.sample.suits_logs:
            return None
        sample = self.decisive_results.sample
        return several_breaks(
            self._with_shape("trend") if self.trend_regression else sample
        )

    @property
    def explosive(self) -> bool:
        """Whether the interval for the sum and :class:`BubbleTest` both say so."""
        return self.bubble_test is not None and self.bubble_test.reject(self.alpha)

    @property
    def volatility_changes(self) -> bool:
        """Whether volatility shifts permanently: stationary volatility is rejected."""
        test = self.volatility_test
        return test is not None and test.reject(self.alpha)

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
        result, kpss = self.decisive_results, self.stationarity_test
        level, p = f"at the {100 * self.alpha:g}% level", evidence(result)
        mean = self.description or terms_in_a_sentence(result.sample.terms)
        if self.outcome == "reverts":
            return (
                f"A unit root is rejected {level} ({p}): the series reverts to {mean}."
            )
        if self.outcome == "mostly reverts":
            return (
                "The series mostly reverts: most of each shock dies out, and it "
                f"returns to {mean} ({evidence(self.basis)}), but a small permanent "
                f"part is not ruled out {level} ({p})."
            )
        if kpss is None:
            return f"The answer is unclear: a unit root is not rejected {level} ({p})."
        if self.outcome == "wanders":
            return (
                "The series wanders: a unit root describes it better than reversion, "
                f"since {level} stationarity is rejected ({evidence(kpss)}) and a unit "
                f"root is not ({p})."
            )
        return (
            "The answer is unclear: this sample cannot tell a unit root from "
            f"reversion, since {level} it rejects neither a unit root ({p}) nor "
            f"stationarity ({evidence(kpss)})."
        )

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

        ``verdict`` and ``pvalue`` are those of the decisive test alone.
        """
        rows = [
            _row(self._results[name]) if name in self else {"error": self._errors[name]}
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


def _row(diagnosis: Diagnosis) -> dict[str, Any]:
    return {
        "verdict": "reverts" if diagnosis.reject else "may have a unit root",
        "pvalue": diagnosis.decisive_results.pvalue,
        "shape": diagnosis.shape,
        "break_date": next(iter(diagnosis.break_dates), None),
        "half_life": getattr(diagnosis.persistence, "half_life", None),
        "slow_half_life": getattr(diagnosis.persistence, "slow_half_life", None),
        "error": None,
        "outcome": diagnosis.outcome,
    }
