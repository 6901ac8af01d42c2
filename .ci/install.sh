#!/usr/bin/env bash
# Checks the ways to get gxpipe: the Linux archive, go install in a clone from a git URL, and importing it.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
"$root/scripts/release.sh" dist "linux/$(go env GOARCH)"
(cd dist && shasum -a 256 -c SHA256SUMS)
tar -xzf dist/*.tar.gz
# A repository of the tree as it is now, which need not be committed, and need not have a history.
mkdir origin
tar -C "$root" --exclude=./.git -cf - . | tar -C origin -xf -
git -C origin init --quiet
git -C origin add --all
git -C origin -c user.name=check -c user.email=check@example.org commit --quiet --message "The tree to install"
git clone --quiet "file://$work/origin" clone
(cd clone && GOBIN="$work/bin" CGO_ENABLED=0 go install -trimpath ./cmd/gxpipe)
for program in gxpipe-*-linux-*/gxpipe bin/gxpipe; do
  [ "$("$program" --version)" = "gxpipe version $(sed -n 's/^version: //p' "$root/CITATION.cff")" ]
  rm -rf gxpipe-demo
  "$program" demo --quiet
  [ -s gxpipe-demo/results/calls.tsv ]
done
mkdir outside && cd outside
cat > main.go <<'GO'
package main

import (
	"context"
	"fmt"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/workflows"
)

func main() {
	s, err := workflows.Run(context.Background(), workflows.RunOptions{
		Input:  workflows.Input{Matrix: []string{"../gxpipe-demo/expression.tsv.gz"}, Samples: "../gxpipe-demo/samples.tsv"},
		Design: workflows.Design{Group: "tissue", Reference: "normal"}, Output: workflows.Output{Dir: "results"},
	})
	if err != nil {
		panic(err)
	}
	fmt.Println(s.M, ordering.Jumps(10, 0.05), hierarchical.DirectionOf(-1))
}
GO
sed 's/^module .*/module example.org\/outside/' ../clone/go.mod > go.mod
cp ../clone/go.sum .
go mod edit -require=github.com/gxpipe/gxpipe@v0.0.0 -replace=github.com/gxpipe/gxpipe=../clone
[ "$(CGO_ENABLED=0 go run -trimpath .)" = "3714 101 down" ]
echo "the archive, go install from a clone, and an outside module all work"
