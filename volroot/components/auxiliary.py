"""A test's auxiliary regression, as statsmodels results."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.sample import Sample
from volroot.numerics.arrays import Array
from volroot.numerics.regression import adf_blocks, adf_residuals, stack_rows

EXPLANATION = (
    "This regression is run on the detrended series. Its constant and trend take up "
    "what detrending left, and are not the level or the slope of the series. The "
    "p-values above do not hold under a unit root."
)


@dataclass(frozen=True, eq=False)
class AuxiliaryRegression:
    """The ADF regression of `levels`, which are in the units of ``Sample.work``."""

    levels: Array
    lags: int
    with_terms: bool = False
    sigma: Array | None = None

    def residuals(self, sample: Sample) -> Array:
        if self.sigma is not None:
            return self.fit(sample).resid.to_numpy()
        terms = sample.terms.basis if self.with_terms else None
        residuals = adf_residuals(self.levels, np.asarray(self.lags), terms)
        return residuals[self.lags :] * sample.scale

    def fit(self, sample: Sample) -> Any:
        from statsmodels.regression.linear_model import OLS, WLS

        terms = sample.terms.matrix if self.with_terms else None
        rows = stack_rows(adf_blocks(self.levels * sample.scale, self.lags, terms))
        names = [f"diff.L{lag}" for lag in range(1, self.lags + 1)]
        term_names = list(sample.terms.names) if self.with_terms else []
        target = sample.series(rows[-1], "diff of detrended")
        columns = [*term_names, *names, "level.L1"]
        regressors = pd.DataFrame(rows[:-1].T, target.index, columns)
        regressors = regressors[["level.L1", *names, *term_names]]
        if self.sigma is None:
            fitted = OLS(target, regressors).fit()
        else:
            weights = self.sigma[self.lags :] ** -2.0
            fitted = WLS(target, regressors, weights=weights).fit()
        return with_explanation(fitted, EXPLANATION)


def with_explanation(fitted: Any, text: str) -> Any:
    """Return statsmodels results whose summary has this text under its tables."""
    fitted.summary = partial(_with_explanation, fitted.summary, text=text)
    return fitted


def _with_explanation(
    summary: Any, *arguments: Any, text: str = EXPLANATION, **options: Any
) -> Any:
    tables = summary(*arguments, **options)
    tables.add_extra_txt([*textwrap.wrap(text, 78), "", tables.extra_txt or ""])
    return tables
