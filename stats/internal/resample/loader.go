package resample

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// A loader turns rows of the matrix into rows for the jobs. It fits a gene once, to the full model. A contrast's z is
// then those residuals plus the gene's part along the contrast's direction.
type loader struct {
	run *run

	// Of the gene in hand:
	gene        int
	values      []float64
	basis       *basis
	residuals   []float64 // A long vector of the basis.
	rss         float64
	coordinates []float64 // Along the basis's vectors.

	// Working space:
	own       *basis // For a gene with missing values.
	direction direction
	missing   []int
	means     []float64
	whitened  []float64
	absorbers [][]float64 // A whitened column for each missing value of a whitened gene.
}

// fit takes a gene in hand. It refuses values that are not those from which its fit was made.
func (l *loader) fit(row source) error {
	l.gene, l.values, l.basis = row.gene, row.values, l.run.complete
	if l.basis.model.Whiten != nil {
		row.values = l.whiten(row.values)
	}
	squares := floats.Dot(row.values, row.values)
	if absent(squares) {
		l.refactor(row.values)
	}
	l.residuals = resized(l.residuals, l.basis.long())
	clear(l.residuals[copy(l.residuals, row.values):])
	observed := l.residuals[:len(row.values)]
	if len(l.basis.missing) > 0 {
		for _, sample := range l.basis.missing {
			observed[sample] = 0
		}
		squares = floats.Dot(observed, observed)
	}
	l.means = resized(l.means, len(l.basis.means))
	l.coordinates = resized(l.coordinates, len(l.basis.vectors))
	clear(l.coordinates)
	l.basis.centre(l.residuals, l.means)
	l.basis.centre(l.residuals, l.means) // This removes the rounding of a large mean.
	l.basis.project(l.residuals, l.coordinates)

	l.rss = floats.Dot(observed, observed)
	difference := math.Abs(math.Sqrt(l.rss) - math.Sqrt(l.run.study.Genes[row.gene].RSS))
	if absent(squares) || difference > slack*math.Sqrt(squares) {
		return fmt.Errorf("the values of gene %d are not those that were fitted; did the matrix change?", row.gene+1)
	}
	return nil
}

// absent reports whether a value is missing. Infinite values count as missing.
func absent(value float64) bool { return math.IsNaN(value) || math.IsInf(value, 0) }

// refactor makes the basis of a gene with missing values.
func (l *loader) refactor(values []float64) {
	l.missing = l.missing[:0]
	for sample, value := range values {
		if absent(value) {
			l.missing = append(l.missing, sample)
		}
	}
	if l.own == nil {
		l.own = newBasis(l.run.complete.model)
	}
	l.own.factor(l.missing)
	l.basis = l.own
}

// store puts the gene in hand at a place in a job's rows.
func (l *loader) store(j *job, place int) {
	c, rows := j.contrast, j.rows
	direction := &c.direction
	rows.gaps[place].missing = rows.gaps[place].missing[:0]
	rows.hiddenShares[place] = 0
	if len(l.basis.missing) > 0 {
		rows.hiddenShares[place] = c.draws.hiddenShare(l.values)
		direction = &l.direction
		l.basis.direct(direction, l.run.study.Contrasts[c.index])
		if c.draws.move == rotate {
			rows.gaps[place].set(l.basis, direction)
		}
	}
	if len(l.absorbers) > 0 {
		direction = &l.direction
		l.basis.direct(direction, l.run.study.Contrasts[c.index])
		rows.gaps[place].setWhitened(l.run.complete, c.direction.vector, l.absorbers)
	}
	along := floats.Dot(direction.coordinates, l.coordinates)
	rows.set(place, c.draws, l.residuals, direction.vector, l.rss, along, c.scales[l.gene])
	rows.laws[place] = c.ranking.byDF[l.run.study.Genes[l.gene].DF]
}
