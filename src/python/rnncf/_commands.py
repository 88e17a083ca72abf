"""A function for each command of the tool. ``data`` is a frame, or the path of a file."""

import keyword
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, TypeAlias

import pandas as pd

from . import _tool
from ._errors import InputError
from ._results import EstimateResult, RegressionResult, Result
from ._run import Data, run

Names: TypeAlias = "str | Sequence[str]"
Transform: TypeAlias = Literal["log", "logged", "none"]


def estimate(
    data: Data,
    *,
    unit: str | None = None,
    time: "Names | None" = None,
    outcome: Names,
    treated: str | None = None,
    first_treated: str | None = None,
    treated_units: object = None,
    from_: object = None,
    controls: "Names | None" = None,
    method: "Names | None" = None,
    transform: Transform | None = None,
    covariates: "Names | pd.DataFrame | None" = None,
    cluster: str | None = None,
    weights: str | None = None,
    anticipation: int | None = None,
    by: str | None = None,
    own_controls: bool | None = None,
    exposure: str | None = None,
    cross_sections: bool | None = None,
    dose: str | None = None,
    eligible: str | None = None,
    inference: str | None = None,
    alpha: float | None = None,
    draws: int | None = None,
    horizons: tuple[int, int] | str | None = None,
    check: "Names | None" = None,
    spend: float | None = None,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    **options: object,
) -> EstimateResult:
    """Predicts the treated units' untreated outcomes, and puts confidence intervals on the effects.

    Args:
        data: A pandas, polars or Arrow table with a row for each unit and period, or the path of a file.
        unit: The column of unit labels.
        time: The column of periods, or several, such as the year and the month.
        outcome: The column of outcomes, or several.
        treated: A column of 0/1 or booleans. Or give ``first_treated``, or ``treated_units`` with ``from_``.
        first_treated: A column of adoption periods, in which a missing value or 0 means never.
        treated_units: The labels of the treated units.
        from_: Their first treated period.
        controls: For one series, which has no ``unit``: the columns of series that the policy did not touch.
        method: One method or several, such as "did", "callaway-santanna", "sdid" or "scm". By default the network.
        transform: "log" fits the outcome's natural log, and "logged" says that it is one already.
        covariates: Columns to adjust for, or a table with a row for each unit.
        cluster: A column that groups the units that were assigned together.
        weights: A column of weights.
        anticipation: How many periods before adoption to keep out of every fit.
        by: A column for whose values the effect is also given.
        own_controls: Whether each of those subgroups is compared with its own controls.
        exposure: For the method "poisson": what a count is in proportion to, such as the population.
        cross_sections: Whether each row is a person who is seen once, and ``unit`` is the place.
        dose: A column of amounts of treatment, in place of ``treated``.
        eligible: For a triple difference: a column that marks the eligible units. ``cluster`` is the place.
        inference: Such as "analytic", "bootstrap" or "none". By default "placebo".
        alpha: One less the confidence level; 0.05 by default.
        draws: The number of placebo or bootstrap draws.
        horizons: The first and last time since adoption in the event study, such as (-5, 8).
        check: Further checks, such as "in-time" or "sensitivity".
        spend: What the treatment cost. Gives the return on it, and the cost of one extra unit of the outcome.
        seed: Seeds every random choice; 1 by default.
        out: A folder in which the results also stay.
        options: Any other option of ``rnncf.flags("estimate")``.
    """
    return run(EstimateResult, "estimate", data, _keywords(locals()))


def regress(
    data: Data,
    *,
    unit: str | None = None,
    time: "Names | None" = None,
    outcome: str | None = None,
    treated: str | None = None,
    first_treated: str | None = None,
    estimator: "Names | None" = None,
    family: Literal["gaussian", "poisson"] | None = None,
    exposure: str | None = None,
    cross_sections: bool | None = None,
    dose: str | None = None,
    eligible: str | None = None,
    transform: Transform | None = None,
    covariates: "Names | pd.DataFrame | None" = None,
    cluster: str | None = None,
    weights: str | None = None,
    alpha: float | None = None,
    **options: object,
) -> RegressionResult:
    """Panel regressions and event studies, with clustered standard errors.

    ``estimator`` is "two-way" by default, or one or several of "first-differences", "event-study", "sun-abraham" and
    others. The other arguments are those of :func:`estimate`.
    """
    return run(RegressionResult, "regress", data, _keywords(locals()))


def design(
    data: Data,
    *,
    unit: str,
    time: str | Sequence[str],
    outcome: str,
    duration: int | Sequence[int],
    treated_count: int | Sequence[int] | None = None,
    **options: object,
) -> Result:
    """Chooses which units to treat and for how long, and gives the test's power."""
    return run(Result, "design", data, _keywords(locals()))


def predict(data: Data, *, model: str | os.PathLike[str], **options: object) -> EstimateResult:
    """Like :func:`estimate`, with a saved network."""
    return run(EstimateResult, "predict", data, {"model": model, **options})


def train(data: Data, *, model: str | os.PathLike[str], **options: object) -> Result:
    """Trains a network, and saves it."""
    return run(Result, "train", data, {"model": model, **options})


def backtest(data: Data, **options: object) -> Result:
    """Ranks methods by how well they predict controls that pretend to be treated."""
    return run(Result, "backtest", data, options)


def bounds(data: Data, **options: object) -> Result:
    """Bands for any effect path, from its estimates and their covariance."""
    return run(Result, "bounds", data, options)


def reconcile(data: Data, **options: object) -> Result:
    """Makes counterfactuals add up across a hierarchy."""
    return run(Result, "reconcile", data, options)


def response(data: Data, **options: object) -> Result:
    """The dynamic effects of a policy in one series."""
    return run(Result, "response", data, options)


def rdd(data: Data, **options: object) -> Result:
    """The jump at a cutoff."""
    return run(Result, "rdd", data, options)


def inspect(data: Data, **options: object) -> Result:
    """Shows what the data hold, and which methods fit them."""
    return run(Result, "inspect", data, options)


def study(name: str, **options: object) -> Result:
    """Reproduces a published study."""
    return run(Result, "study", name, options)


def demo(**options: object) -> Result:
    """Runs on built-in data."""
    return run(Result, "demo", None, options)


def methods(**options: object) -> Result:
    """Lists the methods and their settings."""
    return run(Result, "methods", None, options)


def turnout() -> pd.DataFrame:
    """Turnout in 47 US states, 1920-2012, of which nine adopt election-day registration (Xu 2017, R package fect)."""
    packaged = Path(__file__).with_name("turnout.csv")
    return pd.read_csv(packaged if packaged.exists() else Path(__file__).parents[3] / "data/turnout.csv")


def flags(command: str) -> pd.DataFrame:
    """A command's keywords, with what each takes and does."""
    commands = _tool.commands(_tool.find())
    if command not in commands:
        raise InputError(f"There is no command '{command}'. Available: {', '.join(commands)}.")

    def keyword_of(flag: str) -> str:
        return flag.replace("-", "_") + ("_" if keyword.iskeyword(flag) else "")

    return pd.DataFrame([{"keyword": keyword_of(flag), **about} for flag, about in commands[command].items()])


def _keywords(arguments: dict[str, Any]) -> dict[str, object]:
    """A function's keywords, from its ``locals()``."""
    named = {name: value for name, value in arguments.items() if name not in ("data", "options") and value is not None}
    return named | dict(arguments["options"])
