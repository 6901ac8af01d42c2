package evidence

import (
	"cmp"
	"context"

	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// whiten estimates the correlation within subjects and the samples' weights, where the study asks for them, and puts
// them in the source's design. The block then holds all genes, so every shard arrives at the same numbers.
func (s *source) whiten(ctx context.Context, b block, variance stats.Variance) error {
	if b.Values == nil || !s.processing.Whitens {
		return nil
	}
	defer progress.Begin(ctx, "Estimating the samples' correlation or weights").End()
	values, options := b.Values, stats.WhitenOptions{SampleWeights: s.study.WeighsSamples}
	if variance == stats.Voom {
		values, options.Libraries = b.counts, b.libraries
	}
	design, err := s.design.Whiten(ctx, values, options)
	if err != nil {
		files := s.study.Input.Files
		return cmp.Or(ctx.Err(), refusal.Errorf("%s: %w", cmp.Or(files.Sheet, files.Matrix[0]), err))
	}
	s.design = design

	if model := design.Model(); model.Random != nil && model.Correlation < 0 {
		s.remarks.Warnf("the correlation within %s is negative (%.2g): samples that share a level are no more alike "+
			"than others, and differences between its levels look surer than they are. Check that column, or leave it out",
			words.Quote(model.Random.Name), model.Correlation)
	}
	return nil
}
