"""Volatility filters: the variance profile and Hansen's kernel estimator."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import Literal

import numpy as np

from volroot.components.component import Component
from volroot.components.lags import LagRule
from volroot.components.volatility_results import VolatilityResults
from volroot.data.sample import Sample, read_sample
from volroot.interface.aliases import Exog, Missing, SeriesLike, Trend
from volroot.interface.exceptions import OptionError
from volroot.interface.options import (
    check_choice,
    check_integer,
    check_number,
    inherits,
)
from volroot.numerics.arrays import TINY, Array, by_group
from volroot.numerics.regression import RESIDUALS, residuals_of
from volroot.numerics.smoothing import (
    KERNELS,
    best_window,
    fill_flat_stretches,
    kernel_average,
)
from volroot.numerics.terms import Terms
from volroot.numerics.tuning import WEIGHTING
from volroot.numerics.variance_breaks import step_variance

VARIANCE_FLOOR = 1e-10


def safe_root(variance: Array) -> Array:
    """Return standard deviations that stay clear of zero."""
    floor = VARIANCE_FLOOR * variance.mean(axis=-1, keepdims=True) + TINY
    return np.sqrt(np.maximum(variance, floor))


class VolatilityFilter(Component, ABC):
    """Base class of volatility estimators: implement :meth:`variance`.

    Parameters
    ----------
    residuals : {"restricted", "ar1", "unrestricted", "adf"}, default="restricted"
        Whose squares are used.

        - "restricted": the differences, which impose the unit root.
        - "ar1": the residuals of an AR(1).
        - "unrestricted": Boswijk's name for "ar1".
        - "adf": the residuals of the ADF regression.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> class Halves(vr.VolatilityFilter):
    ...     def variance(self, squares):
    ...         halves = np.array_split(squares, 2, axis=-1)
    ...         means = [h * 0 + h.mean(axis=-1, keepdims=True) for h in halves]
    ...         return np.concatenate(means, axis=-1)
    >>> int(Halves().fit(macro["infl"]).volatility.nunique())
    2
    """

    residuals = "restricted"

    def __init__(
        self,
        residuals: Literal["restricted", "ar1", "unrestricted", "adf"] = "restricted",
    ) -> None:
        check_choice("residuals", residuals, (*RESIDUALS, "unrestricted"))
        self.residuals = "ar1" if residuals == "unrestricted" else residuals

    @abstractmethod
    def variance(self, squares: Array) -> Array:
        """Return the variance at each date from squared residuals (..., T)."""

    def volatility(self, residuals: Array) -> Array:
        """Return standard deviations that are safe to divide by."""
        return safe_root(self.variance(fill_flat_stretches(residuals**2)))

    def volatility_and_window(self, residuals: Array) -> tuple[Array, Array | None]:
        """Return :meth:`volatility`, and each series' window where that is known."""
        window = self.window_used(residuals) if residuals.ndim == 1 else None
        return self.volatility(residuals), None if window is None else np.array(window)

    def increments(self, y: Array, terms: Terms, lags: Array) -> Array:
        """Return what accumulates into the variance profile of each series."""
        return self.volatility(residuals_of(self.residuals, y, terms, lags)) ** 2

    def check_length(self, length: int) -> None:
        """Raise if the options do not fit this many residuals."""

    def window_used(self, residuals: Array) -> int | None:
        """Return the window for one series, if the filter has one."""
        return None

    def __str__(self) -> str:
        return type(self).__name__

    def fit(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        missing: Missing = "trim",
    ) -> VolatilityResults:
        """Estimate the volatility of the shocks to a series given in levels."""
        return self.fit_sample(read_sample(endog, trend, exog, missing))

    def fit_sample(self, sample: Sample) -> VolatilityResults:
        """Do what :meth:`fit` does, on input that is already checked."""
        self.check_length(len(sample) - 1)
        y, terms = sample.work, sample.terms
        lags = LagRule("rmaic" if self.residuals == "adf" else 0).choose(y, terms)
        residuals = residuals_of(self.residuals, y, terms, lags)
        sigma, window = self.volatility_and_window(residuals)
        smoothed = inherits(self, VolatilityFilter, "increments")
        increments = sigma**2 if smoothed else self.increments(y, terms, lags)
        return VolatilityResults(
            sample,
            residuals,
            sigma,
            increments,
            None if window is None else int(window),
        )


