"""Boswijk (2005): Table 1, the paths of Figure 1 and the power of Figures 2-7.

The paper's two stochastic paths are unpublished, so ours are other draws from the
same processes. Its figures print no numbers to set ours beside.
"""

import math

import figures
import numpy as np
from common import arguments, published, report, seed_of

import volroot as vr
from volroot import simulation as sim

PAPER_COUNT = 10_000  # replications, from section 5
VOLATILITY = {
    "sigma1": sim.Shift(1, 5, at=0.9),
    "sigma2": sim.Shift(1, 5, at=0.1),
    "sigma3": sim.Stochastic(nu=10, c=10, seed=5),
    "sigma4": sim.Stochastic(nu=5, seed=5),
}
LEAST_SQUARES = vr.KernelVolatility(sides=1, criterion="least_squares")
DICKEY_FULLER = sim.Procedure(vr.ADFTest, trend="n", lags=0, method="asymptotic")


def adaptive(decay, length, method):
    volatility = LEAST_SQUARES
    if decay != "chosen":
        # At n = 250 a decay of 0.99 implies a window longer than the sample.
        window = min(round(-5 / math.log(float(decay))), length - 1)
        volatility = vr.KernelVolatility(sides=1, window=window)
    settings = {"trend": "n", "lags": 0, "statistic": "t", "volatility": volatility}
    return sim.Procedure(vr.AdaptiveTest, method=method, **settings)


def reproduce(cell):
    design, count = sim.Design(volatility=VOLATILITY[cell.design]), 2000
    count, seed = (40 if options.quick else count), seed_of(cell.design, cell.T)
    if cell.column == "mean decay":
        walks = design.simulate(cell.T, count // 4, rng=seed)
        decays = [100 * math.exp(-5 / LEAST_SQUARES.fit(y).window) for y in walks]
        return np.mean(decays), np.std(decays) / math.sqrt(len(decays)), len(decays)
    test = DICKEY_FULLER
    if cell.column != "DF":
        test = adaptive(cell.column, cell.T, "simulation")
    study = sim.run_study(
        test, design, cell.T, n_replications=count, rng=seed, n_jobs=options.jobs
    )
    return *(100 * study.loc[0, ["rejection_rate", "se"]]), count


def power_figures():
    count, grid = (200 if options.quick else 10_000), [2, 5, 10, 15, 20]
    run = {"n_replications": count, "rng": 0, "n_jobs": options.jobs}
    for number, (name, model) in enumerate(VOLATILITY.items(), 2):
        curves = sim.power_envelope(model, [0, *grid], **run)
        print(f"\nFigure {number}, {name}: asymptotic power, per cent")
        print((100 * curves).round(1).to_string())
        if options.figures:
            figures.save(
                sim.plot_envelope(curves), options.figures, f"boswijk_{number}"
            )
        designs = {c: sim.Design(volatility=model, c=c) for c in grid}
        for figure, length in [(6, 250), (7, 1000)][: 1 if options.quick else 2]:
            tests = {
                "adaptive": adaptive(0.95, length, "asymptotic"),
                "DF": DICKEY_FULLER,
            }
            study = sim.run_study(tests, designs, length, **run)
            print(f"Figure {figure}, {name}: size-adjusted power (standard error)")
            print(sim.paper_table(study, "size_adjusted_power", se=True).to_string())
            if options.figures:
                drawn = sim.plot_power(study, "size_adjusted_power")
                figures.add_envelope(drawn, curves["envelope"], length)
                figures.save(drawn, options.figures, f"boswijk_{figure}_{name}")


def family(column):
    return {"DF": "Dickey-Fuller", "mean decay": "mean decay"}.get(
        column, f"decay {column}"
    )


if __name__ == "__main__":
    options = arguments(__doc__, [1], figures=True)
    if options.figures:
        figures.save(figures.volatility_paths(VOLATILITY), options.figures, "boswijk_1")
    cells = published("boswijk", options)
    report(cells, reproduce, family, options, paper_count=PAPER_COUNT, rounding=0.5)
    power_figures()
