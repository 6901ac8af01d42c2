// Package present turns results into what people read: tables, gene lists, sentences, figures and the report.
// It decides nothing, and returns files, which package store writes.
package present

import (
	"fmt"

	"github.com/gxpipe/gxpipe/internal/analysis"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/assumptions"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/files"
	"github.com/gxpipe/gxpipe/stats"
)

// A Run is the result of an analysis, with the methods that word it and lay it out.
type Run analysis.Result

// Remarks returns all that the user should be told.
func (r *Run) Remarks() remarks.Log {
	return remarks.Join(
		Gathering(r.Evidence, r.Spec),
		labelRemarks(r.Labels),
		r.findingRemarks(),
		r.powerRemarks(),
		r.resamplingRemarks(),
		r.geneSetRemarks(),
	)
}

// Files returns the files of the results folder, all but those that gxpipe itself reads.
func (r *Run) Files() *files.Set {
	folder, format, contrasts := new(files.Set), r.Spec.Format, ContrastNames(r.Evidence)
	// The report takes longest on one core, so it starts first. The small files follow, and wait for the disk while
	// the tables are being made.
	r.addReport(folder)
	ids := onOneLine(r.Labels.IDs)
	for _, list := range r.Results.Lists {
		addLists(folder, list.Procedure.Name, contrasts, ids, list.Called)
	}
	folder.AddJSON("gxpipe_mqc.json", r.multiQC())
	folder.AddTable("quality", format, r.qualityTable)
	if r.GeneSets != nil && !r.GeneSets.LacksValues {
		folder.AddTable("gene_sets", format, r.pathwayTable)
	}
	if r.GeneSets != nil {
		folder.AddTable("enrichment", format, r.enrichmentTable)
	}
	if r.Labels.Annotated != nil {
		folder.Add("calls.bed", r.writeBED)
	}
	folder.AddTable("contrasts", format, r.contrastTable)
	r.addTables(folder)
	folder.AddTable("genes", format, r.geneTable)
	r.addRankings(folder, contrasts, ids)
	folder.AddTable("calls", format, r.callTable)
	return folder
}

// Advice says which list to prefer, and what would find more.
func (r *Run) Advice() string {
	if !assumptions.WantsModeration(r.Results) {
		return r.preferredList()
	}
	variance := stats.Moderated
	if r.Spec.Counts {
		variance = stats.Trend
	}
	return r.preferredList() + fmt.Sprintf(" In so small a study each gene's own variance is too uncertain to find much: "+
		"with --variance %s, the broad list is often several times as long.", variance)
}

func (r *Run) preferredList() string {
	switch ways := r.remedies(); len(ways.soundAnswers()) {
	case 0:
		return "See to the warnings before you use any list."
	case len(ways.answers):
	default:
		return "Use " + listNames(ways.soundAnswers()) + ": a warning puts the other at risk."
	}
	if r.Results.Resampled() == nil {
		return "Without draws there is no short list and no bound. Of the ordered lists, use that for any dependence."
	}
	const tooManyToFollowUp = 2000
	k, longest := r.Spec.K, 0
	for _, called := range r.Results.Short().Calls {
		longest = max(longest, len(called))
	}
	tests := r.Spec
	broadIsEmpty := r.Results.Broad().GenesCalled() == 0
	switch {
	case broadIsEmpty && longest < k:
		return "Neither list shows a change. That is no proof that there is none: the study may be too small."
	case broadIsEmpty:
		return fmt.Sprintf("Use the short list. It can have genes where the broad one has none, "+
			"because it allows up to %s however short it is.", words.Count(k-1, "false call"))
	case longest > tooManyToFollowUp && tests.LFC == 0 && tests.Test == stats.T:
		return "So many genes change that both lists are long. Each has its surest genes first; " +
			"to keep the broad list to changes of more than twofold, on a log2 scale, give --lfc 1."
	}
	return "Use the broad list to describe the change, and the short one to choose genes to follow up."
}

// powerRemarks warn where the study's size leaves a guarantee empty, or a list no chance.
func (r *Run) powerRemarks() remarks.Log {
	var log remarks.Log
	rules, steps := r.Spec, r.Results.ThreeStep()
	if steps.M == 0 {
		log.Warnf("none of the %s could be tested; the status column of the gene table says why",
			words.Count(r.Results.Genes(), "gene"))
		return log
	}
	if rules.K > steps.M {
		log.Warnf("k = %d is more than the %s, so the k-FWER says nothing; choose a smaller --k",
			rules.K, words.Count(steps.M, "tested gene"))
	}
	discrete := rules.Test != stats.T
	if discrete && steps.R == 0 {
		smallest := sorted.Quantile(sorted.Values(r.Results.Tests.P), 0)
		if smallest > rules.Alpha/float64(steps.M) {
			log.Warnf("the smallest p-value is %.2g. With few samples or permutations --test %s cannot go much lower, "+
				"so the three-step procedure selects genes only if many reach it; see the k-FWER lists",
				smallest, rules.Test)
		}
	}
	if lacking := r.Shown.WithoutMeans; lacking > 0 {
		log.Notef("the contrasts' tables have no group means for %s, since those need the values, which are not "+
			"kept under --draws 0 or in shards of gxpipe 1.0.0", words.Count(lacking, "gene"))
	}
	return log
}
