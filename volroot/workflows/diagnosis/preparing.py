"""The series that the tests of a diagnosis see: without seasons, spikes or jumps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.averaging.more_breaks import break_columns
from volroot.data.dates import format_label
from volroot.data.sample import MIN_POINTS, Sample
from volroot.data.screening import Screened, screen
from volroot.data.seasonal_terms import adjusted
from volroot.models.mean_breaks.missed import Breaks
from volroot.models.unit_root.any_shape import MOST_SHAPE_TERMS
from volroot.numerics.arrays import Array, difference, residualise
from volroot.numerics.jumps import Jump
from volroot.numerics.spikes import robust_deviation
from volroot.numerics.tuning import SPIKES
from volroot.workflows.diagnosis.tuning import DIAGNOSIS


@dataclass(frozen=True, eq=False)
class Prepared:
    """A series as `given`, and as `tested`: with no spikes, and terms for `jumps`."""

    screened: Screened
    tested: Sample
    jumps: tuple[int, ...]
    #: The jumps that are lost among the later swings of the series.
    shocks: tuple[int, ...]

    @property
    def given(self) -> Sample:
        """The series, with terms for its seasons and in calendar time."""
        return self.screened.sample

    @property
    def despiked(self) -> Sample:
        """The same without its spikes."""
        return self.screened.repaired


def prepare(sample: Sample, searches: bool) -> Prepared:
    """Take out seasons and spikes, and jumps too if the shape is searched for."""
    screened = screen(sample, least=SPIKES.gross_size)
    despiked, found = screened.repaired, screened.disturbances
    spare = len(despiked) - len(despiked.terms) - MIN_POINTS
    # Where nothing else moves, the jumps are the shocks.
    jumps = () if found.is_exact else _lasting(found.jumps, despiked)
    shocks = tuple(each.row for each in found.jumps if each.row not in jumps)
    most = min(spare, len(despiked) // DIAGNOSIS.rows_per_jump)
    if not searches or len(jumps) > most:
        jumps = ()
    tested = Breaks(jumps).added_to(despiked) if jumps else despiked
    has_room = spare - len(jumps) > DIAGNOSIS.most_holes + MOST_SHAPE_TERMS
    if has_room and despiked.terms.time is not None:
        tested = _with_holes(tested, searches)
    return Prepared(screened, adjusted(tested, tested.terms), jumps, shocks)


def _lasting(jumps: tuple[Jump, ...], sample: Sample) -> tuple[int, ...]:
    """Return the rows of the jumps that show in a least-squares fit of the levels."""
    kept, terms = list(jumps), sample.terms.with_trend("ct")
    while kept:
        steps = break_columns("level", [each.row for each in kept], terms.elapsed)
        y, steps = terms.residuals(sample.work), terms.residuals(steps)
        sizes = np.linalg.lstsq(steps.T, y, None)[0]
        gaps = sizes * np.sign([each.size for each in kept])
        if gaps.min() > DIAGNOSIS.lasting_jump * np.std(y - sizes @ steps):
            break
        del kept[int(gaps.argmin())]
    return tuple(each.row for each in kept)


def _with_holes(sample: Sample, searches: bool) -> Sample:
    """Add the terms with which the tests may take the rows as evenly spaced."""
    time, rows = sample.terms.elapsed, np.arange(len(sample))
    gaps, columns = difference(time), dict[str, Array]()
    known = np.vstack([sample.terms.differenced, np.ones(len(gaps))])
    steps = residualise(difference(sample.work), known)
    limit = DIAGNOSIS.felt_hole * float(robust_deviation(steps))
    absent = residualise(gaps, known)
    # A trend that is searched for runs in rows, and lacks the time that is absent.
    if searches and abs(steps @ absent) > limit * float(np.linalg.norm(absent)):
        columns["time in holes"] = time - rows
        steps = residualise(steps, absent[None])
    for k in np.argsort(-gaps, kind="stable")[: DIAGNOSIS.most_holes]:
        if gaps[k] >= DIAGNOSIS.long_hole and abs(steps[k]) > limit:
            columns[f"hole({format_label(sample.index[k + 1])})"] = 1.0 * (rows > k)
    return sample.with_terms(sample.terms.with_trend(sample.terms.trend, columns))
