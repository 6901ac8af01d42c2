package evidence

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/normalize"
)

// processCounts drops the genes with too few reads, scales the libraries by TMM and then by the steady genes if
// that is asked for, and takes log2 counts per million. It visits the genes that are kept, and then the others.
func (s *source) processCounts(genes *ingest.Matrix, visit func(block) error) error {
	libraries, err := normalize.Libraries(genes.Values)
	if err != nil {
		return s.refuseValue(err, genes, "--counts needs raw read counts: write 0 where a gene has no reads, "+
			"--exclude an empty sample, or leave out --counts for values that are already logged")
	}
	s.warnIfNotCounts(genes.Values.RawMatrix().Data, libraries)
	if s.merger() == Summed {
		genes.Values = s.mergeReplicates(genes.Values)
		libraries, err = normalize.Libraries(genes.Values)
		if err != nil {
			return s.refuseValue(err, genes, "--counts needs raw read counts")
		}
	}

	s.meanCounts = make(map[int]float64, len(genes.Rows))
	for gene, row := range genes.Rows {
		s.meanCounts[row] = series.Mean(genes.Values.RawRowView(gene))
	}
	expressed := normalize.ExpressedAt(genes.Values, libraries, s.smallestGroup(), s.processing.MinCount)
	kept := genes.Pick(series.Where(len(expressed), func(gene int) bool { return expressed[gene] }))
	genes.Values = nil
	dropped := genes.Pick(series.Where(len(expressed), func(gene int) bool { return !expressed[gene] }))
	if kept.Values == nil {
		return refusal.Errorf("%s: no gene has enough reads to pass the expression filter; "+
			"lower --min-count, or leave out --counts if the values are not raw read counts", s.study.Input.Files.Matrix[0])
	}

	counts := kept.Values
	libraries, err = normalize.Libraries(counts)
	if err != nil {
		return s.refuseValue(err, kept, "it has no reads in the expressed genes, so --exclude it")
	}
	floats.Mul(libraries, normalize.TMM(counts, libraries))
	kept.Values = normalize.LogCPM(counts, libraries)
	if s.processing.Normalize == choices.Steady {
		offsets, err := normalize.SteadyOffsets(kept.Values)
		if err := s.refuseSteady(err); err != nil {
			return err
		}
		for sample, offset := range offsets {
			libraries[sample] *= math.Exp2(offset)
		}
		kept.Values = normalize.LogCPM(counts, libraries)
	}
	s.libraries = libraries
	if err := visit(block{kept, counts, libraries}); err != nil {
		return err
	}
	return visit(block{Matrix: dropped})
}

func (s *source) warnIfNotCounts(values, libraries []float64) {
	fractional := slices.ContainsFunc(values, func(value float64) bool { return value != math.Trunc(value) })
	switch {
	case !fractional:
	case floats.Max(values) < 40:
		s.remarks.Warnf("the values are small and fractional, as logarithms are, but --counts needs raw read counts")
	case floats.Min(libraries) > 0.999e6 && floats.Max(libraries) < 1.001e6:
		s.remarks.Warnf("every sample sums to a million, as TPM and CPM do, but --counts needs raw read counts; " +
			"for these use --transform log2 --offset 1 --variance trend")
	}
}

// smallestGroup returns the number of samples in which a gene must be expressed.
func (s *source) smallestGroup() float64 {
	if s.study.SmallestCell > 0 {
		return s.study.SmallestCell
	}
	model := s.study.Model
	if model.Slope != nil {
		return 1 / largestLeverage(model.Slope.Values)
	}
	smallest := model.Samples
	if model.Groups == nil {
		s.remarks.Warnf("with no --group, the expression filter takes all samples for one group, " +
			"and drops genes that only one condition expresses")
		return float64(smallest)
	}
	for level := range model.Groups.Levels {
		smallest = min(smallest, series.Count(model.Groups.Codes, level))
	}
	return float64(smallest)
}

// largestLeverage returns the largest 1/n + (xᵢ − x̄)²/Σ(x − x̄)². With groups it would be one over the smallest.
func largestLeverage(x []float64) float64 {
	mean := series.Mean(x)
	var sum, largest float64
	for _, value := range x {
		square := (value - mean) * (value - mean)
		sum += square
		largest = max(largest, square)
	}
	return 1/float64(len(x)) + largest/sum
}
