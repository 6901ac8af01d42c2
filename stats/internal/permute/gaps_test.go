package permute

import (
	"math"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// So many values are missing here that some relabellings leave a group, or a pair, with none.
func TestTheQuickWaysWithGapsEqualTheGeneralOne(t *testing.T) {
	t.Parallel()
	for _, f := range []fixture{unequalGroups, threeGroups, fourGroups, signFlips, pairs, manyBlocks} {
		plan, rows := f.plan(), f.study.syntheticGenes(chunk)
		if plan.groups == nil && len(plan.Forms) > 1 {
			t.Fatalf("%s has no quick way", f.name)
		}
		for gene, values := range rows {
			for _, sample := range random.Draw(1, gene).Perm(len(values))[:1+gene%4] {
				values[sample] = math.NaN()
			}
		}
		s := plan.load(rows, series.Indices(chunk)).newScorer()
		panel := make([]float64, plan.panelSize())
		plan.fill(panel, 0, plan.Total)
		got := slices.Clone(s.score(panel, 0, chunk))
		s.multiply(panel, 0, chunk)
		for gene, gap := range s.gaps {
			var want vector
			s.explain(&want, panel, gene, gap)
			gap.asIfComplete(&want)
			for lane, score := range row(got, gene) {
				if !approx.Absolute(score, want[lane], 1e-12) {
					t.Fatalf("%s, gene %d, lane %d: got %v, want %v", f.name, gene, lane, score, want[lane])
				}
			}
		}
	}
}
