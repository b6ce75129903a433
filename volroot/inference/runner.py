"""The one draw runner: bounded chunks, a seed for each, any joblib backend."""

from __future__ import annotations

import importlib.util
import sys
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Literal

import numpy as np

from volroot.exceptions import OptionError
from volroot.options import check_integer

Progress = bool | Literal["auto"]
Jobs = int | Literal["auto"] | None

# Chunk sizes decide which random numbers a draw gets, so changing this changes
# every seeded result.
CHUNK_ELEMENTS = 2**19
BUFFER_ELEMENTS = 512
# Starting workers takes a second or two; shorter jobs are quicker without.
PARALLEL_AFTER_SECONDS = 4.0
# The first chunk may spend this long on imports, which says nothing of the rest.
IMPORT_SECONDS = 1.0
PROGRESS_AFTER_SECONDS = 2.0


def read_seed(rng: Any) -> int:
    """Return the integer that seeds a run, for any ``rng`` of SPEC 7."""
    if isinstance(rng, Integral):
        return check_integer("rng", rng, 0)
    try:
        return int(np.random.default_rng(rng).integers(2**63))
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

    Jobs with the same `stream` and `chunk` get the same random numbers.
    """

    task: Callable[[np.random.Generator, range], Any]
    count: int
    chunk: int
    stream: tuple[int, ...] = ()

    def ranges(self) -> list[range]:
        starts = range(0, self.count, self.chunk)
        return [range(start, min(start + self.chunk, self.count)) for start in starts]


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
        total, done = sum(job.count for job in jobs), 0
        outputs: list[list[Any]] = [[] for _ in jobs]
        stream = self._outputs([(jobs[i], rows) for i, rows in chunks])
        started, bar = time.perf_counter(), None
        try:
            if self.progress is True:
                bar = _progress_bar(total, 0, unit)
            for (i, rows), output in zip(chunks, stream, strict=True):
                outputs[i].append(output)
                done += len(rows)
                waited = time.perf_counter() - started
                if bar is not None:
                    bar.update(len(rows))
                elif (
                    self.progress and waited > PROGRESS_AFTER_SECONDS and _is_watched()
                ):
                    nearly_done = done > 0.8 * total and waited < 10
                    bar = None if nearly_done else _progress_bar(total, done, unit)
        finally:
            if bar is not None:
                bar.close()
            stream.close()
        return outputs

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
