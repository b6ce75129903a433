"""Results of the random coefficient tests, with the model's estimates."""

from __future__ import annotations

import math
from dataclasses import dataclass

import pandas as pd

from volroot.core.results import UnitRootResults
from volroot.inference.distributions import check_level
from volroot.models.random_root.estimation import Estimates
from volroot.models.random_root.report import random_root_report


@dataclass(frozen=True, eq=False, repr=False)
class RandomCoefficientResults(UnitRootResults):
    """The three tests, and estimates of the random coefficient autoregression.

    Attributes
    ----------
    converged : bool
        Whether the detrending iteration and the likelihood search converged.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> res = vr.RandomCoefficientTest(np.log(macro["realgdp"]), trend="ct").fit(rng=0)
    >>> res.suggestion()
    'an exact unit root'
    """

    converged: bool
    _estimates: Estimates

    @property
    def params(self) -> pd.Series:
        """Gaussian quasi-ML estimates.

        As in the paper, alpha and beta maximise the likelihood with omega2 = 0.
        rho, omega2 and sigma2 maximise it given those.
        """
        return pd.Series(self._estimates.params)

    @property
    def bse(self) -> pd.Series:
        """Sandwich standard errors, NaN where none is meaningful.

        That is for a variance on its boundary, and for the deterministic terms and
        rho unless a mean root of one is rejected at 5%.
        """
        errors = pd.Series(self._estimates.errors)
        if not self._rejects("rho", 0.05):
            errors.iloc[:-2] = math.nan
        return errors

    def _rejects(self, name: str, alpha: float) -> bool:
        distribution = self._distributions[name]
        check_level(alpha, distribution, drawn=self.seed is not None)
        return distribution.pvalue(self._statistics[name]) <= alpha

    def suggestion(self, alpha: float = 0.05) -> str:
        """Return what the three tests together suggest at level `alpha`."""
        random = self._rejects("omega2", alpha)
        if self._rejects("rho", alpha):
            return "a stationary series" + (" with a random root" if random else "")
        if random:
            return "a stochastic unit root"
        if self._rejects("joint", alpha):
            return "no exact unit root, but not whether it is stochastic or absent"
        return "an exact unit root"

    _report = random_root_report
