"""Distaso's score statistics under each correction for serial correlation.

``x`` is the lagged level of the detrended series and ``d`` its difference. The
printed formulas, in `AsPrinted`, do not give the paper's tables; `Uncorrected` does
with the expected information.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from volroot.components.long_run_variance import KernelLongRunVariance
from volroot.numerics.arrays import TINY, Array, cross, difference, dot, residualise
from volroot.numerics.regression import adf_blocks, factor, regression_residuals

# Gives omega2 * x**2 + sigma2 from the lagged level and the restricted shocks.
VarianceModel = Callable[[Array, Array], Array]
BARTLETT = KernelLongRunVariance("bartlett")


def _centred(values: Array) -> Array:
    return values - values.mean(axis=-1, keepdims=True)


def _mean_square(values: Array) -> Array:
    return dot(values, values) / values.shape[-1] + TINY


def _unit(values: Array) -> Array:
    """Rescale, so that fourth powers of an explosive series stay in range."""
    return values / (np.abs(values).max(axis=-1, keepdims=True) + TINY)


def _ratio(top: Array, bottom: Array) -> Array:
    return (bottom != 0) * top / np.where(bottom != 0, bottom, 1)


@dataclass(frozen=True)
class Correction(ABC):
    """The three statistics of a batch of detrended series ``u``, at k lags."""

    information: str
    variance: VarianceModel
    orthogonal: bool = False
    bandwidth: int | None = None

    @property
    def hessian(self) -> bool:
        return self.information != "expected"

    @abstractmethod
    def omega2(self, u: Array, k: int) -> Array: ...

    @abstractmethod
    def joint_and_rho(self, u: Array, k: int, omega2: Array) -> tuple[Array, Array]: ...

    def z_score(
        self, regressor: Array, r: Array, excess: Array, kappa2: Array
    ) -> Array:
        """Return the score for omega2 over its standard error.

        `excess` holds the centred squares of the shocks `r`, and `kappa2` their
        variance. The Hessian weights each date by ``2 r^2 / s^2 - 1``; where
        that leaves no positive information there is no evidence, so zero.
        """
        weights = regressor
        if self.hessian:
            weights = regressor * (2 * r**2 / _mean_square(r)[..., None] - 1)
        # Squares that are all equal differ by rounding alone.
        informative = kappa2 > 1e-20 * _mean_square(r) ** 2
        variance = kappa2 * dot(regressor, weights)
        usable = informative & (variance > 0)
        return usable * dot(regressor, excess) / np.sqrt(np.where(usable, variance, 1))


class Uncorrected(Correction):
    """Section 3.1, for independent Gaussian shocks."""

    def _kappa2(self, r: Array, excess: Array) -> Array:
        return 2 * _mean_square(r) ** 2

    def _w(self, x: Array, r: Array) -> Array:
        r = _unit(r)
        excess = _centred(r**2)
        z = self.z_score(_unit(x) ** 2, r, excess, self._kappa2(r, excess))
        return z * np.abs(z) if self.hessian else z**2

    def omega2(self, u: Array, k: int) -> Array:
        x = u[..., :-1]
        return self._w(x, residualise(difference(u), x[..., None, :]))

    def joint_and_rho(self, u: Array, k: int, omega2: Array) -> tuple[Array, Array]:
        x, d = u[..., :-1], difference(u)
        t = dot(x, d) / np.sqrt(_mean_square(d) * dot(x, x))
        weighted = x / self.variance(x, d)
        rho = dot(weighted, d) / np.sqrt(dot(weighted, x))
        return np.minimum(t, 0) ** 2 + self._variance_term(x, d), rho

    def _variance_term(self, x: Array, d: Array) -> Array:
        """Return what the score for omega2 adds to the joint statistic."""
        if not self.orthogonal:
            return np.maximum(self._w(x, d), 0)
        score, information = self._orthogonal_score(x, d)
        w = (information > 0) * score**2 / np.where(information > 0, information, 1)
        return w * (score > 0) if self.hessian else w

    def _orthogonal_score(self, x: Array, d: Array) -> tuple[Array, Array]:
        """Return the score for omega2 and its information, given the score for rho."""
        x, d = _unit(x), d / np.sqrt(_mean_square(d))[..., None]
        slope = dot(x**3, d) / (dot(x, x) + TINY)  # H12 / H11
        score = dot(x**2, d**2 - 1) / 2 - slope * dot(x, d)
        weights = 2 * d**2 - 1 if self.hessian else np.ones(d.shape)
        return score, dot(x**4, weights) / 2 - slope * dot(x**3, d)


class AsPrinted(Uncorrected):
    """Equations (9), (12) and (14) to the letter.

    A score for omega2 counts whatever its sign, and a Hessian of the wrong sign makes
    its term negative.
    """

    def _w(self, x: Array, r: Array) -> Array:
        x2, r2 = _unit(x) ** 2, _unit(r) ** 2
        s2 = r2.mean(axis=-1, keepdims=True)
        return _ratio(dot(x2, r2 - s2) ** 2, 2 * dot(x2**2, s2 * (2 * r2 - s2)))

    def _variance_term(self, x: Array, d: Array) -> Array:
        if not self.orthogonal:
            return self._w(x, d)
        score, information = self._orthogonal_score(x, d)
        return _ratio(score**2, information)


class KernelCorrected(Uncorrected):
    """Section 3.2, with the sign of Phillips' correction mended."""

    def _kappa2(self, r: Array, excess: Array) -> Array:
        return BARTLETT.estimate(excess)

    def joint_and_rho(self, u: Array, k: int, omega2: Array) -> tuple[Array, Array]:
        x, d = u[..., :-1], difference(u)
        e = residualise(d, x[..., None, :])
        long_run = BARTLETT.estimate(e) + TINY
        bias = x.shape[-1] * (long_run - _mean_square(e)) / 2
        rho = (dot(x, d) - bias) / np.sqrt(long_run * dot(x, x))
        return np.minimum(rho, 0) ** 2 + np.maximum(self._w(x, d), 0), rho


