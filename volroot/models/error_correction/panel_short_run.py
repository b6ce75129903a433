"""The short run that a panel's units share, estimated under no relation.

    dz_it = drift_i + terms + (1 + theta L) u_it,    u_it = sum_j G_j u_i,t-j + e_it

A small error in each unit's draws grows with the square root of their number. So the
units share the moving average, the lags and the path of volatility, and they have
drifts only as far as the panel shows any.

Changes have shape (N, p, T), and their weights (N, T) are zero where a unit has none.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from volroot.components.lags import LagRule
from volroot.inference.processes import LARGEST_ROOT
from volroot.models.cointegration.vecm import transposed
from volroot.models.cointegration.weights import scalar_weights
from volroot.models.error_correction.panel_draws import VectorPanelProcess
from volroot.models.error_correction.tuning import ERROR_CORRECTION
from volroot.models.lags import lag_blocks
from volroot.models.panel.factor import standardised
from volroot.models.panel.units import Units, fit_on, own_basis
from volroot.numerics.arrays import TINY, Array, difference, dot, pad_start
from volroot.numerics.impulse import largest_var_root
from volroot.numerics.regression import lower_factor


@dataclass(frozen=True, eq=False)
class PanelShortRun:
    """A panel `x` without its moving average `theta`, and the `process` of draws."""

    x: Array
    lags: int
    theta: float
    weights: Array
    process: VectorPanelProcess

    @classmethod
    def of(cls, y: Array, units: Units, rule: LagRule) -> PanelShortRun:
        """Fit the null to forward-filled levels (N, p, n)."""
        has_change, terms = units.has_change, units.terms.differenced
        present, changes = has_change[:, None], difference(y)
        steps = changes * present
        with_mean = np.vstack([terms, np.ones(steps.shape[-1])])
        weights = _shared_weights(_net(steps, with_mean, 1.0 * has_change), has_change)
        mixes = _mixes(_net(steps, with_mean, weights), weights)
        back, net = np.linalg.inv(mixes), _net(steps, terms, weights)
        drift = np.zeros(steps.shape)
        if not units.terms.spans(1):
            drift = back @ _drifts(mixes @ net, weights)[..., None] * present
        net = net - drift
        theta = _moving_average(net[:, 0], weights) if rule.lags == "auto" else 0.0
        errors, variances = _innovations(net, has_change, np.array(theta))
        # The part of the latest error that the next change will take back, or add.
        passing = pad_start(theta / variances * errors, 1)
        u = mixes @ (net + difference(passing)) * present
        lags = _lag_count(u, weights, rule)
        if rule.lags == "auto" and (theta or _may_overshoot(net[:, 0], weights)):
            lags = max(lags, min(rule.max_lags or 0, 1))
        gammas = _pooled_lags(u, weights, lags)
        shocks = u - gammas @ _lagged(u, lags)
        steady, leaps = steps - net, difference(y + passing) * ~present
        process = VectorPanelProcess(
            shocks, gammas, back, y[..., :1], steady, has_change, leaps
        )
        return cls(y + passing, lags, theta, weights, process)


def _net(steps: Array, rows: Array, weights: Array) -> Array:
    """Return the changes less each unit's weighted fit on some rows (q, T)."""
    if not len(rows):
        return steps
    basis, weights = own_basis(rows, weights)[:, None], weights[:, None]
    return steps - fit_on(steps * weights, basis) / np.where(weights, weights, 1)


def _shared_weights(steps: Array, has_change: Array) -> Array:
    """Return one over the volatility that all series of all units share."""
    present = np.repeat(has_change, steps.shape[1], axis=0)
    squares = standardised(steps.reshape(present.shape), present) ** 2
    counts, weights = present.sum(axis=0), np.zeros(present.shape[1])
    sizes = np.sqrt(squares.sum(axis=0)[counts > 0] / counts[counts > 0])
    weights[counts > 0] = scalar_weights(sizes[None])
    return weights * has_change


def _mixes(steps: Array, weights: Array) -> Array:
    """Return the matrices (N, p, p) that make the units' changes comparable.

    They take out of y what the regressors explain, and give each series one variance.
    """
    rows, counts = steps * weights[:, None], np.count_nonzero(weights, axis=-1)
    moments = rows @ transposed(rows) / counts[:, None, None]
    mixes = np.eye(steps.shape[1]) / np.sqrt(moments.diagonal(0, 1, 2))[:, None]
    first = np.linalg.inv(mixes @ moments @ mixes)[:, :1]
    mixes[:, :1] = first @ mixes / np.sqrt(first[..., :1])
    return mixes


def _variance_of_sum(scores: Array) -> Array:
    """Return that of an AR(1), with Kendall's correction of its coefficient."""
    squares, length = dot(scores, scores), scores.shape[-1]
    root = dot(scores[..., 1:], scores[..., :-1]) / (squares + TINY)
    root = np.minimum(root + (1 + 3 * root) / length, ERROR_CORRECTION.largest_root)
    return squares * np.maximum(1 + root, 0) / (1 - root)


