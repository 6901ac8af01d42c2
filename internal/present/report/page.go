package report

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/kfwer"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/ordering"
)

//go:embed page
var assets embed.FS

// scripts are joined, in this order, into the page's one script.
var scripts = []string{"data.js", "draw.js", "gene.js", "hover.js", "samples.js", "table.js", "start.js"}

const (
	mostBytes = 3_000_000 // A page is smaller than this.
	usualRoom = 2_600_000 // The bytes for what grows with the study: the contrasts' figures, and the data.

	// Limits on the rest.
	mostRows       = 100  // Of a table of contrasts.
	mostRemarks    = 40   // Warnings, and again notes.
	longestName    = 120  // In characters.
	longestText    = 1500 // Of a remark. A paragraph may be four times as long.
	longestCommand = 100_000
)

// A page is what the template shows.
type page struct {
	Study      *Study
	Headline   string
	Confidence string // Of the bound.
	Command    string
	Featured   List
	Answers    countTable
	Ordered    countTable
	Walker     string // The list whose walk is drawn.
	KTable     []kRow

	Warnings, Notes []string
	Flagged         []string // Samples, each with its flags.

	Components                               plot
	SampleFigures, CheckFigures, CallFigures []plot
	Sections                                 []section
	BoundCurves, Walks                       []plot
	LeftOut                                  int // The contrasts that have no section.
	TableGenes, TableContrasts               int

	Data, Script template.JS
	Digest       string
	Style        template.CSS
}

// A countTable gives the size of some lists in each contrast.
type countTable struct {
	Lists     []List
	Contrasts []string
	Bounds    []Bound // On the first list.
	LeftOut   int
}

// Write writes the page. Users' text reaches it only through the template's escaping, the figures' own, and JSON.
// Its policy allows no request and no other script.
func (r *Report) Write(w io.Writer) error {
	layout, layoutErr := template.New("report.html").Funcs(template.FuncMap{
		"int":       words.Int,
		"count":     words.Count,
		"percent":   words.Percent,
		"name":      clipName,
		"paragraph": func(text string) string { return clip(text, 4*longestText) },
		"parts":     nameParts,
		"svg":       svg,
	}).ParseFS(assets, "page/report.html")
	fixed, pageErr := r.newPage()
	if err := errors.Join(layoutErr, pageErr); err != nil {
		return err
	}
	// Escaping can lengthen names beyond what was reckoned, so a page that is too large is made again with less.
	for room := usualRoom; ; room /= 2 {
		whole := *fixed
		r.addSections(&whole, room)
		var content bytes.Buffer
		if err := layout.Execute(&content, &whole); err != nil {
			return err
		}
		if content.Len() < mostBytes || room < usualRoom/32 {
			_, err := content.WriteTo(w)
			return err
		}
	}
}

func svg(p plot) template.HTML {
	if p.Figure == nil {
		return ""
	}
	return template.HTML(p.Figure.SVG())
}

// newPage returns the parts of the page whose size is limited already.
func (r *Report) newPage() (*page, error) {
	s := r.study
	style, err := assets.ReadFile("page/report.css")
	var script []byte
	for _, name := range scripts {
		part, readErr := assets.ReadFile("page/" + name)
		script, err = append(script, part...), errors.Join(err, readErr)
	}
	kTable, tableErr := s.kTable()
	digest := sha256.Sum256(script)

	answers := s.countTable(func(list List) bool { return !list.Ordered })
	answers.Bounds = s.Bounds
	return &page{
		Study:          s,
		Headline:       s.headline(),
		Confidence:     words.Percent(1 - s.Alpha),
		Command:        clip(s.Command, longestCommand),
		TableContrasts: s.tableContrasts(),
		Featured:       s.featured(),
		Answers:        answers,
		Ordered:        s.countTable(func(list List) bool { return list.Ordered }),
		Walker:         s.Lists[s.Preferred].Name,
		KTable:         kTable,
		Warnings:       clipRemarks(s.Warnings),
		Notes:          clipRemarks(s.Notes),
		Flagged:        clipRemarks(s.flaggedSamples()),
		Components:     r.components,
		SampleFigures:  r.sampleFigures,
		CheckFigures:   r.checkFigures,
		CallFigures:    r.callFigures,
		Script:         template.JS(script),
		Digest:         base64.StdEncoding.EncodeToString(digest[:]),
		Style:          template.CSS(style),
	}, errors.Join(err, tableErr)
}

