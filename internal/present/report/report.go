package report

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"io"
	"slices"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/figure"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
)

//go:embed page
var assets embed.FS

// MostContrasts is the number of contrasts that get figures of their own.
const MostContrasts = 21

// A Report is a study with its figures.
type Report struct {
	*Study
	SampleFigures, Volcanoes, CallFigures, HeatMap, BoundCurves, Walks []Captioned
}

// Captioned is a figure with the words under it.
type Captioned struct {
	*figure.Figure
	Caption string
}

// New draws the figures.
func New(s *Study) *Report {
	r := &Report{Study: s}
	add := func(to *[]Captioned, figures ...Captioned) {
		*to = append(*to, slices.DeleteFunc(figures, func(c Captioned) bool { return c.Figure == nil })...)
	}
	add(&r.SampleFigures, s.components(), s.distributions())
	if s.Tested == 0 {
		return r
	}
	for c, name := range outdir.SafeNames(s.Contrasts[:min(len(s.Contrasts), MostContrasts)]) {
		add(&r.Volcanoes, s.volcano(c, name))
		add(&r.BoundCurves, s.boundCurve(c, name))
		add(&r.Walks, s.walk(c, name))
	}
	add(&r.CallFigures, s.histogram(), s.overlap(), s.patterns())
	add(&r.HeatMap, s.heatMap())
	return r
}

// Figures returns every figure.
func (r *Report) Figures() (all []*figure.Figure) {
	for _, c := range slices.Concat(r.SampleFigures, r.Volcanoes, r.CallFigures, r.HeatMap, r.BoundCurves, r.Walks) {
		all = append(all, c.Figure)
	}
	return all
}

// Write writes the page. Users' text reaches it only through the template's
// escaping, the figures' own, and JSON; its policy allows no request and no other script.
func (r *Report) Write(w io.Writer) error {
	page, err := template.New("report.html").Funcs(template.FuncMap{
		"int":     words.Int,
		"count":   words.Count,
		"percent": func(rate float64) string { return fmt.Sprintf("%.3g%%", 100*rate) },
		"short":   func(v float64) string { return fmt.Sprintf("%.2g", v) },
		"counts":  func(lists []List) any { return map[string]any{"Lists": lists, "Contrasts": r.Contrasts} },
		"svg":     func(c Captioned) template.HTML { return template.HTML(c.SVG()) },
	}).ParseFS(assets, "page/report.html")
	if err != nil {
		return err
	}
	script, scriptErr := assets.ReadFile("page/report.js")
	style, styleErr := assets.ReadFile("page/report.css")
	data, shown, dataErr := r.geneData()
	ks, kErr := r.kTable()
	if err := errors.Join(scriptErr, styleErr, dataErr, kErr); err != nil {
		return err
	}
	digest := sha256.Sum256(script)
	return page.Execute(w, map[string]any{
		"R": r, "Headline": r.headline(), "Featured": r.featured(), "KTable": ks, "Shown": shown, "Sets": r.leadingSets(),
		"MoreContrasts": max(0, len(r.Contrasts)-MostContrasts), "Data": template.JS(data),
		"Script": template.JS(script), "Digest": base64.StdEncoding.EncodeToString(digest[:]), "Style": template.CSS(style),
	})
}

// headline gives the answer in a sentence.
func (s *Study) headline() string {
	genes := func(l *List) (n int) {
		for gene := range slices.Chunk(l.Directions, len(s.Contrasts)) {
			if slices.ContainsFunc(gene, called) {
				n++
			}
		}
		return n
	}
	three, short := genes(&s.Lists[0]), s.short()
	rate := fmt.Sprintf("a directional false discovery rate of %.3g%%", 100*s.Alpha)
	switch {
	case three > 0:
		return fmt.Sprintf("%s of %s changed, at %s.", words.Int(three), words.Count(s.Tested, "gene"), rate)
	case short != nil:
		return fmt.Sprintf("No gene passes at %s. The short list, which allows up to %s in each contrast, has %s of %s.",
			rate, words.Count(s.K-1, "false call"), words.Int(genes(short)), words.Count(s.Tested, "gene"))
	}
	return fmt.Sprintf("None of the %s was called by the recommended procedures. That does not show that nothing changed: the study may be too small.", words.Count(s.Tested, "tested gene"))
}

func called(d hierarchical.Direction) bool { return d != hierarchical.None }

// leadingSets keeps the first few sets of each contrast and direction of the featured list.
func (s *Study) leadingSets() (sets []Set) {
	if s.Enrichment == nil {
		return nil
	}
	const most = 8
	list, seen := s.featured().Name, map[[2]string]int{}
	for _, set := range s.Enrichment.Sets {
		if key := [2]string{set.Contrast, set.Direction}; set.List == list && seen[key] < most {
			sets, seen[key] = append(sets, set), seen[key]+1
		}
	}
	return sets
}
