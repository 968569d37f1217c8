#!/bin/sh
# Runs tools/check-slurm.R on a Slurm of one node. The node has a network and processes of its own,
# so it meets no other Slurm, and all of it ends with this script. It needs root.
set -eu

if [ "${1:-}" != inside ]; then
  sudo=
  [ "$(id -u)" = 0 ] || sudo="sudo --preserve-env=R_LIBS"
  work=$(mktemp -d)
  trap '$sudo rm -rf "$work"' EXIT
  $sudo unshare --net --pid --fork --kill-child --mount-proc sh "$0" inside "$work"
  exit
fi

work=$2
root=$(pwd)
node=$(hostname -s)
chmod 755 "$work"
mkdir "$work/state" "$work/spool" "$work/study"

# With no second address, Slurm resolves no name at all.
ip link set lo up
ip address add 127.0.0.2/8 dev lo

mungekey --create --keyfile "$work/munge.key"
munged --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
  --pid-file "$work/munge.pid" --log-file "$work/munge.log" --seed-file "$work/munge.seed"

export SLURM_CONF="$work/slurm.conf"
cat > "$SLURM_CONF" <<CONF
ClusterName=rcens
SlurmctldHost=$node(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF
slurmctld
slurmd

tries=0
until [ "$(sinfo --noheader --format %T 2>/dev/null)" = idle ]; do
  tries=$((tries + 1))
  [ $tries -lt 60 ] || { tail -n 20 "$work"/*.log >&2; exit 1; }
  sleep 1
done
sinfo --version

cd "$work/study"
Rscript "$root/tools/check-slurm.R" "$root/docs/clusters.md"
