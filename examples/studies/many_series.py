"""Error control by MultipleTest under a common factor and a break in variance."""

import numpy as np
import pandas as pd
from common import arguments, publish
from joblib import Parallel, delayed

import volroot as vr
from volroot import simulation as sim
from volroot.inference import multiplicity

SERIES, LENGTH = 8, 100


def panel(seed, stationary, ar):
    """Shocks are half a common factor; their standard deviation falls from 4 to 1."""
    design = sim.Design(volatility=sim.Shift(4, 1, at=0.2), ar=ar)
    factor, *own = np.diff(design.simulate(LENGTH, SERIES + 1, rng=seed))
    roots = np.where(np.arange(SERIES) < stationary, 0.8, 1.0)
    y = np.zeros((LENGTH + 1, SERIES))
    for t, shocks in enumerate((factor + own).T):
        y[t + 1] = roots * y[t] + shocks
    return y


def replicate(seed, stationary, ar):
    test = vr.MultipleTest(panel(seed, stationary, ar))
    result = test.fit(n_resamples=499, rng=seed, progress=False)
    # One set of draws serves every correction.
    fits = result.results.values()
    joint = np.column_stack(
        [np.r_[fit.statistic, fit.null_distribution] for fit in fits]
    )
    found = {
        "fdr_bh": result.table["reject"].to_numpy(),
        "romano_wolf": multiplicity.step_down(joint) <= 0.05,
        "sqt": multiplicity.step_down(joint, [0.25, 0.5, 0.75]) <= 0.05,
    }
    false = {name: rejected[stationary:].sum() for name, rejected in found.items()}
    return {
        "FDR, fdr_bh": false["fdr_bh"] / max(found["fdr_bh"].sum(), 1),
        "FWER, romano_wolf": false["romano_wolf"] > 0,
        "too many, sqt": found["sqt"].sum() > stationary,
        "panel test rejects": result.panel_pvalue <= 0.05,
        "found, fdr_bh": found["fdr_bh"][:stationary].mean() if stationary else np.nan,
    }


if __name__ == "__main__":
    options = arguments(__doc__)
    count, rows = (3 if options.quick else 500), {}
    for stationary, ar in [(0, ()), (0, 0.5), (0, -0.5), (4, ())]:
        outcomes = Parallel(options.jobs)(
            delayed(replicate)(seed, stationary, ar) for seed in range(count)
        )
        shocks = f"AR({ar})" if ar else "independent"
        label = f"{stationary} of {SERIES} stationary, {shocks}"
        rows[label] = 100 * pd.DataFrame(outcomes).mean()
    publish(pd.DataFrame(rows).T.round(1).rename_axis("design"), "many_series", options)
