"""The scorecard: size and power of every test at its defaults, as a manual page.

About half an hour on two cores.
"""

import warnings

import pandas as pd
from common import TABLES, VOLATILITY, arguments, design
from statsmodels.tsa.stattools import adfuller

import volroot as vr
from volroot import simulation as sim

SIZES = [50, 100, 250]
SIZE_REPLICATIONS, POWER_REPLICATIONS = 1000, 250
OTHER_SHOCKS = ["AR(0.5)", "MA(-0.5)", "t(5)", "skewed"]
CELLS = [(volatility, "normal") for volatility in VOLATILITY] + [
    (volatility, shocks)
    for shocks in OTHER_SHOCKS
    for volatility in ("constant", "early fall")
]


def statsmodels_adfuller(y):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return adfuller(y)[1]


LIBRARY = {
    "Adapt": vr.AdaptiveTest,
    "Union": vr.UnionTest,
    "ADF": vr.ADFTest,
    "M": vr.MTest,
    "TT-M": vr.TimeTransformedMTest,
    "Resc": vr.RescaledTest,
    "FVR": vr.FractionalVarianceRatioTest,
    "RC": vr.RandomCoefficientTest,
    "SUR": vr.StochasticUnitRootTest,
    "Vol": vr.StationaryVolatilityTest,
}
PAGE = """\
.. Written by examples/studies/scorecard.py; edit that script, not this page.

Scorecard
=========

Rejection rates in per cent at the 5% level, for every test at its defaults (so with
a constant) and for statsmodels' ``adfuller`` at its own. Run
``python examples/studies/scorecard.py`` to make this page again.

{legend}

The volatility designs are those of :doc:`tests/adaptive`. "skewed" is a centred
chi-square(4). Size rests on {size_count} replications of 99 draws each (standard error
{size_error:.1f} at 5%), and power on {power_count} of 199
(standard error at most {power_error:.1f}).

Size
----

Bold marks a rate outside 3.5-6.5%; an exact test lands there in about one cell in 40 by
chance. Vol has its own null, which holds only in the rows with constant volatility.

{size}
Power
-----

The root is 1 - 7/T and the series starts at its mean. Rates are not size-adjusted,
so a test that is oversized in a row is flattered in it. SUR and Vol test other
hypotheses; their power against a root of mean 1 and variance 0.01 is in the last
row (Vol's against changing volatility is in the tables above).

{power}
.. include:: scorecard_reading.inc
"""


def run(designs, count, n_resamples, seed, options):
    tests = {"adfuller": statsmodels_adfuller}
    tests |= {k: sim.Procedure(v, n_resamples=n_resamples) for k, v in LIBRARY.items()}
    study = sim.run_study(
        tests,
        designs,
        SIZES[:1] if options.quick else SIZES,
        n_replications=count,
        rng=seed,
        n_jobs=options.jobs,
    )
    return sim.paper_table(study)


def as_rst(table, mark):
    def cell(label, test, rate):
        judged = mark and (test != "Vol" or label.startswith("constant"))
        text = f"{rate:.1f}" if mark else f"{rate:.0f}"
        return f"**{text}**" if judged and not 3.5 <= rate <= 6.5 else text

    parts = []
    for length, rows in table.groupby("T"):
        lines = [
            f".. csv-table:: T = {length}",
            f"   :header: design,{','.join(table.columns)}",
            "",
        ]
        for (label, _), row in rows.iterrows():
            lines.append(
                f'   "{label}",' + ",".join(cell(label, *item) for item in row.items())
            )
        parts.append("\n".join(lines) + "\n")
    return "\n".join(parts)


def main():
    options = arguments(__doc__, output=TABLES.parent)
    counts = (3, 3) if options.quick else (SIZE_REPLICATIONS, POWER_REPLICATIONS)
    null = {f"{v}, {s}": design(v, s) for v, s in CELLS}
    near = {f"{v}, {s}": design(v, s, c=7) for v, s in CELLS}
    near["random root"] = sim.Design(omega2=0.01)
    size = run(null, counts[0], 99, 1, options)
    print(size.to_string(), flush=True)
    power = run(near, counts[1], 199, 2, options)
    print(power.to_string())
    legend = pd.Series(
        {k: f":class:`~volroot.{v.__name__}`" for k, v in LIBRARY.items()}
    )
    page = PAGE.format(
        legend=";\n".join(legend.index + " is " + legend) + ".",
        size_count=f"{counts[0]:,}",
        size_error=100 * (0.05 * 0.95 / counts[0]) ** 0.5,
        power_count=counts[1],
        power_error=50 / counts[1] ** 0.5,
        size=as_rst(size, mark=True),
        power=as_rst(power, mark=False),
    )
    if not options.quick:
        (options.output / "scorecard.rst").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
