"""Partialling variables out of Gram matrices, whose batch axes come last."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from volroot.numerics.arrays import TINY, Array

COLLINEAR = 1e-13


def eliminate(gram: Array, floor: Array | float = TINY) -> tuple[Array, Array]:
    """Partial the last variable out of all others; return what is left, and its pivot.

    `gram` may have more rows than columns: rows on top are carried along. A variable
    with a pivot of at most `floor` adds nothing, and is passed over.
    """
    pivot = gram[-1, -1]
    slopes = gram[-1, :-1] / np.where(pivot > floor, pivot, np.inf)
    left = gram[:-1, -1:] * slopes
    return np.subtract(gram[:-1, :-1], left, out=left), pivot


def eliminations(gram: Array, count: int, collinear: float) -> Iterator[Array]:
    """Yield what is left as each of the last `count` variables goes, last first."""
    floors = [collinear * gram[-j, -j] + TINY for j in range(1, count + 1)]
    for floor in floors:
        gram = eliminate(gram, floor)[0]
        yield gram
