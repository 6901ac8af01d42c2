// Package analysis is the middle of gxpipe: a function from a dataset and a Spec to a Result. Nothing in it opens a
// file or words a finding. Each stage is a package below, whose result is a value that later stages only read.
//
//	study → prepare → evidence → selection → quality
package analysis

import (
	"context"
	"sync"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/labels"
	"github.com/gxpipe/gxpipe/internal/analysis/prepare"
	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/assumptions"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/stats"
)

// A Result is all that the stages found.
type Result struct {
	Spec      *spec.Spec
	Knowledge *dataset.Knowledge
	Evidence  *evidence.Evidence
	Labels    *labels.Labels
	Results   *selection.Results
	GeneSets  *GeneSets // Nil if there are none.
	Findings  *quality.Findings
	Shown     Shown
}

// GeneSets are the user's sets, with their tests.
type GeneSets struct {
	*labels.Sets
	Pathways    []selection.Pathway
	LacksValues bool // The evidence is of shards without all values, so there are no Pathways.
	Enrichments []selection.Enrichment
}

// Run analyses a dataset. It may be given other options than the dataset was opened with, but those that say how the
// files are read, --exclude and --missing among them, have had their effect by then.
func Run(ctx context.Context, data *dataset.Dataset, s *spec.Spec) (*Result, error) {
	compared, values, err := prepared(ctx, data, s)
	if err != nil {
		return nil, err
	}
	needs := needsOf(s, compared.Design)
	needs.CheckSize = func(genes, tested int) error { return checkTests(s, genes, tested, compared.Design) }
	gathered, err := evidence.Gather(ctx, data, compared, values, s.Tests(), needs)
	if err != nil {
		return nil, err
	}
	return Conclude(ctx, gathered, s, data.Knowledge)
}

// Fit is the first half of Run, for evidence that will be stored. That keeps the values of more genes than this Spec
// needs, and returns how many it keeps for the calibration.
func Fit(ctx context.Context, data *dataset.Dataset, s *spec.Spec) (e *evidence.Evidence, calibrationGenes int, err error) {
	compared, values, err := prepared(ctx, data, s)
	if err != nil {
		return nil, 0, err
	}
	needs, spare := needsOf(s, compared.Design), selection.SpareCalibrationGenes(s, len(compared.Samples))
	needs.Quotas = append(needs.Quotas, spare)
	e, err = evidence.Gather(ctx, data, compared, values, s.Tests(), needs)
	return e, spare.Genes, err
}

func prepared(ctx context.Context, data *dataset.Dataset, s *spec.Spec) (*study.Study, *prepare.Values, error) {
	compared, err := study.New(data, s)
	if err != nil {
		return nil, nil, err
	}
	if data.Shard.Count == 0 && s.MergeDuplicates == "" { // The tests of shards may be made with more memory.
		if err := checkTests(s, data.Rows, 0, compared.Design); err != nil {
			return nil, nil, err
		}
	}
	values, err := prepare.Prepare(ctx, data, compared, s)
	return compared, values, err
}

// needsOf returns the values that the stages of Conclude ask for.
func needsOf(s *spec.Spec, design *stats.Design) evidence.Needs {
	needs := selection.Needs(s)
	needs.Quotas = append(needs.Quotas, evidence.FairSample(design.Model().Samples))
	needs.SecondPass = needs.SecondPass || s.GeneSets != ""
	if s.ShowsGenes() {
		significant, spread := evidence.Shown(design)
		needs.Quotas = append(needs.Quotas, significant, spread)
	}
	return needs
}

// Conclude is the second half of Run: it selects the genes, and checks the study. It ends the evidence's passes.
func Conclude(ctx context.Context, e *evidence.Evidence, s *spec.Spec, knowledge *dataset.Knowledge) (*Result, error) {
	defer progress.Begin(ctx, "Checking and summing up the results").End()
	if err := checkTests(s, e.Fits.Len(), len(e.Tested), e.Design); err != nil {
		return nil, err
	}
	r := &Result{Spec: s, Knowledge: knowledge, Evidence: e}
	var meanwhile sync.WaitGroup
	meanwhile.Go(func() {
		r.Labels = labels.New(e.Genes, e.SymbolColumn, knowledge.Annotation)
		r.Findings = quality.Check(ctx, e, s)
	})
	results, err := selection.Select(ctx, e, s)
	meanwhile.Wait()
	if err != nil {
		return nil, err
	}
	if err := checkCalls(results); err != nil {
		return nil, err
	}

	r.Results = results
	meanwhile.Go(func() { r.Findings.Errors = assumptions.CheckErrors(results) })
	r.Shown, err = show(ctx, results)
	if err == nil && knowledge.Sets != nil {
		r.GeneSets, err = testGeneSets(ctx, results, r.Labels.MatchSets(e.Genes.Genes, e.Tested, knowledge.Sets))
	}
	meanwhile.Wait()
	e.EndPasses()
	return r, err
}

func testGeneSets(ctx context.Context, results *selection.Results, sets *labels.Sets) (g *GeneSets, err error) {
	g = &GeneSets{Sets: sets, Enrichments: selection.Enrich(results, sets), LacksValues: results.Evidence.Pass == nil}
	if !g.LacksValues {
		g.Pathways, err = selection.TestPathways(ctx, results, sets)
	}
	return g, err
}

// Permute counts the hits of a shard of the relabellings, and checks the study. The zero Shard is all of them.
func Permute(
	ctx context.Context, data *dataset.Dataset, s *spec.Spec, shard dataset.Shard,
) (*evidence.Permuted, *quality.Findings, error) {
	compared, err := study.New(data, s)
	if err != nil {
		return nil, nil, err
	}
	if len(compared.Design.Contrasts()) > 1 && compared.Model.Contrasts != stats.Reference {
		return nil, nil, refusal.Errorf("permute tests all groups at once by F, so it takes no --contrasts, --across " +
			"or list of --contrast; for one contrast, keep its two groups with --levels, or use gxpipe run")
	}
	values, err := prepare.Prepare(ctx, data, compared, s)
	if err != nil {
		return nil, nil, err
	}
	options := s.WestfallYoung()
	options.Shard, options.Shards = shard.Index, shard.Count
	permuted, err := evidence.Permute(ctx, data, compared, values, options)
	if err != nil {
		return nil, nil, err
	}
	return permuted, quality.CheckPermutation(permuted.Evidence, s), nil
}
