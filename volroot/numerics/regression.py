"""Regressions on whole batches, through triangular factors and Gram matrices.

A factor L has ``L L' = A A'`` for a matrix A with one row per regressor and the
target as its last row. It holds every regression on the first j rows at once.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from volroot.numerics.arrays import (
    SEGMENT,
    TINY,
    Array,
    by_group,
    combine,
    cross,
    difference,
    dot,
    lagged,
    pad_start,
    pick,
    residualise,
    solve_normal,
)
from volroot.numerics.filters import quasi_difference, tail_sums
from volroot.numerics.terms import Terms

# Cross-products lose about eps / pivot in accuracy; below this pivot QR takes over.
SMALLEST_PIVOT = 1e-7
VANISHING = 1e-9
# A variable adds nothing if the others leave less than this share of its square.
COLLINEAR = 1e-13
EXPLICIT_SIZE = 20_000
CACHE_SIZE = 100_000
# From this many rows, one matrix product beats a dot product for each pair.
MANY_ROWS = 9
# LAPACK's cost per call outweighs its speed on this many matrices of up to this size.
MANY_MATRICES, SMALL_MATRIX = 150, 32
# A regression holds about three copies of each cross-product.
BYTES_PER_PAIR = 24
RESIDUALS = ("restricted", "ar1", "adf")


def lag_ceiling(n: int, per_hundred: int = 12) -> int:
    """Return Schwert's bound on the lags worth trying in n observations."""
    return int(per_hundred * (n / 100) ** 0.25)


def stack_rows(blocks: list[Array], piece: slice = slice(None)) -> Array:
    """Join blocks of shape (..., rows, time), of which the last has every axis."""
    sizes = [block.shape[-2] for block in blocks]
    *batch, _, length = blocks[-1][..., piece].shape
    rows = np.empty((*batch, sum(sizes), length))
    start = 0
    for block, size in zip(blocks, sizes, strict=True):
        rows[..., start : start + size, :] = block[..., piece]
        start += size
    return rows


def _pieces(blocks: list[Array], weights: Array | None) -> Iterator[Array]:
    for start in range(0, blocks[-1].shape[-1], SEGMENT):
        piece = slice(start, start + SEGMENT)
        rows = stack_rows(blocks, piece)
        if weights is not None:
            rows *= weights[..., None, piece]
        yield rows


def _qr_factor(blocks: list[Array], weights: Array | None) -> Array:
    upper: Any = None
    for rows in _pieces(blocks, weights):
        columns = np.swapaxes(rows, -1, -2)
        if upper is None:
            # A faint ridge gives a regressor that adds nothing a zero coefficient.
            norms = 1e-14 * np.sqrt(dot(rows, rows)) + 1e-100
            upper = norms[..., None] * np.eye(rows.shape[-2])
        upper = np.linalg.qr(np.concatenate([upper, columns], axis=-2), mode="r")
    signs = np.where(np.diagonal(upper, axis1=-2, axis2=-1) < 0, -1.0, 1.0)
    return np.swapaxes(upper * signs[..., None], -1, -2)


def _cholesky_of_many(gram: Array) -> Array:
    """Factor small matrices a column at a time, with long loops over the batch.

    One that is not positive definite gets NaN on its diagonal.
    """
    gram = np.moveaxis(gram, (-2, -1), (0, 1))
    lower = np.zeros(gram.shape)
    with np.errstate(all="ignore"):
        for j in range(len(gram)):
            column = np.einsum("ik...,k...->i...", lower[j:, :j], lower[j, :j])
            np.subtract(gram[j:, j], column, out=column)
            np.multiply(column, 1 / np.sqrt(column[0]), out=lower[j:, j])
    return np.moveaxis(lower, (0, 1), (-2, -1))


def factor_of_products(
    gram: Array, sizes: Array, blocks: list[Array], weights: Array | None = None
) -> Array:
    """Factor cross-products, and redo by QR the series they serve badly."""
    if (
        gram.size >= MANY_MATRICES * gram.shape[-1] ** 2
        and gram.shape[-1] <= SMALL_MATRIX
    ):
        lower = _cholesky_of_many(gram)
    else:
        try:
            lower = np.linalg.cholesky(gram)
        except np.linalg.LinAlgError:
            return _qr_factor(blocks, weights)
    weak = ~(lower.diagonal(0, -2, -1) ** 2 > SMALLEST_PIVOT * sizes)
    if weak.any():
        redo = np.asarray(weak.any(axis=-1))
        own = None if weights is None else pick(weights, redo)
        lower[redo] = _qr_factor([pick(block, redo, 2) for block in blocks], own)
    return lower


