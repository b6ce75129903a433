"""The study's cases: designs of the manual, and the data that each remedy is for."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from purposes import PURPOSES
from records import real_series
from scipy.stats import linregress
from series import (
    DAILY,
    FALL,
    RISE,
    STOCHASTIC,
    annual,
    beside,
    crash,
    held,
    noise,
    of,
    plus,
    ramp,
    replaced,
    series,
    slope,
    spikes,
    step,
    summed,
    wave,
)

import volroot as vr
from volroot import simulation as sim

# isort: split
import causality
import cointegration
import error_correction
import shapes


@dataclass(frozen=True, eq=False)
class Case:
    """`count` data sets, and what a `judge` answers of each with yes or no."""

    name: str
    make: Callable
    judge: Callable
    count: int = 1000
    is_real: bool = False

    def answers(self, seed):
        y = self.make(seed if self.is_real else np.random.default_rng(seed))
        return self.judge(y, {"n_resamples": 99, "rng": seed, "progress": False})


def rejects(test, **options):
    def judge(y, draws):
        found = test(y, **options).fit(**draws)
        return {"rejects": found.pvalue <= 0.05, "rejects at 1%": found.pvalue <= 0.01}

    return judge


def any_shape(y, draws):
    found = vr.LikelihoodRatioTest(y, trend="auto").fit(**draws)
    return {"rejects": found.pvalue <= 0.05, "names a shift": "shift" in found.shape}


def counted(dates):
    return {f"finds {k} or more": len(dates) >= k for k in (1, 2, 3, 4)}


def breaks(y, draws, **options):
    found = vr.MeanBreakTest(y, **options).fit(**draws)
    return counted(found.break_dates) | {"finds a jump": len(found.jumps) > 0}


def trend(y, draws):
    found = vr.TrendRegression(y).fit()
    width = np.ptp(found.conf_int().loc["trend"].to_numpy())
    least_squares = 2 * 1.96 * linregress(np.arange(len(y)), y).stderr
    return {
        "finds a slope": found.pvalues["trend"] <= 0.05,
        "is twice as wide as least squares": width > 2 * least_squares,
    }


def missed_breaks(y, draws):
    missed = vr.TrendRegression(y).fit().missed_break
    return counted(missed.dates if missed else ())


def persistence(y, draws):
    low, high = vr.Persistence(y).fit(**draws).conf_int(0.1)
    return {"leaves out 0.8": not low <= 0.8 <= high}


def diagnosis(y, draws):
    found = vr.diagnose(y, **draws)
    drifts = found.drift is not None and found.drift.is_clear
    answers = {k: found.outcome == k for k in ("reverts", "mostly reverts", "wanders")}
    answers |= {f"names a {k}": k in found.shape for k in ("trend", "shift", "bend")}
    return answers | {
        "says that it drifts": drifts,
        "says that the drift changed": drifts and len(found.drift.changes) > 1,
        "names three breaks": len(found.break_dates) == 3,
        "dates the volatility early": _is_early(found),
        "spends time on a narrower null": found.narrower_test is not None,
    }


def _is_early(found):
    date = found.volatility_break_date
    return isinstance(date, int) and date < found.decisive_results.nobs / 2


def orders(y, draws, **options):
    found = vr.integration_order(y, **draws, **options)
    d, seasonal = found.order.iloc[0], found.seasonal_order.iloc[0]
    return {"d is 0": d == 0, "d is 2": d == 2, "D is 1": seasonal == 1}


def loadings(y, draws):
    ends = vr.JohansenTest(y).fit(**draws).with_rank(1).conf_int(of="loadings")
    return {"leaves out zero": not ends.loc[1, "lower"] <= 0 <= ends.loc[1, "upper"]}


def responses(design):
    truth = cointegration.true_responses(design, 99)[1, 0, 0]

    def judge(y, draws):
        bands = vr.JohansenTest(y).fit(**draws).with_rank(1).impulse_interval(1, 0.1)
        return {"covers": bands["lower", 0, 0][1] <= truth <= bands["upper", 0, 0][1]}

    return judge, {"related": of(design, 100)}, []


def pooled_long_run(y, draws):
    found = vr.ErrorCorrectionTest(y).fit(**draws)
    return {"covers": error_correction.covers(found)}


def economies(units=40, n=30, **fields):
    return error_correction.Economies(units=units, n=n, **fields)


def system(n=100, **fields):
    return of(sim.SystemDesign(**fields), n)


def panel(width=12, n=50, **fields):
    return of(sim.PanelDesign(width=width, **{"factor": 0.5, **fields}), n)


def seasonal(n=120, period=4, **fields):
    return of(sim.SeasonalDesign(period=period, start="stationary", **fields), n)


def bubble(rng):
    y = np.full(100, 50.0)
    for t, shock in enumerate(rng.standard_normal(99)):
        y[t + 1] = (1.03 if 50 <= t < 70 else 1) * y[t] + shock
    return y


def late_events(rng):
    """Four events, each of which moves the first series four dates later."""
    y = rng.standard_normal((200, 2))
    y[:, 1] = np.isin(np.arange(200), 10 * rng.permutation(18)[:4] + 5)
    y[4:, 0] += 30 * y[:-4, 1]
    return y


def large_events(rng):
    """Twelve events stand out of the second series, and only they move the first."""
    y, events = rng.standard_normal((300, 2)), 15 * (rng.permutation(300) < 12)
    y[:, 1] += events
    y[1:, 0] += 0.1 * events[:-1]
    return y


def tight_pair(rng):
    spread = series(spikes(100, 50), root=0.7)
    return 100 * series()(rng)[:, None] + beside(noise(), spread)(rng)


def jumpy(rng):
    return np.cumsum(rng.standard_normal(400) * np.where(rng.random(400) < 0.06, 25, 1))


def half_averaged(rng):
    y = panel(factor=0.9)(rng)
    return np.hstack([y[1:, :6], (y[1:, 6:] + y[:-1, 6:]) / 2])


def spiky_units(rng):
    return panel(root=0.9)(rng) + 30 * (rng.random((50, 12)) < 0.1)


def unchanged_at_first(rng):
    y = series(volatility=sim.Shift(1, 4, at=0.7))(rng)
    return np.r_[np.full(7, y[7]), y[7:]]


def causal(make, **fields):
    return lambda rng: make(rng, **fields)[:, :2]


def skewed(*paths, **fields):
    return series(*paths, innovations="skewed", df=4, **fields)


SCORECARD = {
    "walk": series(),
    "walk, early fall": series(volatility=FALL),
    "walk, late rise": series(volatility=RISE),
    "walk, stochastic volatility": series(volatility=STOCHASTIC),
    "walk, AR(0.5)": series(ar=0.5),
    "walk, MA(-0.5)": series(ma=-0.5),
    "walk, slow dip": series(crash(-20, 50, 0.9)),
    "walk, skewed, early fall": skewed(volatility=FALL),
    "root 0.93": series(root=0.93),
    "root 0.93, stochastic volatility": series(root=0.93, volatility=STOCHASTIC),
    "root 0.85": series(root=0.85),
    "root 0.7": series(root=0.7),
    "white noise": noise(),
}
RATIO = {
    "root 0.7, a spike of 30": series(spikes(30, 50), root=0.7),
    "walk, AR(0.9)": series(ar=0.9),
    "I(2)": summed(series()),
    "root 0.9, AR(0.8)": series(root=0.9, ar=0.8),
    "walk of 400, skewed": skewed(n=400),
    "root 0.985 in 400, daily returns": series(n=400, root=0.985, innovations=DAILY),
    "root 0.99 in 400, early fall": series(n=400, root=0.99, volatility=FALL),
    "root 0.985 in 400, skewed, early fall": skewed(n=400, root=0.985, volatility=FALL),
} | SCORECARD
SHAPES = {
    name: of((shapes.NULLS | shapes.ALTERNATIVES)[name])
    for name in (
        *("no drift", "early fall", "a jump of 5", "drift falls by 1, AR(0.5)"),
        *("MA(-0.5)", "constant, root 0.85", "step of 4, root 0.5"),
        *("slope 1 to 0.5, root 0.7", "slope 0.3, step of -6, root 0.6"),
    )
} | {"walk, t(3)": series(innovations="t", df=3), "walk, AR(0.8)": series(ar=0.8)}
TRENDS = SCORECARD | {
    "a slope of 0.01 behind seasons": noise(slope(0.01), wave(5, 12), n=120),
    "a slope of 0.01": noise(slope(0.01)),
    "white noise, 50 points": noise(n=50),
    "walk, daily returns": series(innovations=DAILY),
    "walk, t(3)": series(innovations="t", df=3),
}
SHIFTS = {
    "a step of 9 in the last 3 points": noise(step(9, 97)),
    "a step of 2, and a spike of 30": noise(step(2, 50), spikes(-30, 20)),
    "a step of 1.2, and a spike of 7": noise(step(1.2, 50), spikes(-7, 70)),
    "a step of 2, and two close spikes": noise(
        step(2, 50), spikes(-500, 20), spikes(-900, 22)
    ),
    "a step of 2, and -999 at 12% of dates": replaced(noise(step(2, 50)), 0.12, -999),
    "300 points, steps of 4": noise(step(4, 100), step(-4, 200), n=300),
    "a walk that moves by jumps": jumpy,
    "a shift of 2, root 0.5": series(step(2, 50), root=0.5),
    "a shift of 4 and back, root 0.5": series(step(4, 33), step(-4, 66), root=0.5),
    "a crash of 30 that ends at once": series(crash(-30, 50, 0.6)),
    "walk, a slow recovery": series(crash(-20, 40, 0.95)),
    "walk, t(3)": series(innovations="t", df=3),
    "root 0.9, stochastic volatility": series(root=0.9, volatility=STOCHASTIC),
    "root 0.5, early fall": series(root=0.5, volatility=FALL),
} | {k: v for k, v in SCORECARD.items() if k.startswith(("walk", "white"))}
BENDS = {
    "walk": series(),
    "walk, MA(-0.5)": series(ma=-0.5),
    "walk, slow dip": series(crash(-20, 50, 0.9)),
    "walk, a crash of 40": series(crash(-40, 50, 0.8)),
    "walk, t(3)": series(innovations="t", df=3),
    "a bend of 0.25, root 0.5": series(ramp(0.25, 50), root=0.5),
    "a bend of 30, walk": series(ramp(30, 50)),
    "three bends of 3": noise(ramp(3, 25), ramp(-3, 50), ramp(3, 75)),
    "three bends one way": noise(ramp(1, 25), ramp(1, 50), ramp(1, 75)),
    "a bend of 1, and a hole": annual(noise(slope(1), ramp(1, 20)), range(40, 70)),
}
PANELS = {
    "a factor": panel(),
    "early fall": panel(volatility=sim.Shift(4, 1, at=0.25)),
    "MA(-0.4)": panel(ma=-0.4),
    "delays of 0 to 2": panel(20, delay=2, factor=0.8),
    "root 0.9": panel(root=0.9),
    "root 0.9, delays of 0 to 3": panel(20, 100, root=0.9, delay=3, factor=0.95),
    "half the units are averages over time": half_averaged,
    "root 0.5, from far away": plus(panel(root=0.5), crash(1000, 0, 0.5)),
    "walks, a spike in all": plus(panel(), spikes(30, 25)),
    "root 0.9, a spike in all": plus(panel(root=0.9), spikes(30, 25)),
    "root 0.9, spiky units": spiky_units,
}
CAUSES = {
    "walks": causal(causality.system),
    "early fall": causal(causality.system, volatility=FALL),
    "three shocks of 15": causal(causality.system, count=3),
    "an effect of 0.3": causal(causality.system, effect=0.3),
    "a crash a period apart": causal(causality.crash, lasting=1.0),
    "the crash, with a recovery": causal(causality.crash, lasting=0.8),
    "the crash, in stationary series": causal(causality.crash, lasting=1.0, root=0.5),
    "events on 2% of dates": causal(causality.events, share=0.02, effect=3),
    "twelve large events": large_events,
    "events without effect": causal(causality.events, share=0.02, effect=0),
    "the same, skewed": causal(causality.events, share=0.05, effect=0, skewed=True),
    "three events without effect": causal(causality.events, share=0.01, effect=0),
    "an effect of 0.5, seasons and a spike": plus(
        plus(causal(causality.system, effect=0.5), wave(8, 4)),
        spikes(300, 41),
        columns=[1],
    ),
    "four events with a late effect": late_events,
    "an effect of 0.5, and -999": replaced(
        causal(causality.system, effect=0.5), 0.06, -999, 1
    ),
    "an effect of 0.4, and holes": annual(
        causal(causality.system, effect=0.4),
        *(range(k, k + 3) for k in (20, 40, 60, 80)),
    ),
}
SYSTEMS = {
    "walks": system(),
    "early fall": system(volatility=FALL),
    "VAR(0.5)": system(ar=0.5),
    "MA(-0.5)": system(ma=-0.5),
    "MA(-0.5) in one": system(own_ma=[-0.5]),
    "drifts of 0.3": system(deterministic=(0, 0.3)),
    "a drift that turns": plus(system(), ramp(0.5, 50), columns=[0]),
    "related": system(adjustment=0.15),
    "related, VAR(0.2)": system(150, adjustment=0.1, ar=0.2),
    "a walk and a root of 0.6": beside(series(), series(root=0.6)),
    "related, a spike in the spread": tight_pair,
    "daily returns, 500": system(500, innovations=DAILY),
}
SEASONS = {
    "seasonal walk": seasonal(),
    "early fall": seasonal(volatility=FALL),
    "seasonal MA(-0.5), early fall": seasonal(seasonal_ma=-0.5, volatility=FALL),
    "seasonal MA(-0.7)": seasonal(seasonal_ma=-0.7),
    "seasonal MA(-0.85) in 480": seasonal(480, seasonal_ma=-0.85),
    "noise with fixed seasons": seasonal(60, seasonal_root=0),
    "seasonal root 0.5": seasonal(60, seasonal_root=0.5),
    "seasonal root 0.5, early fall": seasonal(seasonal_root=0.5, volatility=FALL),
    "seasonal root 0.8": seasonal(seasonal_root=0.8),
    "seasonal root 0.8, early fall": seasonal(seasonal_root=0.8, volatility=FALL),
    "seasonal root 0.5, a step of 30": plus(seasonal(seasonal_root=0.5), step(30, 60)),
}
MONTHLY = partial(seasonal, period=12)
AIRLINE = {"root": 1, "ma": -0.4, "seasonal_ma": -0.55}
ORDERS = {
    "walk": series(),
    "walk, AR(0.4), 30 points": series(ar=0.4, n=30),
    "walk, AR(0.7), 40 points": series(ar=0.7, n=40),
    "I(2), 200 points": summed(series(n=200)),
    "I(2), a spike of 100": summed(series(spikes(100, 50), spikes(-100, 51))),
    "a cycle of 11": noise(ar=(1.6, -0.95)),
}
SEASONAL_ORDERS = {
    "fixed seasons, 5 years": MONTHLY(60, seasonal_root=0, root=1),
    "seasonal root 0.3, 4 years": MONTHLY(48, seasonal_root=0.3, root=1),
    "seasonal walk, a spike of 100": plus(MONTHLY(120), spikes(100, 50)),
    "seasonal walk, 6 years": MONTHLY(72, ar=0.8),
    "airline model, 6 years": MONTHLY(72, **AIRLINE),
}
DIAGNOSES = {
    "walk": series(),
    "walk, MA(-0.5)": series(ma=-0.5),
    "root 0.7": series(root=0.7),
    "a slope of 0.012": noise(slope(0.012)),
    "a step of 10 near the end": noise(step(10, 94)),
    "two steps of 10": noise(step(10, 30), step(10, 65)),
    "walk, three jumps of 12": series(
        step(12, 150), step(-12, 160), step(12, 400), n=600
    ),
    "a slope of 0.3, with a hole": annual(noise(slope(0.3)), range(40, 70)),
    "walk, a drift of 0.2": series(slope(0.2)),
    "walk, a drift of 0.5 and a crash": series(slope(0.5), crash(-100, 50, 0.85)),
    "walk, a drift of 5 and then 6": series(slope(5), ramp(1, 50)),
    "walk, unchanged at first, late rise": unchanged_at_first,
}
PLAIN = {
    k: SCORECARD[k] for k in ("walk", "walk, AR(0.5)", "walk, MA(-0.5)", "root 0.7")
}
BROKEN = PLAIN | {
    "walk, a bend of 1": series(ramp(1, 50)),
    "root 0.5, a bend of 1": series(ramp(1, 20), root=0.5),
    "root 0.6, a bend of 0.5": series(ramp(0.5, 30), root=0.6),
    "root 0.8, AR(0.5), a step of 8": series(step(8, 50), root=0.8, ar=0.5),
    "walk, AR(0.3), a step of 8": series(step(8, 50), ar=0.3),
}
STEADY = {
    "white noise": noise(),
    "walk": series(),
    "walk, MA(-0.5)": series(ma=-0.5),
    "walk, t(3)": series(innovations="t", df=3),
    "root 0.5, skewed": skewed(root=0.5),
    "walk, mostly unchanged": held(series(), 0.7),
    "rare counts": lambda rng: rng.poisson(0.3, 200),
    "heavy-tailed noise": lambda rng: rng.lognormal(0, 2, 200),
    "a walk of signs": lambda rng: rng.choice([-1, 1], 200).cumsum(),
}
ONE = [
    "stationary records",
    "summed tree rings",
    "stock prices",
    "US levels, 2012 to 2024",
]
PAIRS = ["US levels of different decades", "pairs of interest rates"]
# For each procedure: its judge, its designs, and the kinds of real record that it gets.
PROCEDURES = {
    "ratio": (rejects(vr.LikelihoodRatioTest), RATIO, ONE),
    "ADF": (rejects(vr.ADFTest), SCORECARD, ONE),
    "ADF by AIC": (
        rejects(vr.ADFTest, lags="aic"),
        PLAIN | {"noise": noise(n=400)},
        ONE,
    ),
    "shapes": (any_shape, SHAPES, ONE),
    "trend": (trend, TRENDS, ONE),
    "missed breaks": (
        missed_breaks,
        {k: SHIFTS[k] for k in SHIFTS if "shift" in k},
        ONE,
    ),
    "shifts": (breaks, SHIFTS, ["change points", *ONE[2:]]),
    "bends": (partial(breaks, change="slope"), BENDS, ["change points", ONE[3]]),
    "panel": (rejects(vr.PanelUnitRootTest), PANELS, ["US levels in tens"]),
    "causality": (rejects(vr.GrangerCausalityTest), CAUSES, ["US levels in pairs"]),
    "Johansen": (rejects(vr.JohansenTest), SYSTEMS, PAIRS),
    "loadings": (loadings, {"related, MA(-0.5)": system(adjustment=0.4, ma=-0.5)}, []),
    "responses with a weak lag": responses(
        sim.SystemDesign(adjustment=0.2, ar=0.3, volatility=sim.Constant())
    ),
    "responses after a fall": responses(
        sim.SystemDesign(adjustment=0.4, volatility=FALL)
    ),
    "Engle-Granger": (rejects(vr.EngleGrangerTest), SYSTEMS, PAIRS),
    "error correction": (
        rejects(vr.ErrorCorrectionTest),
        {
            "a panel, MA(-0.6)": economies(shocks=sim.SystemDesign(ma=-0.6)),
            "a panel, AR(-0.08)": economies(ar=-0.08),
            "a related panel that drifts": economies(10, closes=0.2, drift=1.0),
            "a panel, unequal drifts": economies(drift_spread=1.0),
        },
        [],
    ),
    "pooled long run": (
        pooled_long_run,
        {
            "15% closes": economies(closes=0.15),
            "both adjust": economies(closes=0.2, x_closes=0.1),
        },
        [],
    ),
    "seasons": (rejects(vr.SeasonalUnitRootTest, period=4, trend="ct"), SEASONS, []),
    "filled seasons": (
        rejects(vr.SeasonalUnitRootTest, period=4, missing="fill"),
        {"seasonal walk, 15% missing": replaced(seasonal(), 0.15, np.nan)},
        [],
    ),
    "persistence": (
        persistence,
        {f"sum 0.8, lag {k}": noise(ar=(0.8 + k, -k)) for k in (0.0, 0.2, 0.4)}
        | {"sum 0.8, MA(-0.3)": series(root=0.86, ma=-0.3)},
        [],
    ),
    "minimum DF-GLS": (rejects(vr.TrendBreakTest), BROKEN, ONE[3:]),
    "Zivot-Andrews": (rejects(vr.ZivotAndrewsTest), BROKEN, ONE[3:]),
    "bubbles": (rejects(vr.BubbleTest), {"a bubble": bubble} | PLAIN, ONE[2:3]),
    "Lo-MacKinlay": (
        rejects(vr.LoMacKinlayTest),
        {
            "walk, mostly unchanged": held(series(), 0.9),
            "a sum of rare counts": summed(lambda rng: rng.poisson(0.05, 200)),
        },
        ONE[2:3],
    ),
    "constant volatility": (rejects(vr.ConstantVolatilityTest), STEADY, ONE[:2]),
    "constant volatility, with a trend": (
        rejects(vr.ConstantVolatilityTest, trend="ct"),
        STEADY,
        [],
    ),
    "diagnosis": (diagnosis, DIAGNOSES, ONE),
    "orders": (orders, ORDERS, ["M3 series"]),
    "seasonal orders": (partial(orders, period=12), SEASONAL_ORDERS, []),
}
_real_series = functools.cache(real_series)
# Procedures that a family's switches bear on, besides that of each one's own design.
FURTHER = {
    "BREAKS": ["bends", "shifts"],
    "ORDERS": ["orders", "seasonal orders"],
    "WEIGHTING": ["ratio", "constant volatility", "shifts"],
}


@functools.cache
def _cases(procedure, folder):
    judge, designs, kinds = PROCEDURES[procedure]
    cases = [Case(f"{procedure}: {k}", make, judge) for k, make in designs.items()]
    real = _real_series(folder) if folder and kinds else {}
    return cases + [
        Case(f"{procedure}: {k}", real[k].__getitem__, judge, len(real[k]), True)
        for k in kinds
        if real
    ]


def cases_of(switch, folder=None):
    """Return the cases that a switch bears on, with the one that it is for first."""
    own = PURPOSES[switch]
    procedures = [own.partition(":")[0], *FURTHER.get(switch.partition(".")[0], [])]
    cases = {k.name: k for each in procedures for k in _cases(each, folder)}
    return [cases.pop(own), *cases.values()]
