package stats

import (
	"errors"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Margins returns the half-widths of intervals that cover all contrasts of a
// gene with probability 1 − level: Dunnett's, or else Bonferroni's. Genes that
// are not chosen, or not Tested, get NaN.
//
// A half-width is x·SE. For Dunnett's intervals x solves P(max|T| ≥ x) = level.
// For Bonferroni's on q contrasts it solves P(|T| ≥ x) = level/q.
func (t *Tests) Margins(level float64, chosen []bool, dunnett bool) ([]float64, error) {
	switch {
	case dunnett && t.shapes == nil:
		return nil, errNoSharedVariance
	case len(chosen) != len(t.F):
		return nil, errors.New("chosen must have one entry a gene")
	}
	// Solving for x is slow, so it is done once for each law.
	laws, lawOf := t.distinctLaws(chosen, dunnett)
	critical := make([]float64, len(laws))
	parallel.For(len(laws), 16, func(first, end int) {
		for i := first; i < end; i++ {
			critical[i] = laws[i].criticalValue(level, t.weights)
		}
	})
	margins := series.Missing(len(t.T))
	for i, law := range lawOf {
		if law != noLaw {
			margins[i] = critical[law] * t.SE[i]
		}
	}
	return margins, nil
}

// A marginLaw is all that an interval's critical value depends on.
type marginLaw struct {
	df    float64
	shape *shape // It is nil for Bonferroni's intervals.
}

const noLaw = -1

// distinctLaws returns the laws of the chosen genes' intervals.
// For each gene and contrast, lawOf has an index into them, or noLaw.
func (t *Tests) distinctLaws(chosen []bool, dunnett bool) (laws []marginLaw, lawOf []int32) {
	lawOf = slices.Repeat([]int32{noLaw}, len(t.T))
	places := map[marginLaw]int32{}
	for i := range lawOf {
		gene := i / len(t.weights)
		if !chosen[gene] || math.IsNaN(t.SE[i]) {
			continue
		}
		law := marginLaw{df: t.DF[i]}
		if dunnett {
			law.shape = t.shapes[gene]
		}
		place, known := places[law]
		if !known {
			place = int32(len(laws))
			places[law] = place
			laws = append(laws, law)
		}
		lawOf[i] = place
	}
	return laws, lawOf
}

func (l marginLaw) criticalValue(level float64, contrasts []contrastWeights) float64 {
	if l.shape != nil {
		return dist.Critical(l.shape.family(len(contrasts)).Tail, level)
	}
	return dist.CriticalT(level/float64(len(contrasts)), l.df)
}
