package evidence

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A Merger says how technical replicates became one sample. It is empty if there were none.
type Merger string

// The mergers.
const (
	Summed   Merger = "summed"
	Averaged Merger = "averaged"
)

// merger sums read counts, be they known as such from the user or from the files, and averages other values.
func (s *source) merger() Merger {
	switch {
	case s.study.Replicates == nil:
		return ""
	case s.processing.Counts, s.study.Input.HoldsCounts():
		return Summed
	}
	return Averaged
}

// usedColumns returns the matrix's columns that take part, with each sample's replicates side by side.
func (s *source) usedColumns() []int {
	if s.study.Replicates == nil {
		return s.study.Columns
	}
	return slices.Concat(series.Pick(s.study.Replicates.Members, s.study.Columns)...)
}

// mergeReplicates turns the values of usedColumns into a column for each sample.
// A mean is of the values that are there. A sum with a missing term is missing, since it would pass for a low count.
func (s *source) mergeReplicates(values *mat.Dense) *mat.Dense {
	replicates := s.study.Replicates
	summary := series.Mean
	if s.merger() == Summed {
		summary = series.Sum
	}
	genes, columns := values.Dims()
	merged := mat.NewDense(genes, len(s.study.Columns), nil)
	for gene := range genes {
		rest := values.RawRowView(gene)
		for sample, first := range s.study.Columns {
			count := len(replicates.Members[first])
			merged.Set(gene, sample, summary(rest[:count]))
			rest = rest[count:]
		}
	}

	how := "their counts were summed"
	if s.merger() == Averaged && s.processing.Transform != "" {
		how = "their values were averaged after the transform"
	} else if s.merger() == Averaged {
		how = "their values were averaged"
	}
	s.remarks.Notef("merged %s into %s by %s: %s", words.Count(columns, "technical replicate"),
		words.Count(len(s.study.Columns), "sample"), words.Quote(replicates.Column), how)
	return merged
}
