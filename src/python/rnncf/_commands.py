"""A function for each command of the tool. ``data`` is a frame, or the path of a file."""

import keyword
import os
from collections.abc import Sequence

import pandas as pd

from . import _tool
from ._errors import InputError
from ._results import EstimateResult, Result
from ._run import Data, run


def estimate(
    data: Data,
    *,
    unit: str,
    time: str | Sequence[str],
    outcome: str,
    treated: str | None = None,
    first_treated: str | None = None,
    method: str | Sequence[str] | None = None,
    **options: object,
) -> EstimateResult:
    """Predicts the treated units' untreated outcomes, and puts intervals on the effects.

    Give the treatment as a 0/1 column (``treated``), as a column of adoption periods (``first_treated``), or as
    ``treated_units=[...]`` with ``from_=``. With ``out=``, the results also stay in that folder.
    """
    named = dict(unit=unit, time=time, outcome=outcome, treated=treated, first_treated=first_treated, method=method)
    return run(EstimateResult, "estimate", data, named | options)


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
    named = dict(unit=unit, time=time, outcome=outcome, duration=duration, treated_count=treated_count)
    return run(Result, "design", data, named | options)


def predict(data: Data, *, model: str | os.PathLike[str], **options: object) -> EstimateResult:
    """Like :func:`estimate`, with a saved network."""
    return run(EstimateResult, "predict", data, {"model": model, **options})


def train(data: Data, *, model: str | os.PathLike[str], **options: object) -> Result:
    """Trains a network, and saves it."""
    return run(Result, "train", data, {"model": model, **options})


def backtest(data: Data, **options: object) -> Result:
    """Ranks methods by how well they predict controls that pretend to be treated."""
    return run(Result, "backtest", data, options)


def regress(data: Data, **options: object) -> Result:
    """Panel regressions and event studies, with clustered errors."""
    return run(Result, "regress", data, options)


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


def flags(command: str) -> pd.DataFrame:
    """A command's keywords, with what each takes and does."""
    commands = _tool.commands(_tool.find())
    if command not in commands:
        raise InputError(f"There is no command '{command}'. Available: {', '.join(commands)}.")

    def keyword_of(flag: str) -> str:
        return flag.replace("-", "_") + ("_" if keyword.iskeyword(flag) else "")

    return pd.DataFrame([{"keyword": keyword_of(flag), **about} for flag, about in commands[command].items()])
