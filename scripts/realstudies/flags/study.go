package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// genes is the number that a study takes from its pool.
const genes = 2000

// A pool is real samples that belong to one class.
type pool struct {
	rows   [][]float64
	counts bool
}

func (p *pool) samples() int { return len(p.rows[0]) }

func readPool(path string) (*pool, error) {
	reader, err := ingest.Open([]string{path}, nil, ingest.Options{})
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	matrix, err := reader.ReadAll()
	if err != nil {
		return nil, err
	}
	isFraction := func(value float64) bool { return value != math.Trunc(value) }
	p := &pool{counts: !slices.ContainsFunc(matrix.Values.RawMatrix().Data, isFraction)}
	for gene := range matrix.Genes {
		p.rows = append(p.rows, matrix.Values.RawRowView(gene))
	}
	return p, nil
}

// A change says what shares of the genes double, and halve, in the second group.
type change struct {
	name       string
	rise, fall float64
}

var changes = []change{{"none", 0, 0}, {"both ways", 0.05, 0.05}, {"one way", 0.25, 0}}

func (c change) shiftOf(gene int) float64 {
	switch share := float64(gene) / genes; {
	case share < c.rise:
		return 1
	case share < c.rise+c.fall:
		return -1
	}
	return 0
}

// A study is a matrix whose true changes are known.
type study struct {
	rng     *rand.Rand
	counts  bool
	columns []column
	rows    [][]float64
	ids     []int     // For each row, the gene that it measures.
	shifts  []float64 // For each gene, its true log2 fold change.
}

func (s scenario) draw(rng *rand.Rand, p *pool, size int, c change) *study {
	drawn := &study{rng: rng, counts: p.counts, columns: s.layout(size).columns, ids: series.Indices(genes)}
	samples := rng.Perm(p.samples())
	for gene, source := range rng.Perm(len(p.rows))[:genes] {
		shuffled := series.Pick(p.rows[source], samples)
		row := make([]float64, len(drawn.columns))
		for j, col := range drawn.columns {
			row[j] = floats.Sum(series.Pick(shuffled, col.parts))
			if !p.counts {
				row[j] /= float64(len(col.parts))
			}
		}
		drawn.rows = append(drawn.rows, row)
		drawn.shifts = append(drawn.shifts, 0)
		drawn.shift(gene, c.shiftOf(gene))
	}
	for _, alter := range s.alterations {
		alter(drawn)
	}
	return drawn
}

// shift changes a gene by so many doublings from the lowest dose to the highest.
// Counts are thinned at random on the lower side, which leaves them counts (Gerard 2020).
func (s *study) shift(gene int, doublings float64) {
	s.shifts[gene] += doublings
	for j, col := range s.columns {
		if s.counts {
			s.thin(gene, j, math.Exp2(doublings*col.dose-max(doublings, 0)))
		} else {
			s.rows[gene][j] += doublings * col.dose
		}
	}
}

func (s *study) thin(gene, column int, share float64) {
	if count := s.rows[gene][column]; share < 1 && count > 0 {
		s.rows[gene][column] = distuv.Binomial{N: count, P: share, Src: s.rng}.Rand()
	}
}

// each replaces every value.
func (s *study) each(replace func(value float64, col column) float64) {
	for _, row := range s.rows {
		for j, col := range s.columns {
			row[j] = replace(row[j], col)
		}
	}
}
