"""The scorecard's table of real records, whose answer is known.

The data are not shipped. The folder must hold ``fred_md_through_2024-02.csv``, as the
St. Louis Fed publishes it, and ``records/nature.csv``: series of the Time Series Data
Library, one a row, with a ``kind`` and with ``values`` between spaces.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from statsmodels.tsa.stattools import adfuller

import volroot as vr

TABLES = Path(__file__).resolve().parents[1] / "docs" / "tables"
# FRED-MD's codes for a series whose changes, or whose growth rates, are stationary.
DIFFERENCED, LOG_DIFFERENCED = 2, 5
CENTURY, TWELVE_YEARS = 100, 144


def stretches(values, length):
    """Return as many stretches as fit without overlapping, from the latest back."""
    count = len(values) // length
    return list(np.reshape(values[len(values) - count * length :], (count, length)))


def natural_records(folder):
    table = pd.read_csv(folder / "records" / "nature.csv")
    table["values"] = [np.array(text.split(), dtype=float) for text in table["values"]]
    return table.groupby("kind")["values"].agg(list)


def growth_rates(folder):
    """Return the last twelve years of each series' changes, unless it is often held."""
    table = pd.read_csv(folder / "fred_md_through_2024-02.csv", index_col=0)
    codes, levels = table.iloc[0], table.iloc[1:]
    changes = pd.concat(
        [
            levels.loc[:, codes == DIFFERENCED].diff(),
            np.log(levels.loc[:, codes == LOG_DIFFERENCED]).diff(),
        ],
        axis=1,
    )
    latest = (y.dropna().to_numpy()[-TWELVE_YEARS:] for _, y in changes.items())
    return [y for y in latest if np.count_nonzero(np.diff(y)) > len(y) / 2]


def kinds(folder):
    records = natural_records(folder)
    rings = records["tree rings"]
    # A short record, centred on its own mean, would sum to a bridge and not a walk.
    centred = (x - x.mean() for x in rings if len(x) >= 6 * CENTURY)
    return {
        "Rivers and rain": records["water"],
        "Tree rings, 100 years": [w for x in rings for w in stretches(x, CENTURY)],
        "Animal cycles, earthquakes and sunspots": records["cycle"],
        "US growth rates, 2012 to 2024": growth_rates(folder),
        "Summed tree rings: a unit root": [
            w.cumsum() for x in centred for w in stretches(x, CENTURY)
        ],
    }


def verdicts(y, seed):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = vr.diagnose(y, rng=seed, progress=False)
        return found.reject, found.reverts, adfuller(y)[1] <= 0.05


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--output", type=Path, default=TABLES)
    options = parser.parse_args()
    rows = {}
    for kind, series in kinds(options.folder).items():
        calls = (delayed(verdicts)(y, seed) for seed, y in enumerate(series))
        shares = np.mean(Parallel(options.jobs)(calls), axis=0)
        rows[kind] = [len(series), *np.rint(100 * shares).astype(int)]
    columns = ["series", "reverts", "or mostly", "adfuller"]
    table = pd.DataFrame.from_dict(rows, "index", columns=columns)
    print(table)
    table.to_csv(options.output / "scorecard_records.csv", lineterminator="\n")
