"""Cavaliere and Taylor's tests of whether volatility changes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

import numpy as np

from volroot.components.lags import LagRule
from volroot.components.long_run_variance import (
    LongRunVariance,
    profile_standard_error,
    read_lrv,
)
from volroot.components.volatility import VarianceProfile, read_profile
from volroot.core.results import UnitRootResults
from volroot.core.test import HypothesisTest
from volroot.data.filling import observed_changes
from volroot.inference.asymptotic import KOLMOGOROV, KUIPER, tabulated
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation, Specification
from volroot.interface.aliases import Exog, Missing, SeriesLike, Trend
from volroot.interface.exceptions import OptionError
from volroot.interface.options import returning
from volroot.models.volatility.hypotheses import StationaryVolatility
from volroot.numerics.arrays import Array, dot
from volroot.numerics.profile import variance_profile


class StationaryVolatilityTest(HypothesisTest):
    r"""Cavaliere and Taylor's tests of stationary volatility.

    Parameters
    ----------
    %(endog)s
    %(trend)s
    %(exog)s
    statistic : {"AD", "CVM", "KS", "R"}, default="AD"
        The statistic that decides.

        - "AD": Anderson-Darling, which is best at one shift or a trend.
        - "CVM": Cramer-von Mises.
        - "KS": Kolmogorov-Smirnov.
        - "R": the range, which is best at a shift that reverses.
    %(missing)s
    lrv : {"ar", "bartlett", "parzen", "qs"} or LongRunVariance, default="ar"
        The estimator of the long-run variance :math:`\lambda^2` of the squared
        residuals.

        - "ar": from an autoregression chosen by BIC, as in the paper.
        - "bartlett": Bartlett's kernel.
        - "parzen": Parzen's kernel.
        - "qs": the quadratic spectral kernel.
    profile : {"restricted", "ar1", "adf"} or VarianceProfile, default="restricted"
        Whose squares make the variance profile.

        - "restricted": those of the differences.
        - "ar1": those of the residuals of an AR(1).
        - "adf": those of the residuals of the ADF regression.

    %(raises)s

    See Also
    --------
    ConstantVolatilityTest : Whether volatility moves at all.

    Notes
    -----
    With :math:`\omega^2` the mean squared residual, let

    .. math:: V(s) = \sqrt T \, \omega^2 (\hat\eta(s) - s) / \lambda,

    a Brownian bridge under the null. The statistics are :math:`\int V^2 /
    (s (1 - s))`, :math:`\int V^2`, :math:`\sup |V|` and :math:`\sup V - \inf V`.
    Large values reject. Stationary GARCH is part of the null.

    References
    ----------
    Cavaliere and Taylor [1]_, section 5.

    .. [1] Cavaliere, G. and A. M. R. Taylor (2004). Testing for unit roots in time
       series models with non-stationary volatility. Working paper.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> vr.StationaryVolatilityTest(np.log(macro["realgdp"]), trend="ct").fit().reject()
    True
    """

    title = "Stationary volatility test (Cavaliere-Taylor)"
    tails = {"AD": "upper", "CVM": "upper", "KS": "upper", "R": "upper"}
    labels = {
        "AD": "Anderson-Darling",
        "CVM": "Cramer-von Mises",
        "KS": "Kolmogorov-Smirnov",
        "R": "range",
    }
    methods = ("asymptotic", "simulation")
    fit = returning(UnitRootResults, HypothesisTest.fit)
    null = StationaryVolatility()
    asymptotics_are_robust = True

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: Literal["AD", "CVM", "KS", "R"] = "AD",
        missing: Missing = "trim",
        lrv: Literal["ar", "bartlett", "parzen", "qs"] | LongRunVariance = "ar",
        profile: Literal["restricted", "ar1", "adf"] | VarianceProfile = "restricted",
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self._print_as_passed(lrv=lrv, profile=profile)
        self.lrv = read_lrv(lrv, LagRule("bic"), len(self.sample) - 1)
        self.profile = read_profile(profile, len(self.sample) - 1)
        if not isinstance(self.profile, VarianceProfile):
            raise OptionError(
                "These statistics need raw squares, not smoothed ones. Choose profile "
                "from 'restricted', 'ar1', 'adf' or a VarianceProfile."
            )

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        squares = spec.increments(y)
        squares = squares[..., observed_changes(self.sample.filled, squares.shape[-1])]
        length = squares.shape[-1]
        fraction = np.arange(length + 1) / length
        bridge = variance_profile(squares) - fraction
        bridge /= profile_standard_error(squares, self.lrv)[..., None]
        inner, inside = bridge[..., 1:-1], fraction[1:-1]
        highest, lowest = bridge.max(axis=-1), bridge.min(axis=-1)
        statistics = {
            "AD": dot(inner, inner / (inside * (1 - inside))) / length,
            "CVM": dot(inner, inner) / length,
            "KS": np.maximum(highest, -lowest),
            "R": highest - lowest,
        }
        return Evaluation(statistics)

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        integrals = {name: tabulated(name, "upper") for name in ("AD", "CVM")}
        return integrals | {"KS": KOLMOGOROV, "R": KUIPER}

    def facts(self, observed: Evaluation) -> dict[str, str]:
        return {
            "Variance profile": str(self.profile),
            "Long-run variance": str(self.lrv),
        }
