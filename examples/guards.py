"""Fingerprints that show whether a table of the manual comes from today's code.

A fingerprint sums up the p-values and statistics of a script's quick mode, which makes
a few replications of every cell from the seeds of the full run. A script records it
when it writes its tables, and ``pytest -m table_guard`` makes it again.
"""

import argparse
import contextlib
import functools
import io
import json
import runpy
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import volroot as vr
from volroot import simulation as sim

EXAMPLES = Path(__file__).resolve().parent
TOLERANCE = 1e-3
# A study returns decisions only. Those at many levels stand in for its p-values.
LEVELS = [round(0.115 + 0.02 * step, 3) for step in range(40)]


def watched_study(figures, run_study):
    def run(*arguments, alpha=0.05, **settings):
        asked = np.ravel(alpha).tolist()
        study = run_study(*arguments, alpha=asked + LEVELS, **settings)
        figures.extend(study["rejection_rate"])
        study = study[study["alpha"].isin(asked)].reset_index(drop=True)
        return study if np.ndim(alpha) else study.drop(columns="alpha")

    return run


def watched(figures, function, read):
    @functools.wraps(function)
    def run(*arguments, **settings):
        found = function(*arguments, **settings)
        figures.extend(np.ravel(read(found)))
        return found

    return run


def fingerprint(script, part):
    """Run one part of a study, or a whole replication, in quick mode."""
    figures = []
    readers = [
        (sim, "simulate_statistics", lambda found: found),
        (vr, "power_envelope", lambda found: found["envelope"]),
        (vr.HypothesisTest, "fit", lambda found: [found.statistic, found.pvalue]),
        (vr.Persistence, "fit", lambda found: found.conf_int(0.1)),
        (vr.MultipleTest, "fit", lambda found: found.table["pvalue"]),
    ]
    path = EXAMPLES / script
    command = [
        str(path),
        "--quick",
        "--jobs",
        "1",
        *(["--parts", part] if part else []),
    ]
    with contextlib.ExitStack() as stack:
        for owner, name, read in readers:
            spy = watched(figures, getattr(owner, name), read)
            stack.enter_context(mock.patch.object(owner, name, spy))
        study = watched_study(figures, sim.run_study)
        stack.enter_context(mock.patch.object(sim, "run_study", study))
        stack.enter_context(mock.patch.object(sys, "argv", command))
        stack.enter_context(
            mock.patch.object(sys, "path", [str(path.parent), *sys.path])
        )
        printed = stack.enter_context(contextlib.redirect_stdout(io.StringIO()))
        runpy.run_path(str(path), run_name="__main__")
    if not figures:
        # Nothing was fitted, so the rates that it prints are all there is.
        figures = pd.to_numeric(printed.getvalue().split(), errors="coerce")
    bounded = np.arctan(np.nan_to_num(np.asarray(figures, dtype=float)))
    # Unequal weights keep changes from cancelling.
    return round(float(bounded @ (2 + np.cos(np.arange(len(bounded))))), 4)


def record(folder, script, found, defer):
    """Keep the fingerprints of new tables, or of code that has outrun its tables."""
    files = [folder / name for name in ("guards.json", "awaiting_rerun.json")]
    guards, awaiting = (json.loads(f.read_text()) if f.exists() else {} for f in files)
    for part, value in found.items():
        awaiting.setdefault(script, {}).pop(part, None)
        if not defer:
            guards.setdefault(script, {})[part] = value
        elif abs(value - guards[script][part]) > TOLERANCE:
            awaiting[script][part] = value
    for file, entries in zip(files, (guards, awaiting), strict=True):
        kept = {name: parts for name, parts in entries.items() if parts}
        file.write_text(json.dumps(kept, indent=2, sort_keys=True) + "\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("script", help="such as studies/scorecard.py")
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--record", type=Path, help="the folder of the tables")
    parser.add_argument(
        "--defer", action="store_true", help="list moved parts as awaiting a rerun"
    )
    options = parser.parse_args()
    found = {part: fingerprint(options.script, part) for part in options.parts or [""]}
    print(json.dumps(found))
    if options.record:
        record(options.record, options.script, found, options.defer)
