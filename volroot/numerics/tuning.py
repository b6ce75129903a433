"""The tuned numbers by which every family screens and weights a series."""

import math
from dataclasses import dataclass

from volroot.interface.tuning import calibration, prior, switch, threshold


@dataclass(frozen=True)
class ScreeningTuning:
    """Drift, outliers, cycles and logs"""

    #: A summary says that a series drifts if the t ratio of its mean change exceeds
    #: this value.
    clear_drift: float = threshold(3.0)
    #: A change of more than this many standard deviations is an outlier. In the
    #: bootstrap the dates after it share its random sign, so that a temporary change in
    #: the data is also temporary in the draws.
    outlier_size: float = switch(5.0, off=math.inf)
    #: The standard deviation that defines an outlier comes from the running median of
    #: this many absolute changes.
    outlier_window: int = threshold(25)
    #: An outlier of z standard deviations shares its sign with the next ``span_factor``
    #: times ln(z / 5) dates, and with at least ``shortest_span`` dates.
    span_factor: int = threshold(25)
    shortest_span: int = threshold(3)
    #: The standard deviation before an outlier is estimated from at least
    #: ``fewest_earlier`` changes. It is at least ``calmest_share`` times that of the
    #: whole sample, so that a calm spell does not inflate z.
    fewest_earlier: int = threshold(5)
    calmest_share: float = threshold(1 / 3)
    #: The outliers of p series are found with a robust covariance matrix. It gives less
    #: weight to dates whose Mahalanobis distance exceeds sqrt(p) by more than this
    #: value.
    huber_limit: float = threshold(1.5)
    #: A series is said to cycle only if the sample holds ``fewest_cycles`` cycles, and
    #: their period is at least ``shortest_cycle``.
    fewest_cycles: int = threshold(5)
    shortest_cycle: int = threshold(3)
    #: The autocorrelation function of a series that cycles must swing by
    #: ``smallest_swing`` to each side of zero. From trough to peak it must rise by
    #: ``clear_swing`` standard errors, computed as for an AR(1).
    smallest_swing: float = threshold(0.2)
    clear_swing: float = threshold(4.5)
    #: The frequency of a cycle is the peak of the periodogram near the frequency that
    #: the autocorrelations suggest. The two may differ by at most this share.
    cycle_band: float = threshold(0.3)
    #: Logs are advised only if a linear trend explains more than this share of the
    #: variance of the logs.
    steady_growth: float = threshold(0.8)
    #: Logs are advised only if the series rises by the factor ``smallest_rise``, or
    #: falls by the factor ``smallest_fall``. A series that converges from a distant
    #: start also falls by percentages, but seldom so far.
    smallest_rise: float = threshold(3)
    smallest_fall: float = threshold(10)
    #: Logs must also raise twice the log likelihood by ``far_likelier`` for each
    #: change, unless they make the series far straighter. That means that the share of
    #: variance which a linear trend leaves unexplained is under ``far_straighter``
    #: times the share in levels.
    far_likelier: float = threshold(0.2)
    far_straighter: float = threshold(0.5)
    #: A column of exog is taken for a random walk, and not a deterministic term, if
    #: three things hold. Its changes take ``many_changes`` distinct values. They are
    #: irregular: the squared ratio of the typical second difference to the typical
    #: deviation of a change exceeds ``irregular_changes``. And their variance is below
    #: ``slow_changes`` times the column's variance about a line.
    many_changes: int = threshold(20)
    irregular_changes: float = threshold(0.2)
    slow_changes: float = threshold(0.5)


