"""Turns frames and options into the tool's text, and its tables back into frames, without loss."""

import csv
import datetime
import io
import numbers
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ._errors import InputError

# Columns of results that hold the user's labels, whatever those look like.
LABELS = {"unit", "units", "donor", "time", "label", "group", "series", "level", "regime", "covariate", "variable"}

# The tool writes an apostrophe before text that a spreadsheet would run.
GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")
WHOLE = re.compile(r"-?\d+")


def text_of(value: object) -> str:
    """A value as the tool reads it. A float keeps every digit."""
    if value is None or pd.isna(value):
        return ""
    if pd.api.types.is_bool(value):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    if isinstance(value, pd.Period) and value.freqstr.startswith("W"):
        return text_of(value.start_time)
    return str(value)


def with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with any named levels of its index as columns."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(level=levels) if levels else frame


def to_csv(frame: pd.DataFrame, covariates: Iterable[str]) -> bytes:
    """The frame as UTF-8. Categorical covariates get words for labels, so that none is taken for a number."""
    wanted = {name.lower() for name in covariates}

    def cells(column: pd.Series) -> list[str]:
        texts = [text_of(value) for value in column]
        is_category = isinstance(column.dtype, pd.CategoricalDtype) and str(column.name).lower() in wanted
        return [f"level {text}" if is_category and text[:1] in set("0123456789+-.") else text for text in texts]

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(text_of(name) for name in frame.columns)
    writer.writerows(zip(*(cells(column) for _, column in frame.items())))
    return text.getvalue().encode("utf-8")


def listed(value: object) -> list[str]:
    """An option's values: one, several, or a mapping's NAME=VALUE."""
    if isinstance(value, Mapping):
        return [f"{text_of(name)}={text_of(own)}" for name, own in value.items()]
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [text_of(own) for own in value]
    return [text_of(value)]


def flag_of(keyword: str) -> str:
    return keyword.rstrip("_").replace("_", "-")


def arguments_of(options: Mapping[str, object], flags: Mapping[str, Any]) -> list[str]:
    """The options as flags. The tool itself refuses an unknown one, and names the nearest."""
    arguments = []
    for keyword, value in options.items():
        flag = flag_of(keyword)
        kind = flags.get(flag, {}).get("kind")
        if value is None:
            continue
        if kind == "switch":
            if not pd.api.types.is_bool(value):
                raise InputError(f"{keyword} must be True or False.")
            arguments += [f"--{flag}"] if value else []
        elif kind == "repeated":
            arguments += [f"--{flag}={text}" for text in listed(value)]
        else:
            arguments.append(f"--{flag}={','.join(listed(value))}")
    return arguments


def read_table(path: Path, originals: Mapping[str, Mapping[str, object]]) -> pd.DataFrame:
    """One of the tool's tables, with the user's own values for the labels of units and periods."""
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    columns = {name: [row[k] for row in rows] for k, name in enumerate(header)}
    return pd.DataFrame({name: _parsed(name, cells, originals.get(name, {})) for name, cells in columns.items()})


def _parsed(name: str, cells: list[str], originals: Mapping[str, object]) -> list[Any]:
    if name not in LABELS:
        if all(WHOLE.fullmatch(cell) for cell in cells):
            return [int(cell) for cell in cells]
        try:
            return [float(cell or "nan") for cell in cells]
        except ValueError:
            pass
    texts = [GUARD.sub("", cell) for cell in cells]
    return [originals.get(text, text) for text in texts]
