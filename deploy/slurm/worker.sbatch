#!/bin/bash
# One Swapyard worker, with a slot for each core that Slurm gives it; see docs/deploying.md.
# Options before this file's name override the lines below. Those after it go to `swapyard worker`:
#   sbatch --array=1-50 --cpus-per-task=16 deploy/slurm/worker.sbatch --idle-exit 1m --max-time 2h

#SBATCH --job-name=swapyard-worker
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --mem-per-cpu=1G
#SBATCH --time=4:00:00
# Ask the worker to stop shortly before the time limit, so that it commits its work and ends cleanly.
#SBATCH --signal=B:TERM@30

set -eu
: "${SWAPYARD_DB:?export it before sbatch}" "${SWAPYARD_BROKER:?export it before sbatch}"

# With exec, Slurm's signals reach the worker itself.
exec swapyard worker --concurrency "$SLURM_CPUS_ON_NODE" --idle-exit 5m "$@"
