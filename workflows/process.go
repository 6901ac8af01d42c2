package workflows

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/normalize"
)

// process keeps the study's samples, merges duplicates, transforms and normalises, in that order.
func (s *study) process(m *ingest.Matrix, visit func(block) error) error {
	if len(s.columns) < len(s.reader.Samples) {
		m.Values = series.Submatrix(m.Values, series.Indices(len(m.Genes)), s.columns)
	}
	if s.MergeDuplicates != "" {
		m = s.mergeDuplicates(m)
	}
	if s.Counts {
		return s.processCounts(m, visit)
	}
	switch s.Transform {
	case "log2":
		if err := normalize.Log2(m.Values, s.Offset); err != nil {
			return s.badValue(err, m, "add a constant with --offset, use --transform cube-root, or for read counts use --counts; values that are already logged need no --transform")
		}
	case "cube-root":
		normalize.CubeRoot(m.Values, s.Offset)
	}
	switch s.Normalize {
	case "quantile":
		normalize.Quantile(m.Values)
	case "median":
		normalize.Median(m.Values)
	}
	return visit(block{Matrix: m})
}

func (s *study) processCounts(m *ingest.Matrix, visit func(block) error) error {
	libraries, err := normalize.Libraries(m.Values)
	if err != nil {
		return s.badValue(err, m, "--counts needs raw read counts: write 0 where a gene has no reads, remove an empty sample from the sheet, or leave out --counts for values that are already logged")
	}
	values := m.Values.RawMatrix().Data
	if fractional := slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) }); fractional && floats.Max(values) < 40 {
		s.warnf("the values are small and fractional, as logarithms are, but --counts needs raw read counts")
	} else if fractional && floats.Min(libraries) > 0.999e6 && floats.Max(libraries) < 1.001e6 {
		s.warnf("every sample sums to a million, as TPM and CPM do, but --counts needs raw read counts; for these use --transform log2 --offset 1 --variance trend")
	}
	expressed := normalize.Expressed(m.Values, libraries, s.smallestGroup())
	kept := m.Pick(series.Where(len(expressed), func(g int) bool { return expressed[g] }))
	if kept.Values == nil {
		return refusal.Errorf("%s: no gene has enough reads to pass the expression filter; --counts needs raw read counts, so leave it out for other values", s.Matrix[0])
	}
	if libraries, err = normalize.Libraries(kept.Values); err != nil {
		return s.badValue(err, kept, "it has no reads in the expressed genes, so remove it from the sheet")
	}
	floats.Mul(libraries, normalize.TMM(kept.Values, libraries))
	counts := kept.Values
	m.Values, kept.Values = nil, normalize.LogCPM(counts, libraries)
	if err := visit(block{kept, counts, libraries}); err != nil {
		return err
	}
	return visit(block{Matrix: m.Pick(series.Where(len(expressed), func(g int) bool { return !expressed[g] }))})
}

// smallestGroup returns the size of the smallest group. For a slope that is one over the largest leverage.
func (s *study) smallestGroup() float64 {
	n := float64(s.model.Samples)
	if slope := s.model.Slope; slope != nil {
		mean, squares, largest := series.Mean(slope.Values), 0.0, 0.0
		for _, v := range slope.Values {
			squares, largest = squares+(v-mean)*(v-mean), max(largest, (v-mean)*(v-mean))
		}
		return 1 / (1/n + largest/squares)
	}
	if groups := s.model.Groups; groups != nil {
		for level := range groups.Levels {
			n = min(n, float64(series.Count(groups.Codes, level)))
		}
		return n
	}
	s.warnf("with no --group, the expression filter takes all samples for one group, and drops genes that only one condition expresses")
	return n
}

// badValue names the place of a value that a step cannot take.
func (s *study) badValue(err error, m *ingest.Matrix, remedy string) error {
	var bad *normalize.ValueError
	if !errors.As(err, &bad) {
		return err
	}
	place, file := "sample "+words.Quote(s.samples[bad.Column]), s.Matrix[0]
	if bad.Row >= 0 {
		place = "gene " + words.Quote(m.Genes[bad.Row]) + " (row " + words.Int(m.Rows[bad.Row]+1) + "), " + place
	}
	if len(s.Matrix) > 1 {
		file = "the joined matrix"
	}
	return refusal.Errorf("%s: %s: %s; %s", file, place, bad.Problem, remedy)
}
