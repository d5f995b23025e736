#!/bin/bash
# Runs the job script of docs/cohorts.md on a real one-node Slurm, with no network but loopback.
# Needs root, a build, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
set -euo pipefail
[[ ${1:-} == inside ]] || exec unshare --net --uts bash "$0" inside
project=$(realpath "$(dirname "$0")/..")
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$work"' EXIT
cd "$work"
chmod 755 .
hostname localhost
ip link set lo up
# With AI_ADDRCONFIG, getaddrinfo returns no IPv4 result if 127.0.0.1 is the only address.
ip address add 127.0.0.2/8 dev lo

export SLURM_CONF=$work/slurm.conf PATH=$work/bin:$PATH
mkdir bin state spool scans
ln -s "$project/dist/midplane.cjs" bin/midplane
cat >slurm.conf <<END
ClusterName=check
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=8 RealMemory=16384
PartitionName=all Nodes=localhost Default=YES
END
mungekey --create --keyfile munge.key
munged --foreground --force --key-file munge.key --socket "$work/munge.socket" \
  --pid-file munge.pid --seed-file munge.seed 2>munge.log &
until [[ -S munge.socket ]]; do sleep 0.2; done
slurmctld -D 2>slurmctld.log &
slurmd -D 2>slurmd.log &

for subject in 1 2 3 4 5; do ln -s "$project/assets/sample.nii.gz" "scans/$subject.nii.gz"; done
sed -n '/^#!\/bin\/bash/,/^```/p' "$project/docs/cohorts.md" | sed '$d' >straighten.sbatch
sinfo --version
timeout 240 sbatch --wait --array=1-3 straighten.sbatch scans straight ||
  { tail ./*.log ./*.out; exit 1; }
grep -h -e Scans -e Summary slurm-*.out
[[ $(grep -c ',ok,' straight/summary.csv) == 5 ]]
echo 'Three shards produced one summary with all five scans.'
