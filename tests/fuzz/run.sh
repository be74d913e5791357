#!/usr/bin/env bash
# run.sh BUILD SECONDS [TARGET]: fuzzes each target for so long. With 0 seconds it only replays the
# seeds and tests/fuzz/findings/TARGET-*, which is where an input that libFuzzer saved belongs.
set -euo pipefail
cd "$(dirname "$0")/../.."
shopt -s nullglob
build=$1 seconds=$2

python3 tests/fuzz/seeds.py "$build/corpus"
for source in tests/fuzz/"${3:-}"*_fuzz.c; do
  target=$(basename "$source" _fuzz.c)
  if [ "$seconds" = 0 ]; then
    "$build/tests/fuzz/${target}_fuzz" "$build/corpus/$target"/seed-* "tests/fuzz/findings/$target"-*
  else
    "$build/tests/fuzz/${target}_fuzz" -max_total_time="$seconds" -max_len=8192 -timeout=20 \
      -print_final_stats=1 -artifact_prefix="$build/$target-" "$build/corpus/$target"
  fi
done
