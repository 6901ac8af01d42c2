package permute

import (
	"context"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

// WithinMax returns, for each row and then each contrast, the share of
// relabellings in which the row's largest |t| reaches that contrast's observed one.
// A contrast is given by its weights on the forms. It stops with the context's error once ctx is done.
func (p *Plan) WithinMax(ctx context.Context, rows, contrasts [][]float64) ([]float64, error) {
	g := p.load(rows, series.Indices(len(rows)))
	thresholds := g.newComparer(contrasts).observedThresholds(ctx)
	shares := make([]float64, len(thresholds))
	var lock sync.Mutex
	parallel.For(p.Total, 16*lanes, func(from, to int) {
		if ctx.Err() != nil {
			return
		}
		hits := g.newComparer(contrasts).tally(ctx, thresholds, from, to)
		lock.Lock()
		defer lock.Unlock()
		for i := range shares {
			shares[i] += float64(hits[2*i+1])
		}
	})
	for i := range shares {
		shares[i] /= float64(p.Total)
	}
	return shares, ctx.Err()
}

// A comparer compares the contrasts within each gene. It holds one thread's working space.
//
// A contrast explains the share e of a gene's sum of squares, and all of them together R². Its score is
// t²/(t² + df) = e/(e + 1 − R²). That rises with e, so the largest e has the largest score.
type comparer struct {
	*scorer
	contrasts [][]float64
	units     kernel.Rows // The contrasts, scaled to length 1.
	panel     []float64
	explained []float64 // Each contrast's e, in a row of lanes, for the gene in hand.
	direction []float64 // Working space, with a row of lanes for each form.
}

func (g *genes) newComparer(contrasts [][]float64) *comparer {
	c := &comparer{
		scorer:    g.newScorer(),
		contrasts: contrasts,
		units:     kernel.NewRows(len(contrasts), len(g.Forms)),
		panel:     make([]float64, g.panelSize()),
		explained: make([]float64, kernel.Padded(len(contrasts))*lanes),
		direction: make([]float64, len(g.Forms)*lanes),
	}
	unit := make([]float64, len(g.Forms))
	for i, weights := range contrasts {
		c.units.Set(i, floats.ScaleTo(unit, 1/floats.Norm(weights, 2), weights))
	}
	return c
}

// eachGene visits every gene under the panel, with its R², once c.explained is the gene's.
func (c *comparer) eachGene(ctx context.Context, visit func(gene int, together *vector)) {
	for lo := 0; lo < c.count && ctx.Err() == nil; lo += chunk {
		hi := min(lo+chunk, c.count)
		c.sumSquares(c.panel, lo, hi)
		c.multiply(c.panel, lo, hi)
		for i, gap := range c.gaps[lo:hi] {
			together := row(c.scores, i)
			if gap == nil {
				c.take(i)
				c.units.Multiply(c.explained, 0, len(c.contrasts), c.coordinates, kernel.Square)
			} else {
				c.explain(together, c.panel, i, gap)
				c.explainContrasts()
			}
			visit(lo+i, together)
		}
	}
}

// explainContrasts sets c.explained for the gene with gaps that was last explained.
func (c *comparer) explainContrasts() {
	for i, weights := range c.contrasts {
		for form, weight := range weights {
			direction := row(c.direction, form)
			for lane := range direction {
				direction[lane] = weight
			}
		}
		c.whiten(c.direction)
		var along, squaredLength vector
		for form := range weights {
			direction := row(c.direction, form)
			addProducts(&along, direction, row(c.coordinates, form), 1)
			addProducts(&squaredLength, direction, direction, 1)
		}
		explained := row(c.explained, i)
		for lane, product := range &along {
			explained[lane] = 0
			if product != 0 {
				explained[lane] = product * product / squaredLength[lane]
			}
		}
	}
}

// contrastScore returns e/(e + 1 − R²), which is 0 if e is.
func contrastScore(explained, together float64) float64 {
	switch {
	case explained == 0:
		return 0
	case together >= 1:
		return 1
	}
	return explained / (explained + (1 - together))
}

// observedThresholds returns those of each gene and then each contrast.
func (c *comparer) observedThresholds(ctx context.Context) []float64 {
	thresholds := make([]float64, c.count*len(c.contrasts))
	c.fill(c.panel, 0, 1)
	c.eachGene(ctx, func(gene int, together *vector) {
		for i := range c.contrasts {
			thresholds[gene*len(c.contrasts)+i] = threshold(contrastScore(c.explained[i*lanes], together[0]))
		}
	})
	return thresholds
}

// tally counts the relabellings [from, to). The hits of the i-th threshold are at 2i + 1, as [kernel.Tally] has them.
func (c *comparer) tally(ctx context.Context, thresholds []float64, from, to int) []uint32 {
	contrasts := len(c.contrasts)
	hits := make([]uint32, 2*len(thresholds))
	zeros, unused := make([]float64, contrasts*lanes), make([]uint32, 2*contrasts)
	var largest vector
	for first := from; first < to; first += lanes {
		valid := c.fill(c.panel, first, to)
		c.eachGene(ctx, func(gene int, together *vector) {
			own := thresholds[gene*contrasts:][:contrasts]
			largest = vector{}
			kernel.Tally(c.explained, own, &largest, unused, valid) // This one only finds the largest e.
			for lane, explained := range &largest {
				largest[lane] = contrastScore(explained, together[lane])
			}
			kernel.Tally(zeros, own, &largest, hits[2*gene*contrasts:], valid)
		})
	}
	return hits
}
