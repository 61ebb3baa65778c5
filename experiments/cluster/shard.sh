# One shard, into a database that no other task opens. What it already holds is not computed again.
set -eu
cd -- "$work"
exec "$cadmm" run --shard="$SLURM_ARRAY_TASK_ID/$shards" \
    --db="$folder/$SLURM_ARRAY_TASK_ID-of-$shards.db" \
    --jobs="${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}" --no-plots "$@"
