"""Tests of the installed package. RNNCF names the tool, and RNNCF_REFERENCE_DATA the reference data."""

import html
import os
import re
import signal
import subprocess
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rnncf
from rnncf import _tool

COLUMNS = dict(unit="unit", time="time", outcome="y")
TURNOUT = dict(unit="abb", time="year", outcome="turnout", treated="policy_edr")
QUICK = dict(method="did", inference="none", no_report=True)
SMOKING = Path(os.environ.get("RNNCF_REFERENCE_DATA", "absent"), "data/studies/smoking.csv")
NEEDS_DATA = not SMOKING.exists() and os.environ.get("RNNCF_REQUIRE_ALL_TESTS") != "1"


def panel(units, times):
    """The first unit is treated in the last two periods."""
    frame = pd.DataFrame([(unit, time) for unit in units for time in times], columns=["unit", "time"])
    frame["y"] = np.random.default_rng(1).normal(size=len(frame)) / 3
    frame["d"] = (frame.unit == units[0]) & frame.time.isin(list(times)[-2:])
    return frame


@pytest.mark.skipif(NEEDS_DATA, reason="Needs the reference data: set RNNCF_REFERENCE_DATA.")
def test_proposition_99():
    frame = pd.read_csv(SMOKING)
    result = rnncf.estimate(frame, unit="state", time="year", outcome="cigsale", treated="treated", method="did")
    assert result.att == pytest.approx(-27.3491, abs=5e-5)
    assert result.interval[0] < result.att < result.interval[1]


@pytest.mark.parametrize("label", ["Köln, 東京", "=1+1", "-x", "007", "NA", 'a "b" $(c)', 17])
@pytest.mark.parametrize(
    "times",
    [
        pd.date_range("2020-01-01", periods=4, freq="MS"),
        pd.date_range("2021-10-31", periods=4, freq="60min", tz="Europe/Berlin"),
        pd.period_range("2020Q1", periods=4, freq="Q"),
    ],
    ids=["months", "hours", "quarters"],
)
def test_doubles_dates_and_labels_come_back_exactly(label, times):
    frame = panel([label, "b", "c"], times)
    result = rnncf.estimate(frame, **COLUMNS, treated_units=[label], from_=times[2], **QUICK)
    assert list(result.counterfactual.unit) == [label] * 4
    assert list(result.counterfactual.time) == list(times)
    assert list(result.counterfactual.observed) == list(frame.y[:4])
    assert list(result.counterfactual.treated) == [0, 0, 1, 1]


def test_a_category_of_numbers_stays_a_category():
    frame = panel(list("abcdef"), range(8))
    frame["kind"] = pd.Categorical(np.random.default_rng(2).integers(1, 4, len(frame)))
    result = rnncf.estimate(frame.set_index(["unit", "time"]), **COLUMNS, treated="d", covariates=["kind"], **QUICK)
    assert list(result.tables["did-slopes"].covariate) == ["kind=2", "kind=3"]


@pytest.mark.parametrize(
    "labels", [["$5", "$10", "$20"], ["<25", "25-64", ">64"], pd.interval_range(0, 3), [1, 2, 3]], ids=str
)
def test_a_categorys_labels_do_not_matter(labels):
    frame = panel(list("abcdef"), range(8))
    codes = np.random.default_rng(2).integers(0, 3, len(frame))
    frame["party"] = pd.Categorical.from_codes(codes, labels)
    frame["z"] = np.random.default_rng(3).normal(size=len(frame))
    frame["y"] = 10 * frame.d + 40 * (codes == 1)
    assert rnncf.estimate(frame, **COLUMNS, treated="d", covariates="z, party", **QUICK).att == pytest.approx(10)


def test_fiscal_quarters_take_a_date():
    frame = panel(list("abc"), pd.period_range("2020Q1", periods=8, freq="Q-MAR"))
    frame["y"] = 10.0 * frame.d
    result = rnncf.estimate(frame, **COLUMNS, treated_units="a", from_="2020-10-01", **QUICK)
    assert result.att == pytest.approx(10)


