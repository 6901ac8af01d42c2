package samples

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// A Likeness is the evidence that two samples are one.
type Likeness int

// The kinds of likeness.
const (
	Identical    Likeness = iota + 1 // They have the same values.
	CountingOnly                     // They differ only as two draws of reads from one library do.
	FarCloser                        // They are far closer than any replicates.
)

// A Copy is two samples that seem to be one.
type Copy struct {
	First, Second int // Their places in the study.
	Likeness      Likeness
	Distance      float64 // As in Sample.
}

// copyDistance is the share of the usual distance to the nearest sample, below which two samples are FarCloser.
const copyDistance = 0.1

// findCopies looks at each sample's nearest other, and records that too.
func (c *sampleCheck) findCopies() []Copy {
	neighbours := nearestOutside(c.panel.profiles(c.panel.scaled), series.Indices(c.panel.samples))
	distances := make([]float64, len(neighbours))
	for sample, nearest := range neighbours {
		distances[sample] = nearest[0].distance
	}
	usual := sorted.Values(distances)[len(distances)/2] // The upper median, which one copy among four leaves alone.

	var copies []Copy
	for sample, nearest := range neighbours {
		other, distance := nearest[0].sample, nearest[0].distance
		if math.IsInf(distance, 1) {
			continue
		}
		found := Copy{First: min(sample, other), Second: max(sample, other)}
		if distance > 0 {
			found.Distance = distance / usual
		}
		c.samples[sample].Nearest, c.samples[sample].Distance = c.samples[other].Name, found.Distance

		// Tight replicates have a third as close, and twins are no closer than other twins.
		isolated := len(nearest) > 1 && distance <= copyDistance*nearest[1].distance
		switch {
		case c.panel.identical(sample, other):
			found.Likeness = Identical
		case c.differByCountingOnly(sample, other):
			found.Likeness = CountingOnly
		case c.logged && isolated && found.Distance <= copyDistance:
			found.Likeness = FarCloser
		default:
			continue
		}
		if !slices.Contains(copies, found) {
			copies = append(copies, found)
		}
	}
	return copies
}

// identical reports whether two samples are equal wherever both have a value.
func (p *panel) identical(a, b int) bool {
	return !slices.ContainsFunc(p.rows, func(row []float64) bool { return row[a] < row[b] || row[a] > row[b] })
}

// differByCountingOnly reports whether two libraries differ about as Poisson counts do, while the study's replicates
// differ by much more. With expected counts μ, the log₂ ratio of Poisson counts has the variance (1/μ₁ + 1/μ₂)/ln²2.
func (c *sampleCheck) differByCountingOnly(a, b int) bool {
	const (
		leastReads     = 20  // Below it, that variance is wrong.
		leastGenes     = 100 // With so many reads.
		mostDispersion = 1.3 // Of the two, where Poisson counts have 1.
		leastUsual     = 5   // Of the study's replicates.
	)
	libraries := c.evidence.Libraries
	if libraries == nil || c.isThin(a) || c.isThin(b) {
		return false
	}
	var genes, weights, sum, squares, usual float64
	for gene, row := range c.panel.rows {
		perRead := math.Exp2((row[a]+row[b])/2) / 1e6
		readsA, readsB := perRead*libraries[a], perRead*libraries[b]
		if min(readsA, readsB) < leastReads {
			continue
		}
		weight := math.Ln2 * math.Ln2 / (1/readsA + 1/readsB)
		difference := row[a] - row[b]
		genes++
		weights += weight
		sum += weight * difference
		squares += weight * difference * difference
		usual += weight * 2 * c.residualVariances[gene]
	}
	dispersion := (squares - sum*sum/weights) / genes // Less an error of the normalisation.
	return genes >= leastGenes && dispersion <= mostDispersion && usual/genes >= leastUsual
}
