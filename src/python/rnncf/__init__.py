"""What would have happened without this policy? Runs the rnncf tool on data frames.

Every flag of a command is a keyword, with underscores for its dashes, and ``from_`` for ``--from``.
``rnncf.flags("estimate")`` lists them.
"""

from ._commands import (
    backtest,
    bounds,
    demo,
    design,
    estimate,
    flags,
    inspect,
    methods,
    predict,
    rdd,
    reconcile,
    regress,
    response,
    study,
    train,
)
from ._errors import InputError, RnncfWarning, ToolError
from ._results import EstimateResult, Figure, Result

__all__ = [
    "EstimateResult",
    "Figure",
    "InputError",
    "Result",
    "RnncfWarning",
    "ToolError",
    "backtest",
    "bounds",
    "demo",
    "design",
    "estimate",
    "flags",
    "inspect",
    "methods",
    "predict",
    "rdd",
    "reconcile",
    "regress",
    "response",
    "study",
    "train",
]
