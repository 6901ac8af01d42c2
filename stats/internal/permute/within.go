package permute

import (
	"context"
	"math/bits"
	"sync"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// WithinMax returns, for each row and then each contrast, the share of
// relabellings in which the row's largest |t| reaches that contrast's observed one.
// A contrast is given by its weights on the forms. It stops with the context's error once ctx is done.
func (p *Plan) WithinMax(ctx context.Context, rows, contrasts [][]float64) ([]float64, error) {
	g, q := p.load(rows, series.Indices(len(rows))), len(contrasts)
	thresholds, shares := make([]float64, g.count*q), make([]float64, g.count*q)
	// each visits every gene's contrasts under the relabellings of one panel.
	each := func(first int, visit func(gene int, scores []vector, used int)) {
		s, panel, scores := g.newScorer(), make([]float64, p.panelSize()), make([]vector, q)
		used, direction := bits.OnesCount32(p.fill(panel, first, p.Total)), make([]vector, len(p.Forms))
		for lo := 0; lo < g.count && ctx.Err() == nil; lo += chunk {
			hi := min(lo+chunk, g.count)
			s.multiply(panel, lo, hi)
			for i := lo; i < hi; i++ {
				r2 := s.explain(panel, i-lo, g.gaps[i])
				for c, weights := range contrasts {
					scores[c] = s.contrastScore(weights, direction, &r2, g.gaps[i] != nil)
				}
				visit(i, scores, used)
			}
		}
	}
	each(0, func(i int, scores []vector, _ int) {
		for c := range scores {
			thresholds[i*q+c] = threshold(scores[c][0])
		}
	})
	var mu sync.Mutex
	parallel.For(p.Total, 16*lanes, func(from, to int) {
		if ctx.Err() != nil {
			return
		}
		hits := make([]int32, len(shares))
		for first := from; first < to; first += lanes {
			each(first, func(i int, scores []vector, used int) {
				for l := range used {
					largest := 0.0
					for c := range scores {
						largest = max(largest, scores[c][l])
					}
					for k := i * q; k < (i+1)*q; k++ {
						if largest >= thresholds[k] {
							hits[k]++
						}
					}
				}
			})
		}
		mu.Lock()
		defer mu.Unlock()
		for k, n := range hits {
			shares[k] += float64(n)
		}
	})
	for k := range shares {
		shares[k] /= float64(p.Total)
	}
	return shares, ctx.Err()
}

// contrastScore returns t²/(t²+df) for the gene last explained.
func (s *scorer) contrastScore(weights []float64, direction []vector, r2 *vector, gapped bool) (score vector) {
	for e, w := range weights {
		for l := range lanes {
			direction[e][l] = w
		}
	}
	if gapped {
		s.whiten(direction)
	}
	var along, length vector
	for e := range direction {
		for l, d := range &direction[e] {
			along[l] += d * s.coordinates[e][l]
			length[l] += d * d
		}
	}
	for l := range score {
		if explained := along[l] * along[l]; explained > 0 {
			score[l] = explained / (explained + length[l]*max(0, 1-r2[l]))
		}
	}
	return score
}
