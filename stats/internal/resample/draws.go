package resample

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// A scheme is the way in which a draw replaces u.
type scheme int

const (
	permute scheme = iota
	flip
	rotate
)

const (
	// fewestRelabellings is the number below which rotation takes over.
	fewestRelabellings = 100
	// mostUnmoved is the share of u that permutations may leave in place. Above it, rotation takes over too.
	mostUnmoved = 0.2
	// negligible is the rounding error allowed for in an entry of u.
	negligible = 1e-11
)

// draws are the directions that stand in for one contrast's u. Number 0 is the observed one.
//
// A direction has an entry for each sample that moves. If u is not 0 on all the other samples, one last entry stands
// for them together, since their part of z·u is the same in every draw.
type draws struct {
	scheme   scheme
	count    int
	complete bool // Each distinct direction is there once, if u and −u count as one.

	moving       []int     // Class by class, and within a class by increasing u.
	classSizes   []int     // Of the moving samples.
	mirrored     bool      // −u is a permutation of u.
	fixed        []int     // The samples that the last entry stands for,
	fixedWeights []float64 // and u on them, scaled to length 1.
	observed     []float64

	seed  uint64
	basis *basis      // For rotations.
	split *levelSplit // For rotations under a random effect.
}

// newDraws plans at most so many draws for the contrast with these weights and the direction u.
func newDraws(complete *basis, weights, u []float64, most int, seed uint64) *draws {
	model := complete.model
	d := &draws{seed: seed}
	var distinct float64 // The number of relabellings.
	var unmoved float64
	switch {
	case model.Rotate:
		distinct = 1
	case model.Strata == nil && len(model.Columns) == 1: // The null model is empty.
		d.scheme = flip
		d.moving = series.Where(len(u), func(sample int) bool { return math.Abs(u[sample]) > negligible })
		d.observed = series.Pick(u, d.moving)
		distinct = math.Exp2(float64(len(d.moving) - 1))
	default:
		d.scheme = permute
		classes := exchangeable(model, weights)
		d.arrange(classes, u)
		distinct, unmoved = d.permutations(), unmovedShare(classes, u)
	}
	switch {
	case distinct < fewestRelabellings || unmoved > mostUnmoved+negligible:
		everySample := series.Indices(len(u))
		d = &draws{scheme: rotate, count: most, moving: everySample, observed: u, seed: seed, basis: complete}
		if model.Levels != nil {
			d.split = newLevelSplit(model, weights, u)
		}
	case distinct <= float64(most):
		d.count, d.complete = int(distinct), true
	default:
		d.count = most
	}
	return d
}

func (d *draws) width() int { return len(d.observed) }

// exchangeable returns the classes of samples whose rows of the null model's matrix are equal.
//
// Setting c′β to zero removes a column p whose weight is not 0, and turns each other column j into c_p·x_j − c_j·x_p.
func exchangeable(model *Model, weights []float64) [][]int {
	pivot := slices.IndexFunc(weights, func(weight float64) bool { return weight != 0 })
	var classes [][]int
	var row []byte
	classOf := map[string]int{}
	for sample, removed := range model.Columns[pivot] {
		row = row[:0]
		if model.Strata != nil {
			row = binary.AppendUvarint(row, uint64(model.Strata[sample]))
		}
		for j, column := range model.Columns {
			// The conversions keep the compiler from fusing a product, which would round the two unlike.
			entry := float64(weights[pivot]*column[sample]) - float64(weights[j]*removed)
			if entry != 0 {
				row = binary.AppendUvarint(row, uint64(j))
				row = binary.LittleEndian.AppendUint64(row, math.Float64bits(entry))
			}
		}
		class, known := classOf[string(row)]
		if !known {
			class = len(classes)
			classOf[string(row)] = class
			classes = append(classes, nil)
		}
		classes[class] = append(classes[class], sample)
	}
	return classes
}

// unmovedShare returns Σ over classes of (Σ uᵢ)²/n, the mean product of u with its permutations.
//
// On average a draw keeps this share of every true effect, which raises the critical values. It is 0 for groups and
// pairs. It is large for a covariate such as age in years, where only the samples of one age can be swapped.
func unmovedShare(classes [][]int, u []float64) float64 {
	share := 0.0
	for _, class := range classes {
		sum := series.Sum(series.Pick(u, class))
		share += sum * sum / float64(len(class))
	}
	return share
}

