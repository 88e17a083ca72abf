"""Finds the tool and runs it, without a shell."""

import functools
import json
import os
import shutil
import subprocess
from collections.abc import Sequence
from typing import Any

from ._errors import InputError, ToolError

# The version of 'rnncf describe' that this package needs.
INTERFACE = 1

BAD_INPUT = 2

# The tool ends within two seconds of a signal.
SECONDS_TO_STOP = 5

HOW_TO_GET = (
    "Build it with scripts/archive.sh in the RnnCounterfactual repository, unpack it, and put its folder on the PATH "
    "or set RNNCF to the program."
)


def find() -> tuple[str, ...]:
    """The words that start the tool."""
    named = os.environ.get("RNNCF") or "rnncf"
    if named.endswith(".dll") and os.path.isfile(named):
        return ("dotnet", named)
    path = shutil.which(named)
    if path is None:
        raise ToolError(f"The rnncf tool was not found as '{named}'. {HOW_TO_GET}")
    return (path,)


@functools.cache
def commands(tool: tuple[str, ...]) -> dict[str, dict[str, Any]]:
    """Each command's flags, as the tool describes them."""
    try:
        description = json.loads(run(tool, ["describe"])[0])
    except (InputError, json.JSONDecodeError):
        description = {"interface": 0}
    if description["interface"] < INTERFACE:
        raise ToolError(f"The rnncf tool at '{tool[-1]}' is too old for this package. {HOW_TO_GET}")
    return dict(description["commands"])


def run(tool: tuple[str, ...], arguments: Sequence[str], data: bytes = b"") -> tuple[str, str]:
    """The tool's standard output and standard error. An interrupt stops it, and is raised again."""
    pipe = subprocess.PIPE
    try:
        child = subprocess.Popen([*tool, *arguments], stdin=pipe, stdout=pipe, stderr=pipe)
    except OSError as cause:
        raise ToolError(f"The rnncf tool did not start: {cause}. {HOW_TO_GET}") from cause

    with child:
        try:
            output, errors = (stream.decode("utf-8", "replace") for stream in child.communicate(data))
        except BaseException:
            _stop(child)
            raise
    if child.returncode == BAD_INPUT:
        raise InputError(errors.rpartition("error: ")[2].strip())
    if child.returncode != 0:
        raise ToolError(f"rnncf ended with code {child.returncode}. {errors.strip()}")
    return output, errors


def _stop(child: "subprocess.Popen[bytes]") -> None:
    child.terminate()
    try:
        child.wait(SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        child.kill()