@dataclass(frozen=True)
class SpikeTuning:
    """Spikes (additive outliers)"""

    #: A spike is an observation that lies more than this many standard deviations of a
    #: change from the running median of five observations.
    size: float = switch(4.0, off=math.inf)
    #: Unit root tests replace only the spikes that exceed this many standard
    #: deviations. A smaller one may be the peak of a skewed series, which is evidence
    #: of reversion.
    gross_size: float = switch(8.0, off=math.inf)
    #: The smallest spike must lie this many times as far out as every observation that
    #: is not a spike. A long tail, such as that of rainfall, thus stays in the series.
    apart: float = threshold(1.5)
    #: The observations before and after a spike must differ by less than its height
    #: divided by this number.
    height_to_shift: float = threshold(3)
    #: The local volatility at an observation is estimated from ``side`` changes on each
    #: side of it, leaving out the nearest ``left_out``.
    side: int = threshold(12)
    left_out: int = threshold(2)
    #: The local volatility raises the limit for a spike only where it exceeds the
    #: volatility of the whole sample by more than this factor.
    local_allowance: float = threshold(1.15)
    #: The ``adjacent`` changes next to a spike or a jump also raise the limit, if their
    #: volatility exceeds that of the whole sample by the factor ``turbulent``.
    adjacent: int = threshold(4)
    turbulent: float = threshold(2.0)
    #: A robust standard deviation leaves out the values that lie beyond this many
    #: standard deviations, as first estimated from the median.
    trimmed_beyond: float = threshold(3.0)
    #: Spikes that mask each other are removed in up to this many passes.
    passes: int = switch(3, off=0)
    #: A spike that others mask must lie this many times as far out as a lone spike.
    masked_factor: float = threshold(3.0)
    #: If this many gross spikes share one value, that value is treated as a code for
    #: missing data.
    fewest_codes: int = switch(3, off=math.inf)
    #: A stretch is flat, as under a currency peg, if its successive changes differ by
    #: less than this share of the small differences elsewhere in the series.
    flat_share: float = threshold(0.15)
    #: If a series is flat but for fewer moves than this number, the moves are not used
    #: to estimate the size of its noise.
    fewest_moves: int = threshold(7)
    #: Before the search for spikes, a drift is removed. It is estimated from the median
    #: change over this many dates.
    drift_lag: int = threshold(5)
    #: A spread, or linear combination of several series, is also searched for spikes if
    #: the standard deviation of its changes is less than this share of that of the
    #: series.
    tight_spread: float = switch(0.5, off=0.0)


@dataclass(frozen=True)
class JumpTuning:
    """Jumps (level shifts) and crashes (temporary changes)"""

    #: The gap at a date is the difference between the medians of the values after it
    #: and before it. A jump is a gap of more than this many standard deviations.
    size: float = switch(5.0, off=math.inf)
    #: The limit for a jump is raised if necessary, so that a Gaussian series shows a
    #: jump with at most this probability.
    false_alarms: float = threshold(0.01)
    #: Each median is taken over ``window`` values, or over as few as
    #: ``shortest_window`` at the ends of the sample.
    window: int = threshold(5)
    shortest_window: int = threshold(3)
    #: Medians over these wider windows are also tried, because they average more noise
    #: away.
    wider_windows: tuple[int, ...] = switch((10, 20), off=())
    #: A window is used only if the sample is at least this many times as long as the
    #: window.
    windows_in_sample: int = threshold(12)
    #: A gap in a wider window counts only if the narrowest window shows this share of
    #: it. A gradual slope fails that check.
    sudden_share: float = threshold(0.6)
    #: The standard deviation of the gaps is estimated again without the dates around
    #: any gap of over ``suspect`` standard deviations. The new estimate is used if it
    #: is under ``nearly_noise`` times the value that white noise would give.
    suspect: float = threshold(3.5)
    nearly_noise: float = threshold(1.5)
    #: The standard deviation of a gap is at least this number times the standard
    #: deviation of a change, divided by the square root of the window.
    least_deviation: float = threshold(1.12)
    #: Neighbouring gaps overlap, so the p-value of a jump has only one degree of
    #: freedom for every ``dates_per_df`` dates, and at least ``least_df``.
    dates_per_df: int = threshold(6)
    least_df: int = threshold(4)
    #: If the change at a jump is this many times the size of the changes around it,
    #: nearby turbulence does not count against the jump.
    abrupt: float = threshold(7.0)
    #: A change counts as large if it exceeds this many standard deviations.
    large_move: float = threshold(3.0)
    #: If more than this share of the changes are large, the series has bursts of
    #: volatility, which imitate jumps.
    stormy_share: float = switch(0.08, off=math.inf)
    #: In a series with such bursts, the limit for a jump is multiplied by this factor.
    storm_factor: float = threshold(1.5)
    #: A series is treated as a step function without noise if it moves on at most the
    #: share ``moving_share`` of its dates, and has ``moves_per_blip`` moves for each
    #: observation that departs from its running median.
    moving_share: float = threshold(0.25)
    moves_per_blip: int = threshold(10)
    #: The search for further jumps is repeated up to this many times.
    rounds: int = threshold(8)
    #: If a series has more jumps than this number, they count as its ordinary shocks.
    many: int = switch(10, off=math.inf)
    #: Among so many jumps, one still counts as a jump if it is ``far_apart`` times as
    #: large as the others. All of them count if the series keeps to a level between
    #: them, with a first autocorrelation of at most ``autocorrelation``.
    far_apart: float = threshold(3.0)
    autocorrelation: float = threshold(0.7)
    #: A jump is a crash, or temporary change, if the share ``recovered`` of it is
    #: undone within ``recovery_time`` dates.
    recovered: float = threshold(0.5)
    recovery_time: int = threshold(30)
    #: A later move in the opposite direction is still part of the recovery if it is
    #: less than ``late_share`` times the crash, and comes within ``late_spans`` times
    #: ``recovery_time`` dates.
    late_share: float = threshold(0.25)
    late_spans: int = threshold(3)
    #: A jump counts as a short run of spikes if a single change soon undoes this share
    #: of it.
    undone_share: float = threshold(0.8)
    #: A jump has been ended by a second jump, and is not a crash, if what remains of it
    #: falls at once from above the first of these shares to below the second.
    ended_between: tuple[float, float] = threshold((0.75, 0.3))
    #: A single change that is this many times the size of the changes before it may
    #: also begin a crash.
    sheer: float = switch(10.0, off=math.inf)
    #: To be told from a spike, such a crash must fade by less than the share
    #: ``steepest_fade`` at each date, and keep the share ``least_kept`` after two
    #: dates.
    steepest_fade: float = threshold(0.6)
    least_kept: float = threshold(1 / 9)


