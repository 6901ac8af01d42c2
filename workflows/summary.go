package workflows

import (
	"fmt"
	"strconv"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/stats"
)

// summaryVersion is the format_version of run.json. Adding a key does not change it.
const summaryVersion = 1

// A Record is the part of run.json that every command writes.
type Record struct {
	FormatVersion int            `json:"format_version"`
	Program       string         `json:"program"`
	Version       string         `json:"version"`
	Command       string         `json:"command"` // It repeats the run.
	Inputs        []ingest.File  `json:"inputs"`
	Design        DesignSummary  `json:"design"`
	Genes         int            `json:"genes"`      // In the input.
	M             int            `json:"m"`          // Those tested.
	NotTested     map[string]int `json:"not_tested"` // The others, by status.
	Lists         []List         `json:"lists"`
	Remarks
	Files []string `json:"files"` // All but run.json, relative to the folder.
}

// A Summary says what Run or Decide did and found. It is the content of run.json.
type Summary struct {
	Record
	Options     RunOptions  `json:"options"`      // With the defaults filled in.
	R           int         `json:"R"`            // The genes that passed the screen.
	WithinLevel float64     `json:"within_level"` // Rα/m.
	J           int         `json:"J"`            // The failures at which an ordered walk stops.
	Calibration Calibration `json:"calibration"`
	Advice      string      `json:"advice"`             // Which list to prefer.
	Methods     string      `json:"methods"`            // A paragraph for a manuscript.
	PriorDF     string      `json:"prior_df,omitempty"` // Of moderated variances; it may be "+Inf".
}

// A DesignSummary describes what was compared.
type DesignSummary struct {
	Description string         `json:"description"` // In a sentence.
	Samples     []string       `json:"samples"`
	Groups      map[string]int `json:"groups,omitempty"` // Their sizes.
	Contrasts   []string       `json:"contrasts"`
	ResidualDF  int            `json:"residual_df"`
	Model       stats.Model    `json:"model"`
}

// A List is what one procedure found, and what it promises.
type List struct {
	Procedure string  `json:"procedure"` // As in lists/ and the table of calls.
	Title     string  `json:"title"`
	ErrorRate string  `json:"error_rate"`
	Guarantee string  `json:"guarantee"`
	Assumes   string  `json:"assumes"`
	Source    string  `json:"source"`
	Level     float64 `json:"level"` // At which each contrast was tested.
	Genes     int     `json:"genes"` // With at least one call.
	Counts    []Count `json:"counts"`
}

// A Count is the number of calls on one contrast.
type Count struct {
	Contrast string `json:"contrast"`
	Up       int    `json:"up"`
	Down     int    `json:"down"`
}

func (f *fitted) record(command string) Record {
	r := Record{
		FormatVersion: summaryVersion, Program: "gxpipe", Version: version.Number, Command: command, Inputs: f.Inputs,
		Design: describeDesign(f.design, f.Samples, f.Options.Pair != ""), Genes: len(f.fits), NotTested: map[string]int{}, Remarks: f.Remarks,
	}
	for g := range f.fits {
		if status := f.fits[g].Status; status == stats.Tested {
			r.M++
		} else {
			r.NotTested[string(status)]++
		}
	}
	return r
}

func newList(p *catalog.Procedure, guarantee string) List {
	return List{Procedure: p.Name, Title: p.Title, ErrorRate: p.ErrorRate, Guarantee: guarantee, Assumes: p.Assumes, Source: p.Source}
}

func (r *results) summary(opt RunOptions) *Summary {
	s := &Summary{Options: opt, R: r.three.R, WithinLevel: r.three.Level, J: ordering.Jumps(r.K, r.Alpha)}
	s.Record = r.record(opt.Command())
	s.Options.Analysis, s.Calibration, s.Advice = r.Analysis, r.calibration, r.advice()
	if r.tests.PriorDF > 0 {
		s.PriorDF = strconv.FormatFloat(r.tests.PriorDF, 'g', 6, 64)
	}
	for _, l := range r.lists {
		entry := newList(l.Procedure, r.guarantee(l))
		entry.Level, entry.Assumes = l.level, r.assumes(l)
		called := make([]bool, len(r.fits))
		for c, contrast := range r.contrasts {
			up := len(l.called(c, hierarchical.Up))
			entry.Counts = append(entry.Counts, Count{contrast.Name, up, len(l.calls[c]) - up})
			for _, g := range l.calls[c] {
				called[g] = true
			}
		}
		entry.Genes = series.Count(called, true)
		s.Lists = append(s.Lists, entry)
	}
	s.Methods = r.methodsParagraph(s)
	return s
}

