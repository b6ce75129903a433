"""Long-run variance: the autoregressive and the kernel estimator."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from volroot.components.component import Component
from volroot.components.lags import LagRule
from volroot.data.sample import read_sample
from volroot.interface.aliases import Exog, Lags, Missing, SeriesLike, Trend
from volroot.interface.exceptions import OptionError
from volroot.interface.option_docs import shared_options
from volroot.interface.options import check_choice, check_number
from volroot.interface.rendering import Summarised
from volroot.numerics.arrays import TINY, Array, by_group, dot, lagged
from volroot.numerics.filters import autocovariances, cumulate
from volroot.numerics.regression import adf_residuals, coefficients, factor, fit_adf
from volroot.numerics.terms import build_terms

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

KERNELS = {"bartlett": "Bartlett", "parzen": "Parzen", "qs": "quadratic spectral"}


@dataclass(frozen=True)
class LongRunVarianceResults(Summarised):
    """A long-run variance with the lag count or bandwidth behind it.

    Attributes
    ----------
    long_run_variance : float
        The estimate, in the squared units of the series.
    lags : int or None
        The order of an autoregressive estimator.
    bandwidth : float or None
        The bandwidth of a kernel estimator.
    """

    long_run_variance: float
    lags: int | None = None
    bandwidth: float | None = None

    def summary(self) -> Summary:
        """Return the report as a statsmodels ``Summary``."""
        from volroot.reporting.components import long_run_variance_report

        return long_run_variance_report(self).summary()


class LongRunVariance(Component, ABC):
    r"""Base class of estimators of :math:`\sum_j E(u_t u_{t-j})`.

    A subclass implements :meth:`estimate`.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> class PlainVariance(vr.LongRunVariance):
    ...     def estimate(self, u):
    ...         return (u**2).mean(axis=-1)
    >>> res = vr.MTest(macro["unemp"], lrv=PlainVariance()).fit(rng=0)
    """

    @abstractmethod
    def estimate(self, u: Array) -> Array:
        """Return the long-run variance of each stationary, mean-zero series."""

    def of_shocks(self, x: Array, lags: Array, terms: Array | None) -> Array:
        """Return the long-run variance of the shocks to detrended levels `x`.

        `lags` is the test's lag choice and `terms` the regressors to keep in an
        autoregression. By default the AR(1) residuals go to :meth:`estimate`.
        """
        return self.estimate(adf_residuals(x, np.zeros_like(lags), terms))

    def check_length(self, length: int) -> None:
        """Raise if the options do not fit a series of this length."""

    def tuning(self, u: Array) -> dict[str, Any]:
        """Return the ``lags`` or ``bandwidth`` used for one series."""
        return {}

    def __str__(self) -> str:
        return type(self).__name__

    def fit(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        missing: Missing = "trim",
    ) -> LongRunVarianceResults:
        """Estimate the long-run variance of a stationary series about its terms."""
        sample = read_sample(endog, trend, exog, missing)
        self.check_length(len(sample))
        u = sample.terms.residuals(sample.work)
        value = float(self.estimate(u)) * sample.scale * sample.scale
        return LongRunVarianceResults(value, **self.tuning(u))


@shared_options
class ARLongRunVariance(LongRunVariance):
    r"""The autoregressive estimator of the long-run variance.

    Parameters
    ----------
    lags : int or {"auto", "rmaic", "maic", "mbic", "aic", "bic"}, default="auto"
        The order, or the criterion that chooses it.

        - "auto": the smaller of the rescaled MAIC's choice and BIC's plus two.
        %(criteria)s
    max_lags : int, optional
        The largest order tried; by default ``12 * (T / 100) ** 0.25``.

    Raises
    ------
    OptionError
        If the lag rule is unknown, or its lags do not fit the series.

    See Also
    --------
    KernelLongRunVariance : The estimator from autocovariances.

    Notes
    -----
    :math:`s^2 = \hat\sigma^2 / (1 - \sum_j \hat\beta_j)^2`, where
    :math:`\hat\sigma^2` is the residual sum of squares per observation.
    Within a unit root test the regression also holds the lagged level.

    References
    ----------
    Cavaliere and Taylor [1]_, equation (5).

    .. [1] Cavaliere, G. and A. M. R. Taylor (2004). Testing for unit roots in time
       series models with non-stationary volatility. Working paper.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> vr.ARLongRunVariance("bic").fit(macro["unemp"].diff()).lags
    1
    """

    def __init__(self, lags: Lags = "auto", max_lags: int | None = None) -> None:
        self.rule = LagRule(lags, max_lags)
        self.lags, self.max_lags = lags, max_lags

    @property
    def _shorthand(self) -> str:
        return "ar"

    def _order(self, u: Array) -> Array:
        terms = build_terms(u.shape[-1] + 1, "c")
        return self.rule.choose(cumulate(u), terms, level=False)

    def estimate(self, u: Array) -> Array:
        def at_order(k: int, u: Array) -> tuple[Array]:
            windows = lagged(u, k)
            lower = factor([windows[..., 1:, :], windows[..., :1, :]])
            lag_sum = coefficients(lower).sum(axis=-1) if k else 0.0
            return (lower[..., -1, -1] ** 2 / windows.shape[-1] / (1 - lag_sum) ** 2,)

        return by_group(self._order(u), at_order, u)[0]

    def of_shocks(self, x: Array, lags: Array, terms: Array | None) -> Array:
        return fit_adf(x, lags, terms).long_run_variance

    def check_length(self, length: int) -> None:
        self.rule.largest(length + 1, 1)

    def tuning(self, u: Array) -> dict[str, Any]:
        return {"lags": int(self._order(u))}

    def __str__(self) -> str:
        return "autoregressive"


class KernelLongRunVariance(LongRunVariance):
    r"""The sum-of-covariances estimator of the long-run variance.

    Parameters
    ----------
    kernel : {"bartlett", "parzen", "qs"}, default="bartlett"
        The weights of the autocovariances.

        - "bartlett": Bartlett's, as in Newey and West.
        - "parzen": Parzen's.
        - "qs": the quadratic spectral kernel.
    bandwidth : float, optional
        By default Andrews' plug-in rule for an AR(1), at most the sample length.

    Raises
    ------
    OptionError
        If the kernel is unknown, or the bandwidth does not fit the series.

    See Also
    --------
    ARLongRunVariance : The estimator from an autoregression.

    Notes
    -----
    :math:`s^2 = \sum_j k(j / b) \hat\gamma_j` over all lags j. The Bartlett
    weights are :math:`1 - |j| / b`, so Newey and West's "8 lags" is b = 9.

    References
    ----------
    Cavaliere and Taylor [1]_, equation (6).

    .. [1] Cavaliere, G. and A. M. R. Taylor (2004). Testing for unit roots in time
       series models with non-stationary volatility. Working paper.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> fit = vr.KernelLongRunVariance("bartlett", 9).fit(macro["unemp"].diff())
    >>> round(fit.long_run_variance, 2)
    0.33
    """

    def __init__(
        self,
        kernel: Literal["bartlett", "parzen", "qs"] = "bartlett",
        bandwidth: float | None = None,
    ) -> None:
        self.kernel = check_choice("kernel", kernel, KERNELS)
        self.bandwidth = bandwidth
        if bandwidth is not None:
            check_number("bandwidth", bandwidth, 0, closed=True)

    @property
    def _shorthand(self) -> str | None:
        return self.kernel if self.bandwidth is None else None

    def _bandwidth(self, u: Array) -> Array:
        if self.bandwidth is not None:
            return np.asarray(float(self.bandwidth))
        length, past = u.shape[-1], u[..., :-1]
        rho = np.clip(dot(u[..., 1:], past) / (dot(past, past) + TINY), -0.97, 0.97)
        if self.kernel == "bartlett":
            best = 1.1447 * (4 * rho**2 / (1 - rho**2) ** 2 * length) ** (1 / 3)
        else:
            constant = 2.6614 if self.kernel == "parzen" else 1.3221
            best = constant * (4 * rho**2 / (1 - rho) ** 4 * length) ** (1 / 5)
        return np.minimum(best, length - 1)

    def estimate(self, u: Array) -> Array:
        bandwidth = np.maximum(self._bandwidth(u), 1e-8)[..., None]
        reach = u.shape[-1] if self.kernel == "qs" else int(bandwidth.max()) + 1
        covariances = autocovariances(u)[..., :reach]
        x = np.arange(1, covariances.shape[-1]) / bandwidth
        if self.kernel == "qs":
            z = 1.2 * np.pi * x
            weights = 3 * (np.sin(z) / z - np.cos(z)) / z**2
        else:
            weights = np.maximum(1 - x, 0.0)
        if self.kernel == "parzen":
            weights = np.where(x <= 0.5, 1 - 6 * x**2 * weights, 2 * weights**3)
        return covariances[..., 0] + 2 * (weights * covariances[..., 1:]).sum(axis=-1)

    def check_length(self, length: int) -> None:
        if self.bandwidth is not None and self.bandwidth > length:
            raise OptionError(
                f"bandwidth={self.bandwidth} is too large: the limit is {length}."
            )

    def tuning(self, u: Array) -> dict[str, Any]:
        return {"bandwidth": float(self._bandwidth(u))}

    def __str__(self) -> str:
        return f"{KERNELS[self.kernel]} kernel"


def read_lrv(lrv: str | LongRunVariance, rule: LagRule, length: int) -> LongRunVariance:
    """Return the estimator that a test's ``lrv`` option names."""
    if not isinstance(lrv, LongRunVariance):
        if (name := check_choice("lrv", lrv, ("ar", *KERNELS))) == "ar":
            lrv = ARLongRunVariance(rule.lags, rule.max_lags)
        else:
            lrv = KernelLongRunVariance(name)
    lrv.check_length(length)
    return lrv


def profile_standard_error(squares: Array, lrv: LongRunVariance) -> Array:
    """Return the factor by which profile - diagonal exceeds a Brownian bridge."""
    mean = squares.mean(axis=-1, keepdims=True)
    deviations = squares / mean - 1
    variance = np.where(
        dot(deviations, deviations) > 1e-16, lrv.estimate(deviations), 1
    )
    return np.sqrt(variance / squares.shape[-1])


KOLMOGOROV_5_PERCENT = 1.3581


def profile_band(residuals: Array) -> Array:
    """Return the 95% band (2, T + 1) of the profile under constant variance."""
    error = profile_standard_error(residuals**2, KernelLongRunVariance())
    diagonal = np.linspace(0, 1, len(residuals) + 1)
    return np.clip(
        diagonal + np.array([[-1], [1]]) * KOLMOGOROV_5_PERCENT * error, 0, 1
    )
