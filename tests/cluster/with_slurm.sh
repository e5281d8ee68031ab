#!/bin/sh
# Run a command with a private one-node SLURM on loopback, and stop that SLURM afterwards.
# Needs root, and Debian's slurm-wlm and munge. Touches no configuration of the system's.
set -eu
for program in munged slurmctld slurmd; do
    command -v "$program" >/dev/null || { echo "$program is missing: apt-get install slurm-wlm munge" >&2; exit 2; }
done
[ "$(id -u)" = 0 ] || { echo "slurmd needs root" >&2; exit 2; }

state=$(mktemp -d)
daemons=""
stop() {
    [ -z "$daemons" ] || { timeout 10 scancel --user root || true; kill $daemons 2>/dev/null || true; wait; }
    rm -rf "$state"
}
trap stop EXIT
trap 'exit 130' INT TERM

chmod 755 "$state"
mkdir "$state/controller" "$state/node"
(umask 077; head -c 128 /dev/urandom >"$state/munge.key")
host=$(hostname -s)
port=${SULS_SLURM_PORT:-16817}
export SLURM_CONF="$state/slurm.conf"
cat >"$SLURM_CONF" <<CONF
ClusterName=suls
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/controller.pid
SlurmdPidFile=$state/node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherFrequency=1
JobAcctGatherParams=OverMemoryKill
MinJobAge=3600
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=all Nodes=$host Default=YES MaxTime=INFINITE State=UP
CONF

# Snakemake's plugin clears SLURM_CONF before it calls srun, which would then look elsewhere.
mkdir "$state/bin"
printf '#!/bin/sh\nSLURM_CONF="%s" exec "%s" "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$state/bin/srun"
chmod +x "$state/bin/srun"
export PATH="$state/bin:$PATH"

munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
    --pid-file="$state/munge.pid" --seed-file="$state/munge.seed" >"$state/munge.log" 2>&1 &
daemons="$!"
sleep 1
slurmctld -D >"$state/controller.log" 2>&1 &
daemons="$daemons $!"
slurmd -D >"$state/node.log" 2>&1 &
daemons="$daemons $!"

tries=0
until [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; do
    tries=$((tries + 1))
    [ $tries -lt 30 ] || { echo "SLURM did not start:" >&2; tail "$state"/*.log >&2; exit 1; }
    sleep 1
done
"$@"
