package prepare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/normalize"
)

// processCounts drops the genes with too few reads, scales the libraries by TMM and then by the steady genes if
// that is asked for, and takes log2 counts per million. It returns the genes that are kept, and then the others.
func (v *Values) processCounts(genes *ingest.Matrix) ([]Block, error) {
	libraries, err := normalize.Libraries(genes.Values)
	if err != nil {
		return nil, v.refuseValue(err, genes, "--counts needs raw read counts: write 0 where a gene has no reads, "+
			"--exclude an empty sample, or leave out --counts for values that are already logged")
	}
	v.judgeCounts(genes.Values.RawMatrix().Data, libraries)
	if v.Replicates == dataset.Summed {
		genes.Values = v.mergeReplicates(genes.Values)
		libraries, err = normalize.Libraries(genes.Values)
		if err != nil {
			return nil, v.refuseValue(err, genes, "--counts needs raw read counts")
		}
	}

	v.MeanCounts = make(map[int]float64, len(genes.Rows))
	for gene, row := range genes.Rows {
		v.MeanCounts[row] = series.Mean(genes.Values.RawRowView(gene))
	}
	expressed := normalize.ExpressedAt(genes.Values, libraries, v.smallestGroup(), v.todo.MinCount)
	kept := genes.Pick(series.Where(len(expressed), func(gene int) bool { return expressed[gene] }))
	genes.Values = nil
	dropped := genes.Pick(series.Where(len(expressed), func(gene int) bool { return !expressed[gene] }))
	if kept.Values == nil {
		return nil, refusal.Errorf("%s: no gene has enough reads to pass the expression filter; "+
			"lower --min-count, or leave out --counts if the values are not raw read counts", v.data.Name)
	}

	counts := kept.Values
	libraries, err = normalize.Libraries(counts)
	if err != nil {
		return nil, v.refuseValue(err, kept, "it has no reads in the expressed genes, so --exclude it")
	}
	floats.Mul(libraries, normalize.TMM(counts, libraries))
	kept.Values = normalize.LogCPM(counts, libraries)
	if v.todo.Normalize == choices.Steady {
		offsets, err := normalize.SteadyOffsets(kept.Values)
		if err := v.refuseSteady(err); err != nil {
			return nil, err
		}
		for sample, offset := range offsets {
			libraries[sample] *= math.Exp2(offset)
		}
		kept.Values = normalize.LogCPM(counts, libraries)
	}
	v.Libraries = libraries
	return []Block{{kept, counts}, {Matrix: dropped}}, nil
}

// judgeCounts looks for fractions that are no estimated counts, but logarithms, TPM or CPM.
func (v *Values) judgeCounts(values, libraries []float64) {
	if slices.ContainsFunc(values, func(value float64) bool { return value != math.Trunc(value) }) {
		v.Findings.SeemLogged = floats.Max(values) < 40
		v.Findings.SeemPerMillion = floats.Min(libraries) > 0.999e6 && floats.Max(libraries) < 1.001e6
	}
}

// smallestGroup returns the number of samples in which a gene must be expressed.
func (v *Values) smallestGroup() float64 {
	if v.study.SmallestCell > 0 {
		return v.study.SmallestCell
	}
	model := v.study.Model
	if model.Slope != nil {
		return 1 / largestLeverage(model.Slope.Values)
	}
	smallest := model.Samples
	if model.Groups == nil {
		v.Findings.FilteredAsOneGroup = true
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
