"""Error control over many series, from their p-values or their joint draws."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from volroot.inference.distributions import DrawnDistribution, common_scale
from volroot.numerics.arrays import Array

Correction = Literal[
    "fdr_bh", "fdr_by", "romano_wolf", "holm", "bonferroni", "sqt", "none"
]
CORRECTIONS = {
    "fdr_bh": "false discovery rate (Benjamini-Hochberg)",
    "fdr_by": "false discovery rate (Benjamini-Yekutieli)",
    "romano_wolf": "family-wise error rate (Romano-Wolf)",
    "holm": "family-wise error rate (Holm)",
    "bonferroni": "family-wise error rate (Bonferroni)",
    "sqt": "sequential quantile test (Smeekes)",
    "none": "none",
}
FROM_JOINT_DRAWS = ("romano_wolf", "sqt")


def draws_needed(correction: str, count: int, alpha: float) -> int:
    """Return the fewest draws with which one series alone can be rejected."""
    factor = 1.0 if correction in (*FROM_JOINT_DRAWS, "none") else float(count)
    if correction == "fdr_by":
        factor *= sum(1 / rank for rank in range(1, count + 1))
    return math.ceil(factor / alpha - 1e-9)


def adjust(pvalues: Array, correction: str) -> Array:
    """Return adjusted p-values for a correction that needs no draws."""
    if correction == "none":
        return pvalues
    count, order = len(pvalues), np.argsort(pvalues)
    ranks, ordered = np.arange(1, count + 1), pvalues[order]
    if correction == "bonferroni":
        scaled = count * ordered
    elif correction == "holm":
        scaled = np.maximum.accumulate((count + 1 - ranks) * ordered)
    else:
        factor = count * np.sum(1 / ranks) if correction == "fdr_by" else count
        scaled = np.minimum.accumulate((factor * ordered / ranks)[::-1])[::-1]
    adjusted = np.empty(count)
    # Unrounded, 21 / 420 comes out just above 0.05, and is not rejected.
    adjusted[order] = [float(f"{pvalue:.14g}") for pvalue in np.minimum(scaled, 1)]
    return adjusted


def step_down(joint: Array, quantiles: Sequence[float] | None = None) -> Array:
    """Return step-down p-values from statistics (first row) and their joint draws.

    Small statistics are extreme. Series are taken in order of evidence, in groups
    that end at the `quantiles`. A group's weakest member is compared with the same
    order statistic of the draws of all series not yet rejected. Groups of one,
    the default, give Romano and Wolf's method.
    """
    scaled, count = common_scale(joint), joint.shape[1]
    order = np.argsort(scaled[0], kind="stable")
    scaled = scaled[:, order]
    if quantiles is None:
        ends = list(range(1, count + 1))
        minima = np.minimum.accumulate(scaled[1:, ::-1], axis=1)[:, ::-1]
    else:
        ends = sorted({max(1, round(share * count)) for share in quantiles} | {count})
    adjusted, start, pvalue = np.empty(count), 0, 0.0
    for end in ends:
        rank = end - start - 1
        if quantiles is None:
            draws = minima[:, start]
        else:
            draws = np.partition(scaled[1:, start:], rank, axis=1)[:, rank]
        pvalue = max(
            pvalue, DrawnDistribution(draws, "lower").pvalue(scaled[0, end - 1])
        )
        adjusted[order[start:end]], start = pvalue, end
    return adjusted


def panel_test(joint: Array) -> tuple[float, float]:
    """Return the mean of the series' scaled statistics, and its p-value."""
    means = common_scale(joint).mean(axis=1)
    return float(means[0]), DrawnDistribution(means[1:], "lower").pvalue(means[0])
