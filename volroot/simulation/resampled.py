"""Real shocks, to drive a design."""

from __future__ import annotations

from typing import Any

import numpy as np

from volroot.data.sample import read_sample
from volroot.interface.aliases import Missing
from volroot.interface.option_docs import shared_options
from volroot.interface.options import check_integer
from volroot.numerics.arrays import Array


@shared_options
class Resampled:
    r"""Innovations drawn from real shocks, singly or in blocks.

    Parameters
    ----------
    shocks : array_like or Series
        Returns or residuals. They are centred, and scaled to a variance of one.
    block_size : int, default=1
        The number of consecutive shocks drawn together. Single shocks keep the
        skewness and the tails. Blocks also keep the clusters of volatility, its
        response to the sign of a shock, and any autocorrelation.
    %(missing)s

    Notes
    -----
    Each block :math:`e_s, \dots, e_{s + l - 1}` starts at a date drawn uniformly, and
    wraps round the end of the sample. Every shock is then equally likely at every
    date, so their sum is a random walk without drift.

    References
    ----------
    The circular blocks are those of Politis and Romano [1]_.

    .. [1] Politis, D. N. and J. P. Romano (1992). A circular block-resampling procedure
       for stationary data. In *Exploring the Limits of Bootstrap*, Wiley, 263-270.

    Examples
    --------
    >>> import numpy as np
    >>> from statsmodels.datasets import macrodata
    >>> from volroot import simulation as sim
    >>> growth = np.log(macrodata.load_pandas().data["realgdp"]).diff()
    >>> design = sim.Design(innovations=sim.Resampled(growth, block_size=8))
    >>> design.simulate(100, 1000, rng=0).shape
    (1000, 101)
    """

    def __init__(
        self, shocks: Any, block_size: int = 1, *, missing: Missing = "trim"
    ) -> None:
        centred = read_sample(shocks, "c", None, missing).work
        centred = centred - centred.mean()
        self.shocks = centred / centred.std()
        self.block_size = check_integer("block_size", block_size, 1, len(centred) // 2)

    def __repr__(self) -> str:
        return f"Resampled({len(self.shocks)} shocks, block_size={self.block_size})"

    def draw(self, generator: np.random.Generator, count: int, length: int) -> Array:
        """Return `count` paths of `length` innovations."""
        blocks = -(-length // self.block_size)
        starts = generator.integers(len(self.shocks), size=(count, blocks, 1))
        dates = (starts + np.arange(self.block_size)).reshape(count, -1)[:, :length]
        return self.shocks.take(dates, mode="wrap")