// addSections adds the contrasts' figures and the data, in about room bytes. The figures may take a third of them.
func (r *Report) addSections(p *page, room int) {
	used := 0
	for contrast, c := range r.sections {
		size := len(svg(c.Volcano)) + len(svg(c.MeanDifference)) + len(svg(c.bound)) + len(svg(c.walk))
		if contrast > 0 && used+size > room/3 {
			break
		}
		used += size
		p.Sections = append(p.Sections, c)
		p.BoundCurves = append(p.BoundCurves, drawn(c.bound)...)
		p.Walks = append(p.Walks, drawn(c.walk)...)
	}
	p.LeftOut = len(r.study.Contrasts) - len(p.Sections)
	if r.study.Tested > 0 {
		r.addData(p, room-used)
	}
}

func (s *Study) countTable(wanted func(List) bool) countTable {
	shown := min(len(s.Contrasts), mostRows)
	return countTable{
		Lists:     slices.DeleteFunc(slices.Clone(s.Lists), func(list List) bool { return !wanted(list) }),
		Contrasts: s.Contrasts[:shown],
		LeftOut:   len(s.Contrasts) - shown,
	}
}

// headline gives the answer in a sentence.
func (s *Study) headline() string {
	list := s.featured()
	genes, tested := list.Genes(), words.Count(s.Tested, "gene")
	rate := "a directional false discovery rate of " + words.Percent(s.Alpha)
	switch {
	case list.Short:
		return fmt.Sprintf("No gene passes at %s. The short list, which allows up to %s in each contrast, has %s of %s.",
			rate, words.Count(s.K-1, "false call"), words.Int(genes), tested)
	case genes > 0:
		return fmt.Sprintf("%s of %s changed, at %s.", words.Int(genes), tested, rate)
	}
	return fmt.Sprintf("None of the %s was called by the recommended procedures. "+
		"That does not show that nothing changed: the study may be too small.", words.Count(s.Tested, "tested gene"))
}

func (s *Study) flaggedSamples() (lines []string) {
	for sample, name := range s.Samples {
		if s.flagged(sample) {
			lines = append(lines, clipName(name)+" ("+s.Flags[sample]+")")
		}
	}
	return lines
}

// nameParts splits a long name where a line may break.
func nameParts(name string) []string {
	if len(name) <= 12 {
		return []string{name}
	}
	return strings.SplitAfter(clipName(name), "_")
}

func clipName(name string) string { return clip(name, longestName) }

// clip cuts a text to at most the given number of characters, and marks the cut.
func clip(text string, most int) string {
	letters := []rune(text)
	if len(letters) <= most {
		return text
	}
	return string(letters[:most-1]) + "…"
}

func clipRemarks(remarks []string) (clipped []string) {
	for _, remark := range remarks[:min(len(remarks), mostRemarks)] {
		clipped = append(clipped, clip(remark, longestText))
	}
	if len(remarks) > mostRemarks {
		clipped = append(clipped, words.Int(len(remarks)-mostRemarks)+" more, which the files beside this page have")
	}
	return clipped
}

// A kRow counts the genes that the ordered, Guo–Romano and Lehmann–Romano procedures select at one k.
type kRow struct {
	K      int
	Chosen bool
	Genes  []int
}

func (s *Study) kTable() (rows []kRow, err error) {
	p := s.Tests.Genes.P
	ascending := sorted.Values(p)
	for _, k := range slices.Compact(slices.Sorted(slices.Values([]int{1, 2, 5, 10, 20, s.K}))) {
		if k > s.Tested && k != s.K {
			continue
		}
		walker, err := ordering.KFWER(ordering.Options{Alpha: s.Alpha, K: k})
		if err != nil {
			return nil, err
		}
		rows = append(rows, kRow{K: k, Chosen: k == s.K, Genes: []int{
			series.Count(walker.Select(p, s.GeneOrder), true),
			kfwer.Bound(kfwer.GuoRomano).Rejections(ascending, k, s.Alpha),
			kfwer.Bound(kfwer.LehmannRomano).Rejections(ascending, k, s.Alpha),
		}})
	}
	return rows, nil
}
