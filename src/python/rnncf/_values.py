"""Turns options into the tool's text, and its tables back into frames, without loss."""

import datetime
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._errors import InputError

# Columns of results that hold the user's labels, whatever those look like.
LABELS = {"unit", "units", "donor", "time", "label", "group", "series", "level", "regime", "covariate", "variable"}
LABELS |= {"outcome"}

# Those that users merge on. Whole numbers in them come back as numbers, as a reader of the user's file has them.
KEYS = {"unit", "donor", "time"}

# Columns of results that hold only numbers, and may be long.
MEASURES = {"observed", "counterfactual", "effect", "lower", "upper", "p_value", "se"}

# Whose labels the effects of each kind carry.
LABELLED_BY = {"unit": "unit", "period": "time", "cumulative": "time", "cohort": "time", "subgroup": "subgroup"}

# The tool writes an apostrophe before text that a spreadsheet would run.
GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")
WHOLE = re.compile(r"0|-?[1-9]\d*")
PADDED = re.compile(r"0\d+")

# The periods that pandas spells as the calendar does. Any other, such as a fiscal quarter, goes by its first day.
CALENDAR_PERIODS = {"A-DEC", "Y-DEC", "Q-DEC", "M"}


def text_of(value: object) -> str:
    """A value as the tool reads it. A float keeps every digit."""
    if not pd.api.types.is_scalar(value):
        return str(value)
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
    if isinstance(value, pd.Period) and value.freqstr not in CALENDAR_PERIODS:
        return text_of(value.start_time)
    return str(value)


def plain(value: object) -> object:
    """A value whose repr needs no import."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if pd.api.types.is_bool(value):
        return bool(value)
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    return text_of(value)


class Keys:
    """The user's own values of a key column, by the labels that the tool writes for them."""

    def __init__(self, values: "pd.Series[Any] | pd.Index") -> None:
        are_whole = isinstance(values.dtype, np.dtype) and values.dtype.kind in "iu"
        self.by_label = {str(value) if are_whole else text_of(value).strip(): value for value in values}
        self.dtype = values.dtype

    def restored(self, labels: list[str]) -> "pd.Series[Any]":
        """In the user's type, unless some label is not theirs, as that of a total that the tool built."""
        values = [self.by_label.get(label, label or None) for label in labels]
        are_known = self.dtype != object and all(label in self.by_label for label in labels)
        return pd.Series(values, dtype=self.dtype if are_known else None if values else object)


def is_table(data: object) -> bool:
    library = type(data).__module__.partition(".")[0]
    is_frame = library in ("polars", "pyarrow") and hasattr(data, "schema" if library == "pyarrow" else "lazy")
    return isinstance(data, pd.DataFrame) or is_frame


def as_frame(data: Any) -> "pd.DataFrame | None":
    """A table as a pandas frame, with any named levels of its index as columns. None for anything else."""
    if isinstance(data, pd.DataFrame):
        levels = [name for name in data.index.names if name is not None and name not in data.columns]
        return data.reset_index(level=levels) if levels else data
    if not is_table(data):
        return None
    if type(data).__module__.startswith("pyarrow"):
        return as_frame(data.read_pandas() if hasattr(data, "read_pandas") else data.to_pandas())
    table = data.lazy().collect()
    coded = [name for name, kind in table.schema.items() if str(kind).startswith(("Categorical", "Enum"))]
    plain_numbers = [name for name, kind in table.schema.items() if str(kind) in ("Float64", "Int64", "Int32")]
    columns = {
        own.name: own.to_numpy() if own.name in plain_numbers and own.null_count() == 0 else own.to_list()
        for own in table.get_columns()
    }
    return pd.DataFrame(columns).astype({name: "category" for name in coded})


def categories_of(frame: pd.DataFrame) -> list[str]:
    return [str(name) for name, kind in frame.dtypes.items() if isinstance(kind, pd.CategoricalDtype)]


def names_in(value: object) -> list[str]:
    """The columns that an option names, in a list or with commas."""
    return [name.strip() for text in listed(value) for name in text.split(",") if name.strip()]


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


def read_table(path: Path, originals: Mapping[str, Keys]) -> pd.DataFrame:
    """One of the tool's tables, with the user's own values for the labels of units and periods."""
    header = pd.read_csv(path, nrows=0).columns
    table = pd.read_csv(
        path,
        dtype={name: object for name in header if name not in MEASURES},
        keep_default_na=False,
        na_values={name: [""] for name in MEASURES},
        skip_blank_lines=False,
        float_precision="round_trip",
    )
    for name in table.select_dtypes(object):
        places, cells = pd.factorize(table[name].fillna(""))
        distinct = pd.Series(_parsed(name, list(cells), originals.get(name)), dtype=None if len(cells) else object)
        table[name] = distinct.take(places).reset_index(drop=True)
    if "kind" in table and "label" in table:
        sources = (originals.get(LABELLED_BY.get(kind, "")) for kind in table["kind"])
        table["label"] = [own.by_label.get(text, text) if own else text for own, text in zip(sources, table["label"])]
    return table


def _parsed(name: str, cells: list[str], keys: Keys | None) -> Any:
    texts = [GUARD.sub("", cell) for cell in cells]
    if keys is not None:
        return keys.restored(texts)
    if name in KEYS and not any(cells):
        return [None] * len(cells)
    if (name not in LABELS or name in KEYS) and all(WHOLE.fullmatch(cell) for cell in cells):
        return [int(cell) for cell in cells]
    if name in LABELS or any(PADDED.fullmatch(cell) for cell in cells):
        return texts
    try:
        return [float(cell or "nan") for cell in cells]
    except ValueError:
        return texts
