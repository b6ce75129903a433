"""The tuned numbers of the panel tests."""

from dataclasses import dataclass
from math import inf

from volroot.interface.tuning import prior, switch, threshold


@dataclass(frozen=True)
class PanelTuning:
    """Panel unit root tests"""

    #: The roots of a unit's candidate models. A root of one has half the probability.
    roots: tuple[float, ...] = prior((1.0, 0.9, 0.8, 0.6, 0.4, 0.2, 0.0))
    #: The short runs are AR(1) and MA(1) models, in steps of 0.1 over these ranges.
    ar_range: tuple[float, float] = prior((-0.8, 0.9))
    ma_range: tuple[float, float] = prior((-0.7, 0.8))
    #: Longer autoregressions of these orders are fitted by least squares, at each of
    #: these roots, and pay BIC's penalty.
    longer_orders: tuple[int, ...] = prior((2, 3, 4, 6, 8, 12))
    longer_roots: tuple[float, ...] = prior((1.0, 0.7, 0.3))
    #: The odds of white noise against any other AR(1) or MA(1). A longer autoregression
    #: has half as much.
    white_noise_odds: float = prior(8.0)
    #: A negative moving average this near to a root only restates a smaller root, and
    #: is left out.
    cancelling: float = prior(0.25)
    #: The prior counts as this many units, when the panel's own is estimated.
    prior_units: float = prior(0.5)
    #: A moving average beyond each of these sizes adds a lag to a unit's regression.
    ma_steps: tuple[float, ...] = threshold((0.0, 0.25, 0.55))
    #: The most dates by which a unit may follow the common factor, and the log
    #: likelihood that a delay must gain.
    longest_delay: int = switch(3, off=0)
    delay_penalty: float = threshold(3.0)
    #: Loadings on the factor's lead and lag are shrunk to zero by this number over
    #: their mean F ratio.
    noisy_loadings: float = switch(1.5, off=inf)
    #: A unit's approach from a distant start is kept out of the draws if its lagged
    #: level explains this share of its changes, its root is above the second number,
    #: and at most the third is left of the gap at mid-sample.
    convergence: float = switch(0.97, off=inf)
    lowest_root: float = threshold(-0.2)
    left_halfway: float = threshold(0.1)
    #: A spike is kept as an event if this share of the other units stand out at its
    #: date, by this many usual changes.
    event_share: float = switch(0.25, off=inf)
    event_size: float = threshold(3.0)
    #: A unit keeps its spikes if it has more than this count, and this share of dates.
    most_spikes: float = switch(2, off=inf)
    spiky_share: float = threshold(0.02)
    #: Without a calendar, seasons are taken out if this share of the units show them.
    seasonal_share: float = threshold(0.2)
    #: A summary says that the units drift if more than this share of them do.
    drifting_share: float = threshold(0.4)


PANEL = PanelTuning()
