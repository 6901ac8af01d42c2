package workflows

import (
	"cmp"
	"context"
	"encoding/json"
	"reflect"
	"slices"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/internal/store"
	"github.com/gxpipe/gxpipe/stats"
)

// DecideOptions are the options of Decide. Fields of the Analysis that are set replace the stored ones.
type DecideOptions struct {
	Files []string
	Analysis
	Output
	Progress Progress
}

// A Decision has the summary of whichever stage wrote the files.
type Decision struct {
	Run     *Summary
	Permute *PermuteSummary
}

// Decide takes all the shards of Stats and writes what Run writes, or all those
// of PermuteShard and writes what Permute writes.
func Decide(ctx context.Context, opt DecideOptions) (*Decision, error) {
	if err := opt.Output.check(); err != nil {
		return nil, err
	}
	job, err := store.OpenJob(opt.Files, optionAspects)
	if err != nil {
		return nil, err
	}
	stored, err := storedOptions(job[0])
	if err != nil {
		return nil, err
	}
	decision := new(Decision)
	if job[0].Stage == store.PermuteStage {
		decision.Permute, err = decideOnHits(ctx, job, stored, opt)
	} else {
		decision.Run, err = decideOnFits(ctx, job, stored, opt)
	}
	return decision, err
}

func decideOnFits(ctx context.Context, job store.Job, stored RunOptions, opt DecideOptions) (*Summary, error) {
	wanted := stored
	wanted.Analysis = overridden(stored.Analysis, opt.Analysis)
	wanted.Output = opt.Output
	wanted.Progress = opt.Progress
	plan, err := newRunPlan(wanted)
	if err != nil {
		return nil, err
	}
	if err := stored.withDefaults(stored.Processing).serves(plan.analysis, job[0].Path); err != nil {
		return nil, err
	}
	knowledge, err := study.ReadKnowledge(ctx, opt.Annotation, opt.GeneSets)
	if err != nil {
		return nil, err
	}
	gathered, err := job.LoadFits(ctx, plan.rules.CalibrationGenes().Genes)
	if err != nil {
		return nil, err
	}
	gathered.Fits.Restate(plan.rules.Tests)
	err = present.CheckTests(opt.Format, gathered.Fits.Len(), gathered.CountTested(), len(gathered.Design.Contrasts()))
	if err != nil {
		return nil, err
	}
	if opt.Draws != nil && *opt.Draws > 0 && gathered.Pass == nil {
		return nil, refusal.Errorf("%s: --draws needs every gene's values, which this file lacks; "+
			"give it to gxpipe stats, and run that stage first", job[0].Path)
	}
	restore(gathered, stored, job[0])
	needsWelchF := plan.analysis.Variance == stats.Welch && plan.analysis.Screen == choices.ANOVA
	if needsWelchF && job[0].Format == 1 && len(gathered.Design.Model().Groups.Levels) > 2 {
		gathered.Remarks.Add(present.LacksWelchF(job[0].Path))
		plan.analysis.Screen, plan.rules.Screen = choices.Bonferroni, choices.Bonferroni
		plan.given.Screen = choices.Bonferroni
	}
	summary, err := plan.conclude(ctx, gathered, knowledge, opt.Files...)
	if err != nil {
		return nil, err
	}
	summary.warnOfLeftovers(opt.Dir)
	return summary, nil
}