class VarianceProfile(VolatilityFilter):
    r"""The share of a series' total variance that has accrued by each date.

    Parameters
    ----------
    residuals : {"restricted", "ar1", "adf"}, default="restricted"
        Whose squares are used.

        - "restricted": the differences, which impose the unit root.
        - "ar1": the residuals of an AR(1).
        - "adf": the residuals of the ADF regression.

    See Also
    --------
    KernelVolatility : A smooth path of the volatility.

    Notes
    -----
    :math:`\hat\eta(t / T) = \sum_{s \le t} \hat u_s^2 / \sum_{s \le T} \hat u_s^2`,
    linear in between. Constant variance gives the diagonal. As a volatility it
    is the slope of the profile over :math:`\sqrt T` dates on either side.

    References
    ----------
    Cavaliere and Taylor [1]_, equation (12) and Remark 4.1.

    .. [1] Cavaliere, G. and A. M. R. Taylor (2004). Testing for unit roots in time
       series models with non-stationary volatility. Working paper.

    Examples
    --------
    >>> import pandas as pd
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> macro.index = pd.period_range("1959Q1", periods=len(macro), freq="Q")
    >>> fit = vr.VarianceProfile().fit(macro["tbilrate"])
    >>> round(float(fit.variance_profile["1984Q4"]), 2)
    0.85
    >>> evenly_volatile = fit.transform()
    """

    def variance(self, squares: Array) -> Array:
        return kernel_average(squares, "flat", math.isqrt(squares.shape[-1]) + 1, 2)

    def increments(self, y: Array, terms: Terms, lags: Array) -> Array:
        residuals = residuals_of(self.residuals, y, terms, lags)
        return np.square(residuals, out=residuals)

    @property
    def _shorthand(self) -> str:
        return self.residuals

    def __str__(self) -> str:
        return f"{self.residuals} residuals"


