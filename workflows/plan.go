package workflows

import (
	"cmp"
	"context"
	"slices"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/resume"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/internal/store"
	"github.com/gxpipe/gxpipe/stats"
)

// Options are checked and resolved here, once. The rooms under internal/ get the values that they need.

// A studyPlan says how to read a study, and what to compare in it.
type studyPlan struct {
	files      study.Files
	request    study.Request
	processing evidence.Processing
	mergesRows bool // The matrix may have more rows than there are genes.
}

func newStudyPlan(in Input, design Design, processing Processing) (studyPlan, error) {
	plan := studyPlan{
		files:      in.files(),
		request:    study.Request(design),
		mergesRows: in.MergeDuplicates != "" || in.Transcripts != "",
		processing: evidence.Processing{
			MergeDuplicates: in.MergeDuplicates,
			Counts:          processing.Counts,
			MinCount:        *cmp.Or(processing.MinCount, new(choices.DefaultMinCount)),
			Transform:       processing.Transform,
			Offset:          processing.Offset,
			Normalize:       processing.Normalize,
			Whitens:         design.whitens(),
			Transcripts:     in.Transcripts != "",
			Missing:         in.Missing,
			Exclude:         in.Exclude,
		},
	}
	return plan, cmp.Or(design.check(), processing.check(design), in.check(), processing.checkMissing(in.Missing))
}

// limitGenes makes the reading refuse more genes than a table of the format can hold.
func (p *studyPlan) limitGenes(format export.Format) {
	if !p.mergesRows {
		p.files.Reading.CheckSize = func(genes, _ int) error { return present.CheckGenes(format, genes) }
	}
}

// resume takes out of the plan what Normalize has already done to the matrix. Call it before the files are opened.
func (p *studyPlan) resume() (err error) {
	p.files, p.processing, err = resume.Rest(p.files, p.processing)
	return err
}

// open opens the study for testing.
func (p *studyPlan) open(ctx context.Context) (*study.Study, error) {
	if err := p.resume(); err != nil {
		return nil, err
	}
	return study.Open(p.files.WithContext(ctx), p.request)
}

func (in Input) files() study.Files {
	return study.Files{
		Matrix:         in.Matrix,
		Sheet:          in.Samples,
		SheetWorksheet: in.SamplesWorksheet,
		Reading: ingest.Options{
			Encoding:     in.Encoding,
			Decimal:      in.Decimal,
			Worksheet:    in.Worksheet,
			Layout:       in.Layout,
			ID:           in.ID,
			SampleColumn: in.SampleColumn,
			ValueColumn:  in.ValueColumn,
			NotSamples:   in.NotSamples,
			Strand:       in.Strand,
			ClassOrder:   in.ClassOrder,
			Missing:      in.Missing,
			Transcripts:  in.Transcripts,
			MergeSamples: in.MergeSamples,
			Exclude:      in.Exclude,
		},
	}
}

// A runPlan adds how to select genes, and what to write.
type runPlan struct {
	studyPlan
	given    RunOptions
	analysis Analysis // With its defaults filled in.
	rules    selection.Rules
	output   present.Options
	write    func(context.Context, string, store.Result) error
}

// newRunPlan also checks the output's options, so that a fault there shows before the long work.
func newRunPlan(opt RunOptions) (*runPlan, error) {
	plan, err := newStatsPlan(opt)
	plan.limitGenes(opt.Format)
	return plan, cmp.Or(err, opt.Output.check())
}

// newStatsPlan is for the stage that writes no results.
func newStatsPlan(opt RunOptions) (*runPlan, error) {
	analysis := opt.withDefaults(opt.Processing)
	studyPlan, err := newStudyPlan(opt.Input, opt.Design, opt.Processing)
	plan := &runPlan{
		studyPlan: studyPlan,
		given:     opt,
		write:     store.Write,
		analysis:  analysis,
		rules:     analysis.rules(),
		output:    present.Options{Format: opt.Format, Report: !opt.NoReport, Figures: opt.Figures, Folder: opt.Dir},
	}
	plan.rules.Normalisation = plan.processing.Normalisation()
	return plan, cmp.Or(analysis.check(opt.Design, opt.Processing), err)
}

// recipe asks for the evidence that the later rooms need.
func (p *runPlan) recipe(design *stats.Design) evidence.Recipe {
	return evidence.Recipe{
		Processing: p.processing,
		Tests:      p.rules.Tests,
		Keep:       slices.Concat(p.rules.Needs().Quotas, quality.Quotas(design), p.output.Quotas(design)),
		SecondPass: p.rules.Needs().SecondPass,
		Progress:   evidence.Progress(p.given.Progress),
		CheckSize: func(genes, tested int) error {
			return present.CheckTests(p.output.Format, genes, tested, len(design.Contrasts()))
		},
	}
}

const (
	defaultPermutations = 10_000
	defaultDraws        = 1000
)

// withDefaults fills in the options that were not given. Some defaults follow from other options.
func (a Analysis) withDefaults(processing Processing) Analysis {
	a.Alpha = cmp.Or(a.Alpha, choices.DefaultAlpha)
	a.K = cmp.Or(a.K, choices.DefaultK)
	a.FDR = cmp.Or(a.FDR, choices.BH)
	a.Order = cmp.Or(a.Order, choices.M2)
	a.Test = cmp.Or(a.Test, stats.T)
	a.Draws = cmp.Or(a.Draws, new(defaultDraws))
	if a.leastChange() == 0 {
		a.LFC = nil
	}

	variance := stats.Pooled
	if processing.Counts && a.Test == stats.T {
		variance = stats.Trend
	}
	a.Variance = cmp.Or(a.Variance, variance)

	screen, within := choices.Dunnett, choices.Dunnett
	if a.separatesVariances() || a.Test != stats.T || a.leastChange() > 0 {
		screen, within = choices.Bonferroni, choices.Holm
	}
	if a.Within == choices.Permutation {
		screen = choices.Permutation
	}
	a.Screen = cmp.Or(a.Screen, screen)
	a.Within = cmp.Or(a.Within, within)

	if a.permutes() {
		a.Permutations = cmp.Or(a.Permutations, defaultPermutations)
	}
	return a
}

func (a Analysis) rules() selection.Rules {
	return selection.Rules{
		Alpha:  a.Alpha,
		K:      a.K,
		Screen: a.Screen,
		FDR:    a.FDR,
		Within: a.Within,
		Order:  a.Order,
		Draws:  *a.Draws,
		Tests: stats.Options{
			Variance:     a.Variance,
			Test:         a.Test,
			WithinMax:    a.usesPermutationMax(),
			Permutations: a.Permutations,
			Seed:         a.Seed,
			LFC:          a.leastChange(),
		},
	}
}

func (d Design) whitens() bool { return d.Random != "" || d.SampleWeights }

func (a Analysis) leastChange() float64 { return *cmp.Or(a.LFC, new(0.0)) }

func (a Analysis) separatesVariances() bool {
	return a.Variance == stats.Pairwise || a.Variance == stats.Welch
}

func (a Analysis) usesPermutationMax() bool {
	return a.Screen == choices.Permutation || a.Within == choices.Permutation
}

func (a Analysis) permutes() bool { return a.Test == stats.Permutation || a.usesPermutationMax() }
