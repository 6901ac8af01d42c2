#!/usr/bin/env bash
# Fuzzes each parser in turn: scripts/fuzz.sh [TIME [PATTERN]], as in scripts/fuzz.sh 10m 'Arrow|Parquet'.
# Go writes an input that fails to the package's testdata/fuzz. Mend the fault and commit that file, as a seed.
set -euo pipefail
cd "$(dirname "$0")/.."
duration=${1:-10m} pattern=${2:-.} failed=0

while IFS=: read -r file target; do
  target=${target#func }
  [[ $target =~ $pattern ]] || continue
  echo "$target"
  go test "./$(dirname "$file")" -run '^$' -fuzz "^$target\$" -fuzztime "$duration" -fuzzminimizetime 20x |
    tail -n 20 || failed=1
done < <(grep -roE --include='*_test.go' '^func Fuzz\w+' . | sort)
exit $failed
