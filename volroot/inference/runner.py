"""The one draw runner: bounded chunks, a seed for each, any joblib backend."""

from __future__ import annotations

import importlib.util
import sys
import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from volroot.interface.aliases import Jobs, Progress
from volroot.interface.exceptions import (
    Held,
    OptionError,
    attempt,
    holding_warnings,
    warn,
)
from volroot.interface.options import check_integer

# Chunk sizes decide which random numbers a draw gets, so changing this changes
# every seeded result.
CHUNK_ELEMENTS = 2**19
BUFFER_ELEMENTS = 512
# Starting workers takes a second or two; shorter jobs are quicker without.
PARALLEL_AFTER_SECONDS = 4.0
# The first chunk may spend this long on imports, which says nothing of the rest.
IMPORT_SECONDS = 1.0
PROGRESS_AFTER_SECONDS = 2.0
FEW_ITEMS, ITEMS_PER_JOB = 4, 32


def as_generator(rng: Any) -> np.random.Generator:
    """Return ``default_rng(rng)``, which in older numpy refuses a ``RandomState``."""
    if isinstance(rng, np.random.RandomState):
        rng = rng._bit_generator
    return np.random.default_rng(rng)


def read_seed(rng: Any) -> int:
    """Return the integer that seeds a run, for any ``rng`` of SPEC 7."""
    if isinstance(rng, Integral):
        return check_integer("rng", rng, 0)
    try:
        return int(as_generator(rng).integers(2**63))
    except (TypeError, ValueError):
        raise OptionError(
            f"rng must be None, an integer seed or a numpy Generator, not {rng!r}."
        ) from None


