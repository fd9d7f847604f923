#!/usr/bin/env bash
# Runs the launcher, a Dask scheduler and the workers inside one Slurm allocation, for sites that
# allow no long process on a login node. With lassodist's environment active:
#
#     sbatch --ntasks=128 deploy/allocation.sbatch sim.yaml -o sim.zarr
#
# The arguments are those of `lassodist submit`. Each task is one worker, on any number of nodes.
# Set INTERFACE=ib0 to choose a network. Shortly before its time is up, the job saves its
# results and requeues itself; a requeued job computes only what the store lacks.
#
#SBATCH --job-name=lassodist
#SBATCH --ntasks=32
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=2G
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --signal=B:USR1@120
#SBATCH --open-mode=append
set -euo pipefail

# The nodes must share the working directory. Only the user can enter this folder.
private=$(mktemp -d "$PWD/lassodist-jobs-XXXXXXXX")
keys=$private/keys.pem
scheduler_file=$private/scheduler.json
dask_log=$private/dask.log # shown only on failure: Dask logs errors whenever it is stopped
trap 'kill $(jobs -p) 2>/dev/null || true; rm -rf "$private"' EXIT

(umask 077 && openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes \
    -subj /CN=lassodist -days 365 -keyout "$keys" -out "$keys" 2>/dev/null)
export DASK_DISTRIBUTED__COMM__REQUIRE_ENCRYPTION=True
export DASK_DISTRIBUTED__COMM__TLS__CA_FILE=$keys
export DASK_DISTRIBUTED__COMM__TLS__{SCHEDULER,WORKER,CLIENT}__{CERT,KEY}="$keys"
export DASK_DISTRIBUTED__{SCHEDULER,WORKER}__HTTP__ROUTES="[]"
export DASK_DISTRIBUTED__WORKER__MEMORY__PAUSE=False
export DASK_LOGGING__DISTRIBUTED=warning
export {OMP,OPENBLAS,MKL,NUMBA}_NUM_THREADS=1
export MALLOC_TRIM_THRESHOLD_=268435456 MALLOC_MMAP_THRESHOLD_=33554432

closed=(--protocol tls --no-dashboard --dashboard-address 127.0.0.1:0)
closed+=(--scheduler-file "$scheduler_file" ${INTERFACE:+--interface "$INTERFACE"})

show_dask_log() {
    echo "The end of Dask's log:" >&2
    tail -n 25 "$dask_log" >&2
}

dask scheduler --port 0 "${closed[@]}" &>>"$dask_log" &
scheduler=$!
until [[ -s $scheduler_file ]]; do # a cold start on a shared file system can take minutes
    kill -0 "$scheduler" 2>/dev/null || { show_dask_log && exit 1; }
    sleep 0.5
done
srun --kill-on-bad-exit=0 --wait=0 dask worker --nthreads 1 --death-timeout 120 \
    --memory-limit "${SLURM_MEM_PER_CPU:-0}MiB" "${closed[@]}" &>>"$dask_log" &
workers=$!
lassodist submit "$@" --cluster "$scheduler_file" &
launcher=$!

time_is_up=false
stop_launcher() { kill -TERM "$launcher" 2>/dev/null || true; }
trap 'time_is_up=true; stop_launcher' USR1
trap stop_launcher TERM

while kill -0 "$launcher" 2>/dev/null; do
    if ! kill -0 "$workers" 2>/dev/null; then
        echo "Every worker has ended." >&2
        stop_launcher
        break
    fi
    sleep 1 || true
done
status=0
wait "$launcher" || status=$?

if $time_is_up && ((status != 0)); then
    rm -rf "$private"
    scontrol requeue "$SLURM_JOB_ID"
elif ((status != 0)) && [[ -s $dask_log ]]; then
    show_dask_log
fi
exit "$status"
