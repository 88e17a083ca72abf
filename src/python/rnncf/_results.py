"""What a command gives back."""

import base64
import html
from dataclasses import dataclass
from typing import Any

import pandas as pd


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
    """

    text: str
    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    figures: dict[str, Figure]
    report: str

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        """The printed text and the first figure. As an image, an SVG can run no script."""
        page = f'<pre style="white-space: pre-wrap">{html.escape(self.text)}</pre>'
        for figure in list(self.figures.values())[:1]:
            content = base64.b64encode(figure.svg.encode("utf-8")).decode("ascii")
            page += f'<img alt="{html.escape(figure.name)}" src="data:image/svg+xml;base64,{content}">'
        return page


class EstimateResult(Result):
    """Estimates of an effect. The single numbers are those of the first method."""

    @property
    def att(self) -> float:
        """The mean effect over the treated cells."""
        return self._first("att", float("nan"))

    @property
    def interval(self) -> tuple[float, float]:
        """Its limits. One that does not exist is infinite."""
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

    def _first(self, field: str, absent: float) -> float:
        value = self.summary["estimates"][0][field]
        return absent if value is None else float(value)
