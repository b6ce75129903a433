"""The volatility by which the weighted tests divide, and their default filter."""

from __future__ import annotations

from typing import Any, Literal, TypeAlias

import numpy as np

from volroot.components.known_volatility import read_volatility
from volroot.components.lags import LagRule
from volroot.components.volatility import KernelVolatility, VolatilityFilter, safe_root
from volroot.data.sample import BaseSample
from volroot.interface.aliases import SeriesLike
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_flag, inherits
from volroot.numerics.arrays import TINY, Array, cross, dot
from volroot.numerics.filters import ar_filter
from volroot.numerics.regression import driftless_steps, residuals_of
from volroot.numerics.smoothing import (
    fill_flat_stretches,
    forecast_variance,
    pilot_weights,
)
from volroot.numerics.terms import Terms
from volroot.numerics.tuning import WEIGHTING

Volatility: TypeAlias = VolatilityFilter | SeriesLike | None


def shortest_slow_window(length: int) -> int:
    """Short samples need a short window more than they suffer from its bias."""
    return int(min(length**3 / WEIGHTING.slow_window_divisor, length / 2))


class TwoSpeedVolatility(KernelVolatility):
    r"""The default weights: slow movements from both sides, fast ones from the past.

    A two-sided kernel lets the weight of a shock depend on its own size and on the
    turbulence that follows it. If falls are larger than rises, or raise volatility, the
    weighted changes then have a drift that the series lacks. This filter avoids that.

    Parameters
    ----------
    residuals : {"restricted", "unrestricted", "adf"}, default="restricted"
        Whose squares are used.

        - "restricted": the differences, which impose the unit root.
        - "unrestricted": the residuals of an AR(1).
        - "adf": the residuals of the ADF regression.
    pretest : bool, default=True
        Whether to keep the sharper estimate of :class:`KernelVolatility` where it shows
        no such drift. With False the estimate depends on squares alone, so that the
        sign bootstrap is exact for symmetric shocks.

    Raises
    ------
    OptionError
        If `pretest` is not True or False.

    See Also
    --------
    KernelVolatility : The better description of a series' volatility.

    Notes
    -----
    The variance is :math:`s_t f_t / m`. The slow part :math:`s_t` is the estimate of
    :class:`KernelVolatility` with a window of at least :math:`\min(T^3 / 10^5, T / 2)`.
    The fast part forecasts :math:`r_t = e_t^2 / s_t`, whose mean is m:

    .. math::

       f_t = k a_t + (1 - k) m, \qquad a_{t+1} = \lambda a_t + (1 - \lambda) r_t,
       \qquad a_1 = m.

    :math:`\lambda` and k minimise :math:`\sum \ln f_t + r_t / f_t` on a grid, and
    :math:`f_t = m` competes with :math:`\ln T` off its loss.

    With :math:`p_t` one over that variance and :math:`q_t` one over the kernel's, let
    :math:`u_t = e_t (q_t - p_t)`. Where the kernel's window had to be widened, the
    pretest keeps the kernel's own estimate if

    .. math::

       \Big|\sum u_t\Big| \Big/ \sqrt{\sum u_t^2}
           < 1.25 \max\Big(1, \sum q_t \Big/ \sum p_t\Big).

    References
    ----------
    The kernel is that of Boswijk [1]_. The combination is this library's own.

    .. [1] Boswijk, H. P. (2005). Adaptive testing for a unit root with nonstationary
       volatility. UvA Econometrics Discussion Paper 2005/07.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> vr.LikelihoodRatioTest(macrodata.load_pandas().data["unemp"]).volatility
    TwoSpeedVolatility()
    """

    def __init__(
        self,
        residuals: Literal["restricted", "unrestricted", "adf"] = "restricted",
        pretest: bool = True,
    ) -> None:
        super().__init__(residuals=residuals)
        self.pretest = check_flag("pretest", pretest)

    def _two_speed(
        self, squares: Array, scale: Array | float, windows: Array
    ) -> tuple[Array, Array]:
        windows = np.maximum(windows, shortest_slow_window(squares.shape[-1]))
        slow = safe_root(self._average(squares, scale, windows)) ** 2
        return slow * forecast_variance(squares / slow + 1e-100), windows

    def variance(self, squares: Array) -> Array:
        return self._two_speed(squares, *self._scale_and_windows(squares))[0]

    def _estimate(self, residuals: Array) -> tuple[Array, Array]:
        squares = fill_flat_stretches(residuals**2)
        scale, windows = self._scale_and_windows(squares)
        variance, slow_windows = self._two_speed(squares, scale, windows)
        sigma = safe_root(variance)
        widened = slow_windows > windows
        if not (self.pretest and widened.any()):
            return sigma, slow_windows
        kernel = safe_root(self._average(squares, scale, windows))
        keep = widened & adds_no_drift(residuals[..., None, :], kernel**-2, sigma**-2)
        return (
            np.where(keep[..., None], kernel, sigma),
            np.where(keep, windows, slow_windows),
        )

    def volatility(self, residuals: Array) -> Array:
        if not inherits(self, TwoSpeedVolatility, "variance"):
            return super().volatility(residuals)
        return self._estimate(residuals)[0]

    def window_used(self, residuals: Array) -> int | None:
        return int(self._estimate(residuals)[1])

    def volatility_and_window(self, residuals: Array) -> tuple[Array, Array | None]:
        if not inherits(self, TwoSpeedVolatility, "variance", "volatility"):
            return self.volatility(residuals), None
        return self._estimate(residuals)

    def __str__(self) -> str:
        return "two-speed filter"


