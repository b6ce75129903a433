"""A test's auxiliary regression, as statsmodels results."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.sample import Sample
from volroot.numerics.arrays import Array
from volroot.numerics.regression import adf_blocks, adf_residuals, stack_rows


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
        target = sample.series(rows[-1], "diff")
        columns = [*term_names, *names, "level.L1"]
        regressors = pd.DataFrame(rows[:-1].T, target.index, columns)
        regressors = regressors[["level.L1", *names, *term_names]]
        if self.sigma is None:
            return OLS(target, regressors).fit()
        return WLS(target, regressors, weights=self.sigma[self.lags :] ** -2.0).fit()
