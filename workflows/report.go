package workflows

import (
	"io"
	"math"
	"slices"
	"sync"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/present/report"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
	"github.com/gxpipe/gxpipe/stats"
)

// byF ranks genes much as the screen does, though by the gene alone.
func byF(fit *stats.Fit, _, _ int) float64 {
	if fit.Status != stats.Tested {
		return math.NaN()
	}
	return fit.Explained / fit.RSS * float64(fit.DF)
}

func byM2(fit *stats.Fit, _, _ int) float64 {
	if fit.Status != stats.Tested {
		return math.NaN()
	}
	return (fit.RSS + fit.Explained) / float64(fit.DF+len(fit.Effects))
}

// reportGenes are the genes whose values the report shows: those that lead by significance, and by spread.
func reportGenes(design *stats.Design) (significant, spread quota) {
	genes := report.TableGenes(design.Model().Samples, len(design.Contrasts()))
	return quota{byF, genes}, quota{byM2, max(100, genes/4)}
}

// quotas are the genes whose values the later steps need.
func (a Analysis) quotas(design *stats.Design, withReport bool) []quota {
	quotas := []quota{fairSample(design.Model().Samples), a.calibrationGenes()}
	if significant, spread := reportGenes(design); withReport {
		quotas = append(quotas, significant, spread)
	}
	return quotas
}

// addReport adds the page and the figure files that the options ask for.
func (f *folder) addReport(r *results, s *Summary, l *labels, e *enrichment) {
	if s.Options.NoReport && s.Options.Figures == "" {
		return
	}
	text := *s // The summary changes while the files are written.
	page := sync.OnceValue(func() *report.Report { return report.New(r.reportStudy(&text, l, e)) })
	if !s.Options.NoReport {
		f.add("report.html", func(w io.Writer) error { return page().Write(w) })
	}
	if format := s.Options.Figures; format != "" {
		for _, figure := range page().Figures() {
			f.add("figures/"+figure.Name+"."+format, func(w io.Writer) error { return figure.Write(w, format) })
		}
	}
}

func (r *results) reportStudy(s *Summary, l *labels, e *enrichment) *report.Study {
	significant, spread := reportGenes(r.design)
	study := &report.Study{
		Version: s.Version, Command: s.Command, Description: s.Design.Description, Up: s.Design.Up(), Advice: s.Advice, Methods: s.Methods,
		Notes: s.Notes, Warnings: s.Warnings, NotTested: s.NotTested, Tested: s.M, Alpha: r.Alpha, K: r.K, OrderName: r.orderName(), LogOrder: r.Order == "m2",
		Model: r.design.Model(), Paired: r.Options.Pair != "", Samples: r.Samples, Contrasts: s.Design.Contrasts,
		IDs: r.ids, Symbols: l.symbols, Values: r.values, Fair: r.top(fairSample(len(r.Samples))), Spread: r.top(spread), Significant: r.top(significant),
		Tests: r.tests, Screen: r.three.Screen, Adjusted: r.three.Adjusted, GeneOrder: r.geneOrder, ContrastOrders: r.contrastOrders,
	}
	for i, list := range r.lists {
		entry := report.List{Name: list.Name, Title: list.Title, Guarantee: s.Lists[i].Guarantee, Assumes: s.Lists[i].Assumes, Level: list.level, Directions: list.directions, Walked: list.walked}
		for _, count := range s.Lists[i].Counts {
			entry.Up, entry.Down = append(entry.Up, count.Up), append(entry.Down, count.Down)
		}
		study.Lists = append(study.Lists, entry)
	}
	study.Preferred = slices.Index(r.lists, r.list(catalog.KFWERCalibrated))
	if e != nil {
		study.Enrichment = &report.Enrichment{Background: len(e.background)}
		for _, row := range series.Pick(e.rows, series.Where(len(e.rows), func(i int) bool { return e.rows[i].Adjusted <= r.Alpha })) {
			study.Enrichment.Sets = append(study.Enrichment.Sets, report.Set{
				List: row.list.Name, Contrast: r.contrasts[row.contrast].Name, Direction: row.direction.String(), Name: e.sets[row.Set].Name,
				Hits: len(row.Hits), Size: row.Size, Expected: row.Expected, Adjusted: row.Adjusted,
			})
		}
	}
	return study
}
