"""The checked arguments of ``fit``: the method, and the noise behind its draws."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, get_args

import numpy as np

from volroot.components.lags import LagRule
from volroot.inference.runner import Job, Runner, chunk_size
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_choice, check_integer, check_lags_fit
from volroot.numerics.arrays import Array
from volroot.numerics.filters import cumulate, recurse
from volroot.numerics.regression import BYTES_PER_PAIR

FEWEST_DRAWS, USUAL_DRAWS = 99, 1999
MOST_DRAWS = 10_000_000
# How many candidate models are fitted together, and how often their rows are copied.
MODELS_AT_ONCE, ROW_COPIES = 16, 4
Method = Literal["bootstrap", "simulation", "asymptotic", "subsampling", "permutation"]
Scheme = Literal["sieve", "autoregressive", "block", "dependent"]
Multiplier = Literal["rademacher", "gaussian", "mammen"]
SCHEMES, MULTIPLIERS = get_args(Scheme), get_args(Multiplier)


def default_block_size(length: int) -> int:
    return round(1.75 * length ** (1 / 3))


@dataclass(frozen=True)
class Multipliers:
    """How the residuals are perturbed: a scheme, fed by independent values."""

    scheme: str
    distribution: str
    block_size: int

    def __str__(self) -> str:
        text = f"{self.scheme}, {self.distribution.capitalize()} multipliers"
        return text if self.scheme == "sieve" else f"{text}, l = {self.block_size}"

    def draw(self, generator: np.random.Generator, count: int, length: int) -> Array:
        """Return `count` paths with mean zero and variance one at every date."""
        size = self.block_size
        if self.scheme == "block":
            blocks = self._independent(generator, count, -(-length // size))
            return np.repeat(blocks, size, axis=-1)[:, :length]
        if self.scheme == "dependent":
            # A moving sum has the Bartlett kernel as its autocorrelation.
            sums = cumulate(self._independent(generator, count, length + size - 1))
            return (sums[:, size:] - sums[:, :-size]) / math.sqrt(size)
        values = self._independent(generator, count, length)
        if self.scheme == "sieve":
            return values
        memory = 0.01 ** (1 / size)
        values = values.astype(float, copy=False)
        values[:, 1:] *= math.sqrt(1 - memory**2)
        return recurse(values, [memory])

    def _independent(
        self, generator: np.random.Generator, count: int, length: int
    ) -> Array:
        if self.distribution == "gaussian":
            return generator.standard_normal((count, length))
        if self.distribution == "mammen":
            root = math.sqrt(5)
            low = generator.random((count, length)) < (root + 1) / (2 * root)
            return (1 + root) / 2 - root * low
        octets = generator.integers(0, 256, (count, -(-length // 8)), dtype=np.uint8)
        return np.unpackbits(octets, axis=-1, count=length).view(np.int8) * 2 - 1


GAUSSIAN_NOISE = Multipliers("sieve", "gaussian", 1)


def check_draws(n_resamples: int) -> int:
    try:
        return check_integer("n_resamples", n_resamples, FEWEST_DRAWS, MOST_DRAWS)
    except OptionError as error:
        raise OptionError(
            f"{error} Fewer than {FEWEST_DRAWS} draws cannot reach the 1% level, "
            "and 1e7 is the limit."
        ) from None


def draws_for_tail(count: int, level: float) -> int:
    """Return the draws of which so many lie beyond a level."""
    return min(max(math.ceil(count / level - 1e-9) - 1, FEWEST_DRAWS), MOST_DRAWS)


def check_kept_lags(lags: int, n: int, width: int = 1) -> None:
    """Refuse too many lags in a model of `width` series that is fitted as a whole."""
    regressions = max(chunk_size(n * width), MODELS_AT_ONCE)
    per_lag = ROW_COPIES * 8 * n * width
    check_lags_fit(lags, n, BYTES_PER_PAIR * width**2 * regressions, per_lag)


@dataclass(frozen=True)
class Plan:
    """A method with its number of draws and the noise that drives them.

    Attributes
    ----------
    method : str
        How the p-value is found.
    n_resamples : int
        The number of draws.
    """

    method: str
    n_resamples: int
    noise: Multipliers
    block_size: int | None
    #: How many times longer than usual a draw takes; chunks are that much smaller.
    relative_cost: int = 1

    @classmethod
    def read(
        cls,
        methods: Sequence[str],
        length: int,
        method: str | None,
        n_resamples: int,
        scheme: str | None = None,
        multiplier: str | None = None,
        block_size: int | None = None,
    ) -> Plan:
        """Check the arguments against a test's methods, for `length` shocks."""
        method = check_choice(
            "method", methods[0] if method is None else method, methods
        )
        n_resamples = check_draws(n_resamples)
        if method != "bootstrap":
            if scheme is not None or multiplier is not None:
                raise OptionError("scheme and multiplier need method='bootstrap'.")
            noise = GAUSSIAN_NOISE
        else:
            scheme = check_choice(
                "scheme", "sieve" if scheme is None else scheme, SCHEMES
            )
            if multiplier is None:
                multiplier = (
                    "rademacher" if scheme in ("sieve", "block") else "gaussian"
                )
            size = default_block_size(length) if block_size is None else block_size
            noise = Multipliers(
                scheme,
                check_choice("multiplier", multiplier, MULTIPLIERS),
                check_integer("block_size", size, 1, length // 2),
            )
        if (
            block_size is not None
            and method != "subsampling"
            and noise.scheme == "sieve"
        ):
            raise OptionError(
                "block_size needs method='subsampling' or a scheme other than 'sieve'."
            )
        return cls(method, n_resamples, noise, block_size)

    @property
    def is_random(self) -> bool:
        return self.method in ("bootstrap", "simulation", "permutation")

    def sieve_rule(self, rule: LagRule) -> LagRule:
        """Return the rule for the bootstrap's AR: none if the noise is dependent."""
        return rule if self.noise.scheme == "sieve" else LagRule(0)

    def check_memory(self, n: int, lags: int) -> None:
        """Refuse more lags than a chunk of draws of n points has room for."""
        draws = min(chunk_size((n - 1) * self.relative_cost), max(self.n_resamples, 1))
        check_lags_fit(lags, n, BYTES_PER_PAIR * draws)

    def describe(self, runner: Runner, block_sizes: dict[str, int]) -> str:
        """Return the summary's line on the method."""
        if self.method == "subsampling":
            sizes = ", ".join(f"{size} ({name})" for name, size in block_sizes.items())
            return f"subsampling, blocks of {sizes}" if sizes else self.method
        if not self.is_random:
            return self.method
        name = f"wild bootstrap ({self.noise})"
        name = name if self.method == "bootstrap" else self.method
        return f"{name}, {self.n_resamples} draws, seed {runner.seed}"

    def job(
        self,
        replicate: Callable[[Array], Array],
        length: int,
        stream: tuple[int, ...] = (),
    ) -> Job:
        """Return the work of turning `n_resamples` noise paths into statistics."""
        chunk = chunk_size(length * self.relative_cost)
        task = partial(_replicate_noise, replicate, self.noise, length, chunk)
        return Job(task, self.n_resamples, chunk, stream)

    def draw(
        self, replicate: Callable[[Array], Array], length: int, runner: Runner
    ) -> Array:
        """Return a row of statistics for each of `n_resamples` noise paths."""
        return runner.collect(self.job(replicate, length))


def _replicate_noise(
    replicate: Callable[[Array], Array],
    noise: Multipliers,
    length: int,
    chunk: int,
    generator: np.random.Generator,
    rows: range,
) -> Array:
    skipped = rows.start % chunk
    # A degenerate draw shows as NaN, which the caller counts and reports.
    with np.errstate(all="ignore"):
        return replicate(noise.draw(generator, skipped + len(rows), length)[skipped:])
