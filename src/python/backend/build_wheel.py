"""The package's build backend (PEP 517). It puts the tool in the wheel, and builds that with the .NET SDK.

It needs no other package, so a clone installs on a cluster that reaches no package index. RNNCF_BUNDLE may name the
folder of a tool that is built already, or be "none" for a wheel without one.

    python build_wheel.py FOLDER [RUNTIME]
"""

import base64
import hashlib
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

PACKAGE = Path(__file__).resolve().parents[1]
REPOSITORY = PACKAGE.parents[1]
PROJECT: dict[str, Any] = tomllib.loads((PACKAGE / "pyproject.toml").read_text("utf-8"))["project"]
DISTRIBUTION = f"{PROJECT['name']}-{PROJECT['version']}"

# The oldest systems on which .NET and the Parquet reader run. libtorch needs newer ones, and the tool does without it.
PLATFORM_TAGS = {
    "linux-x64": "manylinux_2_28_x86_64",
    "linux-arm64": "manylinux_2_28_aarch64",
    "osx-x64": "macosx_14_0_x86_64",
    "osx-arm64": "macosx_14_0_arm64",
    "win-x64": "win_amd64",
    "win-arm64": "win_arm64",
}

NO_SDK = (
    "rnncf: installing from source needs the .NET 10 SDK, and 'dotnet' on the PATH has none. Install the SDK, or "
    "install a wheel that holds the tool. To use a tool of your own through RNNCF, set RNNCF_BUNDLE=none."
)


def get_requires_for_build_wheel(config_settings: object = None) -> list[str]:
    """pip calls this first, so a missing SDK stops it at once."""
    if not os.environ.get("RNNCF_BUNDLE"):
        _require_sdk()
    return []


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: object = None) -> str:
    folder = Path(metadata_directory, f"{DISTRIBUTION}.dist-info")
    folder.mkdir()
    (folder / "METADATA").write_text(_metadata(), "utf-8")
    return folder.name


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    return _build(Path(wheel_directory), _own_runtime())


def build_editable(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    """The sources where they are, without a tool."""
    return _write(Path(wheel_directory), "any", {"rnncf.pth": str(PACKAGE)})


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    sys.exit("rnncf: the source is the whole repository. Build a wheel, or install from a clone.")


def _build(folder: Path, runtime: str) -> str:
    sources = [*PACKAGE.glob("rnncf/*.py"), PACKAGE / "rnncf/py.typed"]
    files: dict[str, Path | str] = {f"rnncf/{path.name}": path for path in sources}
    files["rnncf/turnout.csv"] = REPOSITORY / "data/turnout.csv"
    bundle = os.environ.get("RNNCF_BUNDLE")
    if bundle == "none":
        return _write(folder, "any", files)

    scripts = "".join(f"{name} = {target}\n" for name, target in PROJECT["scripts"].items())
    files[f"{DISTRIBUTION}.dist-info/entry_points.txt"] = f"[console_scripts]\n{scripts}"
    with tempfile.TemporaryDirectory(prefix="rnncf-") as scratch:
        tool = Path(bundle) if bundle else _publish(Path(scratch), runtime)
        files |= {f"rnncf/tool/{path.relative_to(tool).as_posix()}": path for path in _files_in(tool)}
        return _write(folder, PLATFORM_TAGS[runtime], files)


def _files_in(folder: Path) -> Iterator[Path]:
    return (path for path in sorted(folder.rglob("*")) if path.is_file())


def _own_runtime() -> str:
    system = {"Darwin": "osx", "Windows": "win"}.get(platform.system(), platform.system().lower())
    return f"{system}-{'arm64' if platform.machine().lower() in ('arm64', 'aarch64') else 'x64'}"


def _require_sdk() -> None:
    listing = subprocess.check_output(["dotnet", "--list-sdks"], text=True) if shutil.which("dotnet") else ""
    if not any(int(line.partition(".")[0]) >= 10 for line in listing.splitlines() if line[:1].isdigit()):
        sys.exit(NO_SDK)


def _publish(scratch: Path, runtime: str) -> Path:
    _require_sdk()
    options = ["--runtime", runtime, "-p:Standalone=true", "--disable-build-servers", "--verbosity", "quiet"]
    folders = ["--artifacts-path", str(scratch / "build"), "--output", str(scratch / "tool")]
    subprocess.run(["dotnet", "publish", str(REPOSITORY / "src/RnnCounterfactual.Cli"), *options, *folders], check=True)
    return scratch / "tool"


def _metadata() -> str:
    fields = [
        ("Metadata-Version", "2.4"),
        ("Name", PROJECT["name"]),
        ("Version", PROJECT["version"]),
        ("Summary", PROJECT["description"]),
        ("License-Expression", PROJECT["license"]),
        ("License-File", "LICENSE"),
        ("Requires-Python", PROJECT["requires-python"]),
        *(("Requires-Dist", needed) for needed in PROJECT["dependencies"]),
    ]
    for extra, packages in PROJECT["optional-dependencies"].items():
        fields += [("Provides-Extra", extra), *(("Requires-Dist", f'{own}; extra == "{extra}"') for own in packages)]
    return "".join(f"{name}: {value}\n" for name, value in fields)


def _write(folder: Path, platform_tag: str, files: "dict[str, Path | str]") -> str:
    """Writes a wheel of some files, each given by its path or its text."""
    info = f"{DISTRIBUTION}.dist-info"
    tag = f"py3-none-{platform_tag}"
    is_pure = str(platform_tag == "any").lower()
    files = files | {
        f"{info}/METADATA": _metadata(),
        f"{info}/WHEEL": f"Wheel-Version: 1.0\nGenerator: rnncf\nRoot-Is-Purelib: {is_pure}\nTag: {tag}\n",
        f"{info}/licenses/LICENSE": REPOSITORY / "LICENSE",
    }
    path = folder / f"{DISTRIBUTION}-{tag}.whl"
    record = ""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as wheel:
        for name, source in files.items():
            content = source.read_bytes() if isinstance(source, Path) else source.encode("utf-8")
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name == "rnncf/tool/rnncf" else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
            digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode("ascii")
            record += f"{name},sha256={digest},{len(content)}\n"
        wheel.writestr(f"{info}/RECORD", f"{record}{info}/RECORD,,\n")
    return path.name


if __name__ == "__main__":
    print(Path(sys.argv[1], _build(Path(sys.argv[1]), sys.argv[2] if len(sys.argv) > 2 else _own_runtime())))