def _lower_products(rows: Array) -> Array:
    """Return the rows' cross-products; a factor needs only the lower triangle."""
    count = rows.shape[-2]
    if rows.size < EXPLICIT_SIZE or count < 4:
        return cross(rows, rows)
    if count >= MANY_ROWS:
        return rows @ rows.swapaxes(-1, -2)
    gram = np.zeros((*rows.shape[:-1], count))
    for j in range(count):
        gram[..., j, : j + 1] = dot(rows[..., : j + 1, :], rows[..., j : j + 1, :])
    return gram


def factor(blocks: list[Array], weights: Array | None = None) -> Array:
    """Return the factor of the stacked blocks, each date times its weight."""
    target, count = blocks[-1], sum(block.shape[-2] for block in blocks)
    gram = np.zeros((*target.shape[:-2], count, count))
    # The rows are read many times, so they are stacked a cacheful at a time.
    step = max(1, CACHE_SIZE // (count * target.shape[-1]))
    tiles: list[Any] = [...]
    if target.ndim == 3:
        tiles = [slice(start, start + step) for start in range(0, len(target), step)]
    for tile in tiles:
        part = [block if block.ndim == 2 else block[tile] for block in blocks]
        own = weights if weights is None or weights.ndim == 1 else weights[tile]
        for rows in _pieces(part, own):
            gram[tile] += _lower_products(rows)
    return factor_of_products(gram, gram.diagonal(0, -2, -1), blocks, weights)


def lower_factor(rows: Array) -> Array:
    """Return the factor of a few short rows by QR, up to the signs of its columns."""
    return np.swapaxes(np.linalg.qr(np.swapaxes(rows, -1, -2), mode="r"), -1, -2)


def coefficients(lower: Array) -> Array:
    """Return the coefficients of the target on all the regressors."""
    count = lower.shape[-1] - 1
    if count == 1 or (
        lower.size > MANY_MATRICES * (count + 1) ** 2 and count < SMALL_MATRIX
    ):
        slopes = lower[..., -1, :-1].copy(order="K")
        for j in reversed(range(count)):
            slopes[..., j] /= lower[..., j, j]
            slopes[..., :j] -= slopes[..., j, None] * lower[..., j, :j]
        return slopes
    upper = np.swapaxes(lower[..., :-1, :-1], -1, -2)
    return np.linalg.solve(upper, lower[..., -1, :-1, None])[..., 0]


def nested_bic(target_row: Array, length: int) -> Array:
    """Return BIC with 0, 1, ... regressors, from the last row of their factor."""
    ssr = tail_sums(target_row**2)
    return length * np.log(ssr + TINY) + math.log(length) * np.arange(ssr.shape[-1])


def eliminate(gram: Array, floor: Array | float = TINY) -> tuple[Array, Array]:
    """Partial the last variable out of all others; return what is left, and its pivot.

    The batch axes of `gram` come last. It may have more rows than columns: rows on top
    are carried along. A variable with a pivot of at most `floor` is passed over.
    """
    pivot = gram[-1, -1]
    slopes = gram[-1, :-1] / np.where(pivot > floor, pivot, np.inf)
    left = gram[:-1, -1:] * slopes
    return np.subtract(gram[:-1, :-1], left, out=left), pivot


def eliminations(gram: Array, count: int) -> Iterator[Array]:
    """Yield what is left as each of the last `count` variables goes, last first."""
    floors = [COLLINEAR * gram[-j, -j] + TINY for j in range(1, count + 1)]
    for floor in floors:
        gram = eliminate(gram, floor)[0]
        yield gram


def regression_residuals(blocks: list[Array], lower: Array | None = None) -> Array:
    """Return the residuals of the last row on the others, given their factor or not."""
    left, start = blocks[-1][..., 0, :], 0
    regressors = [block for block in blocks[:-1] if block.shape[-2]]
    if regressors:
        slopes = coefficients(factor(blocks) if lower is None else lower)
    for block in regressors:
        stop = start + block.shape[-2]
        left, start = left - combine(slopes[..., start:stop], block), stop
    return left


def terms_in_play(terms: Array, lags: int) -> Array:
    """Drop any combination of orthonormal terms that is zero in a regression's rows.

    A dummy for one of the first dates is such a term. Rounding would otherwise make a
    regressor of it, and one that changes with the units of the series.
    """
    head = terms[..., : lags + 1]
    if terms.ndim > 2 or np.sum(head * head) < 0.999:
        return terms
    mixes, sizes, _ = np.linalg.svd(terms[:, lags + 1 :], full_matrices=False)
    kept = sizes > VANISHING
    return terms if kept.all() else mixes[:, kept].T @ terms


def adf_blocks(x: Array, lags: int, terms: Array | None = None) -> list[Array]:
    """Return the terms, lagged differences, lagged level and difference."""
    windows = lagged(difference(x), lags)
    blocks = [windows[..., 1:, :], x[..., None, lags:-1], windows[..., :1, :]]
    return blocks if terms is None else [terms[..., lags + 1 :], *blocks]


def adf_factor(x: Array, lags: int, terms: Array | None = None) -> Array:
    """Return the factor of :func:`adf_blocks` in O(T * lags) operations."""
    blocks = adf_blocks(x, lags, terms)
    if (
        x.size * (lags + 2) < EXPLICIT_SIZE
        and x.shape[-1] * lags**2 < 2 * EXPLICIT_SIZE
    ):
        return factor(blocks)
    past, level, target = blocks[-3:]
    q = 0 if terms is None else terms.shape[-2]
    at_level, at_target = q + lags, q + lags + 1
    # Batch axes go last while the matrix is filled, so that the loops are long.
    gram = np.empty((at_target + 1, at_target + 1, *x.shape[:-1]))
    batch_axes = range(x.ndim - 1)

    def front(values: Array) -> Array:
        return values.transpose(-1, *batch_axes).copy()

    gram[at_target, at_target] = dot(target, target)[..., 0]
    gram[at_target, at_level] = dot(target, level)[..., 0]
    gram[at_level, at_level] = dot(level, level)[..., 0]
    if lags:
        # Each further lag moves the window back a date: one product enters at
        # the head and one leaves at the tail.
        first = front(dot(past, target))
        head = front(past[..., 0])
        tail = front(target[..., 0, : -lags - 1 : -1])
        moments = np.concatenate([gram[at_target, at_target][None], first[:-1]])
        gram[at_target, q:at_level] = first
        gram[q:at_level, q] = moments + head * head[0] - tail * tail[0]
        for j in range(1, lags):
            earlier = gram[q + j - 1 : at_level - 1, q + j - 1]
            moved = head[j:] * head[j] - tail[j:] * tail[j]
            np.add(earlier, moved, out=gram[q + j : at_level, q + j])
        moves = moments + head * x[..., lags] - tail * x[..., -1]
        gram[at_level, q:at_level] = gram[at_target, at_level] + moves.cumsum(axis=0)
    lower_half = gram.transpose(*(axis + 2 for axis in batch_axes), 0, 1)
    if q:
        products = [cross(block, blocks[0]) for block in blocks]
        lower_half[..., :q] = stack_rows(products)
    sizes = lower_half.diagonal(0, -2, -1).copy()
    # The updates above carry the rounding error of the largest window.
    sizes[..., q:at_level] = np.maximum(sizes[..., q:at_level], sizes[..., -1:])
    return factor_of_products(lower_half, sizes, blocks)


@dataclass(frozen=True)
class ADFFit:
    """The regression of a difference on the lagged level and lagged differences."""

    slope: Array
    t: Array
    lag_sum: Array
    ssr: Array
    rows: Array

    @property
    def long_run_variance(self) -> Array:
        return self.ssr / self.rows / (1 - self.lag_sum) ** 2

    @property
    def coefficient(self) -> Array:
        # The absolute value keeps an explosive lag polynomial from flipping the sign.
        return self.rows * self.slope / np.abs(1 - self.lag_sum)


def fit_adf(x: Array, lags: Array, terms: Array | None = None) -> ADFFit:
    """Run each series' ADF regression at its own lag, on all rows that allows."""

    def fit_group(k: int, x: Array) -> tuple[Array, ...]:
        kept = None if terms is None else terms_in_play(terms, k)
        lower, q = adf_factor(x, k, kept), 0 if kept is None else len(kept)
        lag_sum = np.zeros(x.shape[:-1])
        if k:
            lag_sum = coefficients(lower[..., q:, q:])[..., :k].sum(axis=-1)
        explained, residual_norm = lower[..., -1, -2], lower[..., -1, -1]
        df_resid = x.shape[-1] - 2 * k - q - 2
        t = explained / (residual_norm + TINY) * math.sqrt(df_resid)
        return explained / lower[..., -2, -2], t, lag_sum, residual_norm**2

    slope, t, lag_sum, ssr = by_group(lags, fit_group, x)
    return ADFFit(slope, t, lag_sum, ssr, x.shape[-1] - 1 - lags)


def adf_residuals(x: Array, lags: Array, terms: Array | None = None) -> Array:
    """Return the T residuals of the ADF regression, zero where it has no row."""

    def residuals(k: int, x: Array) -> tuple[Array]:
        kept = None if terms is None else terms_in_play(terms, k)
        lower = adf_factor(x, k, kept)
        return (pad_start(regression_residuals(adf_blocks(x, k, kept), lower), k),)

    return by_group(lags, residuals, x)[0]


def gls_coefficients(
    y: Array, basis: Array, root: float, weights: Array | None = None
) -> Array:
    """Regress weighted quasi-differences of `y` on those of the basis."""
    regressors = quasi_difference(basis, root)
    weighted = regressors
    if weights is not None:
        weighted = regressors * (weights**2)[..., None, :]
    # Moving the filter onto the regressors spares a pass over the whole batch.
    adjoint = quasi_difference(weighted[..., ::-1], root)[..., ::-1].copy()
    return solve_normal(cross(weighted, regressors), dot(y[..., None, :], adjoint))


def information_criteria(
    x: Array, largest: int, name: str, level: bool, terms: Array | None = None
) -> Array:
    """Return the criterion at lags 0..largest, all on the same rows."""
    lower = adf_factor(x, largest, terms)[..., -largest - 2 :, -largest - 2 :]
    rows = x.shape[-1] - 1 - largest
    # What k lags leave of the level and the target is in columns k onwards.
    lagged_level, target = lower[..., -2, :-1], lower[..., -1, :-1]
    onwards = np.tri(largest + 1)
    level_left = lagged_level**2 @ onwards + TINY
    shared = (lagged_level * target) @ onwards
    unexplained = lower[..., -1, -1:] ** 2 + TINY
    ssr = target**2 @ onwards
    slope = shared / level_left
    modified = name not in ("aic", "bic")
    if level or modified:
        ssr = np.maximum(ssr - slope * shared, 0.0)
    variance = (ssr + unexplained) / rows
    cost = np.arange(largest + 1.0)
    if modified:
        cost = cost + slope**2 * level_left[..., :1] / variance
    penalty = math.log(rows) if name.endswith("bic") else 2.0
    return np.log(variance) + penalty * cost / rows


def driftless_steps(y: Array, terms: Terms, weights: Array | None = None) -> Array:
    """Return the differences less the fit of the differenced deterministic terms."""
    return residualise(difference(y), terms.differenced, weights)


def residuals_of(kind: str, y: Array, terms: Terms, lags: Array) -> Array:
    """Return the T residuals of one of the three regressions in `RESIDUALS`."""
    if kind == "restricted":
        return driftless_steps(y, terms)
    lags = np.broadcast_to(lags if kind == "adf" else 0, y.shape[:-1])
    residuals = adf_residuals(terms.residuals(y), lags, terms.basis)
    if not lags.any():
        return residuals
    # The first dates have no row in the regression. Zeros would read as a calm
    # spell, so the plain differences stand in.
    early = np.arange(residuals.shape[-1]) < lags[..., None]
    return np.where(early, driftless_steps(y, terms), residuals)
