"""Frames in binary, and the further designs."""

import numpy as np
import pandas as pd
import pytest

import rnncf
from rnncf import _frames

COLUMNS = {"unit": "id", "time": "year", "method": "callaway-santanna", "inference": "analytic", "no_report": True}


def panel():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"id": np.repeat(np.arange(40), 6), "year": np.tile(np.arange(2001, 2007), 40)})
    frame["law"] = (frame.id < 20) & (frame.year > 2003)
    frame["y"] = rng.normal(size=240) + frame.law
    frame["count"] = rng.poisson(2, size=240)
    return frame


def test_several_outcomes_keep_apart():
    fit = rnncf.estimate(panel(), outcome=["y", "count"], treated="law", **COLUMNS)
    alone = rnncf.estimate(panel(), outcome="count", treated="law", **COLUMNS)
    assert list(fit.conf_int().loc["callaway-santanna", "count"]) == pytest.approx(list(alone.conf_int().iloc[0]))
    assert set(fit.event_study.outcome) == {"y", "count"}


def test_a_poisson_regression_of_two_groups_is_a_ratio_of_ratios():
    frame = panel()
    means = frame.groupby([frame.id < 20, frame.year > 2003])["count"].mean()
    ratio = means[True, True] / means[True, False] / (means[False, True] / means[False, False])
    fit = rnncf.regress(frame, unit="id", time="year", outcome="count", treated="law", family="poisson")
    assert fit.summary["percent_effect"] == pytest.approx(100 * (ratio - 1))


def test_a_large_frame_goes_with_the_named_columns_only(monkeypatch):
    monkeypatch.setattr(_frames, "MOST_CELLS_WHOLE", 10)
    options = {"unit": "ID", "time": "year", "outcome": "y", "where": {"law": 1}}
    assert list(_frames.needed(panel(), options)) == ["id", "year", "law", "y"]
    assert len(_frames.needed(panel(), options | {"time": "period"}).columns) == 5
