"""What would have happened without this policy? Counterfactuals and confidence intervals for panel data.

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
    turnout,
)
from ._errors import InputError, RnncfWarning, ToolError
from ._results import EstimateResult, Figure, RegressionResult, Result

__all__ = [
    "EstimateResult",
    "Figure",
    "InputError",
    "RegressionResult",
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
    "turnout",
]
