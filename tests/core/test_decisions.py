"""Verdicts, and summaries that users edit."""

import pickle

import numpy as np
import pandas as pd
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


def test_reject_takes_a_level_everywhere():
    frame = pd.DataFrame({"walk": walk(120), "noise": NOISE, "flat": 1.0})
    few = {"n_resamples": 99, "rng": 0}
    found = vr.diagnose(frame, **few)
    kept, pvalue = found["walk"], found["walk"].decisive_results.pvalue
    assert kept.reject() is False and kept.reject(pvalue) is True
    assert not vr.diagnose(frame["walk"], alpha=pvalue, **few).reject(0.05)
    many = [vr.MultipleTest(frame, test=t).fit(**few) for t in (None, vr.Persistence)]
    for results in (found, *many):
        assert results.reject(0.1).to_dict() == {"walk": False, "noise": True}
    assert many[0].reject(0.999).all() and many[1]["noise"].reject(0.1)


def test_without_its_brackets_it_still_counts_masks_and_prints():
    answers = [quick(vr.ADFTest(y)).reject for y in (walk(), NOISE)]
    assert (sum(answers), f"{answers[0]}", repr(answers)) == (
        1,
        "False",
        "[False, True]",
    )
    assert np.array(["kept", "rejected"])[answers].tolist() == ["rejected"]
    assert pickle.loads(pickle.dumps(answers[1])) is True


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