class KernelVolatility(VolatilityFilter):
    r"""Hansen's kernel estimator of a volatility path.

    Parameters
    ----------
    sides : {2, 1}, default=2
        Average around each date, its own square included, or over its past only.
    kernel : {"exponential", "gaussian", "flat"}, default="exponential"
        The weights of the squares.

        - "exponential": :math:`k(x) = e^{-5x}`.
        - "gaussian": :math:`k(x) = e^{-5x^2}`.
        - "flat": :math:`k(x) = 1`.
    window : int, optional
        The width N. With neither `window` nor `decay` it is chosen from the data.
    decay : float, optional
        An exponential smoothing constant, meaning ``N = round(-5 / ln(decay))``.
    residuals : {"restricted", "unrestricted", "adf"}, default="restricted"
        Whose squares are used.

        - "restricted": the differences, which impose the unit root.
        - "unrestricted": the residuals of an AR(1).
        - "adf": the residuals of the ADF regression.
    criterion : {"likelihood", "least_squares"}, default="likelihood"
        The leave-one-out loss that chooses N.

        - "likelihood": :math:`\sum \ln s_t^2 + e_t^2 / s_t^2`.
        - "least_squares": the paper's :math:`\sum (e_t^2 - s_t^2)^2`.
    breaks : bool, default=True
        With the default choice of a two-sided window and T of 300 or more, look
        for up to five abrupt shifts first. If they lower the loss by more than
        3 ln T each, the kernel smooths only what they leave.

    Raises
    ------
    OptionError
        If an option is out of range, or does not go with another.

    See Also
    --------
    TwoSpeedVolatility : The default weights of the tests.

    Notes
    -----
    One-sided, :math:`\hat\sigma_t^2 = \sum_{j<N} k(j/N) e_{t-1-j}^2 / \sum_{j<N}
    k(j/N)` for t > N, and earlier dates take the value at N + 1. Two-sided, the
    weights are :math:`k(|t - s| / N)`; only the exponential kernel reaches past N.

    Runs of equal changes, such as a rate on hold, count as changes of median
    size, so that they cannot take all the weight in a weighted test.

    References
    ----------
    Boswijk [1]_, equation (27), after Hansen [2]_.

    .. [1] Boswijk, H. P. (2005). Adaptive testing for a unit root with nonstationary
       volatility. UvA Econometrics Discussion Paper 2005/07.
    .. [2] Hansen, B. E. (1995). Regression with nonstationary volatility.
       *Econometrica* 63, 1113-1132.

    Examples
    --------
    >>> import pandas as pd
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> macro.index = pd.period_range("1959Q1", periods=len(macro), freq="Q")
    >>> sigma = vr.KernelVolatility().fit(macro["tbilrate"]).volatility
    >>> str(sigma.idxmax().year)
    '1980'
    """

    def __init__(
        self,
        sides: int = 2,
        kernel: Literal["exponential", "gaussian", "flat"] = "exponential",
        window: int | None = None,
        decay: float | None = None,
        residuals: Literal["restricted", "unrestricted", "adf"] = "restricted",
        criterion: Literal["likelihood", "least_squares"] = "likelihood",
        breaks: bool = True,
    ) -> None:
        super().__init__(residuals)
        self.sides = check_integer("sides", sides, 1, 2)
        self.kernel = check_choice("kernel", kernel, KERNELS)
        criteria = ("likelihood", "least_squares")
        self.criterion = check_choice("criterion", criterion, criteria)
        self.decay, self.breaks = decay, bool(breaks)
        if decay is not None:
            if window is not None:
                raise OptionError("Give window or decay, not both.")
            window = max(round(-5 / math.log(check_number("decay", decay, 0, 1))), 1)
        self.window = None if window is None else check_integer("window", window, 1)

    def check_length(self, length: int) -> None:
        limit = length - (self.sides == 1)
        if self.window is not None and self.window > limit:
            source = "" if self.decay is None else f" (from decay={self.decay})"
            raise OptionError(
                f"window={self.window}{source} is too large for {length + 1} "
                f"observations: the limit is {limit}."
            )

    def _scale_and_windows(self, squares: Array) -> tuple[Array | float, Array]:
        """Return the step function to divide out, and the windows for the rest."""
        batch, length = squares.shape[:-1], squares.shape[-1]
        if self.window is not None:
            return 1.0, np.full(batch, self.window)
        windows, loss = best_window(squares, self.kernel, self.sides, self.criterion)
        automatic = (self.sides, self.criterion) == (2, "likelihood")
        if not (self.breaks and automatic and length >= WEIGHTING.breaks_from_length):
            return 1.0, windows
        scale, windows = np.ones(squares.shape), np.array(windows)
        for row in np.ndindex(batch):
            steps, cost = step_variance(squares[row])
            if cost:
                window, left = best_window(
                    squares[row] / steps, self.kernel, 2, "likelihood"
                )
                if left + np.log(steps).sum() + cost < loss[row]:
                    scale[row], windows[row] = steps, window
        return scale, windows

    def _smooth(self, squares: Array) -> tuple[Array, Array]:
        scale, windows = self._scale_and_windows(squares)
        return self._average(squares, scale, windows), windows

    def _average(self, squares: Array, scale: Array | float, windows: Array) -> Array:
        def average(window: int, squares: Array) -> tuple[Array]:
            return (kernel_average(squares, self.kernel, window, self.sides),)

        return scale * by_group(windows, average, squares / scale)[0]

    def variance(self, squares: Array) -> Array:
        return self._smooth(squares)[0]

    def window_used(self, residuals: Array) -> int | None:
        return int(self._scale_and_windows(fill_flat_stretches(residuals**2))[1])

    def volatility_and_window(self, residuals: Array) -> tuple[Array, Array | None]:
        if not inherits(
            self, KernelVolatility, "variance", "volatility", "window_used"
        ):
            return super().volatility_and_window(residuals)
        variance, windows = self._smooth(fill_flat_stretches(residuals**2))
        return safe_root(variance), windows

    def __str__(self) -> str:
        return f"{'one' if self.sides == 1 else 'two'}-sided {self.kernel} kernel"


def read_profile(profile: str | VolatilityFilter, length: int) -> VolatilityFilter:
    """Return the filter that a test's ``profile`` option names."""
    if not isinstance(profile, VolatilityFilter):
        return VarianceProfile(check_choice("profile", profile, RESIDUALS))
    profile.check_length(length)
    return profile
