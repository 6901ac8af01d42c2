package present

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// Description says in a sentence what a study compared.
func Description(e *evidence.Evidence) string {
	model := e.Design.Model()
	return comparison(e.Design, e.Question) + adjustments(model, e.Paired) + errorClauses(model) + "."
}

// ContrastNames returns the names of a study's contrasts.
func ContrastNames(e *evidence.Evidence) (names []string) {
	for _, contrast := range e.Design.Contrasts() {
		names = append(names, contrast.Name)
	}
	return names
}

// comparison words what the design tests.
func comparison(design *stats.Design, question study.Question) string {
	model := design.Model()
	if model.Matrix != nil {
		return generalComparison(model, question)
	}
	samples := words.Count(model.Samples, "sample")
	if model.Slope != nil {
		return fmt.Sprintf("Tested the slope in %s over %s", model.Slope.Name, samples)
	}
	if model.Groups == nil {
		return fmt.Sprintf("Tested whether the mean of %s is 0", samples)
	}

	groups := groupSizes(model.Groups)
	secondAgainstFirst := len(groups) == 2 && design.Contrasts()[0].Base == 0
	switch {
	case secondAgainstFirst, model.Contrasts == stats.Reference:
		return fmt.Sprintf("Compared %s with %s", words.And(groups[1:]), groups[0])
	case model.Contrasts == stats.Successive:
		return "Compared each group with the one before it, in the order " + words.And(groups)
	case model.Contrasts == stats.AllPairs:
		return "Compared all pairs of " + words.And(groups)
	}
	return "Compared the chosen pairs of " + words.And(groups)
}

// groupSizes returns each group's name with its size.
func groupSizes(groups *stats.Factor) []string {
	if groups == nil {
		return nil
	}
	var sizes []string
	for code, level := range groups.Levels {
		sizes = append(sizes, fmt.Sprintf("%s (n = %s)", level, words.Int(series.Count(groups.Codes, code))))
	}
	return sizes
}

// adjustments words the model's other terms, as clauses that start with a comma.
func adjustments(model stats.Model, paired bool) string {
	var clauses string
	var terms []string
	for i, block := range model.Blocks {
		if i == 0 && paired {
			clauses = fmt.Sprintf(", paired by %s (%s)", block.Name, words.Count(len(block.Levels), "pair"))
		} else {
			terms = append(terms, fmt.Sprintf("%s (%s)", block.Name, words.Count(len(block.Levels), "level")))
		}
	}
	for _, covariate := range model.Covariates {
		terms = append(terms, covariate.Name+" (continuous)")
	}
	if terms != nil {
		clauses += ", adjusting for " + words.And(terms)
	}
	return clauses
}

// Meaning says what "up" means where the model alone does not tell, and is otherwise "".
func Meaning(model stats.Model, question study.Question) string {
	if model.Matrix == nil {
		return ""
	}
	return generalUp(question)
}

// Up says what the direction "up" means, given a model and its Meaning.
func Up(model stats.Model, meaning string) string {
	switch {
	case meaning != "":
		return meaning
	case model.Chosen != nil:
		return "Up means higher in the contrast's target than in its reference."
	case model.Groups != nil:
		return "In A_vs_B, up means higher in A than in B."
	case model.Slope != nil:
		return "Up means rising with " + model.Slope.Name + "."
	}
	return "Up means a mean above 0."
}

func (r *Run) up() string {
	model := r.Evidence.Design.Model()
	return Up(model, Meaning(model, r.Evidence.Question))
}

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
