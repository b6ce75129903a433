"""The tuned numbers of the likelihood ratio, of its draws and of the test of breaks."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from volroot.interface.tuning import calibration, prior, switch, threshold


@dataclass(frozen=True)
class RatioTuning:
    """Likelihood ratio test"""

    #: The local-to-unity parameter c doubles from the first value on, or from the
    #: second beside a trend. Each value is this many times as likely as the one before.
    smallest_c: tuple[float, float] = prior((7.0, 9.5))
    decay: float = prior(0.7)
    #: The variances of the initial condition, as multiples k of the stationary
    #: variance, and their odds.
    initial_variances: tuple[float, ...] = prior((0.25, 1.0, 5.0, 25.0))
    initial_odds: tuple[float, ...] = prior((3, 3, 2, 3))
    #: The moving averages are these values of theta, and (1 + ma_bound) ** p - 1 for
    #: these powers p. Together they are this likely, beside the autoregressions' one.
    positive_ma: tuple[float, ...] = prior((0.4, 0.7))
    negative_ma_powers: tuple[float, ...] = prior((1.0, 0.75, 0.5, 0.25))
    ma_odds: float = prior(0.5)
    #: The default ma_bound lies this far above -1, times 1 / sqrt(T): without a trend,
    #: and with one.
    ma_distance: tuple[float, float] = threshold((2.5, 3.2))
    #: The floor under phi(1). Lags that sum to one would otherwise rule out reversion.
    least_phi_at_one: float = switch(0.1, off=1e-6)
    #: A draw averages over the models with this posterior probability, and over this
    #: many lags on each side of theirs.
    probable_model: float = threshold(5e-3)
    lag_margin: int = threshold(2)
    #: The bound on the moving average in the draws of a test whose lags AIC or BIC
    #: choose. Beyond it they often take no lag, and the draws look like white noise.
    short_lag_ma_bound: float = switch(-0.7, off=-1.0)
    #: A summary calls the permanent part small if at most this share of a shock lasts.
    small_lasting_share: float = threshold(0.45)


@dataclass(frozen=True)
class ShapeTuning:
    """The same test, averaged over deterministic specifications"""

    #: For a constant, a trend, a shift, a trend with a shift, a bend, and a bend with a
    #: shift: the probability, and the smallest local-to-unity parameter c.
    probabilities: tuple[float, ...] = prior((0.25, 0.35, 0.10, 0.05, 0.20, 0.05))
    smallest_c: tuple[float, ...] = prior((7.0, 9.5, 9.5, 13.0, 13.0, 13.0))
    #: The variance of a slope, a step and a ramp, in typical shock variances.
    variances: tuple[float, ...] = prior((0.25, 16.0, 0.25))
    #: Break dates are equally likely, but for this share of the sample at each end.
    trimming: float = prior(0.1)
    #: Beside a break there are fewer models: the most lags, and the variances of the
    #: initial condition with their odds.
    most_lags: int = prior(2)
    initial_variances: tuple[float, ...] = prior((1.0, 25.0))
    initial_odds: tuple[float, ...] = prior((3, 1))
    #: A draw leaves out a model with a break whose posterior probability is below this.
    #: It keeps one of them if the log likelihood ratio is below the second number.
    possible_model: float = threshold(1e-6)
    poor_alternative: float = threshold(-3.0)
    #: If the shocks' excess kurtosis has this t ratio, the specification that is
    #: reported is found with no shock beyond this many standard deviations.
    fat_tails: float = switch(2.0, off=inf)
    largest_shock: float = threshold(3.0)
    #: A diagnosis keeps a term with this posterior probability: under both hypotheses
    #: together, or under reversion alone.
    likely_term: tuple[float, float] = threshold((0.25, 0.5))


class ByChange(NamedTuple):
    """A number for shifts in level, and one for breaks in the trend."""

    level: float
    slope: float

    def of(self, change: str) -> float:
        return self.level if change == "level" else self.slope


@dataclass(frozen=True)
class BreakTuning:
    """Test of breaks in the mean"""

    #: The probability of a unit root. The rest is spread evenly over these values of c,
    #: then over values of c / T that double up to 0.7, and over 1 and 1.3.
    unit_root: float = prior(0.3)
    c: tuple[float, ...] = prior((5, 10, 20, 40, 60, 80, 160, 320, 640))
    #: Each short run, as phi, theta and its probability.
    short_runs: tuple[tuple[float, float, float], ...] = prior(
        (
            *((0.0, 0.0, 0.6), (0.3, 0.0, 0.1), (0.6, 0.0, 0.05)),
            *((0.0, -0.3, 0.1), (0.0, -0.5, 0.05), (0.0, 0.5, 0.1)),
        )
    )
    #: From this c / T on, a negative moving average only restates a smaller root, and
    #: is left out.
    cancelling: float = prior(0.45)
    #: The variance of a break, in typical shock variances.
    variance: ByChange = prior(ByChange(9.0, 0.1))
    #: The probability of two new breaks, given that there is any. A shift that is later
    #: undone shows in no single break, and two bends seldom hide so.
    pair: ByChange = prior(ByChange(0.5, 0.15))
    #: A unit root behind a moving average of -0.5 imitates breaks best, so its prior is
    #: raised by this factor.
    ma_guard: ByChange = calibration(ByChange(2.0, 5.0), off=ByChange(1.0, 1.0))
    #: A misleading sample looks less persistent than it is, once breaks are fitted. So
    #: the draws favour the fits with no new break, by these odds.
    null_odds: ByChange = calibration(ByChange(2.0, 8.0), off=ByChange(1.0, 1.0))
    #: Two new breaks are taken at once only with this Bayes factor over one.
    pair_odds: float = calibration(1.4, off=1.0)
    #: A fitted shift may be just a large shock, so the draws keep it as one.
    keeps_shock: bool = switch(True, off=False)
    #: The volatility is raised until no shock is evidence of a bend, and no shock among
    #: others as large is evidence of a shift, by more than this many deviations.
    largest_shock: float = switch(3.0, off=inf)
    #: A change in the drift with this t ratio is kept out of the volatility, and widens
    #: the prior of a bend.
    plain_bend: float = switch(6.0, off=inf)
    #: A bend is dropped again if later ones take its log Bayes factor below this.
    needless_bend: float = switch(-2.0, off=-inf)
    #: The most temporary changes that get terms of their own, the observations that
    #: each needs, and the rates at which they may decay.
    most_temporary: int = switch(3, off=0)
    rows_per_temporary: int = threshold(40)
    decay_rates: tuple[float, ...] = threshold((0.5, 0.85, 0.95))
    #: In a search for bends, the level is free after this many holes of this length.
    most_holes: int = switch(5, off=0)
    long_hole: int = threshold(4)
    #: A summary that checks its terms for missed breaks makes draws from this log
    #: likelihood ratio on. It names two at once if each has this log Bayes factor.
    worth_draws: float = threshold(0.3)
    clear_pair: float = switch(1.0, off=-inf)
    #: Once it has drawn, it keeps only the short runs with this posterior probability.
    possible_short_run: float = threshold(1e-6)


RATIO, SHAPE, BREAKS = RatioTuning(), ShapeTuning(), BreakTuning()
