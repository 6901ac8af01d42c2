#!/usr/bin/env bash
# Holds the exported Go API to that of the last release. Packages under internal/ are no part of it.
#
#   .ci/api.sh                 fails on any change that would break a caller; it needs no git history
#   .ci/api.sh freeze COMMIT   makes COMMIT the baseline; do this at each release
#
# The baseline, released-api.zip, is in apidiff's own format and not the compiler's, so a newer Go does not outdate
# it. A much newer Go needs a newer apidiff, though. If that cannot read the baseline, freeze the same commit
# again: `unzip -z .ci/released-api.zip` names it.
set -euo pipefail
cd "$(dirname "$0")/.."
apidiff_version=v0.0.0-20261121134650-e1094eeca1b5
baseline=$PWD/.ci/released-api.zip
module=$(go list -m)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

installed=$(go version -m "$(command -v apidiff)" 2>/dev/null || true)
if [[ $installed != *"$apidiff_version"* ]]; then
  GOBIN=$work go install "golang.org/x/exp/cmd/apidiff@$apidiff_version"
  PATH=$work:$PATH
fi

check() {
  # apidiff exits with 0 whatever it finds, and names on standard error each internal package that it skips.
  if ! apidiff -m -incompatible "$baseline" "$module" >"$work/breaks" 2>"$work/log"; then
    cat "$work/log" >&2
    exit 1
  fi
  if [ -s "$work/breaks" ]; then
    echo "These changes would break programs that import the released gxpipe:" >&2
    cat "$work/breaks" >&2
    exit 1
  fi
  echo "the exported API is compatible with the release"
}

freeze() {
  commit=$(git rev-parse --verify "$1^{commit}")
  mkdir "$work/tree"
  git archive "$commit" | tar -x -C "$work/tree"
  # -trimpath keeps this machine's folders out of the baseline.
  (cd "$work/tree" && GOFLAGS=-trimpath apidiff -m -w "$work/api.zip" "$module")
  zip -q -d "$work/api.zip" '*/internal/*' '*/cmd/*'
  echo "$commit" | zip -q -z "$work/api.zip"
  cp "$work/api.zip" "$baseline"
}

case "$#:${1:-}" in
  0:) check ;;
  2:freeze) freeze "$2" ;;
  *) echo "usage: .ci/api.sh [freeze COMMIT]" >&2; exit 2 ;;
esac
