package resample

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

// A loader turns rows of the matrix into rows for the jobs. It fits a gene once, to the full model. A contrast's z is
// then those residuals plus the gene's part along the contrast's direction.
//
// Missing values are absorbed. If there are more of them than columns it is quicker to factor the model again,
// which whitening does not allow.
type loader struct {
	run *run

	// Of the gene in hand:
	gene        int
	values      []float64
	missing     []int
	basis       *basis
	absorption  absorption // It is empty unless the basis is the complete one.
	residuals   []float64  // A long vector of the basis.
	rss         float64
	coordinates []float64 // Along the basis's vectors.

	// Working space:
	own        *basis
	direction  direction
	correction []float64
	means      []float64
}

// fit takes a gene in hand. It refuses values that are not those from which its fit was made.
func (l *loader) fit(row source) error {
	l.gene, l.values = row.gene, row.values
	l.chooseBasis()
	l.residuals = series.Resized(l.residuals, l.basis.long())
	clear(l.residuals[copy(l.residuals, row.values):])
	observed := l.residuals[:len(row.values)]
	l.fillIn(observed)
	if l.basis.model.Whiten != nil {
		l.basis.model.Whiten(observed)
	}
	squares := floats.Dot(observed, observed)

	l.means = series.Resized(l.means, len(l.basis.means))
	l.coordinates = series.Resized(l.coordinates, len(l.basis.vectors))
	clear(l.coordinates)
	l.basis.centre(l.residuals, l.means)
	l.basis.centre(l.residuals, l.means) // This removes the rounding of a large mean.
	l.basis.project(l.residuals, l.coordinates)
	l.absorption.absorb(observed)

	l.rss = floats.Dot(observed, observed)
	difference := math.Abs(math.Sqrt(l.rss) - math.Sqrt(l.run.study.Genes[row.gene].RSS))
	if series.Absent(squares) || difference > slack*math.Sqrt(squares) {
		return fmt.Errorf("the values of gene %d are not those that were fitted; did the matrix change?", row.gene+1)
	}
	return nil
}

// chooseBasis finds the gene's missing values, and readies the basis and the absorption that deal with them.
func (l *loader) chooseBasis() {
	complete := l.run.complete
	l.missing = l.missing[:0]
	if series.Absent(floats.Dot(l.values, l.values)) {
		for sample, value := range l.values {
			if series.Absent(value) {
				l.missing = append(l.missing, sample)
			}
		}
	}
	if complete.model.Whiten != nil || len(l.missing) <= len(complete.vectors) {
		l.basis = complete
		l.absorption.factor(l.run.indicators, l.missing)
		return
	}
	if l.own == nil {
		l.own = newBasis(complete.model)
	}
	l.own.factor(l.missing)
	l.basis = l.own
	l.absorption.factor(l.run.indicators, nil)
}

// fillIn replaces the missing values. The gene's own basis needs 0. Absorbing takes any number, but one of the gene's
// own values loses no digits to a large mean.
func (l *loader) fillIn(values []float64) {
	filling := 0.0
	if l.basis == l.run.complete && len(l.missing) > 0 {
		for _, value := range values {
			if !series.Absent(value) {
				filling = value
				break
			}
		}
	}
	for _, sample := range l.missing {
		values[sample] = filling
	}
}

// storeResiduals puts the gene in hand at a place in the rows that rotations share.
func (l *loader) storeResiduals(rows *residualRows, place int) {
	rows.residuals.Set(place, l.residuals[:len(l.values)])
	switch {
	case l.basis == l.own:
		rows.projections[place] = newProjection(l.missing, l.own.missingForms(), true)
	case len(l.absorption.samples) > 0:
		rows.projections[place] = newProjection(l.absorption.samples, l.absorption.forms(), false)
	default:
		rows.projections[place] = projection{}
	}
}

// store puts the gene in hand at a place in a job's chunk.
func (l *loader) store(j *job, place int) {
	c := j.contrast
	j.distributions[place] = c.ranking.byDF[l.run.study.Genes[l.gene].DF]
	j.untestableShares[place] = 0
	if len(l.missing) > 0 {
		j.untestableShares[place] = c.draws.untestableShare(l.values)
	}
	if c.decomposed {
		l.storeDirection(j, place)
		return
	}
	direction, along := l.ownDirection(c)
	j.rows.set(place, c.draws, l.residuals, direction, l.rss, along, c.scales[l.gene])
}

// ownDirection returns the gene's own direction for a contrast, as a long vector, and the gene's product with it.
func (l *loader) ownDirection(c *contrast) (direction []float64, along float64) {
	switch {
	case len(l.missing) == 0:
		return c.direction.vector, floats.Dot(c.direction.coordinates, l.coordinates)
	case l.basis == l.own:
		l.own.direct(&l.direction, l.run.study.Contrasts[c.index])
		return l.direction.vector, floats.Dot(l.direction.coordinates, l.coordinates)
	}
	cosine, along := l.absorbedCorrection(c)
	l.direction.vector = series.Resized(l.direction.vector, len(l.values))
	direction = floats.ScaleTo(l.direction.vector, cosine, c.direction.vector)
	for i, residual := range l.absorption.residuals {
		if math.Abs(l.correction[i]) >= noise {
			floats.AddScaled(direction, -l.correction[i], residual)
		}
	}
	return direction, along
}

// absorbedCorrection sets l.correction for a contrast, and returns what [absorption.correctDirection] does.
func (l *loader) absorbedCorrection(c *contrast) (cosine, along float64) {
	l.correction = series.Resized(l.correction, len(l.absorption.samples))
	return l.absorption.correctDirection(l.correction, c.direction.vector, floats.Dot(c.direction.coordinates, l.coordinates))
}

// storeDirection writes the gene's own part of a contrast's rotations.
// The genes that share a stretch of j.corrections must come in order, from one thread.
func (l *loader) storeDirection(j *job, place int) {
	cosine, along, samples, correction := l.directionTerms(j.contrast)
	corrections := &j.corrections[place/loadGenes]
	if place%loadGenes == 0 {
		*corrections = (*corrections)[:0]
	}
	start := len(*corrections)
	for i, value := range correction {
		if math.Abs(value) >= noise { // Among plain groups, most are only rounding error.
			*corrections = append(*corrections, entry{samples[i], value})
		}
	}
	j.geneDirections[place] = geneDirection{cosine: cosine, correction: (*corrections)[start:]}
	j.weights[place] = kernel.Weights{Scale: j.contrast.scales[l.gene], Along: along}
}

// directionTerms returns the terms of the gene's b, and its t. See [geneDirection].
func (l *loader) directionTerms(c *contrast) (cosine, along float64, samples []int, correction []float64) {
	if l.basis != l.own {
		cosine, along = l.absorbedCorrection(c)
		return cosine, along, l.absorption.samples, l.correction
	}
	// With its entries for the missing samples, the direction lies in the full model, and so is orthogonal to r.
	direction, along := l.ownDirection(c)
	observed := len(l.values)
	return floats.Dot(direction[:observed], c.direction.vector), along, l.missing, direction[observed:]
}
