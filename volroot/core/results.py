"""The results of one test on one series."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ClassVar, cast

import numpy as np
import pandas as pd

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.volatility import KernelVolatility
from volroot.components.volatility_results import VolatilityResults
from volroot.data.sample import Sample
from volroot.inference.distributions import (
    Distribution,
    DrawnDistribution,
    check_level,
    is_close_call,
)
from volroot.interface.options import check_number
from volroot.interface.rendering import Plotted
from volroot.numerics.arrays import Array
from volroot.numerics.regression import driftless_steps
from volroot.reporting.cells import Cell, cell_of
from volroot.reporting.formats import LEVELS, format_number, pvalue_phrase
from volroot.reporting.plots import null_layout, results_layout
from volroot.reporting.report import Report
from volroot.reporting.single import single_report

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


class Decision(partial[bool]):
    """A bound method is always true; this is as true as its default call.

    It is no int, which numpy would take for a position where it is meant as a mask.
    """

    def __bool__(self) -> bool:
        return self()

    def __eq__(self, other: object) -> bool:
        return self() == other

    def __hash__(self) -> int:
        return hash(self())

    def __repr__(self) -> str:
        return repr(self())

    def __reduce__(self) -> tuple[Any, ...]:
        return bool, (self(),)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        return np.array(self(), dtype)

    def __int__(self) -> int:
        return int(self())

    def __float__(self) -> float:
        return float(self())

    def __add__(self, other: Any) -> Any:
        return self() + other

    def __and__(self, other: Any) -> Any:
        return self() & other

    def __or__(self, other: Any) -> Any:
        return self() | other

    __radd__, __rand__, __ror__ = __add__, __and__, __or__


class decision:
    """Decorates a method whose one argument, the level, has a default."""

    def __init__(self, method: Callable[..., bool]) -> None:
        self.method = method

    def __get__(self, instance: Any, owner: type | None = None) -> Decision:
        if instance is None:
            return cast(Decision, self.method)
        found = Decision(self.method, instance)
        found.__doc__ = self.method.__doc__
        return found


@dataclass(frozen=True)
class Caveat:
    """A remark on a verdict: on a rejection, or by default on a failure to reject.

    With a `pvalue`, from another way to test, it applies only where that disagrees.

    Attributes
    ----------
    text : str
        The remark, in full sentences.
    pvalue : float, optional
        The p-value of the other way to test.
    on_rejection : bool
        Whether the remark is on a rejection.
    """

    text: str
    pvalue: float | None = None
    on_rejection: bool = False

    def applies(self, rejected: bool, alpha: float) -> bool:
        disagrees = self.pvalue is None or (self.pvalue <= alpha) != rejected
        return rejected == self.on_rejection and disagrees


@dataclass(frozen=True)
class Description:
    """A test in words: its hypotheses, the lines of its summary, and its cautions."""

    title: str
    null_hypothesis: str
    alternative_hypothesis: str
    subject: str
    facts: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
    caveats: tuple[Caveat, ...] = ()
    #: Cautions about this series, where `notes` are about the method.
    remarks: tuple[str, ...] = ()
    #: Statistics in words, where their names in code are not fit to print.
    labels: tuple[tuple[str, str], ...] = ()
    #: The lag count as a table shows it, such as "3", "averaged" or "none".
    lags: str = "none"

    def label(self, name: str) -> str:
        return dict(self.labels).get(name, name)


@dataclass(frozen=True, eq=False)
class Fitted:
    """The series that a test found on its way, in the units of ``Sample.work``."""

    detrended: Array | None = None
    volatility: Array | None = None
    increments: Array | None = None
    regression: AuxiliaryRegression | None = None


class SampleResults(Plotted):
    """What the results of tests and of estimators share."""

    sample: Sample

    @property
    def nobs(self) -> int:
        """Observations in the sample, before any are lost to lags."""
        return len(self.sample)

    @property
    def listed_terms(self) -> tuple[str, ...]:
        """Each deterministic term in words."""
        return self.sample.terms.in_words

    @property
    def terms_in_words(self) -> str:
        """The deterministic terms, such as "constant, trend"."""
        return ", ".join(self.listed_terms) or "none"


@dataclass(frozen=True, eq=False, repr=False)
class TestResults(SampleResults):
    r"""What the results of every test have. They cannot be changed, and they pickle.

    Attributes
    ----------
    statistic, pvalue : float
        The statistic that the test was asked for, and its p-value.
    statistic_name : str
        Its row in :attr:`table`.
    lags : int
        Lagged differences in the statistic; 0 if it uses none.
    method : str
        How the p-value was found.
    seed : int or None
        Pass it as ``rng`` to repeat the run. None if nothing was drawn.
    sample : Sample
        The checked data, with their dates and terms.
    about : Description
        The words of the summary.
    stopped_early : bool
        Whether a workflow settled this test with fewer draws than usual.

    See Also
    --------
    UnitRootResults : Adds the series that a test of one series finds.

    Notes
    -----
    With B draws, :math:`p = (1 + \#\{\text{at least as extreme}\}) / (1 + B)`.
    The critical values come from the same draws or table, so the two agree.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> res = vr.ADFTest(macro["unemp"], lags=1).fit(rng=0)
    >>> round(res.statistic, 3), res.lags, res.nobs
    (-3.223, 1, 203)
    """

    statistic: float
    pvalue: float
    statistic_name: str
    lags: int
    method: str
    seed: int | None
    _statistics: dict[str, float]
    _distributions: dict[str, Distribution]
    sample: Sample
    about: Description
    stopped_early: bool = field(default=False, kw_only=True)
    #: The test and its full number of draws, if the rest of those can still be made.
    _unfinished: tuple[Any, int] | None = field(default=None, kw_only=True)
    __test__ = False  # Its name would otherwise make pytest collect it.

    def __repr__(self) -> str:
        return (
            f"<{self.title}: {self.statistic_name} = {format_number(self.statistic)}, "
            f"{self.pvalue_phrase}, {self.method}>"
        )

    @property
    def statistics(self) -> dict[str, float]:
        """The value of each statistic."""
        return dict(self._statistics)

    @property
    def distributions(self) -> dict[str, Distribution]:
        """The null distribution of each statistic."""
        return dict(self._distributions)

    @property
    def distribution(self) -> Distribution:
        """The null distribution of the headline statistic."""
        return self._distributions[self.statistic_name]

    @property
    def statistic_label(self) -> str:
        """The name of the headline statistic in words."""
        return self.about.label(self.statistic_name)

    @property
    def pvalue_phrase(self) -> str:
        """The p-value as in a sentence, such as "p < 0.0005"."""
        return pvalue_phrase(self.pvalue, self.smallest_pvalue)

    @property
    def lags_in_words(self) -> str:
        """The count, "averaged" if none is chosen, or "none" if the test has none."""
        return self.about.lags

    @property
    def title(self) -> str:
        """The name of the test."""
        return self.about.title

    @property
    def null_hypothesis(self) -> str:
        """The null hypothesis in words."""
        return self.about.null_hypothesis

    @property
    def alternative_hypothesis(self) -> str:
        """The alternative hypothesis in words."""
        return self.about.alternative_hypothesis

    @property
    def endog(self) -> pd.Series:
        """The observations tested, in time order; a frame for several series."""
        return self.sample.to_pandas()

    @property
    def critical_values(self) -> dict[str, float]:
        """The 1%, 5% and 10% points."""
        return _critical_values(self.distribution)

    @property
    def null_distribution(self) -> Array | None:
        """The draws of the statistic, or None if the method makes none."""
        return (
            self.distribution.draws.copy()
            if isinstance(self.distribution, DrawnDistribution)
            else None
        )

    @property
    def smallest_pvalue(self) -> float:
        """The least p-value that the draws or table can give; at it, p is a bound."""
        return self.distribution.smallest_pvalue

    @property
    def n_resamples(self) -> int:
        """The number of random draws behind the p-value; 0 if nothing was drawn."""
        if self.seed is None or not isinstance(self.distribution, DrawnDistribution):
            return 0
        return len(self.distribution.draws)

    @property
    def findings(self) -> dict[str, Any]:
        """What the test found besides a p-value, for a row in a table of many."""
        return {}

    def _in_a_window(self) -> dict[str, Any]:
        """Return the same for a row in a table of windows, which may hold more."""
        return self.findings

    @property
    def pvalue_se(self) -> float:
        """The Monte Carlo standard error of the p-value; 0 if nothing was drawn."""
        draws = self.n_resamples
        return math.sqrt(self.pvalue * (1 - self.pvalue) / draws) if draws else 0.0

    @property
    def table(self) -> pd.DataFrame:
        """Every statistic of the family, with its p-value and critical values."""
        return self.table_of(self._distributions)

    def table_of(self, names: Iterable[str]) -> pd.DataFrame:
        """Return the same table for these statistics."""
        rows = {}
        for name in names:
            value, distribution = self._statistics[name], self._distributions[name]
            row = {"statistic": value, "pvalue": distribution.pvalue(value)}
            rows[name] = row | _critical_values(distribution)
        return pd.DataFrame.from_dict(rows, orient="index")

    @decision
    def reject(self, alpha: float = 0.05) -> bool:
        """Return whether the null is rejected at level `alpha`: p <= alpha.

        Without the brackets, as in ``if result.reject:``, the level is 5%.
        """
        if self.stopped_early and self.pvalue > 10 * self.smallest_pvalue:
            # More draws would not bring it down to a level that these cannot reach.
            return self.pvalue <= check_number("alpha", alpha, 0, 1)
        if self._unfinished and check_number("alpha", alpha) < self.smallest_pvalue:
            return self._finished.reject(alpha)
        return self.pvalue <= check_level(
            alpha, self.distribution, drawn=self.seed is not None
        )

    @cached_property
    def _finished(self) -> TestResults:
        """The results with every draw, for a level that the first ones cannot reach."""
        assert self._unfinished is not None
        test, most = self._unfinished
        return test.fit(n_resamples=most, rng=self.seed, progress=False)

    def is_close_call(self, alpha: float = 0.05) -> bool:
        """Return whether the p-value is within two Monte Carlo errors of the level."""
        return is_close_call(self.pvalue, self.pvalue_se, alpha)

    def to_dict(self) -> dict[str, Any]:
        """Return the headline figures as plain Python values."""
        names = (
            "statistic_name statistic pvalue pvalue_se critical_values lags nobs "
            "method seed null_hypothesis alternative_hypothesis"
        )
        head = {"test": self.title, "series": self.sample.label}
        return head | {name: getattr(self, name) for name in names.split()}

    def caveats(self, alpha: float = 0.05) -> list[str]:
        """Return the remarks that bear on the verdict at this level."""
        rejected = self.reject(alpha)
        return [c.text for c in self.about.caveats if c.applies(rejected, alpha)]

    def summary(self, alpha: float = 0.05) -> Summary:
        """Return the report as a statsmodels ``Summary``, concluding at `alpha`."""
        return self._report(alpha).summary()

    _report: ClassVar[Callable[..., Report]] = single_report
    _layout = null_layout


@dataclass(frozen=True, eq=False, repr=False)
class UnitRootResults(TestResults):
    """The outcome of a test of one series, with its residuals and volatility.

    See Also
    --------
    TestResults : The statistic, the p-value, the table and the summary.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> len(vr.ADFTest(macro["unemp"], lags=1).fit(rng=0).resid)
    201
    """

    _fitted: Fitted

    @property
    def detrended(self) -> pd.Series:
        """The series less its deterministic terms; by OLS if the test fits none."""
        sample, x = self.sample, self._fitted.detrended
        x = sample.terms.residuals(sample.work) if x is None else x
        return sample.series(x * sample.scale, "detrended")

    @property
    def resid(self) -> pd.Series:
        """Residuals of the auxiliary regression, or else the detrended differences."""
        if self._fitted.regression is None:
            return self.volatility_results.resid
        residuals = self._fitted.regression.residuals(self.sample)
        return self.sample.series(residuals, "resid")

    @property
    def regression(self) -> Any:
        """The auxiliary regression as statsmodels results, or None.

        It is run on the detrended series, so its ``constant`` and ``trend`` are near
        zero, and are not the level or the slope of the series. The p-values that
        statsmodels prints in it do not hold under a unit root.
        """
        regression = self._fitted.regression
        return None if regression is None else regression.fit(self.sample)

    @cached_property
    def volatility_results(self) -> VolatilityResults:
        """The changes with their volatility and variance profile."""
        steps = driftless_steps(self.sample.work, self.sample.terms)
        sigma, increments = self._fitted.volatility, self._fitted.increments
        return VolatilityResults(
            self.sample,
            steps,
            KernelVolatility().volatility(steps) if sigma is None else sigma,
            steps**2 if increments is None else increments,
        )

    @property
    def volatility(self) -> pd.Series:
        """The shocks' standard deviation: the test's, or a default kernel estimate."""
        return self.volatility_results.volatility

    @property
    def variance_profile(self) -> pd.Series:
        """The share of total variance accrued by each date."""
        return self.volatility_results.variance_profile

    _layout = results_layout


def _critical_values(distribution: Distribution) -> dict[str, float]:
    return {
        key: float(distribution.critical_value(level)) for key, level in LEVELS.items()
    }


cell_of.register(TestResults, lambda results: Cell(results, results.pvalue))
