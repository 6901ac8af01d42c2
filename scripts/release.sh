#!/usr/bin/env bash
# Builds static archives and their checksums.   usage: scripts/release.sh [FOLDER [OS/ARCH ...]]
set -euo pipefail
out=$(mkdir -p "${1:-dist}" && cd "${1:-dist}" && pwd)
targets=("${@:2}")
[ ${#targets[@]} -gt 0 ] || targets=(linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64)
cd "$(dirname "$0")/.."
version=$(sed -n 's/^const Number = "\(.*\)"$/\1/p' internal/base/version/version.go)
grep -qx "version: $version" CITATION.cff || { echo "CITATION.cff does not say version: $version" >&2; exit 1; }
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
archives=() demo=cmd/gxpipe/internal/demo/bladder
for target in "${targets[@]}"; do
  name=gxpipe-$version-${target/\//-}
  mkdir "$work/$name"
  CGO_ENABLED=0 GOOS=${target%/*} GOARCH=${target#*/} go build -trimpath -ldflags='-s -w' -o "$work/$name/" ./cmd/gxpipe
  cp -R README.md LICENSE CITATION.cff docs "$work/$name"
  mkdir -p "$work/$name/$demo"
  cp "$demo"/*.txt "$work/$name/$demo" # The credit and the licence of the study that the program holds.
  if [[ $target == windows/* ]]; then
    archives+=("$name.zip")
    rm -f "$out/$name.zip"
    (cd "$work" && zip -qr "$out/$name.zip" "$name")
  else
    archives+=("$name.tar.gz")
    tar -C "$work" -czf "$out/$name.tar.gz" "$name"
  fi
done
cd "$out"
shasum -a 256 "${archives[@]}" | tee SHA256SUMS
