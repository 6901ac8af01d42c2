package workflows

import (
	"context"

	"github.com/gxpipe/gxpipe/internal/analysis"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/store"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
)

// DecideOptions are the options of Decide. Fields of the Analysis that are set replace the stored ones.
type DecideOptions struct {
	Files []string
	Analysis
	Output
	Progress Progress
	// Defaults names flags, without their dashes, whose stored values give way to their defaults.
	// That is how to ask for a zero value, as "seed" asks for seed 0.
	Defaults []string
}

// A Decision has the summary of whichever stage wrote the files.
type Decision struct {
	Run     *Summary
	Permute *PermuteSummary
}

// Decide takes all the shards of Stats and writes what Run writes, or all those
// of PermuteShard and writes what Permute writes.
func Decide(ctx context.Context, opt DecideOptions) (*Decision, error) {
	ctx = opt.Progress.in(ctx)
	if err := outdir.Check(opt.Dir); err != nil {
		return nil, err
	}
	for _, name := range opt.Defaults {
		if _, err := names.Find("option", name, spec.NamesIn(opt)); err != nil {
			return nil, refusal.Wrap(err)
		}
	}
	job, err := store.OpenJob(opt.Files)
	if err != nil {
		return nil, err
	}
	s, err := job.Wanted(spec.From(opt), opt.Defaults)
	if err != nil {
		return nil, err
	}
	decision := new(Decision)
	if job[0].Stage == store.PermuteStage {
		decision.Permute, err = decideOnHits(ctx, job, s, opt.Files)
	} else {
		decision.Run, err = decideOnFits(ctx, job, s, opt.Files)
	}
	return decision, err
}

func decideOnFits(ctx context.Context, job store.Job, s *spec.Spec, shards []string) (*Summary, error) {
	knowledge, err := dataset.ReadKnowledge(ctx, s)
	if err != nil {
		return nil, err
	}
	gathered, err := job.LoadFits(ctx, s)
	if err != nil {
		return nil, err
	}
	result, err := analysis.Conclude(ctx, gathered, s, knowledge)
	if err != nil {
		return nil, err
	}
	summary, err := writeRun(ctx, result, shards...)
	if err == nil {
		summary.warnOfLeftovers(s.Out)
	}
	return summary, err
}

func decideOnHits(ctx context.Context, job store.Job, s *spec.Spec, shards []string) (*PermuteSummary, error) {
	permuted, err := job.LoadHits(ctx)
	if err != nil {
		return nil, err
	}
	return concludePermutation(ctx, permuted, s, nil, shards...)
}
