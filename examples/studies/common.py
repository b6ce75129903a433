"""What the studies share: their designs, their arguments and their output."""

import argparse
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import volroot as vr
from volroot import simulation as sim

TABLES = Path(__file__).resolve().parents[2] / "docs" / "tables"
GUARDS = Path(__file__).resolve().parents[1] / "guards.py"
VOLATILITY = {
    "constant": sim.Constant(),
    "late rise": sim.Shift(1, 5, at=0.9),
    "early fall": sim.Shift(5, 1, at=0.1),
    "stochastic": sim.Stochastic(nu=10, c=10, seed=5),
}
SHOCKS = {
    "normal": {},
    "t(5)": {"innovations": "t"},
    "GARCH": {},
    "AR(0.5)": {"ar": 0.5},
    "AR(-0.5)": {"ar": -0.5},
    "MA(0.5)": {"ma": 0.5},
    "MA(-0.5)": {"ma": -0.5},
    "skewed": {"innovations": "skewed", "df": 4},
}
MAIN = {
    "Likelihood ratio": vr.LikelihoodRatioTest,
    "Adaptive": vr.AdaptiveTest,
    "ADF": vr.ADFTest,
}
AGAINST_REVERSION = MAIN | {
    "Phillips-Perron": vr.PhillipsPerronTest,
    "Union": vr.UnionTest,
    "M": vr.MTest,
    "Time-transformed M": vr.TimeTransformedMTest,
    "Rescaled": vr.RescaledTest,
    "Variance ratio": vr.FractionalVarianceRatioTest,
}
RANDOM_ROOT = {
    "Random coefficient": vr.RandomCoefficientTest,
    "Stochastic unit root": vr.StochasticUnitRootTest,
}


def design(volatility="constant", shocks="normal", start="stationary", **fields):
    model = VOLATILITY[volatility]
    if shocks == "GARCH":
        model = model * sim.GARCH(0.1, 0.8)
    return sim.Design(volatility=model, start=start, **SHOCKS[shocks], **fields)


def arguments(description, parts=()):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--quick", action="store_true", help="few replications, no files"
    )
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--output", type=Path, default=TABLES)
    parser.add_argument("--tests", nargs="+", help="rows of the scorecard to redo")
    if parts:
        parser.add_argument(
            "--parts", nargs="+", choices=list(parts), default=list(parts)
        )
    return parser.parse_args()


def run_parts(description, *parts):
    parts = {part.__name__: part for part in parts}
    options = arguments(description, parts)
    for name in options.parts:
        parts[name](options)
        if not options.quick:
            script = f"studies/{Path(sys.argv[0]).name}"
            guard = [GUARDS, script, name, "--record", options.output]
            subprocess.run([sys.executable, *guard], check=True, capture_output=True)


def study(tests, designs, options, seed, length=100, count=2000, **settings):
    count = 2 if options.quick else count
    settings |= {"n_replications": count, "rng": seed, "n_jobs": options.jobs}
    return sim.run_study(tests, designs, length, **settings)


def daily_returns(data):
    """Blocks of the daily returns of one of arch's indices, as shocks."""
    return sim.Resampled(np.log(data.load()["Adj Close"]).diff(), 60)


def _quietly(outcome, design, seed):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vr.SeasonalityWarning)
        return outcome(design, seed)


def repeated(outcome, designs, options, count=1000):
    """Return the mean, in per cent, of each entry of ``outcome(design, seed)``."""
    rows, seeds = {}, range(2 if options.quick else count)
    for name, each in designs.items():
        outcomes = Parallel(options.jobs)(
            delayed(_quietly)(outcome, each, seed) for seed in seeds
        )
        rows[name] = (100 * pd.DataFrame(outcomes).mean()).round(1)
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("design")


def rates(study):
    """Return rejection rates in per cent, designs down and tests across."""
    table = sim.paper_table(study)
    return table.droplevel("T") if study["T"].nunique() == 1 else table


def publish(table, name, options):
    """Print a table, and save it for the manual unless the run is a quick one."""
    print(f"\n{name}\n{table.to_string()}", flush=True)
    if not options.quick:
        table.to_csv(options.output / f"{name}.csv", lineterminator="\n")


def publish_levels(found, name, options, columns="test"):
    for level, suffix in [(0.05, "size"), (0.01, "small_level")]:
        rows = found[found["alpha"] == level]
        table = rows.pivot(index="design", columns=columns, values="rejection_rate")
        table = table.loc[rows["design"].unique(), rows[columns].unique()]
        publish((100 * table).round(1), f"{name}_{suffix}", options)


def publish_rows(table, name, options):
    """Publish a table of which only the rows in ``--tests`` may have been run."""
    if options.tests and not options.quick:
        old = pd.read_csv(options.output / f"{name}.csv", index_col=0)
        order = old.index.union(table.index, sort=False)
        table = pd.concat([old.drop(table.index, errors="ignore"), table]).loc[order]
    publish(table, name, options)


def chosen(tests, options):
    """A rate does not depend on the rest of a study, so rows can be run alone."""
    return {k: v for k, v in tests.items() if k in (options.tests or tests)}
