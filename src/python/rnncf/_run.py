"""One run of a command, from a frame and options to its results."""

import json
import os
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Protocol, TypeAlias, TypeVar

import pandas as pd

from . import _frames, _tool, _values
from ._errors import InputError, RnncfWarning
from ._results import Figure, Result


class ArrowTable(Protocol):
    """A polars frame, or a pyarrow table."""

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The table as a stream of batches."""


Data: TypeAlias = "pd.DataFrame | ArrowTable | str | os.PathLike[str]"
Kind = TypeVar("Kind", bound=Result)

# The frames between a warning and the user's own line: _warn, run and the command's function.
CALLER = 4

# How numbers in text are written, so that the tool has nothing to guess.
FRAME_FORMAT = {"decimal": "point"}


def run(kind: type[Kind], command: str, data: "Data | None", options: Mapping[str, object]) -> Kind:
    tool = _tool.find()
    flags = _tool.commands(tool)[command]
    options = {name: list(value) if isinstance(value, Iterator) else value for name, value in options.items()}
    call = _call(command, data, options)
    content = b""
    originals: dict[str, _values.Keys] = {}
    frame = _values.as_frame(data)
    beside = {name: own for name, value in options.items() if (own := _values.as_frame(value)) is not None}
    if "categorical" in flags:
        options["categorical"] = _categorical(frame, beside, options) or None
    if frame is not None:
        content = _frames.to_bytes(_frames.needed(frame, options))
        originals = _originals(frame, options)
        options = {name: value for name, value in FRAME_FORMAT.items() if name in flags} | options
        argument = ["-"]
    else:
        argument = [] if data is None else [_as_argument(data)]

    with tempfile.TemporaryDirectory(prefix="rnncf-") as scratch, tempfile.TemporaryDirectory() as inputs:
        for number, (name, own) in enumerate(beside.items()):
            options[name] = file = Path(inputs, f"table-{number}")
            file.write_bytes(_frames.to_bytes(own))
        if "out" in flags and options.get("out") is None:
            options["out"] = scratch
        text, errors = _tool.run(tool, [command, *argument, *_values.arguments_of(options, flags)], content, call)
        _warn(errors)
        is_shard = options.get("shard") is not None
        return _read(kind, text, Path(scratch if is_shard else str(options.get("out", scratch))), originals)


def _call(command: str, data: object, options: Mapping[str, object]) -> str:
    """The Python that repeats a run. A table goes by the name of its argument."""

    def literal(name: str, value: object) -> str:
        if _values.is_table(value):
            return name
        if isinstance(value, Mapping):
            return repr({_values.plain(key): _values.plain(own) for key, own in value.items()})
        if isinstance(value, Iterable) and not isinstance(value, str):
            return repr([_values.plain(own) for own in value])
        return repr(_values.plain(value))

    words = [f"{name}={literal(name, value)}" for name, value in options.items() if value is not None]
    return f"rnncf.{command}({', '.join(words if data is None else [literal('data', data), *words])})"


def _as_argument(data: object) -> str:
    """A path that begins with a dash would be taken for a flag."""
    if not isinstance(data, (str, os.PathLike)):
        raise InputError(
            f"The data must be a pandas, polars or Arrow table, or a path, and not a {type(data).__name__}."
        )
    path = str(os.fspath(data))
    return os.path.join(".", path) if path.startswith("-") else path


def _categorical(
    frame: "pd.DataFrame | None", beside: Mapping[str, pd.DataFrame], options: Mapping[str, object]
) -> list[str]:
    """The covariates that the user or their frames call categories."""
    named = [] if "covariates" in beside else _values.names_in(options.get("covariates"))
    covariates = {name.lower() for name in named}
    coded = [] if frame is None else _values.categories_of(frame)
    by_unit = beside.get("covariates_file", beside.get("covariates"))
    if by_unit is not None:
        roles = {str(options.get(role)).lower() for role in ("unit", "weights", "cluster", "by")}
        offered = {str(name).lower() for name in by_unit.columns} - roles
        covariates |= set() if covariates & offered else offered
        coded += _values.categories_of(by_unit)
    return _values.names_in(options.get("categorical")) + [name for name in coded if name.lower() in covariates]


def _originals(frame: pd.DataFrame, options: Mapping[str, object]) -> dict[str, _values.Keys]:
    """By column of the results: the user's values."""

    def keys_of(column: object) -> _values.Keys:
        """A wide frame has its periods, or its units, as headers."""
        names = [name for name in frame.columns if str(name).lower() == str(column).lower()]
        return _values.Keys(frame[names[0]].drop_duplicates() if len(names) == 1 else frame.columns)

    units, times = keys_of(options.get("unit")), keys_of(options.get("time"))
    keys = {name: keys_of(name) for name in _values.names_in(options.get("by"))}
    for column, option in (("group", "group"), ("subgroup", "by")):
        if options.get(option) is not None:
            keys[column] = keys_of(options[option])
    return {"unit": units, "donor": units, "time": times, "cohort": times} | keys


def _warn(errors: str) -> None:
    for line in errors.splitlines():
        if line.startswith("warning: "):
            warnings.warn(line.removeprefix("warning: "), RnncfWarning, stacklevel=CALLER)


def _read(kind: type[Kind], text: str, folder: Path, originals: dict[str, _values.Keys]) -> Kind:
    """The files that the run lists as its own. The folder may hold others."""
    listing = folder / ".rnncf-files"
    names = listing.read_text("utf-8").splitlines()[1:] if listing.exists() else []

    def content(name: str, absent: str) -> str:
        return (folder / name).read_text("utf-8") if name in names else absent

    def figure(path: Path) -> Figure:
        return Figure(path.stem, path.read_text("utf-8"), path.with_suffix(".png").read_bytes())

    tables = [folder / name for name in names if name.endswith(".csv") and "/" not in name]
    return kind(
        text=text.rstrip(),
        summary=json.loads(content("summary.json", "{}")),
        tables={path.stem: _values.read_table(path, originals) for path in tables},
        figures={Path(name).stem: figure(folder / name) for name in names if name.endswith(".svg")},
        report=content("report.html", ""),
        paper={kind: content(f"tables/paper.{kind}", "") for kind in ("tex", "md", "html")},
    )