func percent(rate float64) string { return strconv.FormatFloat(100*rate, 'g', 4, 64) + "%" }

// falseCalls words the event whose chance the k-FWER is.
func falseCalls(k int) string {
	if k == 1 {
		return "any false call"
	}
	return fmt.Sprintf("%d or more false calls", k)
}

func (r *results) guarantee(l *list) string {
	if l.Name == catalog.MDFDR.Name {
		return fmt.Sprintf("On average, at most %s of the selected genes have a false call or a wrong direction.", percent(r.Alpha))
	}
	if l.Name == catalog.KFWERCalibrated.Name && r.calibration.Unavailable == "" {
		return fmt.Sprintf("In each contrast, the chance of %s is about %s.", falseCalls(r.K), percent(r.Alpha))
	}
	return fmt.Sprintf("In each contrast, the chance of %s is at most %s.", falseCalls(r.K), percent(r.Alpha))
}

func (r *results) assumes(l *list) string {
	if l.Name == catalog.KFWERCalibrated.Name && r.calibration.Unavailable != "" {
		return catalog.KFWERAnyDependence.Assumes
	}
	if l.Name != catalog.MDFDR.Name {
		return l.Assumes
	}
	assumes := l.Assumes
	if r.FDR == "by" {
		assumes = catalog.KFWERAnyDependence.Assumes
	}
	if len(r.contrasts) > 1 && (r.Within == "holm" || r.Within == "hochberg" || r.Within == "fixed-sequence") {
		assumes += "; with --within " + r.Within + ", the directions are proved only for independent contrasts"
	}
	return assumes
}

func describeDesign(design *stats.Design, samples []string, paired bool) DesignSummary {
	model := design.Model()
	d := DesignSummary{Samples: samples, ResidualDF: design.DF(), Model: model}
	for _, c := range design.Contrasts() {
		d.Contrasts = append(d.Contrasts, c.Name)
	}
	switch {
	case model.Groups != nil:
		d.Groups = map[string]int{}
		var groups []string
		for code, level := range model.Groups.Levels {
			d.Groups[level] = series.Count(model.Groups.Codes, code)
			groups = append(groups, fmt.Sprintf("%s (n = %s)", level, words.Int(d.Groups[level])))
		}
		switch {
		case len(groups) == 2 && design.Contrasts()[0].Base == 0 || model.Contrasts == stats.Reference:
			d.Description = fmt.Sprintf("Compared %s with %s", words.And(groups[1:]), groups[0])
		case model.Contrasts == stats.Successive:
			d.Description = "Compared each group with the one before it, in the order " + words.And(groups)
		case model.Contrasts == stats.AllPairs:
			d.Description = "Compared all pairs of " + words.And(groups)
		default:
			d.Description = "Compared the chosen pairs of " + words.And(groups)
		}
	case model.Slope != nil:
		d.Description = fmt.Sprintf("Tested the slope in %s over %s", model.Slope.Name, words.Count(len(samples), "sample"))
	default:
		d.Description = fmt.Sprintf("Tested whether the mean of %s is 0", words.Count(len(samples), "sample"))
	}
	var adjusted []string
	for i, b := range model.Blocks {
		if i == 0 && paired {
			d.Description += fmt.Sprintf(", paired by %s (%s)", b.Name, words.Count(len(b.Levels), "pair"))
		} else {
			adjusted = append(adjusted, fmt.Sprintf("%s (%s)", b.Name, words.Count(len(b.Levels), "level")))
		}
	}
	for _, c := range model.Covariates {
		adjusted = append(adjusted, c.Name+" (continuous)")
	}
	if adjusted != nil {
		d.Description += ", adjusting for " + words.And(adjusted)
	}
	d.Description += "."
	return d
}

// Up says what the direction "up" means in this design.
func (d DesignSummary) Up() string {
	switch {
	case d.Model.Chosen != nil:
		return "Up means higher in the contrast's target than in its reference."
	case d.Model.Groups != nil:
		return "In A_vs_B, up means higher in A than in B."
	case d.Model.Slope != nil:
		return "Up means rising with " + d.Model.Slope.Name + "."
	}
	return "Up means a mean above 0."
}
