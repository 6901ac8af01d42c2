package present

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// Methods words what was done, for a manuscript.
func (r *Run) Methods() string {
	sentences := []string{fmt.Sprintf("Differential expression was analysed with gxpipe %s.", version.Number)}
	sentences = append(sentences, processingSentences(r.Spec, r.Evidence)...)

	did := strings.TrimSuffix(Description(r.Evidence), ".")
	did = strings.ToLower(did[:1]) + did[1:]
	sentences = append(sentences, fmt.Sprintf("For each of %s we %s, by %s.",
		words.Count(r.Results.ThreeStep().M, "gene"), did, testPhrase(r.Spec.Tests())))
	sentences = append(sentences, designSentences(r.Evidence.Design.Model(), r.Spec.LFC)...)

	for _, list := range r.Results.Lists {
		sentences = append(sentences, r.listMethods(list))
	}
	if r.GeneSets != nil {
		sentences = append(sentences, r.geneSetMethods()...)
	}
	return strings.Join(sentences, " ")
}

func processingSentences(p *spec.Spec, e *evidence.Evidence) []string {
	var sentences []string
	say := func(format string, args ...any) { sentences = append(sentences, fmt.Sprintf(format, args...)) }
	if len(e.Excluded) > 0 {
		say("These samples were excluded: %s.", words.And(e.Excluded))
	}
	if p.Transcripts != "" {
		say("Transcript abundances were summed to genes, and scaled to counts by each gene's average length and each " +
			"sample's reads (lengthScaledTPM; Soneson, Love and Robinson 2015).")
	}
	if len(p.Missing) > 0 {
		say("Values of %s were treated as missing.", words.Or(p.Missing))
	}
	if p.MergeDuplicates == choices.Highest && e.MeanIsTested() {
		say("Rows that shared a gene id were represented by the row with the highest mean square.")
	} else if p.MergeDuplicates != "" {
		say("Rows that shared a gene id were %s.", choices.MergeDuplicates.Phrase(p.MergeDuplicates))
	}
	if e.Replicates == dataset.Summed {
		say("The counts of technical replicates were summed.")
	}
	if p.Counts {
		say("Genes with low counts were removed (Chen, Lun and Smyth 2016; minimum count %v), libraries were normalised "+
			"by TMM (Robinson and Oshlack 2010), and counts were converted to log2 counts per million.", p.MinCount)
	}
	if p.Offset != 0 {
		say("Values were %s transformed after adding %v.", p.Transform, p.Offset)
	} else if p.Transform != "" {
		say("Values were %s transformed.", p.Transform)
	}
	if e.Replicates == dataset.Averaged {
		say("Technical replicates were averaged.")
	}
	if p.Normalize != "" {
		say("Samples were %s.", choices.Normalize.Phrase(p.Normalize))
	}
	return sentences
}

func testPhrase(tests stats.Options) string {
	phrase := choices.Test.Phrase(string(tests.Test))
	if tests.Test == stats.T {
		phrase = choices.Variance.Phrase(string(tests.Variance))
	}
	if tests.Permutations > 0 {
		phrase += fmt.Sprintf(", with up to %s relabellings", words.Int(tests.Permutations))
	}
	return phrase
}

// listMethods returns a list's sentences of the paragraph.
func (r *Run) listMethods(list *selection.List) string {
	switch {
	case list.Steps != nil:
		return r.stepMethods(list)
	case list.Walk != nil:
		return r.walkMethods(list)
	case list.Resampled != nil:
		return r.drawMethods(list.Resampled)
	}
	return fmt.Sprintf("Genes were also selected by the %s procedure (%s). %s",
		list.Procedure.Title, list.Procedure.Source, r.guarantee(list))
}

func (r *Run) stepMethods(list *selection.List) string {
	s := r.Spec
	opening := fmt.Sprintf("The mixed directional false discovery rate was controlled at %s "+
		"by the three-step procedure (%s): ", words.Percent(s.Alpha), list.Procedure.Source)
	if list.Steps.IsPlainBH {
		return opening + fmt.Sprintf("with one contrast, this is the procedure of %s, with the sign as the direction.",
			choices.FDR.Phrase(s.FDR))
	}
	screen := choices.Screen.Phrase(s.Screen)
	if s.Screen == choices.ANOVA && s.Variance == stats.Welch {
		screen = "the F test for unequal variances (Welch 1951)"
	}
	return opening + fmt.Sprintf("each gene was screened by %s with the procedure of %s, the contrasts of the %s "+
		"that passed were tested at the level %.3g by %s, and signs gave the directions.",
		screen, choices.FDR.Phrase(s.FDR), words.Count(list.Steps.R, "gene"), list.Level, choices.Within.Phrase(s.Within))
}

func (r *Run) walkMethods(list *selection.List) string {
	s, calibration := r.Spec, list.Walk.Calibration
	switch {
	case calibration != nil && calibration.Rate == nil:
		return "Its level could not be calibrated to the correlation of the genes."
	case calibration != nil:
		return fmt.Sprintf("As genes are correlated, gxpipe estimated this procedure's error rate from the residuals "+
			"(%.1f%%), and calibrated its level to %.3g; the calibration is an estimate, not a proven bound.",
			100**calibration.Rate, calibration.Level)
	case slices.Contains(list.Assumes, selection.AnyDependence):
		return fmt.Sprintf("The level that is valid under any dependence was %.3g.", list.Level)
	}
	text := fmt.Sprintf("In each contrast, the chance of %s was also controlled at %s by the ordered procedure "+
		"of Finos and Farcomeni (2011), which tests genes by decreasing %s and stops after %s.",
		words.FalseCalls(s.K), words.Percent(s.Alpha), r.orderName(), words.Count(selection.Jumps(s), "failure"))
	if s.Test == stats.T && s.Variance != stats.Pooled {
		text += " It used ordinary t tests, as its order requires."
	}
	return text
}

// orderName words what the ordered lists follow.
func (r *Run) orderName() string {
	switch model := r.Evidence.Design.Model(); {
	case r.Spec.Order == choices.M2Trend:
		return "log M2, less its trend in the mean"
	case r.Spec.Test != stats.Wilcoxon:
		return "M2"
	case model.Groups == nil || len(model.Blocks) > 0:
		return "median absolute difference"
	}
	return "interquartile range"
}

func (r *Run) drawMethods(resampled *stats.Resampled) string {
	const permutation, rotation = "permutation (Westfall and Young 1993; Romano and Wolf 2007)", "rotation (Langsrud 2005)"
	draws, rotated := r.describeDraws(resampled)
	by := permutation + ", or by " + rotation + " where the design allowed too few"
	if rotated == nil {
		by = permutation
	} else if len(rotated) == len(resampled.Contrasts) {
		by = rotation
	}
	return fmt.Sprintf("A short list, whose chance of %s in each contrast is at most %s under any correlation of "+
		"the genes, was selected by %s, with %s of a t statistic moderated by a prior that is blind to the groups. "+
		"The same draws bounded the number of truly changed genes in each list from below, with %s confidence "+
		"(Blanchard, Neuvial and Roquain 2020; Andreella et al. 2023).",
		words.FalseCalls(r.Spec.K), words.Percent(r.Spec.Alpha), by, draws, words.Percent(1-r.Spec.Alpha))
}
