package stats

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/stats/internal/maxt"
)

// A shape is the joint null distribution of a gene's t statistics, a multivariate t. Genes with
// one design, the same group sizes and the same degrees of freedom share one.
type shape struct {
	design     func() *maxt.Design
	covariance triangle // Of the effects of one of its genes. Once rounded, it is that of all of them.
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
	complete := t.design.complete.unscaled()
	completeDigest := new(digester).of(complete)
	contrasts := maxtContrasts(t.design.weights)
	design := sync.OnceValue(func() *maxt.Design { return maxt.NewDesign(contrasts, roundCovariance(nil, complete)) })

	shapes := make([]*shape, t.fits.Len())
	known := map[shapeKey]*shape{}
	var lock sync.Mutex
	parallel.For(len(shapes), geneGrain, func(first, end int) {
		var digests digester
		var keys [geneGrain]shapeKey
		var covariances [geneGrain]triangle
		for i := range end - first {
			fit := t.fits.At(first + i)
			if fit.Status != Tested {
				continue
			}
			keys[i] = shapeKey{df: tests.DF[tests.index(first+i, 0)], covariance: completeDigest}
			covariances[i] = complete
			own := choose.of(&fit).Unscaled
			if len(own) > 1 { // With one effect, all covariances are equal up to scale.
				keys[i].covariance, covariances[i] = digests.of(own), own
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

// roundCovariance scales a covariance so that its largest entry is 2³⁸, and appends the nearest whole
// numbers to rounded. That hides the rounding errors by which equal covariances differ.
//
// Effects may have any units, such as a slope for each read beside a difference of groups. So one whose variance is
// far below the largest is magnified while it is rounded, and keeps about as many digits.
func roundCovariance(rounded maxt.Covariance, covariance triangle) maxt.Covariance {
	largest := floats.Max(covariance)
	magnifiers := make([]float64, covariance.rows())
	for i := range magnifiers {
		sixteenths := math.Ilogb(largest/covariance.at(i, i)) / 4 // How often the variance is 16 times smaller.
		magnifiers[i] = math.Ldexp(1, 2*sixteenths)
	}
	scale := (1 << 38) / largest
	rounded = slices.Grow(rounded, len(covariance))
	for i := range magnifiers {
		for j, entry := range covariance.row(i) {
			magnifier := magnifiers[i] * magnifiers[j]
			whole := int64(math.RoundToEven(entry * scale * magnifier)) // By way of int64, −0 becomes 0.
			rounded = append(rounded, float64(whole)/magnifier)
		}
	}
	return rounded
}

// A digester makes digests of rounded covariances, and uses its memory again for each.
type digester struct {
	rounded maxt.Covariance
	bytes   []byte
}

func (d *digester) of(covariance triangle) [sha256.Size]byte {
	d.rounded = roundCovariance(d.rounded[:0], covariance)
	d.bytes = d.bytes[:0]
	for _, entry := range d.rounded {
		d.bytes = binary.LittleEndian.AppendUint64(d.bytes, math.Float64bits(entry))
	}
	return sha256.Sum256(d.bytes)
}

// family returns the distribution of max|t| over so many contrasts. Under Voom every gene has its own.
// With up to three effects that is quick to make again, and so is not kept.
func (s *shape) family(contrasts int) maxt.Family {
	if s.genes == 1 && s.covariance.rows() <= 3 {
		return s.newFamily(contrasts)
	}
	s.once.Do(func() { s.kept = s.newFamily(contrasts) })
	return s.kept
}

func (s *shape) newFamily(contrasts int) maxt.Family {
	usedOften := s.genes*contrasts > 100
	return s.design().Family(roundCovariance(nil, s.covariance), s.tails.df, s.tails.student, usedOften)
}

func maxtContrasts(weights []contrastWeights) []maxt.Contrast {
	contrasts := make([]maxt.Contrast, len(weights))
	for c, terms := range weights {
		for _, term := range terms {
			contrasts[c] = append(contrasts[c], maxt.Term{Effect: term.column, Weight: term.weight})
		}
	}
	return contrasts
}
