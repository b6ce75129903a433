"""The tuned numbers of orders of integration."""

import math
from dataclasses import dataclass

from volroot.interface.tuning import switch, threshold


@dataclass(frozen=True)
class OrderTuning:
    """Orders of integration"""

    #: The narrower null is a unit root whose moving-average coefficient is no lower
    #: than this value, so that at least half of each shock is permanent. Differenced
    #: series and series that cycle are tested against the narrower null, and a
    #: diagnosis uses it for the grade "mostly reverts".
    narrower_bound: float = threshold(-0.5)
    #: A series that cycles gets at most this many lags, here and in a diagnosis. With
    #: more lags, a unit root could imitate the cycle.
    lags_beside_a_cycle: int | None = switch(2, off=None)
    #: Spikes (additive outliers) in the levels and in the changes are replaced by
    #: interpolation before the tests are run.
    removes_spikes: bool = switch(True, off=False)

    #: A differenced series is differenced again only if its first autocorrelation is
    #: above this value, which is where a further difference starts to lower the
    #: variance.
    worth_a_difference: float = switch(0.5, off=-math.inf)
    #: A further difference also requires that the KPSS test of the differenced series
    #: has a p-value below this value.
    kpss_level: float = switch(0.2, off=math.inf)
    #: With at least this many observations, that KPSS test is the classical one,
    #: because the bootstrap version misses a quarter of long I(2) series. Shorter
    #: series get the bootstrap version, because the classical test calls too many of
    #: them I(2), which harms their forecasts.
    long_enough: int = switch(60, off=math.inf)
    #: The classical KPSS test has ``kpss_lags`` times (T / 100) ** 0.25 lags. The
    #: bootstrap version makes ``kpss_draws`` draws.
    kpss_lags: int = threshold(4)
    kpss_draws: int = threshold(199)

    #: Even if seasonal unit roots are not rejected, the seasons count as fixed when a
    #: seasonal difference leaves this many times the variance that seasonal dummies
    #: leave.
    noisier: float = switch(1.25, off=math.inf)
    #: The test of seasonal unit roots has little power if the number of seasonal cycles
    #: times sqrt(period - 1) is below this value, which means 11 years of monthly data
    #: or 21 of quarterly data. An ordinary difference after the seasonal one then needs
    #: the evidence of ``worth_a_difference`` and ``kpss_level``.
    enough_cycles: float = switch(37, off=0)

    #: ``Differencer`` treats a column as a function of the month, the weekday or
    #: another part of the date, and leaves it unchanged, only if there are this many
    #: rows for each value of that part.
    rows_per_value: int = threshold(3)


ORDERS = OrderTuning()