def test_unused_columns_and_a_frame_of_covariates_are_fine():
    frame = panel(list("abcdef"), range(8))
    plain = rnncf.estimate(frame, **COLUMNS, treated="d", **QUICK).att
    frame["tags"] = [[1, 2]] * len(frame)
    frame["note"] = "\ufffd\0"
    traits = pd.DataFrame({"unit": list("abcdef"), "region": pd.Categorical([1, 2, 3] * 2)})
    with pytest.warns(rnncf.RnncfWarning, match="region"):
        result = rnncf.estimate(frame, **COLUMNS, treated="d", covariates_file=traits, **QUICK)
    assert result.att == pytest.approx(plain)


def test_results_merge_on_the_users_keys(tmp_path):
    frame = panel([11, 12, 13], range(2001, 2005))
    effects = rnncf.estimate(frame, **COLUMNS, treated="d", **QUICK).effects
    assert len(effects[effects.kind == "period"].merge(frame, left_on="label", right_on="time")) == 6
    frame.to_csv(tmp_path / "panel.csv", index=False)
    by_path = rnncf.estimate(tmp_path / "panel.csv", **COLUMNS, treated="d", **QUICK).counterfactual
    assert len(by_path.merge(frame, on=["unit", "time"])) == 4


def test_figures_show_in_jupyter_and_labels_stay_text():
    result = rnncf.estimate(panel(["<b>bold", *range(25)], range(8)), **COLUMNS, treated="d", method="did")
    assert "<svg" in result.figures["counterfactual"]._repr_svg_()
    assert "data:image/svg+xml" in result._repr_html_()
    assert "&lt;b&gt;bold" in result._repr_html_()


def test_warnings_and_errors_become_pythons():
    frame = panel(list("abc"), range(4))
    with pytest.warns(rnncf.RnncfWarning, match="no row for 1 cell") as caught:
        rnncf.estimate(frame.iloc[:-1], **COLUMNS, treated="d", **QUICK)
    assert caught[0].filename == __file__
    with pytest.raises(rnncf.InputError, match="Did you mean 'd'"):
        rnncf.estimate(frame, **COLUMNS, treated="dd", **QUICK)
    with pytest.raises(rnncf.InputError, match="Did you mean 'alpha'"):
        rnncf.estimate(frame, **COLUMNS, treated="d", alpa=0.1)


def test_a_fit_has_its_event_study_weights_and_limits():
    frame = rnncf.turnout().astype({"abb": "category", "year": "int16"})
    fit = rnncf.estimate(frame, **TURNOUT, method=["sdid", "did"], horizons=(-3, 2), draws=np.int64(39))
    assert list(fit.event_study.query("method == 'did'").event_time) == [-3, -2, -1, 0, 1, 2]
    assert fit.weights.weight.sum() == pytest.approx(1)
    assert (fit.weights.donor.dtype, fit.counterfactual.time.dtype) == (frame.abb.dtype, frame.year.dtype)
    assert tuple(fit.conf_int().loc["sdid"]) == fit.interval
    with pytest.raises(rnncf.InputError, match="alpha=0.1"):
        fit.conf_int(0.1)
    assert "Std. error" in str(fit) and "<table" in fit._repr_html_() and "toprule" in fit.paper["tex"]

    # The report's line repeats the run.
    line = html.unescape(re.search("<pre>(.*)</pre>", fit.report)[1])
    assert eval(line, {"rnncf": rnncf, "data": frame}).interval == fit.interval


@pytest.mark.parametrize(
    "times", [range(8), pd.period_range("2020Q1", periods=8, freq="Q")], ids=["numbers", "quarters"]
)
def test_a_fit_draws_its_own_numbers_on_the_users_axes(times):
    figure = pytest.importorskip("matplotlib.figure")
    fit = rnncf.estimate(panel(list(range(25)), times), **COLUMNS, treated="d", method="did", no_report=True)
    drawn = {
        "event_study": fit.event_study.estimate,
        "counterfactual": fit.counterfactual.counterfactual,
        "running_total": fit.counterfactual.effect[-2:].cumsum(),
    }
    for kind, expected in drawn.items():
        ax = figure.Figure().subplots()
        assert fit.plot(kind, ax=ax, color="red") is ax
        (line,) = [line for line in ax.lines if line.get_color() == "red"]
        assert list(line.get_ydata()) == pytest.approx(list(expected))


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_other_tables_give_the_same_estimate(library):
    module = pytest.importorskip(library)
    frame = rnncf.turnout()
    table = module.from_pandas(frame) if library == "polars" else module.table(frame)
    assert rnncf.estimate(table, **TURNOUT, **QUICK).att == rnncf.estimate(frame, **TURNOUT, **QUICK).att


