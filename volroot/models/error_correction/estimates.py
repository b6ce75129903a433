"""What the results of one equation and of a panel both give."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from volroot.components.auxiliary import with_explanation
from volroot.core.results import TestResults
from volroot.inference.distributions import check_level
from volroot.models.cointegration.relations import as_labels
from volroot.models.error_correction.equations import variables
from volroot.models.error_correction.fitted import FittedEquations, half_life_at
from volroot.models.error_correction.long_run import LongRun
from volroot.models.error_correction.tuning import ERROR_CORRECTION
from volroot.numerics.arrays import Array
from volroot.numerics.terms import build_terms
from volroot.reporting.cells import Cell, cell_of
from volroot.reporting.formats import format_estimate, format_number, series_in_words

EXPLANATION = (
    "The p-values above assume constant variance, and those of the levels do not hold "
    "under a unit root."
)


@dataclass(frozen=True, eq=False, repr=False)
class LongRunResults(TestResults):
    """A test of error correction, with its long run and its speed."""

    _fitted: FittedEquations = field(kw_only=True)
    _long_run_type: ClassVar[type[LongRun]]

    @property
    def interval_draws(self) -> int:
        """The draws behind the intervals: those of the fit, but from 199 to 999."""
        fewest, most = ERROR_CORRECTION.interval_draws
        return int(np.clip(self.n_resamples or most, fewest, most))

    @cached_property
    def _long_run(self) -> LongRun:
        return self._long_run_type(self._fitted, self.interval_draws, self.seed or 0)

    @property
    def _units_of_slopes(self) -> Array:
        """What turns a coefficient of each series in ``work`` into the user's units."""
        return self.sample.scale[0, 0] / self.sample.scale[:, 0]

    @property
    def params(self) -> pd.Series:
        """The long-run coefficient of each regressor; in a panel, the pooled one."""
        values = self._long_run.estimates * self._units_of_slopes[1:]
        return pd.Series(values, as_labels(self.sample.name[1:]), name="long run")

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return intervals for :attr:`params`, robust to volatility.

        They take a relation as given. Those of one equation have no ends if its
        adjustment cannot be told from zero even then. The draws have the seed of the
        fit, and their number is :attr:`interval_draws`.

        Parameters
        ----------
        alpha : float, default=0.05
            One less the coverage.

        Returns
        -------
        DataFrame
            ``lower`` and ``upper``, with a row for each regressor.

        Raises
        ------
        OptionError
            If the draws are too few for the level.
        """
        ends = self._long_run.ends(check_level(alpha, self._long_run.distributions[0]))
        ends = ends * self._units_of_slopes[1:, None]
        return pd.DataFrame(ends, self.params.index, ["lower", "upper"])

    @property
    def pvalues(self) -> pd.Series:
        """For each of :attr:`params`, the least level whose interval excludes zero."""
        return pd.Series(self._long_run.pvalues(), self.params.index, name="pvalue")

    @property
    def adjustment(self) -> float:
        """The coefficient of the lagged gap: -0.2 means that 20% closes each period.

        In a panel it is the mean over the units at the pooled long run, weighted by
        their degrees of freedom.
        """
        return self._long_run.adjustment

    @property
    def corrected_adjustment(self) -> float:
        """The same less its bias, which makes it look too quick in a short sample."""
        return self._long_run.corrected_adjustment

    @property
    def half_life(self) -> float:
        """``log(0.5) / log(1 + adjustment)``, in `unit`; infinite if no gap closes."""
        return half_life_at(self.adjustment)

    @property
    def findings(self) -> dict[str, Any]:
        """The adjustment and its half-life, for a row in a table of many."""
        return {"adjustment": self.adjustment, "half_life": self.half_life}

    def to_dict(self) -> dict[str, Any]:
        """Return the headline figures as plain Python values."""
        return super().to_dict() | {"params": self.params.to_dict()} | self.findings

    def _variable_names(self) -> tuple[list[str], list[int]]:
        """Return the names of the regressors, and their order in statsmodels' UECM."""
        width, lags = self._fitted.width, self._fitted.equations.lags
        keys = [(1, k, j) for j in range(1, lags + 1) for k in range(width)]
        keys += [(1, k, 0) for k in range(1, width)]
        keys += [(0, k, 1) for k in (*range(1, width), 0)]
        names = [f"{'D.' * d}{self.sample.name[k]}.L{j}" for d, k, j in keys]
        return names, sorted(range(len(keys)), key=keys.__getitem__)

    def _regression_of(self, unit: int, values: Array) -> Any:
        """Return one unit's equation in statsmodels, given its values (p, n)."""
        from statsmodels.regression.linear_model import OLS, WLS

        sample, equations = self.sample, self._fitted.equations
        weights, lags = equations.weights[unit], equations.lags
        is_used, (names, order) = weights > 0, self._variable_names()
        *rows, target = np.vstack(variables(values, lags))[:, is_used]
        columns = {}
        for j in range(lags + 2 if equations.lags_terms else 1):
            for name, row in zip(sample.terms.names, sample.terms.matrix, strict=True):
                name = f"{name}.L{j}" if j else "const" if name == "constant" else name
                columns[name] = row[lags + 1 - j : len(row) - j][is_used]
        terms = build_terms(len(target), "n", columns, drop_redundant=True)
        index = sample.index[lags + 1 :][is_used]
        table = np.vstack([terms.matrix, *(rows[k] for k in order)])
        frame = pd.DataFrame(table.T, index, [*terms.names, *(names[k] for k in order)])
        change = pd.Series(target, index, name=f"D.{sample.name[0]}")
        squares = weights[is_used] ** 2
        model = WLS(change, frame, squares) if np.ptp(squares) else OLS(change, frame)
        return with_explanation(model.fit(method="qr"), EXPLANATION)


@dataclass(frozen=True, eq=False)
class LongRunCell(Cell):
    """A test with its long run and its speed, in a comparison."""

    result: LongRunResults

    def fields(self) -> dict[str, Any]:
        own = {f"long run of {k}": v for k, v in self.result.params.items()}
        return super().fields() | own | self.result.findings

    def findings(self, digits: int, stars: bool) -> dict[str, str]:
        found, result = super().findings(digits, stars), self.result
        for name, ends in result.conf_int().iterrows():
            label = series_in_words(name)
            estimate, *shown = format_estimate([result.params[name], *ends], digits)
            interval = "unbounded" if np.isinf(ends).any() else " to ".join(shown)
            found[f"Long run of {label}"] = estimate
            found[f"95% interval of {label}"] = interval
        return found | {"Adjustment": format_number(result.adjustment, digits)}

    def settings(self) -> dict[str, str]:
        units = len(self.result._fitted.series)
        own = super().settings()
        if units > 1:
            own["Observations"] = f"{units} units on {self.result.nobs} dates"
        return own


cell_of.register(LongRunResults, lambda results: LongRunCell(results, results.pvalue))
