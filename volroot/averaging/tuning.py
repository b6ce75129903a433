"""The tuned numbers of the likelihood ratio, of its draws and of the test of breaks."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from volroot.interface.tuning import calibration, prior, switch, threshold


@dataclass(frozen=True)
class RatioTuning:
    """Likelihood ratio test"""

    #: The grid of the local-to-unity parameter c starts at ``smallest_c`` (first value
    #: without a trend, second with one) and then doubles. Each c has ``decay`` times
    #: the prior probability of the c before it.
    smallest_c: tuple[float, float] = prior((7.0, 9.5))
    decay: float = prior(0.7)
    #: The variances of the initial condition, as multiples k of the stationary
    #: variance, and the prior odds of each.
    initial_variances: tuple[float, ...] = prior((0.25, 1.0, 5.0, 25.0))
    initial_odds: tuple[float, ...] = prior((3, 3, 2, 3))
    #: The moving-average coefficients are those in ``positive_ma``, and (1 +
    #: ma_bound) ** p - 1 for each p in ``negative_ma_powers``. Together the moving
    #: averages have prior odds of ``ma_odds`` against the autoregression with as many
    #: lags.
    positive_ma: tuple[float, ...] = prior((0.4, 0.7))
    negative_ma_powers: tuple[float, ...] = prior((1.0, 0.75, 0.5, 0.25))
    ma_odds: float = prior(0.5)
    #: The default ma_bound is -1 plus this number over sqrt(T). The first value applies
    #: without a trend, and the second with one.
    ma_distance: tuple[float, float] = threshold((2.5, 3.2))
    #: The lower limit of phi(1), which is one minus the sum of the lag coefficients.
    #: Lag coefficients that sum to one would otherwise rule out reversion.
    least_phi_at_one: float = switch(0.1, off=1e-6)
    #: To save time, the statistic of a bootstrap draw averages only over the models
    #: whose posterior probability exceeds ``probable_model``, and over those with up to
    #: ``lag_margin`` lags more or fewer.
    probable_model: float = threshold(5e-3)
    lag_margin: int = threshold(2)
    #: The lowest moving-average coefficient in the draws of a test whose lags AIC or
    #: BIC choose. Below it those criteria often choose no lag, and the draws look like
    #: white noise.
    short_lag_ma_bound: float = switch(-0.7, off=-1.0)
    #: A summary calls the permanent part of a shock small if it is at most this share
    #: of the shock.
    small_lasting_share: float = threshold(0.45)


@dataclass(frozen=True)
class ShapeTuning:
    """The same test, averaged over deterministic specifications"""

    #: The prior probability and the smallest local-to-unity parameter c of each
    #: specification, in this order: a constant, a trend, a shift in level, a trend with
    #: a shift, a break in trend, and a break in trend with a shift.
    probabilities: tuple[float, ...] = prior((0.25, 0.35, 0.10, 0.05, 0.20, 0.05))
    smallest_c: tuple[float, ...] = prior((7.0, 9.5, 9.5, 13.0, 13.0, 13.0))
    #: The prior variances of the coefficients of a trend, a step and a ramp, as
    #: multiples of the variance of a typical shock.
    variances: tuple[float, ...] = prior((0.25, 16.0, 0.25))
    #: No break may fall in this share of the sample at either end. All other dates are
    #: equally likely.
    trimming: float = prior(0.1)
    #: A specification with a break has a smaller grid of models: at most ``most_lags``
    #: lags, and only these variances of the initial condition, with these prior odds.
    most_lags: int = prior(2)
    initial_variances: tuple[float, ...] = prior((1.0, 25.0))
    initial_odds: tuple[float, ...] = prior((3, 1))
    #: The statistic of a draw leaves out any model with a break whose posterior
    #: probability is below ``possible_model``. If that would leave none, it still keeps
    #: one when the data's log likelihood ratio is below ``poor_alternative``.
    possible_model: float = threshold(1e-6)
    poor_alternative: float = threshold(-3.0)
    #: If the t ratio of the shocks' excess kurtosis reaches ``fat_tails``, the
    #: specification that is reported is chosen with every shock capped at
    #: ``largest_shock`` standard deviations.
    fat_tails: float = switch(2.0, off=inf)
    largest_shock: float = threshold(3.0)
    #: For a series that is not found to revert, a diagnosis keeps a deterministic term
    #: whose posterior probability reaches the first value under both hypotheses
    #: together, or the second under reversion alone.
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

    #: The prior probability of a unit root is ``unit_root``. The rest is spread evenly
    #: over the stationary roots: the local-to-unity parameters in ``c``, further values
    #: of c / T that double up to 0.7, and c / T = 1 and 1.3.
    unit_root: float = prior(0.3)
    c: tuple[float, ...] = prior((5, 10, 20, 40, 60, 80, 160, 320, 640))
    #: The models of serial correlation. Each is given as its autoregressive coefficient
    #: phi, its moving-average coefficient theta, and its prior probability.
    short_runs: tuple[tuple[float, float, float], ...] = prior(
        (
            *((0.0, 0.0, 0.6), (0.3, 0.0, 0.1), (0.6, 0.0, 0.05)),
            *((0.0, -0.3, 0.1), (0.0, -0.5, 0.05), (0.0, 0.5, 0.1)),
        )
    )
    #: Models with a negative moving average are left out once c / T reaches this value,
    #: because they then only imitate a smaller root.
    cancelling: float = prior(0.45)
    #: The prior variance of the size of a break, as a multiple of the variance of a
    #: typical shock.
    variance: ByChange = prior(ByChange(9.0, 0.1))
    #: The prior probability of two new breaks, given that there is at least one. A
    #: shift in level that is later undone may not show as any single break, whereas two
    #: breaks in trend seldom hide each other.
    pair: ByChange = prior(ByChange(0.5, 0.15))
    #: The prior probability of a unit root with a moving average of -0.5 is multiplied
    #: by this factor, because that process imitates breaks best.
    ma_guard: ByChange = calibration(ByChange(2.0, 5.0), off=ByChange(1.0, 1.0))
    #: In the bootstrap, the posterior odds of the fits with no new break are multiplied
    #: by this factor. Fitting a false break makes the errors look less persistent than
    #: they are.
    null_odds: ByChange = calibration(ByChange(2.0, 8.0), off=ByChange(1.0, 1.0))
    #: Two breaks are added in one step only if their Bayes factor over a single break
    #: exceeds this value.
    pair_odds: float = calibration(1.4, off=1.0)
    #: A fitted shift in level may be only a large shock, so the draws keep it among
    #: their shocks.
    keeps_shock: bool = switch(True, off=False)
    #: The volatility is raised until no change counts for more than this many standard
    #: deviations. In a search for shifts in level, that applies only to a change with
    #: another as large within two dates.
    largest_shock: float = switch(3.0, off=inf)
    #: A change in the drift whose t ratio exceeds this value is removed before the
    #: volatility is estimated, and widens the prior for the size of a break in trend.
    plain_bend: float = switch(6.0, off=inf)
    #: A break in trend is dropped again if breaks that are found later take its log
    #: Bayes factor below this value.
    needless_bend: float = switch(-2.0, off=-inf)
    #: Up to ``most_temporary`` temporary changes, such as crashes, get terms of their
    #: own, but only one for every ``rows_per_temporary`` observations. The terms decay
    #: geometrically at the ``decay_rates``.
    most_temporary: int = switch(3, off=0)
    rows_per_temporary: int = threshold(40)
    decay_rates: tuple[float, ...] = threshold((0.5, 0.85, 0.95))
    #: In a search for breaks in trend, the level may shift freely after up to
    #: ``most_holes`` gaps in the dates, each of at least ``long_hole`` periods.
    most_holes: int = switch(5, off=0)
    long_hole: int = threshold(4)
    #: When a summary checks for a break that its terms leave out, it runs the bootstrap
    #: only if the log likelihood ratio reaches ``worth_draws``. It names two breaks at
    #: once only if the log Bayes factor of each reaches ``clear_pair``.
    worth_draws: float = threshold(0.3)
    clear_pair: float = switch(1.0, off=-inf)
    #: That bootstrap keeps only the models of serial correlation whose posterior
    #: probability exceeds this value.
    possible_short_run: float = threshold(1e-6)


RATIO, SHAPE, BREAKS = RatioTuning(), ShapeTuning(), BreakTuning()
