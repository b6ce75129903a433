"""The tuned numbers by which every family screens and weights a series."""

import math
from dataclasses import dataclass

from volroot.interface.tuning import calibration, prior, switch, threshold


@dataclass(frozen=True)
class ScreeningTuning:
    """Drift, outliers, cycles and logs"""

    #: The t ratio of a mean change from which a summary says that the series drifts.
    clear_drift: float = threshold(3.0)
    #: A change is an outlier from this many standard deviations on. The dates after it
    #: then share its multiplier, so that a temporary change is temporary in the draws.
    outlier_size: float = switch(5.0, off=math.inf)
    #: The median size of this many changes measures that standard deviation.
    outlier_window: int = threshold(25)
    #: An outlier of z standard deviations shares its multiplier for this many dates
    #: times ln(z / 5), and for at least the shortest span.
    span_factor: int = threshold(25)
    shortest_span: int = threshold(3)
    #: The standard deviation before an outlier rests on at least this many changes, and
    #: is at least this share of the whole sample's, lest a calm spell inflate z.
    fewest_earlier: int = threshold(5)
    calmest_share: float = threshold(1 / 3)
    #: The covariance that finds the outliers of p series gives less weight to changes
    #: whose distance exceeds the root of p by this much.
    huber_limit: float = threshold(1.5)
    #: A cycle of irregular length repeats this often, and has at least this period.
    fewest_cycles: int = threshold(5)
    shortest_cycle: int = threshold(3)
    #: A cycle's autocorrelation swings this far to each side of zero, and by this many
    #: standard errors of an AR(1) from trough to peak.
    smallest_swing: float = threshold(0.2)
    clear_swing: float = threshold(4.5)
    #: A cycle's frequency is the periodogram's peak within this share of the frequency
    #: that the autocorrelations suggest.
    cycle_band: float = threshold(0.3)
    #: Logs are advised only if time explains this share of their variance.
    steady_growth: float = threshold(0.8)
    #: Logs also need the series to rise, or fall, by these factors. A gap that closes
    #: falls by percentages too, but seldom so far.
    smallest_rise: float = threshold(3)
    smallest_fall: float = threshold(10)
    #: Logs must gain this much in twice the log likelihood of each change, unless they
    #: leave less than this share of the series' departure from a line.
    far_likelier: float = threshold(0.2)
    far_straighter: float = threshold(0.5)
    #: A column of exog is called a random walk if it has this many distinct changes,
    #: their squared roughness is this high, and their variance is below this share of
    #: the column's variance about a line.
    many_changes: int = threshold(20)
    irregular_changes: float = threshold(0.2)
    slow_changes: float = threshold(0.5)


@dataclass(frozen=True)
class SpikeTuning:
    """Spikes (additive outliers)"""

    #: A spike lies this many standard deviations of a change from the running median of
    #: five readings.
    size: float = switch(4.0, off=math.inf)
    #: Tests of a unit root replace only spikes of this size. A smaller one may be the
    #: peak of a skewed series, which is evidence of reversion.
    gross_size: float = switch(8.0, off=math.inf)
    #: The smallest spike exceeds all other readings by this factor. A long tail, such
    #: as that of rainfall, belongs to the series.
    apart: float = threshold(1.5)
    #: The readings before and after a spike differ by less than its height over this.
    height_to_shift: float = threshold(3)
    #: The local volatility rests on this many changes on each side of a reading,
    #: leaving out this many next to the reading.
    side: int = threshold(12)
    left_out: int = threshold(2)
    #: The local volatility counts where it exceeds the whole sample's by this factor.
    local_allowance: float = threshold(1.15)
    #: This many changes next to a spike or a jump count too, if their volatility
    #: exceeds the whole sample's by this factor.
    adjacent: int = threshold(4)
    turbulent: float = threshold(2.0)
    #: A robust standard deviation leaves out values beyond this many of its kind.
    trimmed_beyond: float = threshold(3.0)
    #: Spikes that mask each other are taken off in up to this many passes.
    passes: int = switch(3, off=0)
    #: A masked spike must be this many times as far out as a lone one.
    masked_factor: float = threshold(3.0)
    #: From this many gross spikes at one value, that value is a code for missing data.
    fewest_codes: int = switch(3, off=math.inf)
    #: A stretch is flat, as under a peg, if its changes differ by less than this share
    #: of the small differences elsewhere.
    flat_share: float = threshold(0.15)
    #: Fewer moves than this, in a series that is otherwise flat, are not its noise.
    fewest_moves: int = threshold(7)
    #: The drift that is removed first is the median change over this many dates.
    drift_lag: int = threshold(5)
    #: A spread among series is searched for spikes too, if its changes are less than
    #: this share of those of its series.
    tight_spread: float = switch(0.5, off=0.0)


