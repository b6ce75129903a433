"""The tuned numbers of the panel tests."""

from dataclasses import dataclass
from math import inf

from volroot.interface.tuning import prior, switch, threshold


@dataclass(frozen=True)
class PanelTuning:
    """Panel unit root tests"""

    #: The autoregressive roots of the models that are tried for each unit. A root of
    #: one has half of the prior probability.
    roots: tuple[float, ...] = prior((1.0, 0.9, 0.8, 0.6, 0.4, 0.2, 0.0))
    #: The models of serial correlation are AR(1) and MA(1), with coefficients in steps
    #: of 0.1 over these ranges.
    ar_range: tuple[float, float] = prior((-0.8, 0.9))
    ma_range: tuple[float, float] = prior((-0.7, 0.8))
    #: Autoregressions of the ``longer_orders`` are also tried, at each of the
    #: ``longer_roots``. They are fitted by least squares, and pay BIC's penalty.
    longer_orders: tuple[int, ...] = prior((2, 3, 4, 6, 8, 12))
    longer_roots: tuple[float, ...] = prior((1.0, 0.7, 0.3))
    #: The prior odds of white noise against any one AR(1) or MA(1) model. Each longer
    #: autoregression has half the prior probability of white noise.
    white_noise_odds: float = prior(8.0)
    #: A model with a negative moving average is left out if its root plus its
    #: moving-average coefficient is at most this value, because it then only imitates a
    #: smaller root.
    cancelling: float = prior(0.25)
    #: When the prior is estimated from the panel, the stated prior counts for as much
    #: as this many units.
    prior_units: float = prior(0.5)
    #: By default a unit's regression gets one lag for each of these values that its
    #: absolute moving-average coefficient exceeds.
    ma_steps: tuple[float, ...] = threshold((0.0, 0.25, 0.55))
    #: A unit may lag or lead the common factor by up to ``longest_delay`` dates. A
    #: delay other than zero must raise the log likelihood by ``delay_penalty``.
    longest_delay: int = switch(3, off=0)
    delay_penalty: float = threshold(3.0)
    #: The loadings on the factor's lead and lag are shrunk towards zero. They are
    #: multiplied by one minus this number over their mean F ratio, or by zero if that
    #: is negative.
    noisy_loadings: float = switch(1.5, off=inf)
    #: A unit's convergence from a distant first value is kept out of the draws if three
    #: things hold: its lagged level explains the share ``convergence`` of its changes,
    #: its root is above ``lowest_root``, and at most the share ``left_halfway`` of the
    #: initial gap remains at mid-sample.
    convergence: float = switch(0.97, off=inf)
    lowest_root: float = threshold(-0.2)
    left_halfway: float = threshold(0.1)
    #: A spike is kept as a common event, and not replaced, if over the share
    #: ``event_share`` of the other units also stand out at its date, by ``event_size``
    #: standard deviations of a change.
    event_share: float = switch(0.25, off=inf)
    event_size: float = threshold(3.0)
    #: A unit keeps its spikes if they number more than ``most_spikes``, and more than
    #: the share ``spiky_share`` of its dates.
    most_spikes: float = switch(2, off=inf)
    spiky_share: float = threshold(0.02)
    #: In a panel without calendar dates, seasons are taken out only if more than this
    #: share of the units show them.
    seasonal_share: float = threshold(0.2)
    #: A summary says that the units drift if more than this share of them do.
    drifting_share: float = threshold(0.4)


PANEL = PanelTuning()
