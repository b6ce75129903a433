"""Error control by MultipleTest when a common factor leads some of the columns."""

import warnings

import numpy as np
import pandas as pd
from common import publish, run_parts
from joblib import Parallel, delayed
from scipy.signal import lfilter

import volroot as vr
from volroot import simulation as sim
from volroot.inference import multiplicity

LENGTH, RUN_IN = 100, 50


def panel(seed, count, stationary=0, **shocks):
    """Half of each shock's variance is a factor, which arrives 0, 1 or 2 dates late."""
    rng, dates = np.random.default_rng(seed), LENGTH + RUN_IN + 1
    factor, own = rng.standard_normal(dates + 2), rng.standard_normal((count, dates))
    e = own + [factor[2 - k % 3 :][:dates] for k in range(count)]
    e[:, RUN_IN + 1 :] *= shocks.get("volatility", sim.Constant()).path(LENGTH)
    u = lfilter([1, shocks.get("ma", 0)], [1, -shocks.get("ar", 0)], e)
    roots = np.where(np.arange(count) < stationary, 0.8, 1.0)
    return np.transpose(
        [lfilter([1], [1, -r], x) for r, x in zip(roots, u, strict=True)]
    )[RUN_IN:]


def replicate(seed, trend, correction, n_resamples, count, stationary=0, **shocks):
    y = panel(seed, count, stationary, **shocks)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vr.SeasonalityWarning)
        test = vr.MultipleTest(y, trend=trend, correction=correction)
    result = test.fit(n_resamples=n_resamples, rng=seed, progress=False)
    # One set of draws serves every correction. Large values of LR are extreme.
    fits = result.results.values()
    shared = min(fit.n_resamples for fit in fits)
    joint = -np.column_stack(
        [np.r_[f.statistic, f.null_distribution[:shared]] for f in fits]
    )
    found = multiplicity.adjust(result.table["pvalue"].to_numpy(), "fdr_bh") <= 0.05
    step_down = multiplicity.step_down(joint) <= 0.05
    too_many = len(result.rejected) > stationary if correction == "sqt" else np.nan
    return {
        "false discovery rate": found[stationary:].sum() / max(found.sum(), 1),
        "Romano-Wolf errs": step_down[stationary:].any(),
        "quantile test errs": too_many,
        "panel test rejects": result.panel_pvalue <= 0.05,
        "stationary series found": found[:stationary].mean() if stationary else np.nan,
    }


FALL = sim.Shift(1, 0.25, at=0.2)
DESIGNS = {
    "20 unit roots, MA(-0.5), trend": (2000, ("ct", "fdr_bh", 399, 20), {"ma": -0.5}),
    "8 unit roots, AR(0.5), fall": (
        500,
        ("c", "sqt", 199, 8),
        {"ar": 0.5, "volatility": FALL},
    ),
    "4 of 8 stationary, fall": (500, ("c", "sqt", 199, 8, 4), {"volatility": FALL}),
    "60 of 120 stationary, fall": (
        100,
        ("c", "fdr_bh", None, 120, 60),
        {"volatility": FALL},
    ),
}


def error_rates(options):
    rows = {}
    for label, (count, settings, shocks) in DESIGNS.items():
        count = 1 if options.quick else count
        outcomes = Parallel(options.jobs)(
            delayed(replicate)(seed, *settings, **shocks) for seed in range(count)
        )
        rates = (100 * pd.DataFrame(outcomes, dtype=float).mean()).round(1)
        rows[label] = {"replications": count, **rates}
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("design")
    publish(table, "many_series", options)


if __name__ == "__main__":
    run_parts(__doc__, error_rates)
