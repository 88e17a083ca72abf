#!/usr/bin/env bash
# Tries slurm-array.sh on a one-node Slurm that lives in a temporary folder and listens on loopback only.
# It shards the placebos of an estimate, and checks that the merged effects equal those of a single run.
#
#   RNNCF=/path/to/rnncf scripts/slurm-trial.sh
#
# It needs Debian's slurm-wlm, munge and iproute2, and the right to make a network namespace.
set -euo pipefail

# In a network namespace of its own there is no interface but loopback.
if [[ ${1:-} != --isolated ]]; then
  exec unshare --net "$0" --isolated
fi
ip link set lo up
# Slurm's name look-ups find no IPv4 address on a host that has only 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

repository=$(cd "$(dirname "$0")/.." && pwd)
trial=$(mktemp -d)
daemons=()
trap 'kill "${daemons[@]}" 2>/dev/null; wait; rm -rf "$trial"' EXIT
cd "$trial"
chmod 755 .
mkdir state spool

cat >slurm.conf <<CONF
ClusterName=trial
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$trial/munge.socket
StateSaveLocation=$trial/state
SlurmdSpoolDir=$trial/spool
SlurmctldPidFile=$trial/controller.pid
SlurmdPidFile=$trial/node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=node NodeAddr=127.0.0.1 NodeHostname=$(hostname -s) CPUs=2
PartitionName=trial Nodes=node Default=YES
CONF
export SLURM_CONF=$trial/slurm.conf

# Waits up to two minutes for a command's output, and shows the logs if it does not come.
wait_for() {
  local end=$((SECONDS + 120))
  while ((SECONDS < end)); do
    [[ $("${@:2}" 2>/dev/null) == "$1" ]] && return
    sleep 1
  done
  tail ./*.log >&2
  return 1
}

mungekey --create --keyfile "$trial/munge.key"
munged --foreground --force --key-file "$trial/munge.key" --socket "$trial/munge.socket" \
  --pid-file "$trial/munge.pid" --seed-file "$trial/munge.seed" >munge.log 2>&1 &
daemons+=($!)
wait_for munge.socket ls munge.socket
slurmctld -D >controller.log 2>&1 &
daemons+=($!)
slurmd -D -N node >node.log 2>&1 &
daemons+=($!)
wait_for idle sinfo --noheader --format=%T

job=(estimate "$repository/data/guns.csv" --unit state --time year --outcome violent --treated law --method sdid --no-report)
"$repository/scripts/slurm-array.sh" 4 "${job[@]}" --out sharded
wait_for "" squeue --noheader
"${RNNCF:-rnncf}" "${job[@]}" --out single >/dev/null 2>&1
grep -h '^Shard\|^Found' slurm-*.out
cmp sharded/effects.csv single/effects.csv
echo "The merged shards equal the single run."