def adds_no_drift(shocks: Array, sharp: Array, safe: Array) -> Array:
    """Whether two precisions give shocks (..., p, T) the same sums, but for chance."""
    gaps, width = shocks * (sharp - safe)[..., None, :], shocks.shape[-2]
    drift, moments = gaps.sum(axis=-1), cross(gaps, gaps) + TINY * np.eye(width)
    wald = dot(drift, np.linalg.solve(moments, drift[..., None])[..., 0]) / width
    gain = np.maximum(sharp.sum(axis=-1) / safe.sum(axis=-1), 1.0)
    return wald < (WEIGHTING.tolerated_bias * gain) ** 2


def weighting_shocks(y: Array, terms: Terms, rule: LagRule, kind: str) -> Array:
    """Return the shocks from which a weighted test estimates the volatility."""
    if kind != "restricted":
        return residuals_of(kind, y, terms, rule.choose(y, terms))
    weights = pilot_weights(driftless_steps(y, terms))
    steps = driftless_steps(y, terms, weights)
    return ar_filter(steps, rule.shock_filter(steps, weights, terms).ar)


def read_weighting(
    volatility: Any, sample: BaseSample, weighted: bool = True
) -> VolatilityFilter | Array:
    """Return the filter or the known path that a ``volatility`` option names."""
    if not check_flag("weighted", weighted):
        if volatility is not None:
            raise OptionError("volatility needs weighted=True.")
        return np.ones(len(sample) - 1)
    if isinstance(volatility, (str, type)):
        raise OptionError(
            f"volatility={volatility!r} is not valid. Pass a filter such as "
            "KernelVolatility(), or an array of standard deviations."
        )
    source = TwoSpeedVolatility() if volatility is None else volatility
    if not isinstance(source, VolatilityFilter):
        return read_volatility(source, sample)
    source.check_length(len(sample) - 1)
    return source


def describe_weighting(source: object, window: Array | None = None) -> str:
    """Return the summary's line on a filter or a known path."""
    if not isinstance(source, VolatilityFilter):
        return "known" if np.ptp(np.asarray(source)) else "constant, so not weighted"
    return f"{source}, window {window}" if window else str(source)