// arrange sorts the samples into those that move, those that stay, and those that never count.
func (d *draws) arrange(classes [][]int, u []float64) {
	for _, class := range classes {
		slices.SortStableFunc(class, func(a, b int) int { return cmp.Compare(u[a], u[b]) })
		lowest, highest := u[class[0]], u[class[len(class)-1]]
		switch {
		case highest-lowest > negligible:
			d.moving = append(d.moving, class...)
			d.classSizes = append(d.classSizes, len(class))
		case math.Abs(lowest) > negligible:
			d.fixed = append(d.fixed, class...)
		}
	}
	d.observed = series.Pick(u, d.moving)
	if len(d.fixed) > 0 {
		d.fixedWeights = series.Pick(u, d.fixed)
		together := linear.Length(d.fixedWeights)
		floats.Scale(1/together, d.fixedWeights)
		d.observed = append(d.observed, together)
		return
	}
	mirror := slices.Clone(d.observed)
	floats.Scale(-1, mirror)
	for _, class := range d.classes(mirror) {
		slices.Reverse(class)
	}
	d.mirrored = floats.Distance(d.observed, mirror, math.Inf(1)) <= negligible
	if d.mirrored { // Make it exactly so.
		floats.Add(d.observed, mirror)
		floats.Scale(0.5, d.observed)
	}
}

// classes cuts a direction into the parts within which entries change places.
func (d *draws) classes(u []float64) [][]float64 {
	parts := make([][]float64, len(d.classSizes))
	for i, size := range d.classSizes {
		parts[i], u = u[:size], u[size:]
	}
	return parts
}

// permutations counts the distinct ones: a product of multinomial coefficients. It may be infinite.
func (d *draws) permutations() float64 {
	count := 1.0
	for _, class := range d.classes(d.observed) {
		count *= sorted.Permutations(class)
	}
	if d.mirrored {
		return count / 2
	}
	return count
}

// directions returns those of the draws [first, first+count).
func (d *draws) directions(first, count int) [][]float64 {
	all := slices.Collect(slices.Chunk(slices.Repeat(d.observed, count), d.width()))
	if d.complete && d.scheme == permute {
		d.enumerate(all, first)
		return all
	}
	for i, u := range all {
		if first+i > 0 {
			d.draw(u, first+i)
		}
	}
	return all
}

// draw turns the observed u into the draw with this index.
func (d *draws) draw(u []float64, index int) {
	generator := random.Draw(d.seed, index)
	switch {
	case d.scheme == flip && d.complete: // The index has too few bits to flip the last sample.
		for i := range u {
			u[i] *= float64(1 - 2*(index>>i&1))
		}
	case d.scheme == flip:
		for i := range u {
			u[i] *= float64(1 - 2*generator.IntN(2))
		}
	case d.scheme == permute:
		for _, class := range d.classes(u) {
			generator.Shuffle(len(class), func(a, b int) { class[a], class[b] = class[b], class[a] })
		}
	default: // The null model's residuals are the full model's, and the observed direction.
		fillNormal(u, generator)
		along := floats.Dot(u, d.observed)
		d.basis.leaveResiduals(u)
		floats.AddScaled(u, along, d.observed)
		if d.split != nil {
			d.split.rescale(u)
		}
		floats.Scale(1/linear.Length(u), u)
	}
}

// unprojected writes a vector whose part outside the null model lies along the rotation with this index.
// Unless there is a random effect, it is the same for every contrast.
func (d *draws) unprojected(vector []float64, index int) {
	if d.split != nil {
		d.draw(vector, index)
		return
	}
	fillNormal(vector, random.Draw(d.seed, index))
}

func fillNormal(vector []float64, generator *rand.Rand) {
	for i := range vector {
		vector[i] = generator.NormFloat64()
	}
}

// enumerate fills all with the distinct permutations in order, from the one numbered first.
// Of u and −u it takes the one that starts below 0, as the observed one does.
func (d *draws) enumerate(all [][]float64, first int) {
	u := slices.Clone(d.observed)
	classes := d.classes(u)
	for index := 0; index < first+len(all); {
		leading := u[slices.IndexFunc(u, func(entry float64) bool { return entry != 0 })]
		if !d.mirrored || leading < 0 {
			if index >= first {
				copy(all[index-first], u)
			}
			index++
		}
		for _, class := range classes { // Like an odometer.
			if sorted.NextPermutation(class) {
				break
			}
		}
	}
}
