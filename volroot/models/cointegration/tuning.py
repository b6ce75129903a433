"""The tuned numbers of the tests of cointegration."""

import math
from dataclasses import dataclass

from volroot.interface.tuning import calibration, prior, switch, threshold


@dataclass(frozen=True)
class CointegrationTuning:
    """Cointegration"""

    #: The statistics may filter out a moving average that all series share, with one of
    #: these coefficients. Lags alone cannot copy it, and the test rejects too often.
    common_thetas: tuple[float, ...] = switch(
        (-0.1, -0.2, -0.3, -0.4, -0.5, -0.6, -0.7), off=()
    )
    #: The draws may give single series a moving average with one of these coefficients.
    own_thetas: tuple[float, ...] = switch((-0.3, -0.5, -0.7), off=())
    #: A moving average has at most this many lags beside it. With more, it can pass
    #: slow reversion off as a unit root.
    most_ma_lags: int = threshold(1)
    #: If the test takes a moving average, the estimates have this many lags. They take
    #: up the error in its coefficient, which the draws take as known.
    ma_lags_in_estimates: int = calibration(2, off=1)
    #: A series gets no moving average of its own if its log likelihood ratio of
    #: reversion against a unit root exceeds this, with moving averages down to this.
    clear_reversion: float = switch(1.8, off=math.inf)
    reversion_ma_bound: float = threshold(-0.5)
    #: The lag count is at least the one chosen at full rank. A rank that is too low can
    #: favour too few lags, which then hide the relation.
    lags_at_full_rank: bool = switch(True, off=False)
    #: Johansen's constant is free if some mean change has a t ratio beyond this. A free
    #: constant is nearly valid without a drift, and a restricted one is not with one.
    possible_drift: float = switch(1.0, off=0.0)
    #: A relation counts if the sample holds this many half-lives of its spread. If not,
    #: the spread's speed must reject too: a drift that changes passes for a slow one.
    half_lives: float = switch(10.0, off=0.0)
    #: A further term leaves the asymptotic distributions as they are if its partial
    #: sums stay within this multiple of its largest value times the root of n.
    bounded_sums: float = threshold(0.5)
    #: The tests of one equation may add a lag for each this many observations, for
    #: serial correlation in turbulent spells, which the weighted choice hardly sees.
    rows_per_extra_lag: float = switch(100, off=math.inf)
    #: In the draws of Engle and Granger's test, a term of norm one enters the relation
    #: if the changes of the terms leave more than this much of it.
    restricted_size: float = threshold(0.05)
    #: With matrix weights, each date's covariance is shrunk towards a multiple of the
    #: whole sample's by one of these shares, which cross-validation chooses.
    shrinkages: tuple[float, ...] = threshold((1.0, 0.5, 0.2, 0.05, 0.01))
    #: With matrix weights, the vectors and the loadings are fitted in turn this often.
    gls_alternations: int = threshold(3)
    #: In a test of given vectors, each vector is fitted given the others this often, in
    #: the data and in a draw.
    vector_alternations: tuple[int, int] = threshold((12, 2))
    #: The end of a vector's interval is a value whose likelihood ratio falls short of
    #: its critical value by at most this share. At most this many values are tried.
    end_tolerance: float = threshold(0.05)
    most_trials: int = threshold(60)
    #: By default the search takes the draws of the fit, but no more than this number
    #: over the rank and the count of free coefficients, and no fewer than the second.
    inversion_draws: tuple[int, int] = threshold((16_000, 199))
    #: The first series normalise the vectors, unless the determinant of their
    #: coefficients is below this share of that of the best choice.
    poor_normalisation: float = threshold(0.1)
    #: The band of an impulse response also holds the band of a model with this many
    #: more lags.
    extra_lags_in_bands: int = calibration(1, off=0)
    #: In those bands the dates get Dirichlet weights in the covariance. Their
    #: concentration is one, less this over the effective number of dates, and at least
    #: the second: a few turbulent dates understate their own spread.
    covariance_dates: float = calibration(6.0, off=0.0)
    least_concentration: float = threshold(0.2)
    #: In forecasts, the variance changes at each date with this probability.
    variance_hazard: float = prior(0.005)
    #: The inverse gamma prior of each new variance is worth this many shocks, with this
    #: sum of squares in units of the typical variance.
    variance_count: float = prior(0.5)
    variance_sum: float = prior(0.05)
    #: Forecasts learn the latest variance from at most this many shocks.
    latest_shocks: int = threshold(500)
    #: A series that is stationary alone is called a relation in itself, unless a test
    #: of that vector, with this many draws, rejects at this level.
    lone_draws: int = threshold(199)
    lone_level: float = threshold(0.1)
    #: The unit root test of each series on its own takes this many draws.
    draws_for_one_series: int = threshold(499)
    #: With fewer observations for each series than this, the tests warn that they can
    #: reject too often.
    rows_per_series: int = threshold(25)
    #: A summary cautions that a moving average this low is like a relation.
    strong_ma: float = threshold(-0.45)
    #: A summary cautions if a series is unchanged on more than this share of the dates.
    often_unchanged: float = threshold(0.4)


COINTEGRATION = CointegrationTuning()
