"""Finds the tool and runs it, without a shell."""

import functools
import json
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ._errors import InputError, ToolError

# The version of 'rnncf describe' that this package needs.
INTERFACE = 1

BAD_INPUT = 2

# Windows holds no longer variable in an environment.
LONGEST_CALL = 32000

# The tool ends within two seconds of a signal.
SECONDS_TO_STOP = 5

HOW_TO_GET = (
    "Install a wheel that holds it. Or build it with scripts/archive.sh in the RnnCounterfactual repository, unpack "
    "it, and put its folder on the PATH or set RNNCF to the program."
)

BUNDLED = Path(__file__).parent / "tool" / ("rnncf.exe" if os.name == "nt" else "rnncf")


def find() -> tuple[str, ...]:
    """The words that start the tool: the one in RNNCF, or else the package's own, or else the one on the PATH."""
    named = os.environ.get("RNNCF") or (str(BUNDLED) if BUNDLED.exists() else "rnncf")
    if named.endswith(".dll") and os.path.isfile(named):
        return ("dotnet", named)
    path = shutil.which(named)
    if path is None:
        raise ToolError(f"The rnncf tool was not found as '{named}'. {HOW_TO_GET}")
    return (path,)


def main() -> None:
    """The rnncf command. Where it can, the tool takes this process's place, and so gets its signals."""
    command = [str(BUNDLED), *sys.argv[1:]]
    if os.name != "nt":
        os.execv(BUNDLED, command)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.exit(subprocess.call(command))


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


def run(tool: tuple[str, ...], arguments: Sequence[str], data: bytes = b"", call: str = "") -> tuple[str, str]:
    """The tool's standard output and standard error. An interrupt stops it, and is raised again.

    The tool words its messages for Python, and prints ``call`` as the line that reproduces the run.
    """
    environment = os.environ | {"RNNCF_CALLER": "python", "RNNCF_CALL": call if len(call) < LONGEST_CALL else ""}
    pipe = subprocess.PIPE
    try:
        child = subprocess.Popen([*tool, *arguments], stdin=pipe, stdout=pipe, stderr=pipe, env=environment)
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
