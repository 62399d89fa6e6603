#!/usr/bin/env bash
# Splits a job's paths over a job array, and merges the shards when all have ended. Run it yourself,
# not through sbatch. Run it again to finish shards that were cut short.
#
#   slurm-array.sh JOB.yaml SHARDS [-o OUT.h5] [--KEY VALUE]...
#
# ---- Site settings. ----
shard_options=(--ntasks=1 --time=04:00:00)
merge_options=(--ntasks=1 --time=00:30:00)
amsmd=${AMSMD:-amsmd}
mpi=pmix # one of `srun --mpi=list`
# module load openmpi hdf5 openblas
# ---- End of site settings. ----
set -euo pipefail

fail() {
  echo "slurm-array.sh: $1" >&2
  exit 2
}

shard_file() { printf '%s.shards/%s.h5' "$1" "$2"; }

# Shard k of n runs the k-th n-th of the paths.
run_shard() {
  local output=$1 shards=$2 first=$3 paths=$4 k=$SLURM_ARRAY_TASK_ID
  local begin=$((paths * k / shards)) end=$((paths * (k + 1) / shards))
  shift 4
  exec srun --mpi="$mpi" --kill-on-bad-exit=0 --wait=10 "$amsmd" run "$@" \
    -o "$(shard_file "$output" "$k")" --first-path $((first + begin)) --paths $((end - begin))
}

# A merge cannot tell that the last shards are missing, so this does.
merge_shards() {
  local output=$1 shards=$2 k files=() status=0
  for ((k = 0; k < shards; k++)); do
    if [[ -e $(shard_file "$output" "$k") ]]; then
      files+=("$(shard_file "$output" "$k")")
    else
      echo "Shard $k is missing; see its log, then run slurm-array.sh again." >&2
      status=1
    fi
  done
  "$amsmd" merge -o "$output" -- "${files[@]}"
  exit "$status"
}

submit() {
  [[ $# -ge 2 && $2 =~ ^[1-9][0-9]*$ ]] ||
    fail "usage: slurm-array.sh JOB.yaml SHARDS [-o OUT.h5] [--KEY VALUE]..."
  local job=$1 shards=$2 name output plan paths first array flags=() extent=()
  name=$(basename -- "$job")
  output=${name%.*}.h5
  shift 2
  while (($#)); do
    case $1 in
      -o | --output) output=${2:?needs a file} && shift ;;
      --output=*) output=${1#*=} ;;
      --paths | --first[-_]path) extent+=("$1" "${2:?needs a value}") && shift ;;
      --paths=* | --first[-_]path=*) extent+=("$1") ;;
      *) flags+=("$1") ;;
    esac
    shift
  done

  plan=$("$amsmd" run "$job" "${flags[@]}" "${extent[@]}" --dry-run | grep '^Paths:')
  [[ $plan != *precision* ]] || fail "shards cannot share a precision; remove that key"
  read -r _ paths _ first <<<"$plan"
  ((shards <= paths)) || fail "$shards shards are more than the job's $paths paths"

  mkdir -p -- "$output.shards"
  array=$(sbatch --parsable --job-name=amsmd-shard --array="0-$((shards - 1))" --signal=USR1@120 \
    --open-mode=append "${shard_options[@]}" \
    "$0" --shard "$output" "$shards" "$first" "$paths" "$job" "${flags[@]}")
  echo "Submitted the shards as job ${array%%;*}; their merge will write $output"
  sbatch --job-name=amsmd-merge --dependency="afterany:${array%%;*}" "${merge_options[@]}" \
    "$0" --merge "$output" "$shards"
}

case ${1:-} in
  --shard) run_shard "${@:2}" ;;
  --merge) merge_shards "${@:2}" ;;
  *) submit "$@" ;;
esac