func decideOnHits(ctx context.Context, job store.Job, stored RunOptions, opt DecideOptions) (*PermuteSummary, error) {
	wanted := PermuteOptions{
		Input:      stored.Input,
		Design:     stored.Design,
		Processing: stored.Processing,
		Resampling: Resampling(job[0].Resampling),
		Alpha:      cmp.Or(opt.Alpha, stored.Alpha),
		Dir:        opt.Dir,
		Format:     opt.Format,
	}
	choosesMore := opt.Analysis != Analysis{Alpha: opt.Alpha} || opt.Output != Output{Dir: opt.Dir, Format: opt.Format}
	err := cmp.Or(
		refusal.If(choosesMore, "%s: for shards of gxpipe permute, only --alpha, --out and --format can be chosen here; "+
			"give the others to permute", job[0].Path),
		choices.CheckRates(wanted.withDefaults().Alpha, 1),
	)
	if err != nil {
		return nil, err
	}
	permuted, err := job.LoadHits(ctx)
	if err != nil {
		return nil, err
	}
	restore(permuted.Evidence, stored, job[0])
	return concludePermutation(ctx, permuted, wanted, opt.Files...)
}

// restore gives stored evidence what only its options tell.
func restore(e *evidence.Evidence, stored RunOptions, header *store.Header) {
	e.Paired = stored.Pair != ""
	warnings := len(e.Remarks.Warnings)
	defer func() { e.Unsound = e.Unsound || len(e.Remarks.Warnings) > warnings }()
	if header.Format > 1 {
		e.MeanIsTested = !e.Design.MeanIsBlind()
	} else if stored.OneSample && stored.MergeDuplicates == choices.Highest {
		e.Remarks.Add(present.ChosenByTestedMean(header.Path))
	}
	if header.Format < 3 && stored.SampleWeights {
		e.Remarks.Add(present.WeightsSawLabels(header.Path))
	}
	if header.Format == 1 && header.Stage == store.StatsStage {
		e.Remarks.Add(present.OutdatedTests(header.Path, stored.Test, stored.Variance, e))
	}
}

func storedOptions(header *store.Header) (RunOptions, error) {
	var stored RunOptions
	if err := json.Unmarshal(header.Options, &stored); err != nil {
		return stored, refusal.Errorf("%s: its options are damaged (%w); run that stage again", header.Path, err)
	}
	return stored, nil
}

// optionAspects returns the options that the shards of a job must share. Paths may differ, as between machines.
func optionAspects(header *store.Header) ([]store.Aspect, error) {
	stored, err := storedOptions(header)
	stored.Matrix, stored.Samples, stored.Transcripts = nil, "", ""
	return []store.Aspect{
		{Name: "the options for reading", Value: stored.Input},
		{Name: "the transform or normalisation", Value: stored.Processing},
		{Name: "the options of the tests", Value: stored.withDefaults(stored.Processing)},
		{Name: "the options of the permutations", Value: Resampling(header.Resampling).withDefaults()},
	}, err
}

// overridden returns stored with each field that is set in given.
func overridden(stored, given Analysis) Analysis {
	fields := reflect.ValueOf(&stored).Elem()
	for field, value := range reflect.ValueOf(given).Fields() {
		if !value.IsZero() {
			fields.FieldByIndex(field.Index).Set(value)
		}
	}
	return stored
}

// serves refuses an analysis that needs other fits than those that a made. Both have their defaults filled in.
func (a Analysis) serves(wanted Analysis, path string) error {
	needsMatrix := func(differs bool, flag string) error {
		return refusal.If(differs,
			"%s: another %s needs the matrix; give it to gxpipe stats, and run that stage first", path, flag)
	}
	fromAnyFit := []stats.Variance{stats.Pooled, stats.Moderated, stats.Trend}
	interchangeable := slices.Contains(fromAnyFit, a.Variance) && slices.Contains(fromAnyFit, wanted.Variance)
	mayDraw := wanted.permutes() || wanted.Test == stats.RankT
	otherDraws := wanted.Permutations != a.Permutations || wanted.Seed != a.Seed
	return cmp.Or(
		needsMatrix(wanted.Test != a.Test, "--test"),
		needsMatrix(wanted.Variance != a.Variance && !interchangeable, "--variance"),
		needsMatrix(wanted.usesPermutationMax() && !a.usesPermutationMax(), "--within or --screen by permutation"),
		needsMatrix(mayDraw && otherDraws, "--permutations or --seed"),
	)
}
