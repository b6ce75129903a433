"""The tuned numbers of the tests of cointegration."""

import math
from dataclasses import dataclass

from volroot.interface.tuning import calibration, prior, switch, threshold


@dataclass(frozen=True)
class CointegrationTuning:
    """Cointegration"""

    #: The statistics may filter out a moving average that all the series share, with
    #: one of these coefficients. Lags alone cannot reproduce such a moving average, and
    #: the test would reject too often.
    common_thetas: tuple[float, ...] = switch(
        (-0.1, -0.2, -0.3, -0.4, -0.5, -0.6, -0.7), off=()
    )
    #: In the bootstrap draws, an individual series may have a moving average of its
    #: own, with one of these coefficients.
    own_thetas: tuple[float, ...] = switch((-0.3, -0.5, -0.7), off=())
    #: A model with a moving average has at most this many lags. With more, it could
    #: pass off slow reversion as a unit root.
    most_ma_lags: int = threshold(1)
    #: If the test uses a moving average, the model for the estimates has this many
    #: lags. The lags absorb the error in the moving-average coefficient, which the
    #: draws treat as known.
    ma_lags_in_estimates: int = calibration(2, off=1)
    #: A series gets no moving average of its own if it seems stationary: if its log
    #: likelihood ratio of reversion against a unit root exceeds ``clear_reversion``.
    #: That ratio allows moving-average coefficients down to ``reversion_ma_bound``.
    clear_reversion: float = switch(1.8, off=math.inf)
    reversion_ma_bound: float = threshold(-0.5)
    #: The number of lags is at least the number chosen for the model of full rank. A
    #: rank that is too low can favour too few lags, which then hide a cointegrating
    #: relation.
    lags_at_full_rank: bool = switch(True, off=False)
    #: The constant in Johansen's test is unrestricted if the mean change of any series
    #: has an absolute t ratio above this value. An unrestricted constant is nearly
    #: valid when there is no drift, whereas a restricted one is not valid when there is
    #: a drift.
    possible_drift: float = switch(1.0, off=0.0)
    #: A cointegrating relation is counted if the sample spans this many half-lives of
    #: its spread, or equilibrium error. Otherwise a test of the spread's speed of
    #: reversion must reject too, because a drift that changes can pass for a slow
    #: relation.
    half_lives: float = switch(10.0, off=0.0)
    #: An additional deterministic term leaves the asymptotic distributions unchanged if
    #: its partial sums stay within this multiple of sqrt(n) times its largest value.
    bounded_sums: float = threshold(0.5)
    #: The single-equation tests may add up to one lag for every this many observations.
    #: The extra lags allow for serial correlation in turbulent spells, which the
    #: weighted choice of lags hardly sees.
    rows_per_extra_lag: float = switch(100, off=math.inf)
    #: In the draws of the Engle-Granger test, a deterministic term enters the
    #: cointegrating relation if the differenced terms do not explain it. With the term
    #: scaled to a norm of one, its residual must have a norm above this value.
    restricted_size: float = threshold(0.05)
    #: With matrix weights, each date's covariance is shrunk towards a multiple of the
    #: whole sample's by one of these shares, which cross-validation chooses.
    shrinkages: tuple[float, ...] = threshold((1.0, 0.5, 0.2, 0.05, 0.01))
    #: With matrix weights, the cointegrating vectors and the loadings are fitted
    #: alternately, this many times.
    gls_alternations: int = threshold(3)
    #: In a test of given cointegrating vectors, each vector is refitted in turn, given
    #: the others. The first number is the rounds for the data, and the second for a
    #: draw.
    vector_alternations: tuple[int, int] = threshold((12, 2))
    #: The search for an end of a coefficient's interval stops at a value whose
    #: likelihood ratio is below its critical value by at most the share
    #: ``end_tolerance``. It tries at most ``most_trials`` values.
    end_tolerance: float = threshold(0.05)
    most_trials: int = threshold(60)
    #: By default the search for those intervals uses as many draws as the fit did,
    #: within two limits. The upper limit is the first number, divided by the rank and
    #: by the count of free coefficients. The lower limit is the second number.
    inversion_draws: tuple[int, int] = threshold((16_000, 199))
    #: The cointegrating vectors are normalised on the first series in the data, unless
    #: the determinant of their coefficients is below this share of the determinant for
    #: the best choice of series.
    poor_normalisation: float = threshold(0.1)
    #: The confidence band of an impulse response is widened to contain the band of a
    #: model with this many more lags.
    extra_lags_in_bands: int = calibration(1, off=0)
    #: In the draws for those bands, the covariance of the shocks gives the dates random
    #: Dirichlet weights. The concentration is one minus ``covariance_dates`` over the
    #: effective number of dates, and at least ``least_concentration``. It is lowered
    #: because a few turbulent dates understate their own sampling variation.
    covariance_dates: float = calibration(6.0, off=0.0)
    least_concentration: float = threshold(0.2)
    #: In forecasts, the prior probability that the variance changes at any one date.
    variance_hazard: float = prior(0.005)
    #: The inverse gamma prior of each new variance is worth ``variance_count`` shocks,
    #: whose sum of squares is ``variance_sum`` times the typical variance.
    variance_count: float = prior(0.5)
    variance_sum: float = prior(0.05)
    #: Forecasts estimate the current variance from at most this many of the latest
    #: shocks.
    latest_shocks: int = threshold(500)
    #: A series that is stationary on its own is reported as a cointegrating relation in
    #: itself, unless a test of that vector rejects. The test makes ``lone_draws``
    #: draws, at the significance level ``lone_level``.
    lone_draws: int = threshold(199)
    lone_level: float = threshold(0.1)
    #: The unit root test of each series on its own takes this many draws.
    draws_for_one_series: int = threshold(499)
    #: With fewer than this many observations for each series, the tests warn that they
    #: can reject too often.
    rows_per_series: int = threshold(25)
    #: A summary cautions that a common moving average resembles cointegration if its
    #: coefficient is at or below this value.
    strong_ma: float = threshold(-0.45)
    #: A summary cautions if a series is unchanged on more than this share of the dates.
    often_unchanged: float = threshold(0.4)


COINTEGRATION = CointegrationTuning()