def chunk_size(length: int) -> int:
    """Return how many series of this length make one chunk."""
    return max(1, CHUNK_ELEMENTS // length)


@dataclass(frozen=True)
class Job:
    """`count` draws, made by ``task(generator, rows)`` for one range at a time.

    Jobs with the same `stream` and `chunk` get the same random numbers. A job that
    carries on another leaves out the draws that were `made` already.
    """

    task: Callable[[np.random.Generator, range], Any]
    count: int
    chunk: int
    stream: tuple[int, ...] = ()
    made: int = 0

    def ranges(self) -> list[range]:
        starts = range(self.made - self.made % self.chunk, self.count, self.chunk)
        return [
            range(max(start, self.made), min(start + self.chunk, self.count))
            for start in starts
        ]


def _run_chunk(job: Job, seed: int, rows: range) -> Any:
    # glibc returns freed memory to the system, and faults it back in page by
    # page, until it has seen one block this large go. The block is never touched.
    np.empty(4_000_000)
    key = (*job.stream, rows.start // job.chunk)
    generator = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
    # numpy copies rows shorter than its buffer before it works on them.
    buffer = np.setbufsize(BUFFER_ELEMENTS)
    try:
        return job.task(generator, rows)
    finally:
        np.setbufsize(buffer)


def _backend_is_chosen() -> bool:
    """Whether the caller has set a joblib backend, such as Dask."""
    if "joblib" not in sys.modules:
        return False
    from joblib.parallel import LokyBackend, SequentialBackend, get_active_backend

    return not isinstance(get_active_backend()[0], (LokyBackend, SequentialBackend))


def _configured_jobs() -> int | None:
    """Return the n_jobs that ``joblib.parallel_config`` has set, if any."""
    if "joblib" not in sys.modules:
        return None
    from joblib.parallel import get_active_backend

    return get_active_backend()[1]


@dataclass(frozen=True)
class Runner:
    """How draws are run. The numbers depend on `seed` alone."""

    seed: int
    n_jobs: int = 1
    progress: Progress = False
    #: Whether this runs inside a chunk of another run, and so never hands over.
    nested: bool = False

    @classmethod
    def read(
        cls, rng: Any, n_jobs: Jobs, progress: Progress, *, random: bool = True
    ) -> Runner:
        """Check the user's arguments. A run that is not `random` takes no seed."""
        if n_jobs is None or n_jobs == "auto":
            n_jobs = _configured_jobs() or (1 if n_jobs is None else -1)
        if not isinstance(n_jobs, Integral) or n_jobs == 0:
            raise OptionError(
                f"n_jobs must be a number of workers, or -1 for all, not {n_jobs!r}."
            )
        if progress not in (True, False, "auto"):
            raise OptionError(
                f"progress={progress!r} is not valid. Choose from True, False, 'auto'."
            )
        return cls(read_seed(rng) if random else 0, int(n_jobs), progress)

    def collect(self, job: Job) -> Any:
        """Run one job whose chunks are arrays, and join them."""
        return np.concatenate(self.run([job])[0])

    def run(self, jobs: Sequence[Job], unit: str = "draws") -> list[list[Any]]:
        """Return, for each job, the outputs of its chunks in order."""
        chunks = [(i, rows) for i, job in enumerate(jobs) for rows in job.ranges()]
        outputs: list[list[Any]] = [[] for _ in jobs]
        stream = self._outputs([(jobs[i], rows) for i, rows in chunks])
        total = sum(len(rows) for _, rows in chunks)
        with closing(stream), closing(Meter(self.progress, total, unit)) as meter:
            for (i, rows), output in zip(chunks, stream, strict=True):
                outputs[i].append(output)
                meter.advance(len(rows))
        return outputs

    def for_each(
        self,
        step: Callable[[Any, Runner], Any],
        items: Mapping[Any, Any],
        meter: Meter,
        share: float = 1.0,
    ) -> dict[Any, Any]:
        """Return ``step(item, runner)`` for each item, or the error that it raised.

        Workers share the items or, if those are few, the draws of each. Every item
        moves the meter on by `share`.
        """
        alone, whole = Runner(self.seed, nested=True), replace(self, progress=False)
        outer, inner = (alone, whole) if len(items) < FEW_ITEMS else (whole, alone)
        size, values = (
            min(len(items) // ITEMS_PER_JOB + 1, ITEMS_PER_JOB),
            [*items.values()],
        )
        jobs = [
            Job(partial(_take_steps, step, values[k : k + size], inner), 1, 1)
            for k in range(0, len(values), size)
        ]
        found = []
        with closing(outer._outputs([(job, range(1)) for job in jobs])) as stream:
            for outputs, warnings in stream:
                found += outputs
                meter.advance(share * len(outputs))
                for warning in warnings:
                    warn(*warning)
        return dict(zip(items, found, strict=True))

    def in_batches(
        self,
        step: Callable[[Sequence[Any], Runner], list[Any]],
        items: Sequence[Any],
        size: int,
        meter: Meter,
    ) -> list[Any]:
        """Do the same with a step that takes `size` items, and answers for each."""
        batches = {k: items[k : k + size] for k in range(0, len(items), size)}
        found = self.for_each(step, batches, meter, len(items) / len(batches))
        for output in found.values():
            if isinstance(output, Exception):
                raise output
        return [each for output in found.values() for each in output]

    def _outputs(self, chunks: list[tuple[Job, range]]) -> Generator[Any, None, None]:
        """Work alone, and hand over to joblib once the rest looks long."""
        hand_over = not self.nested and _backend_is_chosen()
        done = 0
        while done < len(chunks) and not hand_over:
            started = time.perf_counter()
            yield _run_chunk(chunks[done][0], self.seed, chunks[done][1])
            spent = time.perf_counter() - started - (0 if done else IMPORT_SECONDS)
            done += 1
            rest = spent * (len(chunks) - done)
            hand_over = self.n_jobs != 1 and rest > PARALLEL_AFTER_SECONDS
        if done < len(chunks):
            yield from self._parallel(chunks[done:])

    def _parallel(self, chunks: list[tuple[Job, range]]) -> Iterator[Any]:
        from joblib import Parallel, delayed
        from joblib.parallel import get_active_backend

        streams = get_active_backend()[0].supports_return_generator
        parallel = Parallel(self.n_jobs, return_as="generator" if streams else "list")
        yield from parallel(
            delayed(_run_chunk)(job, self.seed, rows) for job, rows in chunks
        )


def _take_steps(
    step: Callable[[Any, Runner], Any], items: list[Any], runner: Runner, *_: Any
) -> tuple[list[Any], Held]:
    # A warning given in a worker would not reach the user.
    with holding_warnings() as held:
        outputs = [attempt(step, item, runner) for item in items]
    return outputs, held


class Meter:
    """A progress bar. With "auto" it appears once a watched run has proved long."""

    def __init__(self, progress: Progress, total: int, unit: str) -> None:
        self.progress, self.total, self.unit = progress, total, unit
        self.done, self.started = 0.0, time.perf_counter()
        self.bar = _progress_bar(total, 0, unit) if progress is True else None

    def advance(self, amount: float) -> None:
        before, self.done = round(self.done), self.done + amount
        waited = time.perf_counter() - self.started
        if self.bar is not None:
            self.bar.update(round(self.done) - before)
        elif self.progress and waited > PROGRESS_AFTER_SECONDS and _is_watched():
            nearly_done = self.done > 0.8 * self.total and waited < 10
            if not nearly_done:
                self.bar = _progress_bar(self.total, round(self.done), self.unit)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def _is_watched() -> bool:
    """Whether a person would see a progress bar, rather than a log or a pipe."""
    return _in_notebook() or bool(getattr(sys.stderr, "isatty", bool)())


def _progress_bar(total: int, done: int, unit: str) -> Any:
    # tqdm.auto would warn in a notebook without ipywidgets.
    widgets = _in_notebook() and importlib.util.find_spec("ipywidgets")
    tqdm = importlib.import_module("tqdm.notebook" if widgets else "tqdm").tqdm
    return tqdm(total=total, initial=done, unit=f" {unit}", leave=False)
