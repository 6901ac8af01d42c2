package evidence

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/stats"
)

// A Survey says what a matrix's values are like, before any processing.
type Survey struct {
	Genes           *ingest.Matrix // Without values.
	Missing         int
	Lowest, Highest float64     // Lowest is above Highest if there are no values.
	Sample          [][]float64 // The values of a fair sample of the genes.
	HoldsCounts     bool        // The format says that the values are read counts,
	FromArrays      bool        // or that they are from microarrays.
}

// TakeSurvey reads a matrix to its end.
func TakeSurvey(ctx context.Context, data *dataset.Dataset) (*Survey, error) {
	survey := &Survey{Lowest: math.Inf(1), Highest: math.Inf(-1), HoldsCounts: data.HoldsCounts}
	leaders := newLeaders([]Quota{FairSample(len(data.Samples))})
	var blocks []*ingest.Matrix
	err := data.Each(ctx, func(genes *ingest.Matrix) error {
		fits := make([]stats.Fit, len(genes.Rows))
		for i := range fits {
			values := genes.Values.RawRowView(i)
			survey.observe(values)
			fits[i].N = series.Present(values)
		}
		leaders.watch(genes.Rows, fits, genes.Values, false)
		genes.Values = nil
		blocks = append(blocks, genes)
		return nil
	})
	if err != nil {
		return nil, err
	}
	survey.FromArrays = slices.ContainsFunc(data.Files(), func(f ingest.File) bool { return strings.HasPrefix(f.Format, "GEO ") })
	survey.Genes = ingest.Concatenate(blocks)
	kept := leaders.finish()
	survey.Sample = kept.Of(kept.genes())
	return survey, nil
}

func (s *Survey) observe(values []float64) {
	for _, value := range values {
		if math.IsNaN(value) {
			s.Missing++
			continue
		}
		s.Lowest = min(s.Lowest, value)
		s.Highest = max(s.Highest, value)
	}
}
