#!/bin/sh
# Runs one shard of a batch in each task of a Slurm job array:
#
#   sbatch --array=1-8 slurm-array.sh 8 results problems --timeout 600
#
# The arguments are the number of shards, the folder for the results, and then the paths and flags
# of `spp batch`. Submit it again, for all tasks or for some, to go on where they stopped; the
# number of shards is an argument so that it then stays the same. Set SPP if spp is not on the PATH.
#
#SBATCH --job-name=spp
#SBATCH --cpus-per-task=1
#SBATCH --output=spp-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
set -eu

if [ $# -lt 3 ] || [ -z "${SLURM_ARRAY_TASK_ID:-}" ]; then
    echo "usage: sbatch --array=1-N slurm-array.sh N RESULTS_FOLDER PATH... [FLAG...]" >&2
    exit 2
fi
shard=$SLURM_ARRAY_TASK_ID shards=$1 results=$2 jobs=${SLURM_CPUS_PER_TASK:-1}
shift 2

# Slurm kills a whole task that passes its memory, so each problem stops well short of its share.
megabytes=${SLURM_MEM_PER_CPU:-$((${SLURM_MEM_PER_NODE:-0} / jobs))}
for argument; do
    case $argument in --memory | --memory=*) megabytes=0 ;; esac
done
if [ "$megabytes" -gt 0 ]; then
    set -- --memory "$((megabytes * 3 / 4))MiB" "$@"
fi

mkdir -p -- "$results"
exec "${SPP:-spp}" batch --shard "$shard/$shards" --jobs "$jobs" \
    --out "$results/shard-$shard-of-$shards.jsonl" "$@"
