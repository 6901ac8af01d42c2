package permute

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

const lanes = kernel.Lanes

// chunk is the number of genes scored at a time. With a panel of 60 samples, they fill the first-level cache.
const chunk = 4 * kernel.Tile

// genes holds rows ready for the kernel: centred within the strata, of length 1, and 0 where missing.
type genes struct {
	*Plan
	count int
	rows  kernel.Rows
	gaps  []*gaps // Nil for a complete gene.
}

// gaps describe a gene's missing values.
type gaps struct {
	samples []int     // Those of one stratum together.
	shares  []float64 // For the last missing sample of a stratum, one over the stratum's values; else 0.
	dfRatio float64   // Its residual degrees of freedom over a complete gene's.
}

func (g *gaps) add(sample int) {
	g.samples = append(g.samples, sample)
	g.shares = append(g.shares, 0)
}

// load prepares rows in the given order.
func (p *Plan) load(rows [][]float64, order []int) *genes {
	g := &genes{
		Plan:  p,
		count: len(order),
		rows:  kernel.NewRows(len(order), p.samples()),
		gaps:  make([]*gaps, len(order)),
	}
	parallel.For(len(order), 32*chunk, func(lo, hi int) {
		unit := make([]float64, p.samples())
		for i := lo; i < hi; i++ {
			g.gaps[i] = p.standardise(unit, rows[order[i]])
			g.rows.Set(i, unit)
		}
	})
	return g
}

// standardise writes a row to unit, centred and of length 1, and describes its gaps if it has any.
func (p *Plan) standardise(unit, row []float64) (missing *gaps) {
	sum := series.Sum(row)
	complete := !math.IsNaN(sum) && !math.IsInf(sum, 0)
	if complete && len(p.members) == 1 {
		copy(unit, row)
		floats.AddConst(-row[0], unit)
		floats.AddConst(-series.Sum(unit)/float64(len(unit)), unit)
	} else {
		missing = p.centre(unit, row)
	}
	if length := math.Sqrt(floats.Dot(unit, unit)); length > 0 {
		floats.Scale(1/length, unit)
	}
	return missing
}

// centre subtracts each stratum's mean, and puts 0 for missing values.
func (p *Plan) centre(unit, row []float64) *gaps {
	var missing gaps
	present := func(j int) bool { return math.Abs(row[j]) <= math.MaxFloat64 }
	for j, v := range row {
		if present(j) {
			unit[j] = v
			continue
		}
		unit[j] = 0
		if p.Strata == nil {
			missing.add(j)
		}
	}
	df := len(row) - len(p.Forms) // A complete gene's, once each stratum's mean has taken one.
	lost := len(missing.samples)  // Those that this gene has fewer.
	for _, members := range p.members {
		origin, sum, n := 0.0, 0.0, 0 // Measured from its first value, a constant stratum is exactly 0.
		for _, j := range members {
			if !present(j) {
				missing.add(j)
				continue
			}
			n++
			if n == 1 {
				origin = row[j]
			}
			sum += row[j] - origin
		}
		for _, j := range members {
			if present(j) {
				unit[j] = row[j] - origin - sum/float64(n)
			}
		}
		if n < len(members) {
			missing.shares[len(missing.shares)-1] = 1 / float64(max(n, 1))
		}
		if len(members) > 0 {
			df--
			lost += len(members) - max(n, 1)
		}
	}
	if missing.samples == nil {
		return nil
	}
	missing.dfRatio = float64(max(df-lost, 0)) / float64(max(df, 1))
	return &gaps{missing.samples, missing.shares, missing.dfRatio}
}

// A scorer holds one thread's working space.
type scorer struct {
	*genes
	scores      []float64 // Of the last chunk, a row of lanes for each gene.
	products    []float64 // The same for each form, where they are needed.
	gram        []vector  // For a gene with gaps: the forms' products on its samples, then their Cholesky factor.
	sums        []vector  // Of each form over a stratum's missing samples.
	coordinates []vector  // Of the gene last explained, in an orthonormal basis of the effects.
}

type vector = [lanes]float64

func (g *genes) newScorer() *scorer {
	r := len(g.Forms)
	return &scorer{
		genes:       g,
		scores:      make([]float64, chunk*lanes),
		products:    make([]float64, r*chunk*lanes),
		gram:        make([]vector, r*r),
		sums:        make([]vector, r),
		coordinates: make([]vector, r),
	}
}

