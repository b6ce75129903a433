"""Verdicts, and summaries that users edit."""

import numpy as np
import pytest
from statsmodels.iolib.table import SimpleTable
from support import quick, walk

import volroot as vr

NOISE = np.diff(walk(121))
pytestmark = pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")


def test_reject_is_right_without_its_brackets():
    kept, rejected = (quick(vr.ADFTest(y)) for y in (walk(), NOISE))
    assert rejected.reject and not kept.reject
    assert (kept.reject(), rejected.reject(0.05)) == (False, True)
    assert vr.diagnose(walk(), n_resamples=99, rng=0).reject is False


@pytest.mark.parametrize("form", ["as_text", "as_html", "as_latex", "as_csv"])
def test_a_summary_shows_what_is_added_or_edited(form):
    summary = quick(vr.ADFTest(walk())).summary()
    summary.add_extra_txt(["dropped"])
    summary.add_extra_txt(["first line", "second line"])
    summary.tables[0].title = "My title"
    summary.tables[1][1][0].data = "renamed"
    summary.tables.append(SimpleTable([[1.5, 2]], ["p", "q"], ["stub"], title="More"))
    text = getattr(summary, form)()
    for part in ("first line", "My title", "renamed", "More", "stub", "1.5", "level"):
        assert part in text
    assert "dropped" not in text
    assert "first line\nsecond line" in summary.as_text()
    del summary.tables[0]
    assert "Deterministic" not in getattr(summary, form)()
