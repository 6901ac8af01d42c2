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
)

// addReport adds the page and the figure files that the options ask for.
func (r *Run) addReport(folder *files.Set) {
	// The page is drawn while the tables are written, unless the figures' names are needed first.
	page := sync.OnceValue(func() *report.Report { return report.New(r.reportStudy()) })
	if !r.Spec.NoReport {
		folder.Add("report.html", func(w io.Writer) error { return page().Write(w) })
	}
	if format := r.Spec.Figures; format != "" {
		for _, figure := range page().Figures() {
			folder.Add("figures/"+figure.Name+"."+format, func(w io.Writer) error { return figure.Write(w, format) })
		}
	}
}

func (r *Run) reportStudy() *report.Study {
	results, e := r.Results, r.Evidence
	steps, order := results.ThreeStep(), results.Order()
	significant, spread := evidence.Shown(e.Design)
	log := r.Remarks()
	values := maps.Clone(r.Shown.Values)
	maps.Copy(values, e.Values)
	return &report.Study{
		Version:     version.Number,
		Command:     r.Spec.Command(),
		Description: Description(e),
		Up:          r.up(),
		Advice:      r.Advice(),
		Methods:     r.Methods(),
		Notes:       log.Notes,
		Warnings:    log.Warnings,
		Tested:      steps.M,
		NotTested:   e.NotTested(),

		Alpha:     results.Spec.Alpha,
		K:         results.Spec.K,
		OrderName: r.orderName(),
		LogOrder:  results.Spec.Order == choices.M2,

		Model:   e.Design.Model(),
		Paired:  e.Paired,
		Samples: e.Samples,
		Flags:   r.sampleFlags(),
		Sheet:   e.Sheet,

		Contrasts:     ContrastNames(e),
		EstimateNames: r.estimateNames(),
		Ranked:        r.Shown.Ranked,

		IDs:         r.Labels.IDs,
		Symbols:     r.Labels.Symbols,
		Fits:        e.Fits,
		Values:      values,
		Fair:        e.Fair,
		Spread:      e.Top(spread),
		Significant: e.Top(significant),
		Leading:     r.Shown.Leading,

		Tests:          results.Tests,
		Screen:         steps.Screen,
		Adjusted:       steps.Adjusted,
		GeneOrder:      order.Genes,
		ContrastOrders: order.Contrasts,
		Lists:          r.reportLists(),
		Preferred:      slices.Index(results.Lists, results.Calibrated()),
		Bounds:         r.reportBounds(),
		BoundCaveat:    r.BoundCaveat(),
		GeneSets:       r.reportSets(),
	}
}

// sampleFlags words each sample's flags.
func (r *Run) sampleFlags() (flags []string) {
	for _, sample := range r.Findings.Samples.Samples {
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
		promise := r.Promise(list)
		shown := report.List{
			Name:       list.Procedure.Name,
			Title:      list.Procedure.Title,
			Broad:      list.Procedure.Role == selection.Broad,
			Short:      list.Procedure.Role == selection.Short,
			Ordered:    list.Procedure.Role == selection.Ordered,
			Guarantee:  promise.Guarantee,
			Assumes:    promise.Assumes,
			Caveats:    promise.Caveats,
			Level:      list.Level,
			Directions: list.Directions,
		}
		if list.Walk != nil {
			shown.Walked = list.Walk.Tested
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
