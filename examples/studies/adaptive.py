"""How near AdaptiveTest comes to the power envelope, for the manual's page on it."""

import numpy as np
from common import VOLATILITY, publish, rates, run_parts, study

import volroot as vr
from volroot import simulation as sim


def envelope(options):
    volatility = {name: VOLATILITY[name] for name in ("late rise", "early fall")}
    volatility["early rise"] = sim.Shift(1, 5, at=0.1)
    tests = {"AdaptiveTest": sim.Procedure(vr.AdaptiveTest, lags=0, n_resamples=999)}
    designs = {k: sim.Design(volatility=v, c=7) for k, v in volatility.items()}
    table = rates(study(tests, designs, options, 3, 1000, 4000))
    count = 200 if options.quick else 100_000
    bounds = [
        vr.power_envelope(model, 7, n_replications=count, rng=3).loc[7, "envelope"]
        for model in volatility.values()
    ]
    table["envelope"] = np.round(100 * np.array(bounds), 1)
    publish(table, "adaptive_envelope", options)


if __name__ == "__main__":
    run_parts(__doc__, envelope)
