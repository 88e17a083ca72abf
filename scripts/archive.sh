#!/usr/bin/env bash
# Builds an archive of rnncf that runs without .NET, and prints its path.
#
#   scripts/archive.sh [--small] [RUNTIME]
#
# --small leaves out libtorch, and with it the networks. RUNTIME is linux-x64, win-x64 or osx-arm64, and by default this
# machine's. The archive goes to artifacts/, or to the folder in ARCHIVES.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)

with_networks=true
name=rnncf
if [[ ${1:-} == --small ]]; then
  with_networks=false
  name=rnncf-small
  shift
fi
runtime=${1:-$(dotnet --info | awk '$1 == "RID:" { print $2 }')}
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

# A build folder of its own keeps a self-contained build from spoiling the usual one.
dotnet publish "$repository/src/RnnCounterfactual.Cli" --runtime "$runtime" --self-contained --verbosity quiet \
  -p:WithNetworks=$with_networks -p:RunAnalyzers=false -p:PublishDocumentationFiles=false -p:DebugType=none \
  --artifacts-path "$stage/build" --output "$stage/rnncf" >&2
rm -f "$stage"/rnncf/*.xml
cp "$repository/LICENSE" "$stage/rnncf"
cp "$repository/data/README.md" "$stage/rnncf/DATA-NOTICE.md"

# A fifth of libtorch is the names of its internal symbols.
if [[ $(uname) == Linux && -f $stage/rnncf/libtorch_cpu.so ]] && command -v strip >/dev/null; then
  strip --strip-unneeded "$stage/rnncf/libtorch_cpu.so"
fi

folder=${ARCHIVES:-$repository/artifacts}
mkdir -p "$folder"
tar --create --gzip --file "$folder/$name-$runtime.tar.gz" --directory "$stage" rnncf
echo "$folder/$name-$runtime.tar.gz"
