package evidence

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/series"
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
func TakeSurvey(ctx context.Context, input *study.Input) (*Survey, error) {
	reader := input.Reader
	defer progress.Begin(ctx, "Reading genes").End()
	survey := &Survey{Lowest: math.Inf(1), Highest: math.Inf(-1)}
	keeper := newKeeper([]Quota{FairSample(len(reader.Samples))})
	var blocks []*ingest.Matrix
	for {
		genes, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		fits := make([]stats.Fit, len(genes.Rows))
		for i := range fits {
			values := genes.Values.RawRowView(i)
			survey.observe(values)
			fits[i].N = series.Present(values)
		}
		keeper.watch(genes.Rows, fits, genes.Values, false)
		genes.Values = nil
		blocks = append(blocks, genes)
	}
	survey.HoldsCounts = input.HoldsCounts()
	survey.FromArrays = strings.HasPrefix(reader.Files[0].Format, "GEO ")
	survey.Genes = ingest.Concatenate(blocks)
	kept := keeper.finish()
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
