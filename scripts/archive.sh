#!/usr/bin/env bash
# Builds an archive of rnncf that runs without .NET, and prints its path.
#
#   scripts/archive.sh [--small] [RUNTIME]
#
# --small leaves out libtorch, so the networks forecast as pre-trained. RUNTIME is linux-x64, win-x64 or osx-arm64, and by
# default this machine's. The archive goes to artifacts/, or to the folder in ARCHIVES. If STAGE names a folder, the
# tool stays there, in rnncf/, and is not built again.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)

name=rnncf
left_out=('*.pdb')
if [[ ${1:-} == --small ]]; then
  name=rnncf-small
  left_out+=('*torch.*' '*torch_cpu.*' '*torch_global_deps.*' '*c10.*' '*LibTorchSharp.*' 'libgomp*' 'libomp*' 'libiomp*' uv.dll)
  shift
fi
runtime=${1:-$(dotnet --info | awk '$1 == "RID:" { print $2 }' | tr -d '\r')}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
stage=${STAGE:-$scratch}

# A build folder of its own keeps a self-contained build from spoiling the usual one.
if [[ ! -d $stage/rnncf ]]; then
  dotnet publish "$repository/src/RnnCounterfactual.Cli" --runtime "$runtime" -p:Standalone=true --verbosity quiet \
    --artifacts-path "$scratch/build" --output "$stage/rnncf" >&2
fi

folder=${ARCHIVES:-$repository/artifacts}
mkdir -p "$folder"
tar --create --directory "$stage" "${left_out[@]/#/--exclude=}" rnncf | "$(command -v pigz || echo gzip)" >"$folder/$name-$runtime.tar.gz"
echo "$folder/$name-$runtime.tar.gz"
