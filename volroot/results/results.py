"""The results of one test on one series."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.volatility import KernelVolatility
from volroot.components.volatility_results import VolatilityResults
from volroot.data.sample import Sample
from volroot.inference.distributions import Distribution, DrawnDistribution, check_level
from volroot.numerics.arrays import Array
from volroot.numerics.residuals import driftless_steps
from volroot.rendering import Plotted, summarise
from volroot.results.decision import decision
from volroot.results.formats import format_number, pvalue_phrase

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.10}


@dataclass(frozen=True)
class Doubt:
    """A remark on a verdict: on a rejection, or by default on a failure to reject.

    With a `pvalue`, from another way to test, it applies only where that disagrees.

    Attributes
    ----------
    text : str
    pvalue : float, optional
    on_rejection : bool
    """

    text: str
    pvalue: float | None = None
    on_rejection: bool = False

    def applies(self, rejected: bool, alpha: float) -> bool:
        disagrees = self.pvalue is None or (self.pvalue <= alpha) != rejected
        return rejected == self.on_rejection and disagrees


@dataclass(frozen=True)
class Wording:
    """What a test says of itself."""

    title: str
    null_hypothesis: str
    alternative_hypothesis: str
    subject: str
    facts: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    #: Cautions about this series, where `notes` are about the method.
    remarks: tuple[str, ...] = ()
    #: Statistics in words, where their names in code are not fit to print.
    labels: tuple[tuple[str, str], ...] = ()

    def label(self, name: str) -> str:
        return dict(self.labels).get(
            name, name.replace("point_optimal", "point-optimal")
        )


@dataclass(frozen=True, eq=False)
class Fitted:
    """The series that a test found on its way, in the units of ``Sample.work``."""

    detrended: Array | None = None
    volatility: Array | None = None
    increments: Array | None = None
    regression: AuxiliaryRegression | None = None


@dataclass(frozen=True, eq=False, repr=False)
class UnitRootResults(Plotted):
    r"""The outcome of a test. It cannot be changed, and it pickles.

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
    _sample: Sample
    _wording: Wording
    _fitted: Fitted

    def __repr__(self) -> str:
        return (
            f"<{self.title}: {self.statistic_name} = {format_number(self.statistic)}, "
            f"{self._pvalue_phrase}, {self.method}>"
        )

    @property
    def _distribution(self) -> Distribution:
        return self._distributions[self.statistic_name]

    @property
    def _label(self) -> str:
        return self._wording.label(self.statistic_name)

    @property
    def _pvalue_phrase(self) -> str:
        return pvalue_phrase(self.pvalue, self.smallest_pvalue)

    @property
    def _terms_in_words(self) -> str:
        return str(self._sample.terms)

    @property
    def _lags_in_words(self) -> str:
        """The count, "averaged" if none is chosen, or "none" if the test has none."""
        line = dict(self._wording.facts).get("Lags", "none")
        return "averaged" if line.startswith("averaged") else line.partition(" (")[0]

    @property
    def title(self) -> str:
        """The name of the test."""
        return self._wording.title

    @property
    def null_hypothesis(self) -> str:
        """The null hypothesis in words."""
        return self._wording.null_hypothesis

    @property
    def alternative_hypothesis(self) -> str:
        """The alternative hypothesis in words."""
        return self._wording.alternative_hypothesis

    @property
    def nobs(self) -> int:
        """Observations in the sample; ``regression.nobs`` counts rows after lags."""
        return len(self._sample)

    @property
    def critical_values(self) -> dict[str, float]:
        """The 1%, 5% and 10% points."""
        return _critical_values(self._distribution)

    @property
    def null_distribution(self) -> Array | None:
        """The draws of the statistic, or None if the method makes none."""
        return (
            self._distribution.draws.copy()
            if isinstance(self._distribution, DrawnDistribution)
            else None
        )

    @property
    def smallest_pvalue(self) -> float:
        """The least p-value that the draws or table can give; at it, p is a bound."""
        return self._distribution.smallest_pvalue

    @property
    def pvalue_se(self) -> float:
        """The Monte Carlo standard error of the p-value; 0 if nothing was drawn."""
        if self.seed is None or not isinstance(self._distribution, DrawnDistribution):
            return 0.0
        return math.sqrt(
            self.pvalue * (1 - self.pvalue) / len(self._distribution.draws)
        )

    @property
    def table(self) -> pd.DataFrame:
        """Every statistic of the family, with its p-value and critical values."""
        return self._frame(list(self._distributions))

    def _frame(self, names: list[str]) -> pd.DataFrame:
        rows = {}
        for name in names:
            value, distribution = self._statistics[name], self._distributions[name]
            row = {"statistic": value, "pvalue": distribution.pvalue(value)}
            rows[name] = row | _critical_values(distribution)
        return pd.DataFrame.from_dict(rows, orient="index")

    @property
    def endog(self) -> pd.Series:
        """The observations tested, in time order."""
        return self._sample.series(self._sample.values, self._sample.name)

    @property
    def detrended(self) -> pd.Series:
        """The series less its deterministic terms; by OLS if the test fits none."""
        sample, x = self._sample, self._fitted.detrended
        x = sample.terms.residuals(sample.work) if x is None else x
        return sample.series(x * sample.scale, "detrended")

    @property
    def resid(self) -> pd.Series:
        """Residuals of the auxiliary regression, or else the detrended differences."""
        if self._fitted.regression is None:
            return self._path.resid
        residuals = self._fitted.regression.residuals(self._sample)
        return self._sample.series(residuals, "resid")

    @property
    def regression(self) -> Any:
        """The auxiliary regression as statsmodels results, or None.

        It is run on the detrended series. The p-values that statsmodels prints in
        it do not hold under a unit root.
        """
        regression = self._fitted.regression
        return None if regression is None else regression.fit(self._sample)

    @cached_property
    def _path(self) -> VolatilityResults:
        steps = driftless_steps(self._sample.work, self._sample.terms)
        sigma, increments = self._fitted.volatility, self._fitted.increments
        return VolatilityResults(
            self._sample,
            steps,
            KernelVolatility().volatility(steps) if sigma is None else sigma,
            steps**2 if increments is None else increments,
        )

    @property
    def volatility(self) -> pd.Series:
        """The shocks' standard deviation: the test's, or a default kernel estimate."""
        return self._path.volatility

    @property
    def variance_profile(self) -> pd.Series:
        """The share of total variance accrued by each date."""
        return self._path.variance_profile

    @decision
    def reject(self, alpha: float = 0.05) -> bool:
        """Return whether the null is rejected at level `alpha`: p <= alpha.

        Without the brackets, as in ``if result.reject:``, the level is 5%.
        """
        return self.pvalue <= check_level(
            alpha, self._distribution, drawn=self.seed is not None
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the headline figures as plain Python values."""
        names = (
            "statistic_name statistic pvalue pvalue_se critical_values lags nobs "
            "method seed null_hypothesis alternative_hypothesis"
        )
        head = {"test": self.title, "series": self._sample.label}
        return head | {name: getattr(self, name) for name in names.split()}

    def summary(self, alpha: float = 0.05) -> Summary:
        """Return the report as a statsmodels ``Summary``, concluding at `alpha`."""
        return summarise(self, alpha)

    def _doubts(self, alpha: float) -> list[str]:
        rejected = self.reject(alpha)
        return [d.text for d in self._wording.doubts if d.applies(rejected, alpha)]


def _critical_values(distribution: Distribution) -> dict[str, float]:
    return {
        key: float(distribution.critical_value(level)) for key, level in LEVELS.items()
    }
