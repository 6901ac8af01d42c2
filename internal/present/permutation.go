package present

import (
	"fmt"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/labels"
	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/files"
	"github.com/gxpipe/gxpipe/internal/present/column"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

// A Permutation is all that the stages of gxpipe permute found.
type Permutation struct {
	Labels   *labels.Labels
	Result   *selection.WestfallYoung
	Findings *quality.Findings // Nil for shards, whose evidence has them among its remarks.
}

// Remarks returns all that the user should be told.
func (p *Permutation) Remarks() remarks.Log {
	return remarks.Join(Counting(p.Result.Permuted.Evidence, p.Findings, p.Result.Spec), labelRemarks(p.Labels), p.grainRemarks())
}

// Counting tells how the hits were counted, and what the checks found. The findings may be nil.
func Counting(e *evidence.Evidence, findings *quality.Findings, s *spec.Spec) remarks.Log {
	log := Gathering(e, s)
	if findings != nil {
		log.Add(findingRemarks(remedies{findings: findings, spec: s}))
	}
	return log
}

// Promise words the guarantee of the list.
func (p *Permutation) Promise() *Promise {
	s, e := p.Result.Spec, p.Result.Permuted.Evidence
	return &Promise{
		Guarantee: fmt.Sprintf("The chance of %s is at most %s.", words.FalseCalls(s.K), words.Percent(s.Alpha)),
		Assumes:   Assumes(p.Result.Procedure.Assumes, e.Design.Model()) + levelAssumption(e),
	}
}

// Files returns the files of the results folder, all but run.json.
func (p *Permutation) Files() *files.Set {
	folder, result := new(files.Set), p.Result
	if result.Directed {
		called := func(_ int, direction hierarchical.Direction) []int { return result.Called(direction) }
		addLists(folder, result.Procedure.Name, ContrastNames(result.Permuted.Evidence), onOneLine(p.Labels.IDs), called)
	} else {
		addList(folder, result.Procedure.Name, "selected", onOneLine(p.Labels.IDs), result.Selected)
	}
	folder.AddTable("genes", result.Spec.Format, p.geneTable)
	return folder
}

// geneTable has a row for each gene of the input. The names and the order of its columns are a public promise.
func (p *Permutation) geneTable() *export.Table {
	result, fits := p.Result, p.Result.Permuted.Evidence.Fits
	columns := []export.Column{
		export.Strings("gene", p.Labels.IDs),
		column.Numbers("statistic", result.Statistic),
		column.Numbers("p_perm", result.Raw),
		column.Numbers("p_adj", result.Adjusted),
		export.Flag("selected", func(gene int) (bool, bool) { return result.Selects(gene), true }),
		column.Text("direction", func(gene int) string { return result.Direction(gene).String() }),
		column.Numbers("m2", result.M2),
		column.Text("status", func(gene int) string { return string(fits.Status(gene)) }),
	}
	return &export.Table{Rows: fits.Len(), Columns: withMeanCounts(withLabels(columns, p.Labels), result.Permuted.Evidence)}
}

// grainRemarks say when the relabellings are too few for any gene to be selected.
func (p *Permutation) grainRemarks() remarks.Log {
	var log remarks.Log
	result, hits := p.Result, p.Result.Permuted.Hits
	tested := series.Present(result.Adjusted)
	if tested == 0 || len(result.Selected) > 0 {
		return log
	}
	smallestP := result.Permuted.Evidence.Design.SmallestP(result.Spec.Permutations)
	relabellings := words.Count(hits.Relabellings, "relabelling")
	switch {
	case smallestP > result.Spec.Alpha && hits.Complete:
		log.Warnf("the design is too small for any gene to be selected: its %s allow no p-value below %.3g. "+
			"The k-FWER lists of gxpipe run suit small studies", relabellings, smallestP)
	case smallestP > result.Spec.Alpha:
		log.Warnf("with %s no p-value can be below %.3g, so no gene can be selected; raise --permutations",
			words.Count(result.Spec.Permutations, "permutation"), smallestP)
	case result.Spec.Method == choices.MinP && smallestP*float64(tested) > result.Spec.Alpha*float64(result.Spec.K):
		log.Warnf("minP can hardly select a gene with %s for %s, since many relabellings give some gene "+
			"the smallest p-value there is; use maxt, or far more", relabellings, words.Count(tested, "gene"))
	}
	return log
}
