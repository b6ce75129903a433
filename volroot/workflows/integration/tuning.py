"""The tuned numbers of orders of integration."""

import math
from dataclasses import dataclass

from volroot.interface.tuning import switch, threshold


@dataclass(frozen=True)
class OrderTuning:
    """Orders of integration"""

    #: The narrower null is a unit root whose moving-average coefficient is no lower
    #: than this, so that half of each shock lasts. Differences are tested against it,
    #: and so is a series that cycles. A diagnosis uses it for "mostly reverts".
    narrower_bound: float = threshold(-0.5)
    #: A series that cycles gets at most so many lags, here and in a diagnosis. With
    #: more, a unit root could imitate the cycle.
    lags_beside_a_cycle: int | None = switch(2, off=None)
    #: Spikes in the levels and in the changes are interpolated before they are tested.
    removes_spikes: bool = switch(True, off=False)

    #: Changes are differenced again only if their first autocorrelation is above this,
    #: where a difference starts to lower the variance.
    worth_a_difference: float = switch(0.5, off=-math.inf)
    #: The KPSS test of those changes must also have a p-value below this.
    kpss_level: float = switch(0.2, off=math.inf)
    #: From so many observations on that test is the classical one, since the bootstrap
    #: misses a fourth of long I(2) series. The classical test finds too many among
    #: short series, whose forecasts then suffer.
    long_enough: int = switch(60, off=math.inf)
    #: The classical test has this multiple of (T / 100) ** 0.25 as its lags, and the
    #: bootstrap makes so many draws.
    kpss_lags: int = threshold(4)
    kpss_draws: int = threshold(199)

    #: Seasons count as fixed, although seasonal unit roots are not rejected, if a
    #: seasonal difference leaves so many times the variance that dummies leave.
    noisier: float = switch(1.25, off=math.inf)
    #: The test of seasonal unit roots has little power if the number of cycles, times
    #: the square root of the period less one, is below this: 11 years of months, or 21
    #: of quarters. A difference after the seasonal one then needs the evidence above.
    enough_cycles: float = switch(37, off=0)

    #: ``Differencer`` passes a column on as a function of the month, the weekday or the
    #: like only if there are so many rows for each value of that part of the date.
    rows_per_value: int = threshold(3)


ORDERS = OrderTuning()
