package stats

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
	"github.com/gxpipe/gxpipe/stats/internal/maxt"
)

//nolint:staticcheck // It begins with a name.
var errNoSharedVariance = errors.New("Dunnett's test needs a variance that the contrasts share")

// Dunnett returns, for each gene and contrast, P(max|T| ≥ |t|) under the
// multivariate t of the gene's contrasts. For all pairs this is Tukey's test.
// The relative error is under 1e-7 for up to four groups, and for any number
// against one reference without covariates; otherwise it is usually under 1e-3,
// and docs/validation.md says where it is more.
// Genes that are not Tested get NaN.
//
// It refuses Options.LFC, Pairwise and Welch, and a Test other than T unless Options.WithinMax was set.
func (t *Tests) Dunnett() ([]float64, error) {
	if t.againstThreshold {
		return nil, errDunnettThreshold
	}
	if t.withinMax != nil {
		return slices.Clone(t.withinMax), nil
	}
	if t.shapes == nil {
		return nil, errNoSharedVariance
	}
	const grain = geneGrain / 8 // A gene with a shape of its own needs an integral, which is slow.
	p := series.Missing(len(t.T))
	parallel.For(len(t.shapes), grain, func(first, end int) {
		for gene := first; gene < end; gene++ {
			if t.shapes[gene] == nil {
				continue
			}
			family := t.shapes[gene].family(len(t.weights))
			for c := range t.weights {
				i := t.index(gene, c)
				p[i] = family.Tail(t.T[i])
			}
		}
	})
	return p, nil
}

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
	var critical sync.Map // By reference. Solving for x is slow, so it is not repeated.
	margins := series.Missing(len(t.T))
	parallel.For(len(margins), 64, func(first, end int) {
		for i := first; i < end; i++ {
			gene := i / len(t.weights)
			if !chosen[gene] || math.IsNaN(t.SE[i]) {
				continue
			}
			own := reference{df: t.DF[i]}
			if dunnett {
				own.shape = t.shapes[gene]
			}
			x, known := critical.Load(own)
			if !known {
				x, _ = critical.LoadOrStore(own, own.criticalValue(level, t.weights))
			}
			margins[i] = x.(float64) * t.SE[i]
		}
	})
	return margins, nil
}

// A reference is the null distribution from which an interval takes its critical value.
type reference struct {
	df    float64
	shape *shape // It is nil for Bonferroni's intervals.
}

func (r reference) criticalValue(level float64, contrasts []linear.Contrast) float64 {
	if r.shape != nil {
		return dist.Critical(r.shape.family(len(contrasts)).Tail, level)
	}
	return dist.CriticalT(level/float64(len(contrasts)), r.df)
}

// A shape is the joint null distribution of a gene's t statistics, a multivariate t. Genes with
// one design, the same group sizes and the same degrees of freedom share one.
type shape struct {
	design     func() *maxt.Design
	covariance linear.Triangle // Of the effects of one of its genes. Once rounded, it is that of all of them.
	tails      *tails
	genes      int // How many have this shape.

	once sync.Once
	kept maxt.Family
}

// A shapeKey is equal only for equal shapes.
type shapeKey struct {
	df         float64
	covariance [sha256.Size]byte // A digest, since with 100 groups the covariance itself takes 40 kB.
}

// findShapes returns the shape of each Tested gene, and nil for the others.
func (t *tester) findShapes(tests *Tests, choose fitChoice) []*shape {
	complete := t.design.complete.Unscaled()
	completeDigest := digest(complete)
	contrasts := t.design.weights
	design := sync.OnceValue(func() *maxt.Design { return maxt.NewDesign(contrasts, roundCovariance(complete)) })

	shapes := make([]*shape, t.fits.Len())
	known := map[shapeKey]*shape{}
	var lock sync.Mutex
	parallel.For(len(shapes), geneGrain, func(first, end int) {
		var keys [geneGrain]shapeKey
		var covariances [geneGrain]linear.Triangle
		for i := range end - first {
			fit := t.fits.At(first + i)
			if fit.Status != Tested {
				continue
			}
			keys[i] = shapeKey{df: tests.DF[tests.index(first+i, 0)], covariance: completeDigest}
			covariances[i] = complete
			own := choose.of(&fit).Unscaled
			if len(own) > 1 { // With one effect, all covariances are equal up to scale.
				keys[i].covariance, covariances[i] = digest(own), own
			}
		}
		lock.Lock()
		defer lock.Unlock()
		for i, key := range keys[:end-first] {
			if covariances[i] == nil {
				continue
			}
			found := known[key]
			if found == nil {
				found = &shape{design: design, covariance: covariances[i], tails: t.curves.on(key.df)}
				known[key] = found
			}
			found.genes++
			shapes[first+i] = found
		}
	})
	return shapes
}

// roundCovariance scales a covariance so that its largest entry is 2³⁸, and returns the nearest whole
// numbers. That hides the rounding errors by which equal covariances differ.
//
// Effects may have any units, such as a slope for each read beside a difference of groups. So one whose variance is
// far below the largest is magnified while it is rounded, and keeps about as many digits.
func roundCovariance(covariance linear.Triangle) maxt.Covariance {
	largest := floats.Max(covariance)
	magnifiers := make([]float64, covariance.Rows())
	for i := range magnifiers {
		sixteenths := math.Ilogb(largest/covariance.At(i, i)) / 4 // How often the variance is 16 times smaller.
		magnifiers[i] = math.Ldexp(1, 2*sixteenths)
	}
	scale := (1 << 38) / largest
	rounded := make(maxt.Covariance, 0, len(covariance))
	for i := range magnifiers {
		for j, entry := range covariance.Row(i) {
			magnifier := magnifiers[i] * magnifiers[j]
			whole := int64(math.RoundToEven(entry * scale * magnifier)) // By way of int64, −0 becomes 0.
			rounded = append(rounded, float64(whole)/magnifier)
		}
	}
	return rounded
}

// digest is equal only for covariances that are equal once rounded.
func digest(covariance linear.Triangle) [sha256.Size]byte {
	bytes := make([]byte, 0, 8*len(covariance))
	for _, entry := range roundCovariance(covariance) {
		bytes = binary.LittleEndian.AppendUint64(bytes, math.Float64bits(entry))
	}
	return sha256.Sum256(bytes)
}

// family returns the distribution of max|t| over so many contrasts. Under Voom every gene has its own.
// With up to three effects that is quick to make again, and so is not kept.
func (s *shape) family(contrasts int) maxt.Family {
	if s.genes == 1 && s.covariance.Rows() <= 3 {
		return s.newFamily(contrasts)
	}
	s.once.Do(func() { s.kept = s.newFamily(contrasts) })
	return s.kept
}

func (s *shape) newFamily(contrasts int) maxt.Family {
	usedOften := s.genes*contrasts > 100
	return s.design().Family(roundCovariance(s.covariance), s.tails.df, s.tails.student, usedOften)
}