@dataclass(frozen=True)
class JumpTuning:
    """Jumps (level shifts) and crashes (temporary changes)"""

    #: A jump is a gap of this many standard deviations between the medians before and
    #: after a date.
    size: float = switch(5.0, off=math.inf)
    #: A Gaussian series has a gap that counts as a jump with at most this probability.
    false_alarms: float = threshold(0.01)
    #: Each median is of this many values, and of fewer at the ends of the sample.
    window: int = threshold(5)
    shortest_window: int = threshold(3)
    #: These wider windows average noise away, in a sample that holds enough of them.
    wider_windows: tuple[int, ...] = switch((10, 20), off=())
    #: A window is used if the sample is this many times as long.
    windows_in_sample: int = threshold(12)
    #: The narrowest window must show this share of a wider window's gap, as it does not
    #: on a slope.
    sudden_share: float = threshold(0.6)
    #: The dates around a gap of this many standard deviations are left out of the
    #: standard deviation, if that then comes within this factor of its value in noise.
    suspect: float = threshold(3.5)
    nearly_noise: float = threshold(1.5)
    #: A gap's standard deviation is at least a change's times this, over the root of
    #: its window.
    least_deviation: float = threshold(1.12)
    #: Gaps overlap, so their standard deviation has one degree of freedom for every so
    #: many dates, and has at least this many.
    dates_per_df: int = threshold(6)
    least_df: int = threshold(4)
    #: One change of this many times its neighbours is a jump, even in turbulence.
    abrupt: float = threshold(7.0)
    #: A change is large from this many standard deviations on.
    large_move: float = threshold(3.0)
    #: With this share of large changes, bursts of volatility imitate jumps.
    stormy_share: float = switch(0.08, off=math.inf)
    #: Jumps must then be this many times as large.
    storm_factor: float = threshold(1.5)
    #: A series is a step function, with no noise, if it moves on at most this share of
    #: its dates, and has this many moves for each reading off its running median.
    moving_share: float = threshold(0.25)
    moves_per_blip: int = threshold(10)
    #: The search for further jumps is repeated up to this often.
    rounds: int = threshold(8)
    #: With more jumps than this, they are the ordinary shocks of the series.
    many: int = switch(10, off=math.inf)
    #: Among so many, a jump still counts if it is this many times all the others, or if
    #: the autocorrelation between the jumps is at most this.
    far_apart: float = threshold(3.0)
    autocorrelation: float = threshold(0.7)
    #: A crash is back by this share of its size within this many dates.
    recovered: float = threshold(0.5)
    recovery_time: int = threshold(30)
    #: A later move of less than this share of a crash, within this many times that
    #: span, is still part of the recovery.
    late_share: float = threshold(0.25)
    late_spans: int = threshold(3)
    #: A move is a short burst of spikes if one change soon undoes this share of it.
    undone_share: float = threshold(0.8)
    #: A second jump ends a first if the series falls at once from the upper to the
    #: lower of these shares of the first.
    ended_between: tuple[float, float] = threshold((0.75, 0.3))
    #: A single change of this many times those before it may begin a crash too.
    sheer: float = switch(10.0, off=math.inf)
    #: Such a crash fades by at most this share at each date, and keeps this share for
    #: two dates, unlike a spike.
    steepest_fade: float = threshold(0.6)
    least_kept: float = threshold(1 / 9)


@dataclass(frozen=True)
class WeightingTuning:
    """Volatility weights and the choice of lags"""

    #: The kernel's window is cross-validated on a grid that begins here, and grows by
    #: this factor.
    smallest_window: int = prior(5)
    grid_ratio: float = prior(1.4)
    #: The first-round weights, by which lags are chosen, have a window of the sample's
    #: length over this.
    pilot_windows: int = threshold(4)
    #: From this length on, breaks in variance are sought before the kernel smooths. In
    #: shorter samples it spans much of each regime, and breaks are hard to date.
    breaks_from_length: int = switch(300, off=math.inf)
    #: The variance has at most this many breaks, at least this many dates apart.
    most_breaks: int = threshold(5)
    shortest_regime: int = threshold(15)
    #: A break in variance adds a level and a searched-for date, and costs this many
    #: parameters of BIC.
    break_cost: float = threshold(3.0)
    #: The slow part of the default volatility has a window of at least T^3 over this,
    #: up to T / 2. A narrower one gives skewed shocks a drift once they are weighted.
    slow_window_divisor: float = calibration(1e5, off=math.inf)
    #: The narrower window is kept if the t ratio of that drift is below this.
    tolerated_bias: float = switch(1.25, off=0.0)
    #: The fast part of the default volatility is an exponentially weighted forecast,
    #: with the likeliest of these decays.
    decays: tuple[float, ...] = switch((0.6, 0.8, 0.9, 0.95, 0.98), off=())
    #: The recent past has one of these shares in that forecast, and the mean the rest.
    recent_shares: tuple[float, ...] = prior((0.5, 0.8, 0.95, 0.995))
    #: The volatility that weights a mean or a trend has one of these windows, as shares
    #: of the sample. The last stands for constant volatility.
    slow_windows: tuple[float, ...] = prior((1 / 25, 1 / 12, 1 / 6, 1 / 3, 10))
    #: Constant volatility is spared this much deviance in that choice.
    constant_margin: float = calibration(3.0, off=0.0)
    #: Volatility follows the level of a series if their rank correlation is this high,
    #: and the volatility varies by this factor.
    follows_level: float = threshold(0.5)
    varies_by: float = threshold(2)
    #: The default lag count is MAIC's, but at most BIC's plus this. MAIC protects size,
    #: but takes long lags far from a unit root, where they cost power.
    most_beyond_bic: int = switch(2, off=1000)
    #: The filter that leaves the shocks may be an MA(1), with one of this many
    #: coefficients up to this size. A larger one all but cancels the unit root, and
    #: nothing could be rejected.
    ma_count: int = prior(33)
    largest_ma: float = prior(0.8)


SCREENING = ScreeningTuning()
SPIKES = SpikeTuning()
JUMPS = JumpTuning()
WEIGHTING = WeightingTuning()
