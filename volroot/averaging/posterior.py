"""Posterior probabilities, and the few models that stand for all in the draws."""

from __future__ import annotations

import numpy as np

from volroot.numerics.arrays import Array


def probabilities(logs: Array) -> Array:
    """Return weights that sum to one over the last axis, from their logs."""
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def log_sum_exp(logs: Array, weights: Array | None = None) -> Array:
    """Return the log of a weighted sum over the first axis, overwriting `logs`."""
    top = logs.max(axis=0)
    logs -= top
    # Results that underflow are slow, and add nothing.
    np.exp(np.maximum(logs, np.full(top.shape, -200.0), out=logs), out=logs)
    total = logs.sum(axis=0) if weights is None else np.tensordot(weights, logs, 1)
    return np.log(total) + top


def systematic_sample(shares: Array, count: int) -> tuple[Array, Array]:
    """Return `count` places in each row, and the chance that each had to be taken.

    Chances are in proportion to the positive `shares` (B, N), but at most one.
    """
    size = shares.shape[-1]
    if size <= count:
        return np.broadcast_to(np.arange(size), shares.shape), np.ones(shares.shape)
    # With the j largest taken for certain, the other count - j go to the rest.
    ordered = np.sort(shares, axis=-1)
    rest = ordered[:, :-count].sum(axis=-1, keepdims=True) + ordered[:, -count:].cumsum(
        -1
    )
    scale = np.max(np.arange(1, count + 1) / rest, axis=-1, keepdims=True)
    chances = np.minimum(scale * shares, 1.0)
    places = np.searchsorted(chances.cumsum(), np.arange(len(shares) * count) + 0.5)
    return places.reshape(-1, count) % size, chances.take(places).reshape(-1, count)
