"""Subsampling, with the block size of least variation (Romano and Wolf 2001)."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from volroot.inference.distributions import DrawnDistribution, Tail
from volroot.inference.runner import Job, Runner, chunk_size
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_integer
from volroot.numerics.arrays import Array

SMALLEST_BLOCK = 12
FEWEST_BLOCKS = 19
CANDIDATES = 11


def candidate_sizes(n: int, block_size: int | None) -> list[int]:
    """Return the given block size, or a grid from sqrt(n) to 3 sqrt(n)."""
    limit = n + 1 - FEWEST_BLOCKS
    if limit < SMALLEST_BLOCK:
        raise OptionError(
            f"Subsampling needs at least {SMALLEST_BLOCK + FEWEST_BLOCKS - 1} "
            f"observations, not {n}. Use method='bootstrap'."
        )
    if block_size is not None:
        return [check_integer("block_size", block_size, SMALLEST_BLOCK, limit)]
    grid = np.rint(np.linspace(1, 3, CANDIDATES) * math.sqrt(n))
    return sorted(set(np.clip(grid, SMALLEST_BLOCK, limit).astype(int).tolist()))


def _on_blocks(
    statistics: Callable[[Array], Array],
    starts: Array,
    size: int,
    generator: np.random.Generator,
    rows: range,
) -> Array:
    return statistics(starts[rows.start : rows.stop, None] + np.arange(size))


def subsample(
    statistics: Callable[[Array], Array],
    tails: list[Tail],
    n: int,
    sizes: list[int],
    most_blocks: int,
    runner: Runner,
    level: float = 0.05,
) -> list[tuple[DrawnDistribution, int]]:
    """Return each statistic's distribution over blocks, and the block size.

    `statistics` maps the positions of a batch of blocks to one column per
    statistic. The size kept is the one whose point at this `level` differs least from
    those of its neighbours on the grid.
    """
    jobs = []
    for size in sizes:
        count = min(n - size + 1, most_blocks)
        starts = np.rint(np.linspace(0, n - size, count)).astype(int)
        task = partial(_on_blocks, statistics, starts, size)
        jobs.append(Job(task, count, chunk_size(size)))
    by_size = [np.concatenate(chunks) for chunks in runner.run(jobs, "blocks")]
    chosen = []
    for column, tail in enumerate(tails):
        found = [
            DrawnDistribution(values[:, column].copy(), tail) for values in by_size
        ]
        points = np.array([each.critical_value(level) for each in found])
        points[np.isinf(points)] = 0.0
        reach = min(2, (len(sizes) - 1) // 2)
        windows = np.lib.stride_tricks.sliding_window_view(points, 2 * reach + 1)
        best = reach + int(np.argmin(windows.std(axis=1)))
        chosen.append((found[best], sizes[best]))
    return chosen
