package stats

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/maxt"
)

// A shape is the joint null distribution of a gene's contrasts. Genes with one
// design, the same group sizes and the same degrees of freedom share one.
type shape struct {
	covariance []float64 // Of the effects, up to scale, packed.
	tails      *tails
	genes      int

	once   sync.Once
	shared maxt.Family
}

// findShapes returns the shape of each tested gene.
func (d *Design) findShapes(t *Tests, fits []Fit, linear func(g int) *Linear, curves *curves) []*shape {
	var (
		shapes   = make([]*shape, len(fits))
		known    = map[string]*shape{}
		complete = d.complete.unscaled()
		rounded  = make([]float64, len(complete))
		key      []byte
	)
	for g := range fits {
		if fits[g].Status != Tested {
			continue
		}
		// Rounding hides the noise by which equal covariances differ.
		covariance, df := linear(g).unscaledOr(complete), t.DF[g*len(d.contrasts)]
		const grid = 1 << 38
		scale := grid / floats.Max(covariance)
		key = binary.LittleEndian.AppendUint64(key[:0], math.Float64bits(df))
		for i, v := range covariance {
			rounded[i] = math.RoundToEven(v * scale)
			key = binary.LittleEndian.AppendUint64(key, uint64(int64(rounded[i])))
		}
		if shapes[g] = known[string(key)]; shapes[g] == nil {
			shapes[g] = &shape{covariance: slices.Clone(rounded), tails: curves.on(df)}
			known[string(key)] = shapes[g]
		}
		shapes[g].genes++
	}
	return shapes
}

// family returns the distribution of max|t|. That of a rare shape is not kept.
func (s *shape) family(contrasts []Contrast) maxt.Family {
	often := s.genes*len(contrasts) > 100
	build := func() maxt.Family {
		return maxt.New(directions(contrasts, s.covariance), s.tails.df, s.tails.student, often)
	}
	if s.genes == 1 {
		return build()
	}
	s.once.Do(func() { s.shared = build() })
	return s.shared
}

// directions returns unit vectors whose cosines are the correlations of the contrasts.
func directions(contrasts []Contrast, covariance []float64) [][]float64 {
	r := int(math.Sqrt(float64(2 * len(covariance)))) // It has r(r+1)/2 entries.
	// Row l of root is level l of Cholesky's factor; the reference is the zero vector.
	store := make([]float64, (r+1+len(contrasts))*r)
	root := func(level int) []float64 { return store[level*r : (level+1)*r] }
	for i := range r {
		row := root(i + 1)
		for j := range i {
			row[j] = (covariance[packed(i, j)] - floats.Dot(row[:j], root(j + 1)[:j])) / root(j + 1)[j]
		}
		row[i] = math.Sqrt(max(covariance[packed(i, i)]-floats.Dot(row, row), 1e-12*covariance[packed(i, i)]))
	}
	units := make([][]float64, len(contrasts))
	for k, c := range contrasts {
		units[k] = floats.SubTo(root(r+1+k), root(c.Level), root(c.Base))
		floats.Scale(1/math.Sqrt(floats.Dot(units[k], units[k])), units[k])
	}
	return units
}

var errNoSharedVariance = errors.New("Dunnett's test needs a variance that the contrasts share") //nolint:staticcheck // A name.

// Dunnett returns, for each gene and contrast, P(max|T| ≥ |t|) under the
// multivariate t of the gene's contrasts. For all pairs this is Tukey's test.
// The relative error is under 1e-7 for up to four groups, and for any number
// against one reference without covariates; otherwise it is about 1e-3.
func (t *Tests) Dunnett() ([]float64, error) {
	switch {
	case t.withinMax != nil:
		return slices.Clone(t.withinMax), nil
	case t.shapes == nil:
		return nil, errNoSharedVariance
	}
	q, p := len(t.contrasts), series.Missing(len(t.T))
	parallel.For(len(t.shapes), geneGrain/8, func(lo, hi int) {
		for g := lo; g < hi; g++ {
			if t.shapes[g] == nil {
				continue
			}
			family := t.shapes[g].family(t.contrasts)
			for i := g * q; i < (g+1)*q; i++ {
				p[i] = family.Tail(t.T[i])
			}
		}
	})
	return p, nil
}

// Margins returns the half-widths of intervals that cover all contrasts of a
// gene with probability 1 − level: Dunnett's, or else Bonferroni's. Genes that
// are not chosen get NaN.
func (t *Tests) Margins(level float64, chosen []bool, dunnett bool) ([]float64, error) {
	switch {
	case dunnett && t.shapes == nil:
		return nil, errNoSharedVariance
	case len(chosen) != len(t.F):
		return nil, errors.New("chosen must have one entry a gene")
	}
	type law struct {
		shape *shape
		df    float64
	}
	q, margins := len(t.contrasts), series.Missing(len(t.T))
	var laws []law
	index, lawOf := map[law]int{}, make([]int32, len(t.T))
	wanted := func(i int) bool { return chosen[i/q] && !math.IsNaN(t.SE[i]) }
	for i := range lawOf {
		if !wanted(i) {
			continue
		}
		l := law{df: t.DF[i]}
		if dunnett {
			l.shape = t.shapes[i/q]
		}
		k, ok := index[l]
		if !ok {
			k, index[l], laws = len(laws), len(laws), append(laws, l)
		}
		lawOf[i] = int32(k)
	}
	critical := make([]float64, len(laws))
	parallel.For(len(laws), 16, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			if l := laws[k]; dunnett {
				critical[k] = dist.Critical(l.shape.family(t.contrasts).Tail, level)
			} else {
				critical[k] = dist.Critical(func(x float64) float64 { return dist.Student(x, l.df) }, level/float64(q))
			}
		}
	})
	for i, k := range lawOf {
		if wanted(i) {
			margins[i] = critical[k] * t.SE[i]
		}
	}
	return margins, nil
}