// score returns the scores of the genes [lo, hi), at most a chunk, under a
// panel. A score is the R² at which a complete gene has the same F.
func (s *scorer) score(panel []float64, lo, hi int) []float64 {
	size := s.samples() * lanes
	for e := range s.Forms {
		s.rows.Multiply(s.scores, lo, hi, panel[e*size:], squaring(e))
	}
	multiplied := false
	for i, gap := range s.gaps[lo:hi] {
		if gap == nil {
			continue
		}
		if !multiplied {
			s.multiply(panel, lo, hi)
			multiplied = true
		}
		r2 := s.explain(panel, i, gap)
		for l, v := range &r2 {
			v = min(v, 1)
			s.scores[i*lanes+l] = v * gap.dfRatio / (1 - v + v*gap.dfRatio + math.SmallestNonzeroFloat64)
		}
	}
	return s.scores
}

// squaring returns the mode that sums the squares of the forms in turn.
func squaring(form int) kernel.Mode {
	if form == 0 {
		return kernel.Square
	}
	return kernel.AddSquare
}

func (s *scorer) multiply(panel []float64, lo, hi int) {
	for e := range s.Forms {
		s.rows.Multiply(s.products[e*chunk*lanes:], lo, hi, panel[e*s.samples()*lanes:], kernel.Store)
	}
}

// explain returns R² for the i-th gene of the chunk last multiplied. It sets s.coordinates.
func (s *scorer) explain(panel []float64, i int, gap *gaps) (r2 vector) {
	for e := range s.coordinates {
		s.coordinates[e] = vector(s.products[(e*chunk+i)*lanes:])
	}
	if gap != nil {
		s.factorGram(panel, gap)
		s.whiten(s.coordinates)
	}
	for e := range s.coordinates {
		for l, v := range &s.coordinates[e] {
			r2[l] += v * v
		}
	}
	return r2
}

// factorGram finds how far the forms are from orthonormal once the missing samples
// are dropped and the strata centred again. The factor's diagonal is stored inverted.
func (s *scorer) factorGram(panel []float64, gap *gaps) {
	r, n := len(s.Forms), s.samples()
	for e := range r {
		clear(s.gram[e*r : e*r+e])
		for l := range lanes {
			s.gram[e*r+e][l] = 1
		}
	}
	clear(s.sums)
	for k, j := range gap.samples {
		for e := range r {
			form := (*vector)(panel[(e*n+j)*lanes:])
			floats.Add(s.sums[e][:], form[:])
			for f := range e + 1 {
				subtractProducts(&s.gram[e*r+f], form, (*vector)(panel[(f*n+j)*lanes:]), 1)
				if gap.shares[k] > 0 {
					subtractProducts(&s.gram[e*r+f], &s.sums[e], &s.sums[f], gap.shares[k])
				}
			}
		}
		if gap.shares[k] > 0 {
			clear(s.sums)
		}
	}
	for e := range r {
		for f := range e + 1 {
			cell := &s.gram[e*r+f]
			for k := range f {
				subtractProducts(cell, &s.gram[e*r+k], &s.gram[f*r+k], 1)
			}
			if f < e {
				floats.Mul(cell[:], s.gram[f*r+f][:])
				continue
			}
			for l, v := range cell {
				cell[l] = 0
				if v > 1e-9 { // Otherwise this relabelling leaves a group with no values.
					cell[l] = 1 / math.Sqrt(v)
				}
			}
		}
	}
}

// whiten solves with the last factor, in place.
func (s *scorer) whiten(x []vector) {
	r := len(x)
	for e := range x {
		for k := range e {
			subtractProducts(&x[e], &s.gram[e*r+k], &x[k], 1)
		}
		floats.Mul(x[e][:], s.gram[e*r+e][:])
	}
}

func subtractProducts(from, a, b *vector, scale float64) {
	for l := range from {
		from[l] -= scale * a[l] * b[l]
	}
}

// observed returns the scores under the observed labels.
func (g *genes) observed() []float64 {
	panel, scores := make([]float64, g.panelSize()), make([]float64, g.count)
	g.fill(panel, 0, 1)
	parallel.For(g.count, 32*chunk, func(first, end int) {
		s := g.newScorer()
		for lo := first; lo < end; lo += chunk {
			hi := min(lo+chunk, end)
			some := s.score(panel, lo, hi)
			for i := lo; i < hi; i++ {
				scores[i] = some[(i-lo)*lanes]
			}
		}
	})
	return scores
}

// Scores returns each row's observed score, which rises with its F.
func (p *Plan) Scores(rows [][]float64) []float64 {
	var scores []float64
	for some := range slices.Chunk(rows, 256*chunk) {
		scores = append(scores, p.load(some, series.Indices(len(some))).observed()...)
	}
	return scores
}

// threshold returns the least score that equals the given one up to rounding.
func threshold(score float64) float64 {
	root := max(0, math.Sqrt(score)-1e-11)
	return root * root
}
