package stats

import (
	"encoding/binary"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/stats/internal/maxt"
)

// A shape is the joint null distribution of a gene's t statistics, a multivariate t. Genes with
// one design, the same group sizes and the same degrees of freedom share one.
type shape struct {
	covariance triangle // Of the effects, up to scale.
	tails      *tails
	genes      int // How many have this shape.

	once   sync.Once
	shared maxt.Family
}

// findShapes returns the shape of each Tested gene, and nil for the others.
func (t *tester) findShapes(tests *Tests, choose fitChoice) []*shape {
	shapes := make([]*shape, t.fits.Len())
	known := map[string]*shape{}
	complete := t.design.complete.unscaled()
	rounded := make(triangle, len(complete))
	var key []byte
	for gene := range t.fits.Len() {
		fit := t.fits.At(gene)
		if fit.Status != Tested {
			continue
		}
		df := tests.DF[tests.index(gene, 0)]
		roundCovariance(rounded, choose.of(&fit).unscaledOr(complete))
		key = appendShapeKey(key[:0], df, rounded)
		found := known[string(key)]
		if found == nil {
			found = &shape{covariance: slices.Clone(rounded), tails: t.curves.on(df)}
			known[string(key)] = found
		}
		found.genes++
		shapes[gene] = found
	}
	return shapes
}

// roundCovariance scales a covariance so that its largest entry is 2³⁸, and writes the nearest whole
// numbers to rounded. That hides the rounding errors by which equal covariances differ.
func roundCovariance(rounded, covariance triangle) {
	const largest = 1 << 38
	scale := largest / floats.Max(covariance)
	for i, entry := range covariance {
		rounded[i] = math.RoundToEven(entry * scale)
	}
}

// appendShapeKey appends bytes that are equal only for equal shapes.
func appendShapeKey(key []byte, df float64, rounded triangle) []byte {
	key = binary.LittleEndian.AppendUint64(key, math.Float64bits(df))
	for _, entry := range rounded {
		key = binary.LittleEndian.AppendUint64(key, uint64(int64(entry)))
	}
	return key
}

// family returns the distribution of max|t| over the contrasts, which must be the same in every call.
// That of a single gene is not kept: under Voom, every gene has its own.
func (s *shape) family(contrasts []contrastWeights) maxt.Family {
	if s.genes == 1 {
		return s.newFamily(contrasts)
	}
	s.once.Do(func() { s.shared = s.newFamily(contrasts) })
	return s.shared
}

func (s *shape) newFamily(contrasts []contrastWeights) maxt.Family {
	usedOften := s.genes*len(contrasts) > 100
	return maxt.New(distinctDirections(directions(contrasts, s.covariance)), s.tails.df, s.tails.student, usedOften)
}

// directions returns unit vectors whose cosines are the correlations of the contrasts.
// With the covariance V = AA′, that of a contrast c is A′c/‖A′c‖.
func directions(contrasts []contrastWeights, covariance triangle) [][]float64 {
	root := cholesky(covariance)
	units := zeroVectors(len(contrasts), len(root))
	for c, contrast := range contrasts {
		for _, term := range contrast {
			floats.AddScaled(units[c], term.weight, root[term.column])
		}
		floats.Scale(1/length(units[c]), units[c])
	}
	return units
}