class LagAugmented(Correction):
    """Our extension: lagged differences, and a one-sided score robust to skewness."""

    def omega2(self, u: Array, k: int) -> Array:
        e = _unit(_centred(regression_residuals(adf_blocks(u, k))))
        excess = residualise(_centred(e**2), e[..., None, :])
        regressor = _centred(_unit(u[..., k:-1]) ** 2)
        return self.z_score(regressor, e, excess, _mean_square(excess))

    def joint_and_rho(self, u: Array, k: int, omega2: Array) -> tuple[Array, Array]:
        past, level, target = blocks = adf_blocks(u, k)
        r = regression_residuals([past, target])
        weights = 1 / np.sqrt(self.variance(level[..., 0, :], r))
        t = _score_t(factor(blocks), r.shape[-1])
        rho = _score_t(factor(blocks, weights), r.shape[-1])
        return np.minimum(t, 0) ** 2 + np.maximum(omega2, 0) ** 2, rho


class Sandwich(Correction):
    """ALMR of section 3.2, on the regression with k lagged differences.

    The Hessians in the paper's formula cancel, and leave q' A^-1 q for the score q and
    the Bartlett sum A of its outer products.
    """

    def _ratios(self, scores: list[Array]) -> Array:
        """Return each score's z ratio (..., 3), given the scores before it."""
        rows = np.stack([_unit(each) for each in scores], axis=-2)
        length = rows.shape[-1]
        most = int(length**0.2) if self.bandwidth is None else self.bandwidth
        outer = cross(rows, rows)
        for lag in range(1, min(most, length - 1) + 1):
            products = cross(rows[..., lag:], rows[..., :-lag])
            outer += (1 - lag / (most + 1)) * (products + products.swapaxes(-1, -2))
        lower = np.linalg.cholesky(outer + 1e-12 * length * np.eye(3))
        return np.linalg.solve(lower, rows.sum(axis=-1)[..., None])[..., 0]

    def _scores(self, u: Array, k: int, r: Array, h: Array) -> list[Array]:
        """Return each date's scores for sigma2, rho and omega2, at variances h."""
        past, level, _ = adf_blocks(_unit(u), k)
        sigma = np.sqrt(h)[..., None, :]
        free = regression_residuals([past / sigma, level / sigma])
        excess = (r**2 / h - 1) / h
        return [excess, free * r / np.sqrt(h), level[..., 0, :] ** 2 * excess]

    def _at_fixed_root(self, u: Array, k: int, r: Array) -> Array:
        r = r / np.sqrt(_mean_square(r))[..., None]
        return self._ratios(self._scores(u, k, r, np.ones(r.shape)))

    def omega2(self, u: Array, k: int) -> Array:
        e = _unit(regression_residuals(adf_blocks(u, k)))
        return self._at_fixed_root(u, k, e)[..., 2] ** 2

    def joint_and_rho(self, u: Array, k: int, omega2: Array) -> tuple[Array, Array]:
        past, level, target = adf_blocks(u, k)
        r = regression_residuals([past, target])
        z = self._at_fixed_root(u, k, _unit(r))
        h = self.variance(level[..., 0, :], r)
        size = h.mean(axis=-1, keepdims=True)
        of_sigma2, of_rho, of_omega2 = self._scores(u, k, r / np.sqrt(size), h / size)
        # The two variances are estimated, so their scores count as zero.
        nuisance = [_centred(of_sigma2), _centred(of_omega2)]
        rho = self._ratios([*nuisance, of_rho])[..., 2]
        return np.minimum(z[..., 1], 0) ** 2 + z[..., 2] ** 2, rho


def _score_t(lower: Array, rows: int) -> Array:
    """Return the level's t ratio, with the variance estimated under the null."""
    explained = lower[..., -1, -2]
    return explained * np.sqrt(rows) / (np.hypot(explained, lower[..., -1, -1]) + TINY)


CORRECTIONS: dict[str, type[Correction]] = {
    "lags": LagAugmented,
    "none": Uncorrected,
    "kernel": KernelCorrected,
    "sandwich": Sandwich,
}
