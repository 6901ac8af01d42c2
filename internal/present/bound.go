package present

import (
	"fmt"
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/report"
	"github.com/gxpipe/gxpipe/internal/store"
)

// Resampled says how a contrast was resampled, and what that says of its mdfdr list.
// Its fields are those of workflows.Resampled.
type Resampled struct {
	Contrast    string
	Method      string
	Draws       int
	Complete    bool
	MDFDRGenes  int
	TrueAtLeast int
	Statement   string
}

// BoundSentence words the bound on a list of genes. The run's caveat, if it has one, follows.
func BoundSentence(alpha float64, trueAtLeast, genes int, caveat string) string {
	if genes == 0 {
		return "The list has no genes."
	}
	claim := fmt.Sprintf("at least %s of these %s genes truly change", words.Int(trueAtLeast), words.Int(genes))
	if genes == 1 {
		if trueAtLeast == 0 {
			return "The bound cannot vouch for this one gene."
		}
		claim = "this one gene truly changes"
	}
	return strings.TrimSpace(fmt.Sprintf("With %s confidence, %s. %s", words.Percent(1-alpha), claim, caveat))
}

// resampled describes each contrast, or none if the run made no draws.
func (r *Run) resampled() []Resampled {
	results := r.Results
	if results.Resampled() == nil {
		return nil
	}
	var all []Resampled
	for i, contrast := range results.Resampled().Contrasts {
		called := results.List(selection.MDFDR).Calls[i]
		described := Resampled{
			Contrast:    results.Contrasts[i].Name,
			Method:      "permutation",
			Draws:       contrast.Draws,
			Complete:    contrast.Complete,
			MDFDRGenes:  len(called),
			TrueAtLeast: results.TrueAtLeast(i, called),
		}
		if contrast.Rotated {
			described.Method = "rotation"
		}
		described.Statement = BoundSentence(results.Rules.Alpha, described.TrueAtLeast, len(called), results.BoundCaveat())
		all = append(all, described)
	}
	return all
}

// resamplingRemarks tell why a list that was asked for is not there, or must be empty.
func (r *Run) resamplingRemarks() remarks.Log {
	var log remarks.Log
	if r.Results.Rules.Draws > 0 && r.Results.Resampled() == nil {
		log.Notef("the shards do not hold every gene's values, so there is no %s list and no bound; "+
			"for those, run gxpipe stats again", selection.KFWERResampled.Name)
	}
	if rules := r.Results.Rules; r.Results.Resampled() != nil && r.Results.ThreeStep().M > 0 {
		for _, contrast := range r.Results.Resampled().Contrasts {
			if rules.Alpha*float64(contrast.Draws) < 1 {
				log.Warnf("with %s the short list can call no gene at %s; that needs more --draws, or more samples",
					words.Count(contrast.Draws, "draw"), words.Percent(rules.Alpha))
			}
		}
	}
	return log
}

// storedBounds returns what gxpipe bound needs of the run.
func (r *Run) storedBounds() *store.Bounds {
	results, resampled := r.Results, r.Results.Resampled()
	bounds := store.NewBounds(results.Rules.Alpha)
	bounds.Caveat = results.BoundCaveat()
	for i, contrast := range resampled.Contrasts {
		bounds.Add(results.Contrasts[i].Name, contrast.Bound, r.Labels.IDs, results.OfContrast(resampled.Q, i))
	}
	return bounds
}

// reportBounds returns each contrast's bound on the lists of its leading genes.
func (r *Run) reportBounds(described []Resampled) []report.Bound {
	results, resampled := r.Results, r.Results.Resampled()
	var bounds []report.Bound
	for contrast, d := range described {
		bound := report.Bound{Statement: d.Statement, BroadGenes: d.MDFDRGenes, BroadTrue: d.TrueAtLeast}
		if contrast < report.MostContrasts {
			tests := sorted.Ascending(results.OfContrast(resampled.Q, contrast))
			for i, gene := range tests {
				tests[i] = results.Test(gene, contrast)
			}
			bound.Leading = series.Pick(resampled.TrueAtLeast, tests)
		}
		bounds = append(bounds, bound)
	}
	return bounds
}
