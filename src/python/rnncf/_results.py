"""What a command gives back."""

import base64
import html
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from . import _plots
from ._errors import InputError


@dataclass(frozen=True, repr=False)
class Figure:
    """A figure of the report. Jupyter shows it."""

    name: str
    svg: str
    png: bytes

    def __repr__(self) -> str:
        return f"<Figure {self.name}>"

    def _repr_svg_(self) -> str:
        return self.svg


@dataclass(frozen=True, repr=False)
class Result:
    """A command's results.

    Attributes:
        text: What it printed.
        summary: Its summary.json.
        tables: Its tables by file name, such as "effects" or "sdid-weights".
        figures: Its figures by name, in the report's order.
        report: Its report, as one page of HTML.
        paper: Its table for a paper, under "tex", "md" and "html". Each is empty without a report.
    """

    text: str
    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    figures: dict[str, Figure]
    report: str
    paper: dict[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        """The printed text, the table and the first figure. As an image, an SVG can run no script."""
        page = f'<pre style="white-space: pre-wrap">{html.escape(self.text)}</pre>'
        page += self.paper.get("html") or self._plain_table()
        for figure in list(self.figures.values())[:1]:
            content = base64.b64encode(figure.svg.encode("utf-8")).decode("ascii")
            page += f'<img alt="{html.escape(figure.name)}" src="data:image/svg+xml;base64,{content}">'
        return page

    def _plain_table(self) -> str:
        return ""

    def _check_level(self, alpha: float | None) -> None:
        if alpha is not None and abs(alpha - self.summary["alpha"]) > 1e-12:
            raise InputError(
                f"The fit has alpha={self.summary['alpha']}. For another level, fit it with alpha={alpha}."
            )


class RegressionResult(Result):
    """A regression's coefficients, or the first one's where several were run."""

    @property
    def coefficients(self) -> pd.DataFrame:
        """A row for each term, with its standard error, confidence limits and p-value."""
        if "regression" not in self.tables:
            raise InputError("A decomposition has no coefficients. See its tables.")
        return self.tables["regression"].astype({"term": str}).set_index("term")

    def conf_int(self, alpha: float | None = None) -> pd.DataFrame:
        """Each term's confidence limits. An ``alpha`` other than the fit's is refused."""
        self._check_level(alpha)
        return self.coefficients[["lower", "upper"]]


class EstimateResult(Result):
    """Estimates of an effect. The single numbers are those of the first method."""

    @property
    def att(self) -> float:
        """The average effect on the treated, per unit and period."""
        return self._first("att", float("nan"))

    @property
    def se(self) -> float:
        """Its standard error."""
        return self._first("standard_error", float("nan"))

    @property
    def interval(self) -> tuple[float, float]:
        """Its confidence limits. One that does not exist is infinite."""
        return self._first("lower", float("-inf")), self._first("upper", float("inf"))

    @property
    def p_value(self) -> float:
        return self._first("p_value", float("nan"))

    @property
    def estimates(self) -> pd.DataFrame:
        """A row for each method."""
        return pd.DataFrame(self.summary["estimates"]).drop(columns="settings")

    @property
    def effects(self) -> pd.DataFrame:
        """The effects overall, by period, by time since adoption and by unit."""
        return self.tables["effects"]

    @property
    def counterfactual(self) -> pd.DataFrame:
        """The treated units' outcomes, as observed and as predicted without the policy."""
        return self.tables["counterfactual"]

    @property
    def event_study(self) -> pd.DataFrame:
        """The leads and lags, with pointwise confidence limits and a band for the whole path."""
        return self.tables["event-study"]

    @property
    def weights(self) -> pd.DataFrame:
        """The donors' weights, averaged over the treated units. A method without donors has no rows."""
        return self.tables.get("donor-weights", pd.DataFrame(columns=["method", "donor", "weight"]))

    def conf_int(self, alpha: float | None = None) -> pd.DataFrame:
        """Each method's confidence limits for the ATT. An ``alpha`` other than the fit's is refused."""
        self._check_level(alpha)
        estimates = self.estimates
        keys = [key for key in ("method", "group") if key in estimates]
        limits = estimates.set_index(keys + ["outcome"] * ("outcome" in self.tables["effects"]))[["lower", "upper"]]
        return limits.astype(float).fillna({"lower": float("-inf"), "upper": float("inf")})

    def plot(
        self,
        kind: Literal["event_study", "counterfactual", "running_total"] = "event_study",
        *,
        ax: Any = None,
        method: str | None = None,
        outcome: str | None = None,
        **style: Any,
    ) -> Any:
        """Draws a figure with matplotlib, and returns its axes.

        Args:
            kind: Which figure.
            ax: The axes to draw on; by default new ones.
            method: Whose estimate; by default the first method's.
            outcome: Which of several; by default the first.
            style: For the estimate's line, as in ``color="black"``.
        """
        estimate = self._estimate_of(method, outcome)
        level = f"{100 * (1 - self.summary['alpha']):g}%"
        style = {"color": _plots.BLUE} | style

        def rows(name: str) -> pd.DataFrame:
            table = self.tables[name]
            own = table.method == estimate["method"]
            if "group" in table:
                own &= table.group.astype(str) == estimate["group"]
            if "outcome" in table:
                own &= table.outcome == estimate["outcome"]
            if "event_time" in table:
                own &= table.event_time.between(estimate["plotted_from"], estimate["plotted_to"])
            return table[own]

        labels = {"event_study": "Effect on {}", "counterfactual": "{}", "running_total": "Total effect"}
        if kind not in labels:
            raise InputError(f"There is no figure '{kind}'. Available: {', '.join(labels)}.")
        ax = _plots.axes_for(ax)
        if kind == "event_study":
            _plots.event_study(ax, rows("event-study"), level, style)
        elif kind == "counterfactual":
            _plots.counterfactual(ax, rows("mean-paths"), style)
        else:
            _plots.running_total(ax, rows("running-total"), level, style)

        # Between two dollar signs, matplotlib would read a user's label as a formula.
        ax.set_ylabel(labels[kind].format(estimate["outcome"]).replace("$", r"\$"))
        ax.legend(frameon=False)
        return ax

    def _estimate_of(self, method: str | None, outcome: str | None) -> dict[str, Any]:
        estimates: list[dict[str, Any]] = self.summary["estimates"]
        for estimate in estimates:
            if method in (None, estimate["method"]) and outcome in (None, estimate["outcome"]):
                return estimate
        if outcome is not None and all(own["outcome"] != outcome for own in estimates):
            raise InputError(f"The fit has no outcome '{outcome}'.")
        raise InputError(f"The fit has no method '{method}'. It has {', '.join(own['method'] for own in estimates)}.")

    def _plain_table(self) -> str:
        columns = ["method", "att", "standard_error", "lower", "upper", "p_value"]
        return str(self.estimates[columns].to_html(index=False)) if "estimates" in self.summary else ""

    def _first(self, name: str, absent: float) -> float:
        value = self.summary["estimates"][0][name]
        return absent if value is None else float(value)
