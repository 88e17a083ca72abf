"""Draws an estimate's figures with matplotlib, from the tool's own tables."""

from typing import Any

import pandas as pd

BLUE = "#0072B2"
INK = "#222222"


def axes_for(ax: Any) -> Any:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as cause:
        raise ImportError("plot() needs matplotlib. Without it, fit.figures has the report's figures.") from cause
    return pyplot.subplots(figsize=(8, 4.2))[1]


def event_study(ax: Any, points: pd.DataFrame, level: str, style: dict[str, Any]) -> None:
    color = style["color"]
    if points.band_lower.notna().any():
        label = f"{level} band for the whole path"
        ax.fill_between(points.event_time, points.band_lower, points.band_upper, color=color, alpha=0.13, label=label)
    if points.lower.notna().any():
        ax.vlines(points.event_time, points.lower, points.upper, color=color, label=f"{level} confidence interval")
    ax.plot(points.event_time, points.estimate, **({"marker": "o", "linestyle": "", "label": "Estimate"} | style))
    ax.axhline(0, color=INK, linewidth=0.8)
    _since_adoption(ax)


def counterfactual(ax: Any, paths: pd.DataFrame, style: dict[str, Any]) -> None:
    """By period if all units adopt together, and otherwise by time since adoption."""
    is_staggered = paths.time.isna().all()
    x = paths.event_time if is_staggered else _plottable(paths.time)
    ax.plot(x, paths.observed, color=INK, label="Observed")
    ax.plot(x, paths.counterfactual, **({"linestyle": "--", "label": "Without the policy"} | style))
    if is_staggered:
        _since_adoption(ax)
    else:
        ax.axvline(x[paths.event_time >= 0].iloc[0], color=INK, linewidth=0.8, linestyle="--")
        ax.set_xlabel("Period")


def running_total(ax: Any, totals: pd.DataFrame, level: str, style: dict[str, Any]) -> None:
    x = _plottable(totals.time)
    ax.fill_between(
        x, totals.lower, totals.upper, color=style["color"], alpha=0.2, label=f"{level} confidence interval"
    )
    ax.plot(x, totals.total, **({"label": "Running total"} | style))
    ax.axhline(0, color=INK, linewidth=0.8)
    ax.set_xlabel("Period")


def _since_adoption(ax: Any) -> None:
    ax.axvline(-0.5, color=INK, linewidth=0.8, linestyle="--")
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.set_xlabel("Periods since adoption")


def _plottable(times: "pd.Series[Any]") -> "pd.Series[Any]":
    return times.dt.to_timestamp() if isinstance(times.dtype, pd.PeriodDtype) else times
