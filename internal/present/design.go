package present

import (
	"fmt"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// A Design describes what was compared. Its fields are those of workflows.DesignSummary.
type Design struct {
	Description string
	Samples     []string
	Groups      map[string]int
	Contrasts   []string
	ResidualDF  int
	Model       stats.Model
	Meaning     string
}

// DescribeDesign describes the design of a study.
func DescribeDesign(e *evidence.Evidence) Design {
	model := e.Design.Model()
	design := Design{
		Description: comparison(e.Design, e.Question) + adjustments(model, e.Paired) + errorClauses(model) + ".",
		Samples:     e.Samples,
		ResidualDF:  e.Design.DF(),
		Model:       model,
		Meaning:     meaning(model, e.Question),
	}
	for _, contrast := range e.Design.Contrasts() {
		design.Contrasts = append(design.Contrasts, contrast.Name)
	}
	if model.Groups != nil {
		design.Groups = map[string]int{}
		for code, level := range model.Groups.Levels {
			design.Groups[level] = series.Count(model.Groups.Codes, code)
		}
	}
	return design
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

// meaning says what "up" means where the model alone does not tell, and is otherwise "".
func meaning(model stats.Model, question study.Question) string {
	if model.Matrix == nil {
		return ""
	}
	return generalUp(question)
}

// Up says what the direction "up" means, given a Design's Model and Meaning.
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
