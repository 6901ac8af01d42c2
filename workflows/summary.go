package workflows

import (
	"slices"
	"strconv"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/files"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/store"
	"github.com/gxpipe/gxpipe/stats"
)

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
	Advice      string      `json:"advice"`              // Which list to prefer.
	Methods     string      `json:"methods"`             // A paragraph for a manuscript.
	PriorDF     string      `json:"prior_df,omitempty"`  // Of moderated variances; it may be "+Inf".
	Resampled   []Resampled `json:"resampled,omitempty"` // For each contrast, unless the run made no draws.
	GeneSets    *GeneSets   `json:"gene_sets,omitempty"` // Nil if none was tested.
}

// GeneSets sums up the table gene_sets.
type GeneSets struct {
	Legend    string         `json:"legend"` // What its two p-values ask.
	Contrasts []ContrastSets `json:"contrasts"`
}

// ContrastSets counts the gene sets of one contrast that pass at α.
type ContrastSets struct {
	Contrast    string `json:"contrast"`
	Tested      int    `json:"tested"`
	Moving      int    `json:"moving"`       // By p_bh.
	StandingOut int    `json:"standing_out"` // By p_competitive_bh.
	Statement   string `json:"statement"`    // The same in a sentence, with the leading sets.
}

// Resampled says how a contrast was resampled, and how many genes of its mdfdr list, at least, truly change.
type Resampled struct {
	Contrast    string `json:"contrast"`
	Method      string `json:"method"`   // "permutation" or "rotation".
	Draws       int    `json:"draws"`    // With the observed one.
	Complete    bool   `json:"complete"` // They are all that there are.
	MDFDRGenes  int    `json:"mdfdr_genes"`
	TrueAtLeast int    `json:"true_at_least"`
	Statement   string `json:"statement"` // The bound in a sentence, with its confidence.
}

// A DesignSummary describes what was compared.
type DesignSummary struct {
	Description string         `json:"description"` // In a sentence.
	Samples     []string       `json:"samples"`
	Groups      map[string]int `json:"groups,omitempty"` // Their sizes.
	Contrasts   []string       `json:"contrasts"`
	ResidualDF  int            `json:"residual_df"`
	Model       stats.Model    `json:"model"`
	Meaning     string         `json:"up,omitempty"` // Of "up", where the Model has a Matrix.
}

// Up says what the direction "up" means in this design.
func (d DesignSummary) Up() string { return present.Up(d.Model, d.Meaning) }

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
	// Caveats are sentences that a reader of this list should see after its guarantee.
	Caveats []string `json:"caveats,omitempty"`
	// Role is "broad" or "short" for the two answers of a run, and "ordered" for the ordered lists.
	Role string `json:"role,omitempty"`
	// Provisos are the gist of those Caveats that change what the guarantee says.
	Provisos []string `json:"provisos,omitempty"`
	// AtRisk says that, by one of the warnings, the guarantee may not hold. The short list's stands for the bound too.
	AtRisk bool `json:"at_risk,omitempty"`
}

// A Count is the number of calls on one contrast.
type Count struct {
	Contrast string `json:"contrast"`
	Up       int    `json:"up"`
	Down     int    `json:"down"`
}

// A Calibration says how the genes' correlation bears on the ordered k-FWER.
// It is gxpipe's own estimate, not a theorem.
type Calibration struct {
	// EstimatedKFWER is the error rate of the kfwer lists on these data. It is nil if Unavailable says why.
	EstimatedKFWER *float64 `json:"estimated_kfwer"`
	// Level is that of the kfwer-calibrated lists. Without an estimate it is that for any dependence.
	Level       float64 `json:"level"`
	Unavailable string  `json:"unavailable,omitempty"`
	Note        string  `json:"note"`
}

const program = "gxpipe"

func newRecord(s *spec.Spec, e *evidence.Evidence, log remarks.Log, lists []List) Record {
	return Record{
		FormatVersion: store.ManifestVersion,
		Program:       program,
		Version:       version.Number,
		Command:       s.Command(),
		Inputs:        e.Inputs,
		Design:        summariseDesign(e),
		Genes:         e.Fits.Len(),
		M:             len(e.Tested),
		NotTested:     e.NotTested(),
		Lists:         lists,
		Remarks:       Remarks(log),
	}
}

