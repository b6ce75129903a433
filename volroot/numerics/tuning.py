"""The tuned numbers by which every family screens a series."""

from dataclasses import dataclass

from volroot.interface.tuning import threshold


@dataclass(frozen=True)
class ScreeningTuning:
    """Drift, spikes, jumps and outliers"""

    #: The t ratio of a mean change from which a summary says that the series drifts.
    clear_drift: float = threshold(3.0)


SCREENING = ScreeningTuning()
