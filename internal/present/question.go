package present

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// The words for --across, --contrast, --formula, --random and --sample-weights.

// generalComparison words what a model with a Matrix tests.
func generalComparison(model stats.Model, question study.Question) string {
	contrasts := words.Count(len(model.Matrix.Contrasts), "contrast")
	if question.Formula != "" {
		text := fmt.Sprintf("Tested %s in the model %s over %s (%s)", contrasts, question.Formula,
			words.Count(model.Samples, "sample"), definitions(model, question))
		if question.Continuous != nil {
			text += ", with " + words.And(question.Continuous) + " as continuous"
		}
		return text
	}
	cells := words.And(groupSizes(model.Groups))
	switch {
	case question.Expressions != nil && question.Across != "":
		return fmt.Sprintf("Tested %s (%s) on all the samples of the cells %s.%s: %s",
			contrasts, definitions(model, question), question.Group, question.Across, cells)
	case question.Expressions != nil:
		return fmt.Sprintf("Tested %s (%s) on all the samples of %s", contrasts, definitions(model, question), cells)
	case question.Interaction:
		return fmt.Sprintf("Tested whether the differences in %s depend on %s, with the cells %s",
			question.Group, question.Across, cells)
	}
	return fmt.Sprintf("Compared the groups of %s within each level of %s, with the cells %s",
		question.Group, question.Across, cells)
}

// definitions spells out the contrasts of --contrast.
func definitions(model stats.Model, question study.Question) string {
	var all []string
	for c, expression := range question.Expressions[:min(len(question.Expressions), len(model.Matrix.Contrasts))] {
		all = append(all, model.Matrix.Contrasts[c].Name+" = "+expression)
	}
	return strings.Join(all, "; ")
}

// generalUp says what "up" means in a model with a Matrix.
func generalUp(question study.Question) string {
	switch {
	case question.Formula != "":
		return formulaUp(question)
	case question.Expressions != nil:
		return "Up means that the contrast is above 0: what it adds is higher than what it subtracts."
	case question.Interaction:
		return "In A_vs_B_in_Y_minus_X, up means that A minus B is higher in Y than in X. " +
			"The gene may rise more in Y, or fall less."
	}
	return "In A_vs_B_in_X, up means higher in A than in B, among the samples of X."
}

func formulaUp(question study.Question) string {
	text := "Up means that the contrast is above 0."
	if question.FirstLevels != nil {
		text += " A level's coefficient is its difference from the first level in sort order: " +
			strings.Join(question.FirstLevels, ", ") + "."
	}
	switch {
	case question.Splines:
		text += " A number's coefficient is its slope, but those of ns() describe a curve only together: " +
			"the sign of one is not the gene's direction."
	case question.Continuous != nil:
		text += " A number's coefficient is its slope."
	}
	if question.Interactions {
		text += " Where columns interact, the coefficient of one holds at the other's first level, or at 0, " +
			"and theirs together says how much it changes from there."
	}
	if question.EveryLevel != nil {
		text += " Where a term has a coefficient for every level of " + words.And(question.EveryLevel) +
			", each is a mean or an effect within its level, and no difference between those levels."
	}
	return text
}

// errorClauses words the random effect and the weights, as clauses that start with a comma.
func errorClauses(model stats.Model) string {
	var clauses string
	if random := model.Random; random != nil {
		clauses += fmt.Sprintf(", with a correlation of %.3f within %s (%s)",
			model.Correlation, random.Name, words.Count(len(random.Levels), "level"))
	}
	if weights := model.SampleWeights; weights != nil {
		clauses += fmt.Sprintf(", with sample weights from %.3g to %.3g", slices.Min(weights), slices.Max(weights))
	}
	return clauses
}

// designSentences cite the methods behind --random, --sample-weights and --lfc.
func designSentences(model stats.Model, threshold float64) []string {
	var sentences []string
	if model.SampleWeights != nil {
		sentences = append(sentences, "The samples' weights were estimated by REML (Ritchie et al. 2006), blind to "+
			"the labels: under the null model, on the half of the genes that varied least.")
	}
	if model.Random != nil {
		sentences = append(sentences, "The correlation was the trimmed mean of the genes' REML estimates, "+
			"and each gene was fitted with it by generalised least squares (Smyth, Michaud and Scott 2005).")
	}
	if model.SampleWeights != nil || model.Random != nil {
		sentences = append(sentences, "Since those estimates came from the same data, the error rates are approximate.")
	}
	if threshold > 0 {
		sentences = append(sentences, fmt.Sprintf("The three-step procedure tested for a change larger than %v "+
			"(McCarthy and Smyth 2009), while the k-FWER lists and the bound tested against zero.", threshold))
	}
	return sentences
}
