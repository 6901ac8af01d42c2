package workflows

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
	"github.com/gxpipe/gxpipe/stats"
)

// Run does the main job. It reads a matrix and a sample sheet, runs the
// three-step and the ordered k-FWER procedures, and writes the results to opt.Dir.
func Run(ctx context.Context, opt RunOptions) (*Summary, error) {
	analysis, err := opt.complete(opt.Design, opt.Processing)
	if err != nil {
		return nil, err
	}
	extras, err := opt.prepare()
	if err != nil {
		return nil, err
	}
	f, err := fit(ctx, opt, Shard{}, func(d *stats.Design) []quota { return analysis.quotas(d, !opt.NoReport || opt.Figures != "") })
	if err != nil {
		return nil, err
	}
	return conclude(ctx, f, opt, analysis, extras)
}

// extras are the files that only the output needs.
type extras struct {
	annotation *ingest.Annotation
	sets       []ingest.GeneSet
	files      []ingest.File
}

// prepare checks the output's options and reads its files, so that a fault shows before the long work.
func (o Output) prepare() (e extras, err error) {
	if err := cmp.Or(checkFormat(o.Format), oneOf("figures", o.Figures, "svg", "pdf"), outdir.Check(o.Dir)); err != nil {
		return e, err
	}
	if o.Annotation != "" {
		if e.annotation, err = ingest.ReadAnnotation(o.Annotation, ingest.Options{}); err != nil {
			return e, err
		}
		e.files = append(e.files, e.annotation.File)
	}
	if o.GeneSets != "" {
		var file ingest.File
		e.sets, file, err = ingest.ReadGeneSets(o.GeneSets, ingest.Options{})
		e.files = append(e.files, file)
	}
	return e, err
}

// conclude decides, and writes the results.
func conclude(ctx context.Context, f *fitted, opt RunOptions, analysis Analysis, e extras, otherInputs ...string) (*Summary, error) {
	var (
		r   *results
		ids []string
	)
	err := parallel.Each(2, func(task int) (err error) {
		if task == 0 {
			r, err = decide(f, analysis)
			return err
		}
		ids = distinctIDs(f.Genes, f.Rows, &f.Remarks)
		warnOfScale(series.Pick(f.values, f.top(fairSample(len(f.Samples)))), f.Options.Processing, &f.Remarks)
		return nil
	})
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	r.ids = ids
	r.warnOfPower()
	labels := newLabels(&f.Matrix, f.SymbolColumn, e.annotation, &f.Remarks)
	f.Inputs = slices.Concat(f.Inputs, e.files)
	out := &folder{format: opt.Format}
	var enriched *enrichment
	if e.sets != nil {
		enriched = r.enrich(e.sets, opt.GeneSets, labels)
		out.addTable("enrichment", func() *export.Table { return enriched.table(r.contrasts) })
	}
	summary := r.summary(opt)
	out.addReport(r, summary, labels, enriched)
	out.addTable("contrasts", func() *export.Table { return r.contrastTable(labels) })
	out.addTable("genes", func() *export.Table { return r.geneTable(labels) })
	out.addTable("calls", func() *export.Table { return r.callTable(labels) })
	for _, l := range r.lists {
		out.addLists(l.Name, summary.Design.Contrasts, r.ids, l.called)
	}
	out.addRankings(r, summary.Design.Contrasts)
	out.addMultiQC(&summary.Record)
	if labels.genes != nil {
		out.add("calls.bed", func(w io.Writer) error { return r.writeBED(w, labels) })
	}
	if err := out.write(ctx, opt.Dir, &summary.Record, summary, otherInputs...); err != nil {
		return nil, err
	}
	return summary, nil
}