@dataclass(frozen=True)
class WeightingTuning:
    """Volatility weights and the choice of lags"""

    #: The window of the volatility kernel is chosen by cross-validation, on a grid that
    #: begins at ``smallest_window`` and grows by the factor ``grid_ratio``.
    smallest_window: int = prior(5)
    grid_ratio: float = prior(1.4)
    #: Lags are chosen with preliminary weights, whose window is the length of the
    #: sample divided by this number.
    pilot_windows: int = threshold(4)
    #: In samples of at least this length, breaks in variance are dated before the
    #: kernel smooths the squared shocks. In shorter samples the kernel spans much of
    #: each regime, and breaks are hard to date.
    breaks_from_length: int = switch(300, off=math.inf)
    #: The variance has at most ``most_breaks`` breaks, at least ``shortest_regime``
    #: dates apart.
    most_breaks: int = threshold(5)
    shortest_regime: int = threshold(15)
    #: BIC counts a break in variance as this many parameters, because it adds both a
    #: level and a date that was searched for.
    break_cost: float = threshold(3.0)
    #: The slow part of the default volatility has a window of at least T^3 divided by
    #: this number, or T / 2 if that is less. With a narrower window, weighting would
    #: give skewed shocks a spurious drift.
    slow_window_divisor: float = calibration(1e5, off=math.inf)
    #: The pretest keeps the kernel's narrower window if the t ratio of that spurious
    #: drift is below this value.
    tolerated_bias: float = switch(1.25, off=0.0)
    #: The fast part of the default volatility is an exponentially weighted average of
    #: past squared shocks, with the likeliest of these rates of decay.
    decays: tuple[float, ...] = switch((0.6, 0.8, 0.9, 0.95, 0.98), off=())
    #: The fast part gives that average one of these weights, and gives the rest of the
    #: weight to the mean of the whole sample.
    recent_shares: tuple[float, ...] = prior((0.5, 0.8, 0.95, 0.995))
    #: The volatility that weights the estimate of a mean or a trend has one of these
    #: windows, as shares of the sample. The last stands for constant volatility.
    slow_windows: tuple[float, ...] = prior((1 / 25, 1 / 12, 1 / 6, 1 / 3, 10))
    #: In the choice among those windows, constant volatility gets a head start of this
    #: much in twice the log likelihood.
    constant_margin: float = calibration(3.0, off=0.0)
    #: A summary says that volatility follows the level of a series if their rank
    #: correlation reaches ``follows_level``, and the largest volatility is
    #: ``varies_by`` times the smallest.
    follows_level: float = threshold(0.5)
    varies_by: float = threshold(2)
    #: The default number of lags is the rescaled MAIC's choice, but at most BIC's
    #: choice plus this number. MAIC protects the size of a test, but far from a unit
    #: root it chooses many lags, which cost power.
    most_beyond_bic: int = switch(2, off=1000)
    #: The filter that turns changes into shocks may be an MA(1). It tries ``ma_count``
    #: coefficients, of absolute size up to ``largest_ma``. A more negative coefficient
    #: all but cancels the unit root, and nothing could then be rejected.
    ma_count: int = prior(33)
    largest_ma: float = prior(0.8)


SCREENING = ScreeningTuning()
SPIKES = SpikeTuning()
JUMPS = JumpTuning()
WEIGHTING = WeightingTuning()
