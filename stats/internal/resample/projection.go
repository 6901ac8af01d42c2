package resample

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

// A projection P takes a rotated direction to the residual space of a gene with missing values.
//
// Such a gene's z lies in a part of the residual space, and only the projection Pu of a direction onto that part bears
// on z·u. Permutations are exact all the same, as a sample takes its missing values along. But a rotation puts a share
// of u on every sample, even where the observed u has none, so its statistics would be too small. So Pu is scaled to
// length 1, in every draw alike. It is then uniform on the gene's own sphere, and the observed (z·u)² is t²s².
//
// What is needed is |Pr|, for a residual vector r of the full model. That needs only r's entries at the missing
// samples, or after whitening its products with their indicator columns. With rᵢ for either,
//
//	|Pr|² = |r|² − Σ over forms f of (Σ fᵢrᵢ)²,   less Σ rᵢ² if the forms come from the gene's own basis.
type projection struct {
	samples  []int // It is empty if the gene has no missing value.
	forms    kernel.Rows
	count    int // Of the forms.
	ownBasis bool
}

func newProjection(samples []int, forms [][]float64, ownBasis bool) projection {
	g := projection{samples: slices.Clone(samples), count: len(forms), ownBasis: ownBasis}
	g.forms = kernel.NewRows(len(forms), len(samples))
	for i, form := range forms {
		g.forms.Set(i, form)
	}
	return g
}

// missingForms returns an orthonormal basis of the gene's model, strata included, continued to its missing samples.
// It leaves out the strata that have none of those.
func (b *basis) missingForms() [][]float64 {
	var forms [][]float64
	for _, vector := range b.vectors {
		forms = append(forms, vector[b.model.samples():])
	}
	if b.model.Strata == nil {
		return forms
	}
	ofStratum := map[int][]float64{}
	for i, sample := range b.missing {
		stratum := b.model.Strata[sample]
		if ofStratum[stratum] == nil {
			ofStratum[stratum] = make([]float64, len(b.missing))
			forms = append(forms, ofStratum[stratum])
		}
		ofStratum[stratum][i] = math.Sqrt(b.perSample[stratum])
	}
	return forms
}

// A projectionSpace is working space for project.
type projectionSpace struct{ entries, squares []float64 }

// project turns each lane's |r|² into |Pr|². The panel has the lanes' rᵢ for every sample.
func (g *projection) project(squaredLengths *vector, panel []float64, space *projectionSpace) {
	space.entries = space.entries[:0]
	for _, sample := range g.samples {
		entries := (*vector)(panel[sample*lanes:])
		space.entries = append(space.entries, entries[:]...)
		if g.ownBasis {
			for lane, value := range entries {
				squaredLengths[lane] -= value * value
			}
		}
	}
	space.squares = series.Resized(space.squares, kernel.Padded(g.count)*lanes)
	g.forms.Multiply(space.squares, 0, g.count, space.entries, kernel.Square)
	for form := range g.count {
		floats.Sub(squaredLengths[:], space.squares[form*lanes:][:lanes])
	}
}
