// Package present turns results into what people read: tables, gene lists, sentences, figures and the report.
// It decides nothing, and hands its files to a files.Set, which writes them.
package present

import (
	"encoding/json"
	"io"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/files"
	"github.com/gxpipe/gxpipe/internal/store"
)

// A Run is all that the stages of a run found.
type Run struct {
	Command    string // The command line that repeats it.
	Processing evidence.Processing
	Knowledge  *study.Knowledge
	Labels     *study.Labels
	Results    *selection.Results
	Enrichment *selection.Enrichment // Nil without gene sets.
	Findings   *quality.Findings

	shown shownValues // ReadValues sets it.
}

// Options say which files to make.
type Options struct {
	Format  export.Format
	Report  bool
	Figures string // The format of the figures' own files, or "" for none.
	Folder  string // As the user named it.
}

// An Account is a run in words.
type Account struct {
	Design    Design
	Advice    string      // Which list to prefer.
	Methods   string      // A paragraph for a manuscript.
	Resampled []Resampled // For each contrast, unless the run made no draws.
	Remarks   remarks.Log
}

// Account words the run.
func (r *Run) Account() *Account {
	design := DescribeDesign(r.Results.Evidence)
	return &Account{
		Design:    design,
		Advice:    r.advice(),
		Methods:   r.methodsParagraph(design),
		Resampled: r.resampled(),
		Remarks: remarks.Join(
			r.Results.Evidence.Remarks,
			r.Labels.Remarks,
			StudyRemarks(r.Findings, r.Results.Evidence.Design.Model(), r.Results.Rules.Tests),
			r.findingRemarks(),
			r.powerRemarks(),
			r.resamplingRemarks(),
			r.valueRemarks(),
			r.enrichmentRemarks(),
		),
	}
}

// Files returns the files of the results folder, all but run.json.
func (r *Run) Files(account *Account, options Options) *files.Set {
	folder := new(files.Set)
	// The report takes longest on one core, so it starts first. The small files follow, and wait for the disk while
	// the tables are being made.
	r.addReport(folder, account, options)
	ids := onOneLine(r.Labels.IDs)
	for _, list := range r.Results.Lists {
		addLists(folder, list.Procedure.Name, account.Design.Contrasts, ids, list.Called)
	}
	folder.AddJSON("gxpipe_mqc.json", r.multiQC(account.Design, options.Folder))
	folder.AddTable("quality", options.Format, r.qualityTable)
	if r.Enrichment != nil {
		folder.AddTable("enrichment", options.Format, r.enrichmentTable)
	}
	if r.Results.Resampled() != nil {
		folder.Add(store.BoundsFile, func(w io.Writer) error { return json.NewEncoder(w).Encode(r.storedBounds()) })
	}
	if r.Labels.Annotated != nil {
		folder.Add("calls.bed", r.writeBED)
	}
	folder.AddTable("contrasts", options.Format, r.contrastTable)
	r.addTables(folder, account, options.Format)
	folder.AddTable("genes", options.Format, r.geneTable)
	r.addRankings(folder, account.Design.Contrasts, ids)
	folder.AddTable("calls", options.Format, r.callTable)
	return folder
}
