"""Turn off each switch and calibration in turn, and see whether any rate changes.

Every series is run twice from one seed, so a change is judged by McNemar's ratio of the
series whose answers differ. A switch is told from its absence at a ratio of three. The
design that it is meant for comes first. The others are then run in rounds, until one
tells it. The real records, in the folder of ``records.py``, come last.
"""

import argparse
import contextlib
import functools
import math
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from cases import cases_of
from joblib import Parallel, delayed
from tuned import families, switches

from volroot import VolrootError

TABLE = Path(__file__).resolve().parents[2] / "docs" / "tables" / "switches.csv"
CLEAR = 3.0
# The series in all after each round, and the ratio that a design needs to go on.
ROUNDS = {20: 0.0, 100: 1.0, 400: 1.5, 1000: math.inf}
OWN_ROUNDS = (20, 50, 100, 200, 400, 700, 1000)
FAMILIES = families()


@contextlib.contextmanager
def turned_off(switch):
    name, field = switch.split(".")
    with mock.patch.dict(vars(FAMILIES[name]), {field: switches()[switch]}):
        yield


def answers(case, seed):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return case.answers(seed)
        except VolrootError:
            return {"is refused": True}


@functools.cache
def usual(case, seed):
    """Return the answers with every switch on, and the numbers that were read."""
    names, read = {id(each): name for name, each in FAMILIES.items()}, set()

    def reading(family, field):
        read.add(f"{names[id(family)]}.{field}")
        return object.__getattribute__(family, field)

    with contextlib.ExitStack() as stack:
        for each in FAMILIES.values():
            spy = mock.patch.object(type(each), "__getattribute__", reading)
            stack.enter_context(spy)
        return answers(case, seed), read


class Comparison:
    """The answers of one case, with a switch on and off."""

    def __init__(self, switch, case):
        self.switch, self.case, self.on, self.off = switch, case, [], []

    def extend(self, total):
        seeds = range(len(self.on), min(total, self.case.count))
        found = [usual(self.case, seed) for seed in seeds]
        self.on += [each for each, _ in found]
        with turned_off(self.switch):
            self.off += [
                answers(self.case, seed) if self.switch in read else each
                for seed, (each, read) in zip(seeds, found, strict=True)
            ]

    def tables(self):
        """Return the answers on and off. A series that is refused gets no others."""
        both = pd.DataFrame(self.on + self.off, dtype=float).fillna(0)
        return both[: len(self.on)], both[len(self.on) :].reset_index(drop=True)

    @property
    def ratios(self):
        on, off = self.tables()
        gaps = on - off
        return gaps.sum().abs() / np.sqrt(np.maximum(gaps.abs().sum(), 1))

    @property
    def ratio(self):
        return self.ratios.max() if self.on else 0.0

    def row(self):
        answer = self.ratios.idxmax()
        on, off = (100 * table[answer].mean() for table in self.tables())
        rates = {"on": round(on, 1), "off": round(off, 1)}
        names = {"design": self.case.name, "answer": answer, "series": len(self.on)}
        return names | rates | {"ratio": round(self.ratio, 1)}


def compare(switch, folder, others):
    """Return the row of the case that tells the switch from its absence best."""
    made = [Comparison(switch, case) for case in cases_of(switch, folder)]
    for total in OWN_ROUNDS:
        made[0].extend(total)
        if made[0].ratio >= CLEAR or (total >= 400 and made[0].ratio < 1):
            break
    if made[0].ratio >= CLEAR or not others:
        return switch, made[0].row()
    simulated = [each for each in made if not each.case.is_real]
    for total, needed in ROUNDS.items():
        for each in sorted(simulated, key=lambda each: -each.ratio):
            each.extend(total)
            if each.ratio >= CLEAR:
                return switch, each.row()
        simulated = [each for each in simulated if each.ratio >= needed]
    for each in made:
        if each.case.is_real:
            each.extend(each.case.count)
    return switch, max(made, key=lambda each: each.ratio).row()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="of the real records")
    parser.add_argument("--switches", nargs="+", default=[""], help="their prefixes")
    parser.add_argument("--own", action="store_true", help="only its own design")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--output", type=Path, default=TABLE)
    options = parser.parse_args()
    from run import compare  # By this name each worker keeps its cache.

    rows = {}
    if options.output.exists():
        rows = pd.read_csv(options.output, index_col=0).to_dict("index")
    chosen = [k for k in switches() if k.startswith(tuple(options.switches))]
    calls = (
        delayed(compare)(switch, options.folder, not options.own) for switch in chosen
    )
    for switch, row in Parallel(options.jobs, return_as="generator_unordered")(calls):
        print(switch, *row.values(), sep=" | ", flush=True)
        rows[switch] = row
        table = pd.DataFrame.from_dict(rows, "index").rename_axis("switch")
        table = table.loc[[k for k in switches() if k in rows]]
        table.to_csv(options.output, lineterminator="\n")