def _drifts(steps: Array, weights: Array) -> Array:
    """Return the mean changes (N, p), shrunk by empirical Bayes.

    They keep the dispersion that is beyond their errors, since the t ratios feel it.
    """
    shares = (weights**2 / dot(weights, weights)[:, None])[:, None]
    own, clear = dot(steps, shares), ERROR_CORRECTION.clear_drift
    scores = (steps - own[..., None]) * shares
    mean, common = own.mean(axis=0), scores.mean(axis=0)
    gaps, noise = own - mean, _variance_of_sum(scores - common) + TINY
    spread = np.mean(gaps**2 - noise, axis=0)
    error = np.sqrt(2 * np.sum(noise**2, axis=0)) / len(own)
    spread *= spread > ERROR_CORRECTION.clear_dispersion * error
    mean *= np.abs(mean) > clear * np.sqrt(_variance_of_sum(common))
    return mean + gaps * np.sqrt(spread / (spread + noise))


def _innovations(steps: Array, has_change: Array, theta: Array) -> tuple[Array, Array]:
    """Return the exact errors of prediction of an MA(1), and their relative variances.

    Each stretch of a unit starts afresh. `theta` broadcasts to (N, p).
    """
    shape = np.broadcast_shapes((*theta.shape, 1), steps.shape)
    errors, variances = np.broadcast_to(steps, shape).copy(), np.ones(shape)
    gain: Array | float = 0.0
    for t in range(shape[-1] if theta.any() else 0):
        present = has_change[:, t, None]
        errors[..., t] = (errors[..., t] - gain * errors[..., t - 1]) * present
        variances[..., t] += theta * (theta - gain) * present
        gain = theta / variances[..., t] * present
    return errors, variances


def _independent_rows(rows: Array, weights: Array) -> float:
    """Return how many rows of independent units would say as much about the lags."""
    scores = rows[..., 1:] * rows[..., :-1]
    scores = scores - scores.mean(axis=-1, keepdims=True)
    inflation = np.sum(scores.sum(axis=0) ** 2) / (np.sum(scores**2) + TINY)
    return max(np.count_nonzero(weights) / max(float(inflation), 1.0), 3.0)


def _may_overshoot(steps: Array, weights: Array) -> bool:
    """Whether the changes (N, T) of y show a hint of negative serial correlation."""
    rows = standardised(steps * weights, weights > 0)
    correlation = np.sum(rows[:, 1:] * rows[:, :-1]) / np.sum(rows**2)
    ratio = correlation * math.sqrt(_independent_rows(rows, weights))
    return bool(ratio < -ERROR_CORRECTION.negative_hint)


def _thetas() -> Array:
    """Return the coefficients to try, zero first."""
    low, high, step = ERROR_CORRECTION.theta_range
    counts = np.arange(round(low / step), round(high / step) + 1)
    return np.round(step * counts[np.argsort(np.abs(counts), kind="stable")], 6)


def _moving_average(steps: Array, weights: Array) -> float:
    """Return that of the changes (N, T) of y, if it beats both none and an AR(1)."""
    has_change, thetas = weights > 0, _thetas()
    rows = standardised(steps * weights, has_change)[:, None]
    steps = rows / np.where(weights, weights, 1)[:, None]
    errors, variances = _innovations(steps, has_change, thetas)
    count, worth = np.count_nonzero(weights), _independent_rows(rows, weights)
    squares = np.sum((errors * weights[:, None]) ** 2 / variances, axis=(0, 2))
    misfits = np.log(squares) + np.log(variances).sum(axis=(0, 2)) / count
    bar = min(
        misfits[0] - 2 * math.log(math.log(worth)) / worth,
        _misfits(steps, weights, 1)[1],
    )
    return float(thetas[misfits.argmin()]) if misfits.min() < bar else 0.0


def _lagged(steps: Array, lags: int) -> Array:
    """Return the changes at lags 1 to k (N, k p, T), with zeros before the start."""
    past = lag_blocks(pad_start(steps, lags), lags)
    return np.concatenate([steps[:, :0], *past], axis=1)


def _pooled_factor(steps: Array, weights: Array, lags: int) -> Array:
    """Return the factor of the lags and the changes, over all units."""
    rows = np.concatenate([_lagged(steps, lags), steps], axis=1) * weights[:, None]
    return lower_factor(rows.swapaxes(0, 1).reshape(rows.shape[1], -1))


def _misfits(steps: Array, weights: Array, most: int) -> Array:
    """Return the log determinant of the residuals of a pooled VAR, at each count."""
    width = steps.shape[1]
    last = _pooled_factor(steps, weights, most)[-width:]
    left = [last[:, k * width :] for k in range(most + 1)]
    return np.array([np.linalg.slogdet(each @ each.T)[1] for each in left])


def _lag_count(steps: Array, weights: Array, rule: LagRule) -> int:
    """Return the count that is named, or else AIC's or BIC's for the pooled VAR."""
    if not isinstance(rule.lags, str):
        return rule.lags
    most = rule.max_lags or 0
    worth = _independent_rows(steps * weights[:, None], weights)
    penalty = (2.0 if rule.lags == "aic" else math.log(worth)) * steps.shape[1] ** 2
    criteria = worth * _misfits(steps, weights, most) + penalty * np.arange(most + 1)
    return int(criteria.argmin())


def _pooled_lags(steps: Array, weights: Array, lags: int) -> Array:
    """Return the coefficients (p, k p), shrunk if their roots would be explosive."""
    width, size = steps.shape[1], lags * steps.shape[1]
    if not lags:
        return np.zeros((width, 0))
    lower = _pooled_factor(steps, weights, lags)
    gammas = lower[size:, :size] @ np.linalg.pinv(lower[:size, :size])
    root = largest_var_root(gammas.reshape(width, lags, width).swapaxes(0, 1))
    return gammas * (LARGEST_ROOT / max(root, LARGEST_ROOT)) ** (
        1 + np.arange(size) // width
    )
