package present

import (
	"fmt"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/bound"
	"github.com/gxpipe/gxpipe/internal/present/report"
)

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

// BoundCaveat returns what must follow any statement of the bound, or "".
func (r *Run) BoundCaveat() string {
	var caveats []string
	if r.Spec.LFC > 0 {
		caveats = append(caveats, "That counts any change from zero, whatever --lfc.")
	}
	if r.Spec.Whitens() {
		caveats = append(caveats, "That confidence is approximate.")
	}
	return strings.Join(caveats, " ")
}

// BroadBound returns how many genes of a contrast's broad list, at least, truly change, and that in a sentence.
// There must be a short list.
func (r *Run) BroadBound(contrast int) (trueAtLeast int, statement string) {
	called := r.Results.Broad().Calls[contrast]
	trueAtLeast = r.Results.TrueAtLeast(contrast, called)
	return trueAtLeast, BoundSentence(r.Spec.Alpha, trueAtLeast, len(called), r.BoundCaveat())
}

// resamplingRemarks tell why a list that was asked for is not there, or must be empty.
func (r *Run) resamplingRemarks() remarks.Log {
	var log remarks.Log
	if r.Spec.Draws > 0 && r.Results.Resampled() == nil {
		log.Notef("the shards do not hold every gene's values, so there is no short list and no bound; " +
			"for those, run gxpipe stats again")
	}
	if rules := r.Spec; r.Results.Resampled() != nil && r.Results.ThreeStep().M > 0 {
		for _, contrast := range r.Results.Resampled().Contrasts {
			if rules.Alpha*float64(contrast.Draws) < 1 {
				log.Warnf("with %s the short list can call no gene at %s; that needs more --draws, or more samples",
					words.Count(contrast.Draws, "draw"), words.Percent(rules.Alpha))
			}
		}
	}
	return log
}

// reportBounds returns each contrast's bound on the lists of its leading genes.
func (r *Run) reportBounds() []report.Bound {
	results, resampled := r.Results, r.Results.Resampled()
	if resampled == nil {
		return nil
	}
	var bounds []report.Bound
	for contrast, called := range results.Broad().Calls {
		bound := report.Bound{BroadGenes: len(called)}
		bound.BroadTrue, bound.Statement = r.BroadBound(contrast)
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

// BoundRemarks tells of the entries that play no part in the bounds, which are in so many contrasts.
func BoundRemarks(found *bound.Matches, contrasts int) remarks.Log {
	var log remarks.Log
	for _, list := range found.Empty {
		log.Warnf("%s: the list is empty, so there is nothing to bound; give one gene id a line", list)
	}
	if found.Unknown != nil {
		log.Warnf("left out %s that the run does not have: %s; use the ids or symbols of its gene table",
			words.Count(len(found.Unknown), "name"), words.List(found.Unknown))
	}
	if found.Crowded != nil {
		log.Warnf("only the first cell of a line is read, but the second is another gene of the run in %s, "+
			"as after %s; give one id a line", words.Count(len(found.Crowded), "line"), words.Examples(found.Crowded))
	}
	if found.Untested != nil {
		log.Notef("left out %s that the run did not test", words.Count(len(found.Untested), "gene"))
	}
	if found.ManyRows {
		log.Notef("a name with several rows, such as a symbol with several probes, counts once for each row")
	}
	if contrasts > 1 {
		log.Notef("the confidence holds for all lists at once, but for each contrast on its own")
	}
	return log
}
