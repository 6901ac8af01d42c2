package present

import (
	"io"
	"maps"
	"slices"
	"sync"

	"github.com/gxpipe/gxpipe/internal/files"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/report"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// Quotas returns the genes whose values the files need.
func (o Options) Quotas(design *stats.Design) []evidence.Quota {
	if !o.draws() {
		return nil
	}
	fair, significant, spread := reportGenes(design)
	return []evidence.Quota{fair, significant, spread}
}

func (o Options) draws() bool { return o.Report || o.Figures != "" }

// reportGenes are the genes whose values the report shows: a fair sample, and those that lead by significance
// and by spread.
func reportGenes(design *stats.Design) (fair, significant, spread evidence.Quota) {
	samples := design.Model().Samples
	genes := report.TableGenes(samples, len(design.Contrasts()))
	return evidence.FairSample(samples), evidence.LargestF(genes), evidence.LargestM2(max(100, genes/4))
}

// addReport adds the page and the figure files that the options ask for.
func (r *Run) addReport(folder *files.Set, account *Account, options Options) {
	// The page is drawn while the tables are written, unless the figures' names are needed first.
	page := sync.OnceValue(func() *report.Report { return report.New(r.reportStudy(account)) })
	if options.Report {
		folder.Add("report.html", func(w io.Writer) error { return page().Write(w) })
	}
	if format := options.Figures; format != "" {
		for _, figure := range page().Figures() {
			folder.Add("figures/"+figure.Name+"."+format, func(w io.Writer) error { return figure.Write(w, format) })
		}
	}
}

func (r *Run) reportStudy(account *Account) *report.Study {
	results, e := r.Results, r.Results.Evidence
	steps, order := results.ThreeStep(), results.Order()
	fair, significant, spread := reportGenes(e.Design)
	values := maps.Clone(r.shown.values)
	maps.Copy(values, e.Values)
	return &report.Study{
		Version:     version.Number,
		Command:     r.Command,
		Description: account.Design.Description,
		Up:          Up(account.Design.Model, account.Design.Meaning),
		Advice:      account.Advice,
		Methods:     account.Methods,
		Notes:       account.Remarks.Notes,
		Warnings:    account.Remarks.Warnings,
		Tested:      steps.M,
		NotTested:   e.NotTested(),

		Alpha:     results.Rules.Alpha,
		K:         results.Rules.K,
		OrderName: order.Name,
		LogOrder:  results.Rules.Order == choices.M2,

		Model:   account.Design.Model,
		Paired:  e.Paired,
		Samples: e.Samples,
		Flags:   r.sampleFlags(),
		Sheet:   e.Sheet,

		Contrasts:     account.Design.Contrasts,
		EstimateNames: r.estimateNames(),
		Ranked:        r.shown.ranked,

		IDs:         r.Labels.IDs,
		Symbols:     r.Labels.Symbols,
		Fits:        e.Fits,
		Values:      values,
		Fair:        e.Top(fair),
		Spread:      e.Top(spread),
		Significant: e.Top(significant),
		Leading:     r.shown.leading,

		Tests:          results.Tests,
		Screen:         steps.Screen,
		Adjusted:       steps.Adjusted,
		GeneOrder:      order.Genes,
		ContrastOrders: order.Contrasts,
		Lists:          r.reportLists(),
		Preferred:      slices.Index(results.Lists, results.List(selection.KFWERCalibrated)),
		Bounds:         r.reportBounds(account.Resampled),
		BoundCaveat:    results.BoundCaveat(),
		Enrichment:     r.reportEnrichment(),
	}
}

// sampleFlags words each sample's flags.
func (r *Run) sampleFlags() (flags []string) {
	for _, sample := range r.Findings.Samples {
		flags = append(flags, words.And(sample.Flags))
	}
	return flags
}

func (r *Run) estimateNames() (names []string) {
	for contrast := range r.Results.Contrasts {
		names = append(names, r.estimateName(contrast))
	}
	return names
}

func (r *Run) reportLists() []report.List {
	var lists []report.List
	for _, list := range r.Results.Lists {
		shown := report.List{
			Name:       list.Procedure.Name,
			Title:      list.Procedure.Title,
			Broad:      list.Procedure.Role == selection.Broad,
			Short:      list.Procedure.Role == selection.Short,
			Ordered:    list.Procedure.Role == selection.Ordered,
			Guarantee:  list.Guarantee,
			Assumes:    list.Assumes,
			Caveats:    list.Caveats,
			Level:      list.Level,
			Directions: list.Directions,
		}
		if walk, ordered := list.Detail.(*selection.Walk); ordered {
			shown.Walked = walk.Tested
		}
		for contrast := range r.Results.Contrasts {
			up, down := list.Count(contrast)
			shown.Up = append(shown.Up, up)
			shown.Down = append(shown.Down, down)
		}
		lists = append(lists, shown)
	}
	return lists
}

// reportEnrichment returns the sets that are over-represented at an FDR of α.
func (r *Run) reportEnrichment() *report.Enrichment {
	if r.Enrichment == nil {
		return nil
	}
	shown := &report.Enrichment{Background: len(r.Enrichment.Background)}
	for _, test := range r.Enrichment.Tests {
		if result := test.Result; result.Adjusted <= r.Results.Rules.Alpha {
			shown.Sets = append(shown.Sets, report.Set{
				List:      test.List.Procedure.Name,
				Contrast:  r.Results.Contrasts[test.Contrast].Name,
				Direction: test.Direction.String(),
				Name:      r.Enrichment.Sets[result.Set].Name,
				Hits:      len(result.Hits),
				Size:      result.Size,
				Expected:  result.Expected,
				Adjusted:  result.Adjusted,
			})
		}
	}
	return shown
}