func summariseDesign(e *evidence.Evidence) DesignSummary {
	model := e.Design.Model()
	design := DesignSummary{
		Description: present.Description(e),
		Samples:     e.Samples,
		Contrasts:   present.ContrastNames(e),
		ResidualDF:  e.Design.DF(),
		Model:       model,
		Meaning:     present.Meaning(model, e.Question),
	}
	if model.Groups != nil {
		design.Groups = map[string]int{}
		for code, level := range model.Groups.Levels {
			design.Groups[level] = series.Count(model.Groups.Codes, code)
		}
	}
	return design
}

// folder returns what to store of a run: its files, and as run.json the summary that r is a part of.
func (r *Record) folder(set *files.Set, shards []string, summary any) store.Result {
	return store.Result{Files: set, Inputs: slices.Concat(dataset.Paths(r.Inputs), shards), Manifest: func(names []string) any {
		log := remarks.Join(remarks.Log(r.Remarks))
		store.WarnOfFormulas(set.Escaped(), &log)
		r.Files, r.Remarks = names, Remarks(log)
		return summary
	}}
}

func newList(procedure *selection.Procedure, promise *present.Promise, level float64, genes int) List {
	return List{
		Procedure: procedure.Name,
		Title:     procedure.Title,
		ErrorRate: string(procedure.ErrorRate),
		Guarantee: promise.Guarantee,
		Assumes:   promise.Assumes,
		Source:    procedure.Source,
		Level:     level,
		Genes:     genes,
		Counts:    []Count{},
		Caveats:   promise.Caveats,
		Role:      string(procedure.Role),
		Provisos:  promise.Provisos,
	}
}

func summariseLists(run *present.Run) (lists []List) {
	for _, list := range run.Results.Lists {
		entry := newList(list.Procedure, run.Promise(list), list.Level, list.GenesCalled())
		entry.AtRisk = run.Findings.Endangers(list.Procedure)
		for i, contrast := range run.Results.Contrasts {
			up, down := list.Count(i)
			entry.Counts = append(entry.Counts, Count{contrast.Name, up, down})
		}
		lists = append(lists, entry)
	}
	return lists
}

func summariseDraws(run *present.Run) (summaries []Resampled) {
	if run.Results.Resampled() == nil {
		return nil
	}
	for i, drawn := range run.Results.Resampled().Contrasts {
		summary := Resampled{
			Contrast:   run.Results.Contrasts[i].Name,
			Method:     "permutation",
			Draws:      drawn.Draws,
			Complete:   drawn.Complete,
			MDFDRGenes: len(run.Results.Broad().Calls[i]),
		}
		if drawn.Rotated {
			summary.Method = "rotation"
		}
		summary.TrueAtLeast, summary.Statement = run.BroadBound(i)
		summaries = append(summaries, summary)
	}
	return summaries
}

func summariseSets(run *present.Run) *GeneSets {
	if !run.HasPathways() {
		return nil
	}
	sets := &GeneSets{Legend: run.PathwayLegend()}
	for i, contrast := range run.Results.Contrasts {
		found := run.PathwaysOf(i)
		sets.Contrasts = append(sets.Contrasts, ContrastSets{contrast.Name, found.Tested, found.Moving, found.StandingOut, found.Statement})
	}
	return sets
}

// summarise returns the summary of a result, and all that its folder holds. shards are the paths that it came from.
func summarise(result *analysis.Result, shards []string) (*Summary, store.Result) {
	run, s := (*present.Run)(result), result.Spec
	steps, calibration := run.Results.ThreeStep(), run.Results.Calibrated().Walk.Calibration
	summary := &Summary{
		Record:      newRecord(s, run.Evidence, run.Remarks(), summariseLists(run)),
		R:           steps.R,
		WithinLevel: steps.Level,
		J:           selection.Jumps(s),
		Calibration: Calibration{calibration.Rate, run.Results.Calibrated().Level, run.WhyUncalibrated(), present.NotATheorem},
		Advice:      run.Advice(),
		Methods:     run.Methods(),
		Resampled:   summariseDraws(run),
		GeneSets:    summariseSets(run),
	}
	summary.Inputs = slices.Concat(summary.Inputs, run.Knowledge.Files)
	s.CopyGiven(&summary.Options)
	s.CopyAll(&summary.Options.Analysis)
	if priorDF := run.Results.Tests.PriorDF; priorDF > 0 {
		summary.PriorDF = strconv.FormatFloat(priorDF, 'g', 6, 64)
	}
	set := run.Files()
	store.AddBounds(set, result, run.BoundCaveat())
	return summary, summary.folder(set, shards, summary)
}
