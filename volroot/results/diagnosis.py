"""The page that ``diagnose`` makes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from volroot import drawing
from volroot.data.dates import format_label
from volroot.results.plots import draw_series_panels
from volroot.results.report import Report, Table, format_number, format_pvalue
from volroot.results.results import UnitRootResults, sample_facts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from volroot.results.summary import Summary

CONVENTIONAL = "ADF, conventional"


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis:
    """What :func:`diagnose` returns. In a notebook it shows its summary and figure.

    Attributes
    ----------
    volatility_test : UnitRootResults
        The test of stationary volatility: does it shift for good?
    constant_volatility_test : UnitRootResults
        The test of constant volatility: does it move at all?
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

    def __repr__(self) -> str:
        return f"<Diagnosis: {self.verdict}>"

    def _repr_html_(self) -> str:
        try:
            picture = drawing.as_html(self.plot())
        except ImportError:
            picture = ""
        return self.summary().as_html() + picture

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
    def verdict(self) -> str:
        """The conclusion in plain words."""
        result = self._results[self.decisive]
        basis = f"({self.decisive} test, {result._pvalue_phrase})"
        level = f"at the {100 * self.alpha:g}% level"
        if self.reject:
            meaning = result.alternative_hypothesis
            return f"A unit root is rejected {level} {basis}. {meaning}"
        return f"A unit root is not rejected {level} {basis}. Shocks may be permanent."

    def _volatility_note(self) -> str:
        shifts, moves = self.volatility_test, self.constant_volatility_test
        if self.volatility_changes:
            return (
                f"Volatility shifts for good ({shifts._pvalue_phrase}). The clearest "
                f"shift is at {format_label(self.break_date)}, when the standard "
                f"deviation {'rises' if self.volatility_ratio > 1 else 'falls'} to "
                f"{self.volatility_ratio:.2g} times its earlier level."
            )
        if moves is not None and self.volatility_moves:
            return (
                f"Volatility moves ({moves._pvalue_phrase}), but there is no clear "
                f"sign that it shifts for good ({shifts._pvalue_phrase})."
            )
        phrase = (moves or shifts)._pvalue_phrase
        return f"There is no clear sign that volatility changes ({phrase})."

    def _remark(self) -> str:
        name, lags = (
            "The conventional Dickey-Fuller test",
            self._results[CONVENTIONAL].lags,
        )
        if not self.misled:
            return f"{name} agrees."
        finding = "misses this" if self.reject else "rejects a unit root"
        opening = f"{name} disagrees: it {finding}."
        if self._at_equal_lags is None:
            return opening
        decisive, robust_adf = self._at_equal_lags
        if decisive.reject(self.alpha) != self.reject:
            return (
                f"{opening} The lag count explains this: at the same count, {lags}, "
                f"the {self.decisive} test does too ({decisive._pvalue_phrase})."
            )
        if not self.volatility_moves:
            return (
                f"{opening} With no clear change in volatility, either test may be "
                "the one misled."
            )
        if self.reject and self._results[self.decisive]._doubts(self.alpha):
            return f"{opening} Given the caution above, either test may be misled."
        if not self.reject and robust_adf.reject(self.alpha):
            return (
                f"{opening} Its p-value is not at fault, since the bootstrap at the "
                f"same lags rejects too ({robust_adf._pvalue_phrase}). The two "
                "statistics weigh the evidence differently."
            )
        return (
            f"{name} would have misled: it {finding}, but it takes no account of the "
            "change in volatility. The disagreement remains at equal lags."
        )

    def summary(self) -> Summary:
        """Return the page as a statsmodels ``Summary``."""
        decisive = self._results[self.decisive]
        facts = [
            *sample_facts(decisive._sample),
            ("Deterministic terms", str(decisive._sample.terms)),
            ("Robust p-values", dict(decisive._wording.facts)["Method"]),
            ("Verdict rests on", f"{self.decisive} test, named in advance"),
        ]
        rows = [
            [
                name,
                format_number(result.statistic),
                format_pvalue(result.pvalue, result.smallest_pvalue),
                str(result.lags),
                "rejected" if result.reject(self.alpha) else "not rejected",
            ]
            for name, result in self._results.items()
        ]
        table = Table(["", "statistic", "p-value", "lags", "unit root"], rows, (1,))
        notes = [self._volatility_note(), f"Verdict: {self.verdict}", self._remark()]
        notes[2:2] = decisive._doubts(self.alpha)
        if self.seasonal_period is not None:
            notes.insert(
                0,
                f"The series has a seasonal pattern that repeats every "
                f"{self.seasonal_period:g} rows. Every test here allows for it, with "
                "seasonal terms added to yours.",
            )
        if self._results[CONVENTIONAL].method != "asymptotic":
            notes.append("For these terms the conventional p-value is simulated.")
        return Report("Unit root diagnosis", facts, [table], notes).summary()

    def plot(self) -> Figure:
        """Draw the series, its volatility with any shift, and the p-values."""
        result = self._results[self.decisive]
        sample = result._sample
        figure, axes = drawing.panels(2, 2, f"Unit root diagnosis: {sample.label}")
        if self.volatility_changes:
            date = drawing.dates(sample.index)[sample.index.get_loc(self.break_date)]
            for panel in axes[1:3]:
                panel.axvline(date, color=drawing.RED, lw=0.9, label="clearest shift")
        draw_series_panels(axes[:3], result)
        table = self.table.iloc[::-1]
        colours = [
            drawing.BLUE if n == self.decisive else drawing.PALE for n in table.index
        ]
        bars = axes[3].barh(table.index, table["pvalue"], 0.6, color=colours)
        shown = reversed(self._results.values())
        axes[3].bar_label(
            bars, [r._pvalue_phrase for r in shown], padding=3, fontsize=8
        )
        axes[3].axvline(self.alpha, color="0.4", ls="--", lw=0.8)
        axes[3].set_xlim(0, 1.3 * max(table["pvalue"].max(), self.alpha))
        drawing.finish(axes[3], "Unit root p-values (dark: decisive)")
        return figure
