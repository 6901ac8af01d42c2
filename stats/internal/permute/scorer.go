package permute

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

// A vector has a number for each lane.
type vector = [lanes]float64

// A scorer holds one thread's working space.
type scorer struct {
	*genes
	scores      []float64 // Of the last chunk, a row of lanes for each gene.
	products    []float64 // The same for each form, where they are needed.
	coordinates []float64 // Of the gene last taken, a row of lanes for each form.

	// For genes with gaps:
	gram      []vector // The forms' products on a gene's samples, then their Cholesky factor.
	sums      []vector // Of each form over a stratum's missing samples.
	groupSums []float64
	lacking   [][lanes]int32 // By group, the missing samples so far.
}

func (g *genes) newScorer() *scorer {
	forms := len(g.Forms)
	return &scorer{
		genes:       g,
		scores:      make([]float64, chunk*lanes),
		products:    make([]float64, forms*chunk*lanes),
		coordinates: make([]float64, forms*lanes),
		gram:        make([]vector, forms*forms),
		sums:        make([]vector, forms),
		groupSums:   make([]float64, kernel.Padded(forms+1)*lanes),
		lacking:     make([][lanes]int32, forms+1),
	}
}

// score returns the scores of the genes [lo, hi), at most a chunk, under a
// panel. A score is the R² at which a complete gene has the same F.
func (s *scorer) score(panel []float64, lo, hi int) []float64 {
	s.sumSquares(panel, lo, hi)
	if !s.anyGaps(lo, hi) {
		return s.scores
	}
	if len(s.Forms) > 1 {
		s.multiply(panel, lo, hi)
	}
	for i, gap := range s.gaps[lo:hi] {
		if gap == nil {
			continue
		}
		scores := (*vector)(s.scores[i*lanes:])
		switch {
		case len(s.Forms) == 1:
			explainOneForm(scores, panel, gap)
		case s.groups != nil:
			s.explainGroups(scores, panel, i, gap)
		default:
			s.explain(scores, panel, i, gap)
		}
		gap.asIfComplete(scores)
	}
	return s.scores
}

// sumSquares sets s.scores to the sums of the squared products with the forms, which for a complete gene is R².
func (s *scorer) sumSquares(panel []float64, lo, hi int) {
	for form := range s.Forms {
		s.rows.Multiply(s.scores, lo, hi, panel[form*s.samples()*lanes:], squaring(form))
	}
}

// squaring returns the mode that sums the squares of the forms in turn.
func squaring(form int) kernel.Mode {
	if form == 0 {
		return kernel.Square
	}
	return kernel.AddSquare
}

// multiply sets s.products.
func (s *scorer) multiply(panel []float64, lo, hi int) {
	for form := range s.Forms {
		s.rows.Multiply(s.products[form*chunk*lanes:], lo, hi, panel[form*s.samples()*lanes:], kernel.Store)
	}
}

// take sets s.coordinates to the products of the i-th gene of the chunk last multiplied.
func (s *scorer) take(i int) {
	for form := range s.Forms {
		*row(s.coordinates, form) = *row(s.products, form*chunk+i)
	}
}

// row returns the i-th row of lanes. It is not a copy.
func row(values []float64, i int) *vector { return (*vector)(values[i*lanes:]) }

// Scores returns each row's observed score, which rises with its F.
func (p *Plan) Scores(rows [][]float64) []float64 {
	panel, scores := make([]float64, p.panelSize()), make([]float64, len(rows))
	p.fill(panel, 0, 1)
	parallel.For(len(rows), 32*chunk, func(first, end int) {
		s := p.load(rows[first:end], series.Indices(end-first)).newScorer()
		for lo := 0; lo < s.count; lo += chunk {
			hi := min(lo+chunk, s.count)
			some := s.score(panel, lo, hi)
			for i := range hi - lo {
				scores[first+lo+i] = some[i*lanes]
			}
		}
	})
	return scores
}

// threshold returns the least score that equals the given one up to rounding.
func threshold(score float64) float64 {
	root := max(0, math.Sqrt(score)-1e-11)
	return root * root
}
