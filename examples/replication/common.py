"""What the replication scripts share.

The files under ``published`` hold the figures printed in each paper, with rates in
per cent.
"""

import argparse
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pandas as pd

from volroot import simulation as sim

HERE = Path(__file__).resolve().parent


def arguments(description, tables, *, data=None, figures=False):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="small samples, few draws")
    parser.add_argument("--tables", nargs="*", type=int, choices=tables, default=tables)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--save", type=Path, help="CSV file for the agreement by table")
    if data:
        parser.add_argument("--data", type=Path, help=f"CSV of dates and {data}")
    if figures:
        parser.add_argument("--figures", type=Path, help="folder for the figures")
    return parser.parse_args()


def published(name, options, keys=3):
    """Return a row per printed figure in the tables that were asked for.

    A file has a column "paper", or a column for each figure after its first `keys`.
    """
    cells = pd.read_csv(HERE / "published" / f"{name}.csv", keep_default_na=False)
    if "paper" not in cells:
        cells = cells.melt(list(cells)[:keys], var_name="column", value_name="paper")
    cells = cells[cells["table"].isin(options.tables)]
    if options.quick:
        size = cells["T" if "T" in cells else "n"]
        cells = cells[size == size[size >= 100].min()]
    return cells.sort_values("table", kind="stable")


def read_series(path):
    """Return the last column of a CSV file whose first holds the dates."""
    return pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, -1]


def seed_of(*labels):
    """Give each cell a seed of its own, whichever others are run."""
    return zlib.crc32(repr(labels).encode())


def draws(procedure, design, length, count, jobs):
    seed = seed_of(design, length, count)
    return sim.simulate_statistics(
        procedure, design, length, n_replications=count, rng=seed, n_jobs=jobs
    )


def point(values, level):
    """Return a quantile, and the quantiles one standard error below and above."""
    error = np.sqrt(level * (1 - level) / len(values))
    return np.quantile(values, [level, level - error, level + error])


def rejection(values, null, upper):
    """Return the per cent of values beyond the null's 5% point, and its error."""
    sign = -1 if upper else 1
    # A failed replication does not reject. As a NaN it would void the quantile.
    null = np.nan_to_num(sign * null, nan=np.inf)
    rate, low, high = (np.mean(sign * values < x) for x in point(null, 0.05))
    error = np.hypot(np.sqrt(rate * (1 - rate) / len(values)), (high - low) / 2)
    return 100 * rate, 100 * error


def joint_error(se, count, paper_count):
    """Return the standard error of the gap between our figure and the paper's.

    The paper's own error is ours, scaled to the paper's number of replications.
    """
    return se * np.sqrt(1 + count / paper_count)


def report(cells, reproduce, group, options, *, paper_count, rounding=0.05):
    """Print each figure beside ours, then how well each group of figures agrees.

    `reproduce` returns our figure, its standard error and its number of replications.
    A figure agrees if it is within its rounding and three joint standard errors.
    """
    if cells.empty:
        return
    keys = [name for name in cells if name not in ("table", "column", "paper")]
    ours, se, count = np.transpose([reproduce(cell) for cell in cells.itertuples()])
    gap = (cells["paper"] - ours).abs()
    allowed = 3 * joint_error(se, count, paper_count) + (
        rounding(cells) if callable(rounding) else rounding
    )
    cells = cells.assign(ours=ours, se=se, agrees=gap <= allowed)
    for table, rows in cells.groupby("table"):
        text = [
            f"{r.paper:g} / {r.ours:.4g} ({r.se:.2g}){' ' if r.agrees else '*'}"
            for r in rows.itertuples()
        ]
        shown = rows.assign(text=text).pivot_table(
            "text", keys, "column", aggfunc="first", sort=False
        )
        print(f"\nTable {table}: paper / ours (standard error), * if they disagree")
        with pd.option_context(
            "display.width", 110, "display.max_columns", None, "display.max_rows", None
        ):
            print(shown)
    labels = [cells["table"], cells["column"].map(group).rename("columns")]
    agreement = (
        cells.assign(gap=gap)
        .groupby(labels)
        .agg(
            figures=("gap", "size"),
            agree=("agrees", "sum"),
            **{"median gap": ("gap", "median"), "largest gap": ("gap", "max")},
        )
        .round(2)
    )
    print(f"\nAgreement\n{agreement.to_string()}")
    if options.save:
        agreement.to_csv(options.save, lineterminator="\n")
    if options.save and not options.quick:
        script = f"replication/{Path(sys.argv[0]).name}"
        guard = [HERE.parent / "guards.py", script, "--record", options.save.parent]
        subprocess.run([sys.executable, *guard], check=True, capture_output=True)
