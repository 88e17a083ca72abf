#!/usr/bin/env bash
# Spreads a study, a backtest, a design or the placebos of an estimate over a Slurm job array, and merges the shards once all have ended.
#
#   scripts/slurm-array.sh 16 study homestead --full --data DIR --out DIR
#
# The output folder must be on a file system that the nodes share. RNNCF names the tool if it is not on the PATH, and
# sbatch's own variables (SBATCH_PARTITION, SBATCH_TIMELIMIT, SBATCH_ACCOUNT, ...) set the rest. CPUS is the cores for each shard.
set -euo pipefail

tool=${RNNCF:-rnncf}
case ${1:-} in
  --shard) exec "$tool" "${@:3}" --shard "$SLURM_ARRAY_TASK_ID/$2" --threads "${SLURM_CPUS_PER_TASK:-1}" ;;
  --merge) exec "$tool" "${@:3}" --merge "$2" ;;
esac

if [[ $# -lt 3 || ! $1 =~ ^[1-9][0-9]*$ ]]; then
  echo "Usage: $0 SHARDS study|backtest|design|estimate ARGUMENTS..." >&2
  exit 2
fi
array=$(sbatch --parsable --job-name=rnncf --array="1-$1" --cpus-per-task="${CPUS:-1}" "$0" --shard "$@")
# The merge runs even if a shard fails, because it then names the shard to run again.
merge=$(sbatch --parsable --job-name=rnncf-merge --dependency="afterany:${array%%;*}" "$0" --merge "$@")
echo "Submitted $1 shards as job $array, and their merge as job $merge."
