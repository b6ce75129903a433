"""A series as a plot shows it: on its dates, without its seasons and its spikes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from volroot.data.elapsed import elapsed
from volroot.data.sample import Sample
from volroot.data.seasonal_terms import (
    adjusted,
    check_period,
    seasonal_terms,
    with_seasonal_terms,
)
from volroot.numerics.disturbances import Disturbances, find_disturbances


@dataclass(frozen=True, eq=False)
class Screened:
    """A `sample` whose terms follow the dates, and hold seasons of these `periods`."""

    sample: Sample
    periods: tuple[float, ...] = ()
    #: Spikes up to this size are left as they are.
    least: float = 0.0

    @cached_property
    def disturbances(self) -> Disturbances:
        """Its spikes, jumps and crashes, in the units of the sample's `work`."""
        return find_disturbances(self.sample.work, self.sample.terms, self.least)

    @cached_property
    def repaired(self) -> Sample:
        """The sample with the level of its neighbours in the place of each spike."""
        sample, repairs = self.sample, self.disturbances.repairs
        if not repairs.any():
            return sample
        found = sample.with_values(sample.values + sample.scale * repairs)
        vars(found).update(season=None, spikes=())
        return found


def screen(sample: Any, period: Any = None, least: float = 0.0) -> Screened:
    """Put the terms on the dates, and add the seasons that `period` asks for."""
    if not isinstance(sample, Sample):
        return Screened(*with_seasonal_terms(sample, period))
    found = _with_terms(sample, check_period(period, sample), least)
    found.sample.note_spikes(found.disturbances.spikes)
    return found


def _with_terms(sample: Sample, period: float | None, least: float) -> Screened:
    time = elapsed(sample.timeline, sample.kept)
    dated = adjusted(sample, sample.terms.on_dates(time))
    terms, periods = seasonal_terms([dated], period)
    first = Screened(adjusted(dated, terms), periods, least)
    plain = first.disturbances
    if period == 1 or plain.is_exact or not (plain.repairs.any() or plain.jumps):
        return first
    # A spike or a jump can hide a pattern, and jumps can imitate one.
    calm = dated.with_values(dated.values + dated.scale * (plain.repairs - plain.steps))
    terms, periods = seasonal_terms([calm], period)
    were_peaks = not (periods or plain.jumps)
    if were_peaks or terms.names == first.sample.terms.names:
        return first
    return Screened(adjusted(dated, terms), periods, least)
