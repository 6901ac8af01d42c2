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
	complete := !series.Absent(series.Sum(row))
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
	present := func(j int) bool { return !series.Absent(row[j]) }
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

// anyGaps reports whether one of the genes [lo, hi) has missing values.
func (g *genes) anyGaps(lo, hi int) bool {
	return slices.ContainsFunc(g.gaps[lo:hi], func(missing *gaps) bool { return missing != nil })
}
