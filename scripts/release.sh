#!/usr/bin/env bash
# Builds every release file into artifacts/, or into the folder in ARCHIVES, with their checksums in SHA256SUMS.
#
#   scripts/release.sh [RUNTIME...]
#
# Each runtime gets the full and the small archive, a Python wheel and an R package; by default Linux, macOS and Windows
# do. The NuGet packages are built once, under the version in NUGET_VERSION if that is set. It needs the .NET SDK and
# Python 3.11.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${ARCHIVES:=$repository/artifacts}"
ARCHIVES=$(cd "$ARCHIVES" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
version=$(awk '$1 == "Version:" { print $2 }' "$repository/src/R/DESCRIPTION")
(($# > 0)) || set -- linux-x64 osx-arm64 win-x64

# The package holds the tool, so it needs none of the scripts that would build one, and no Rtools on Windows.
r_package() {
  mkdir "$work/R"
  cp -R "$repository/src/R" "$work/R/rnncf"
  rm -rf "$work"/R/rnncf/{configure,configure.win,cleanup,cleanup.win,inst/tool}
  mkdir -p "$work/R/rnncf/inst"
  mv "$STAGE/rnncf" "$work/R/rnncf/inst/tool"
  tar --create --directory "$work/R" rnncf | "$(command -v pigz || echo gzip)" >"$ARCHIVES/rnncf_${version}_$1.tar.gz"
  rm -rf "$work/R"
}

for runtime in "$@"; do
  export ARCHIVES STAGE=$work/$runtime
  "$repository/scripts/archive.sh" "$runtime"
  "$repository/scripts/archive.sh" --small "$runtime"
  RNNCF_BUNDLE=$STAGE/rnncf python3 "$repository/src/python/backend/build_wheel.py" "$ARCHIVES" "$runtime"
  r_package "$runtime"
done

dotnet pack "$repository/RnnCounterfactual.sln" -p:PackageVersion="${NUGET_VERSION:-$version}" --output "$ARCHIVES" --verbosity quiet

cd "$ARCHIVES"
checksum=(sha256sum)
command -v sha256sum >/dev/null || checksum=(shasum --algorithm 256)
"${checksum[@]}" -- *.tar.gz *.whl *.nupkg >SHA256SUMS