@pytest.mark.filterwarnings("ignore::rnncf.RnncfWarning")
def test_a_regression_has_its_coefficients():
    fit = rnncf.regress(rnncf.turnout(), **TURNOUT, covariates=["policy_mail_in", "policy_motor"], no_report=True)
    assert fit.coefficients.estimate["treated"] == pytest.approx(0.78, abs=0.005)  # Xu (2017), table 2
    assert list(fit.conf_int().index) == ["treated", "policy_mail_in", "policy_motor"]


def test_errors_name_arguments():
    for options in [{}, dict(treated_units=["ME"]), dict(treated="policy_edr", method="did", rank=2)]:
        with pytest.raises(rnncf.InputError) as refusal:
            rnncf.estimate(rnncf.turnout(), unit="abb", time="year", outcome="turnout", **options)
        assert "--" not in str(refusal.value)


def test_a_design_leads_to_its_test(tmp_path):
    frame = panel(list(range(24)), range(24))
    plan = rnncf.design(frame[frame.time < 22], **COLUMNS, treated_count=2, duration=2, method="did", out=tmp_path)
    units = plan.tables["design-units"].query("rank == 1").unit
    frame.loc[frame.unit.isin(units) & (frame.time >= 22), "y"] += 5
    unseen = plan.summary["unseen_periods"]
    result = rnncf.estimate(frame, **COLUMNS, treated_units=units, from_=22, method="did", unseen_periods=unseen)
    assert result.interval[0] > 3
    assert (tmp_path / "designs.csv").exists()


@pytest.mark.parametrize("command", sorted(set(_tool.commands(_tool.find())) - {"describe"}))
def test_every_command_and_flag_reaches_the_tool(command, monkeypatch):
    flags = _tool.commands(_tool.find())[command]
    keywords = rnncf.flags(command)
    options = {row.keyword: True if row.kind == "switch" else "1" for row in keywords.itertuples()}
    assert all(keyword.isidentifier() for keyword in options)

    passed = []
    monkeypatch.setattr(_tool, "run", lambda tool, arguments, *_: passed.extend(arguments) or ("", ""))
    getattr(rnncf, command)(*[] if command in ("demo", "methods") else ["file"], **options)
    assert {word[2:].partition("=")[0] for word in passed if word.startswith("--")} == set(flags)


def test_a_missing_or_old_tool_says_how_to_get_one(tmp_path, monkeypatch):
    old = tmp_path / "rnncf"
    monkeypatch.setenv("RNNCF", str(old))
    with pytest.raises(rnncf.ToolError, match="not found.*archive.sh"):
        rnncf.methods()
    old.write_text("#!/bin/sh\necho \"error: There is no command 'describe'.\" >&2\nexit 2\n")
    old.chmod(0o755)
    with pytest.raises(rnncf.ToolError, match="too old.*archive.sh"):
        rnncf.methods()


def test_an_interrupt_stops_the_child(monkeypatch):
    rnncf.flags("estimate")
    children = []

    class Watched(subprocess.Popen):
        def communicate(self, *arguments):
            children.append(self)
            threading.Timer(1, signal.pthread_kill, [threading.main_thread().ident, signal.SIGINT]).start()
            return super().communicate(*arguments)

    monkeypatch.setattr(subprocess, "Popen", Watched)
    frame = panel(list(range(100)), range(30))
    with pytest.raises(KeyboardInterrupt):
        rnncf.estimate(frame, **COLUMNS, treated_units=range(10), from_=20, method="mc-nnm", draws=900_000)
    assert children[0].poll() is not None
