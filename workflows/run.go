package workflows

import (
	"context"
	"slices"
	"sync"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/store"
)

// Run does the main job. It reads a matrix and a sample sheet, selects genes by
// each procedure, and writes the results to opt.Dir.
func Run(ctx context.Context, opt RunOptions) (*Summary, error) {
	return runWith(ctx, opt, store.Write)
}

func runWith(ctx context.Context, opt RunOptions, write func(context.Context, string, store.Result) error) (*Summary, error) {
	plan, err := newRunPlan(opt)
	if err != nil {
		return nil, err
	}
	plan.write = write
	knowledge, err := study.ReadKnowledge(ctx, opt.Annotation, opt.GeneSets)
	if err != nil {
		return nil, err
	}
	opened, err := plan.open(ctx)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	gathered, err := evidence.Gather(ctx, opened, plan.recipe(opened.Design))
	if err != nil {
		return nil, err
	}
	return plan.conclude(ctx, gathered, knowledge)
}

// conclude is the second half of Run, which Decide shares: select, check, present and store.
// It overwrites no input of the study, and none of the shards.
func (p *runPlan) conclude(
	ctx context.Context, gathered *evidence.Evidence, knowledge *study.Knowledge, shards ...string,
) (*Summary, error) {
	defer progress.Begin(ctx, "Checking and summing up the results").End()
	run := &present.Run{Command: p.given.Command(), Processing: p.processing, Knowledge: knowledge}

	var meanwhile sync.WaitGroup
	meanwhile.Go(func() {
		run.Labels = study.NewLabels(gathered.Genes, gathered.SymbolColumn, knowledge.Annotation)
		run.Labels.Remarks.Add(knowledge.Remarks)
		run.Findings = p.check(ctx, gathered)
	})
	results, err := selection.Select(ctx, gathered, p.rules, evidence.Progress(p.given.Progress))
	meanwhile.Wait()
	if err != nil {
		return nil, err
	}
	if err := present.CheckCalls(p.output.Format, results); err != nil {
		return nil, err
	}
	run.Results = results
	meanwhile.Go(func() { run.Findings.Assumptions = quality.CheckAssumptions(results, p.processing) })
	run.Enrichment = selection.Enrich(results, run.Labels, knowledge.Sets)
	err = run.ReadValues(ctx, p.output)
	meanwhile.Wait()
	if err != nil {
		return nil, err
	}

	gathered.EndPasses()

	account := run.Account()
	summary := p.summarise(run, account)
	inputs := slices.Concat(study.Paths(summary.Inputs), shards)
	result := summary.result(run.Files(account, p.output), inputs, summary)
	err = p.write(ctx, p.given.Dir, result)
	if err != nil {
		return nil, err
	}
	return summary, nil
}
