# Runs after the shards, also if some have failed: it keeps what they stored and reports the rest.
set -eu
cd -- "$work"
"$cadmm" merge --db="$db" --replace -- "$folder"/*-of-"$shards".db
[ -z "$plots" ] || "$cadmm" plot --db="$db" --plots="$plots" -- "$@"
