package adjust

import (
	"cmp"
	"fmt"

	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/ordering"
)

// defaultGamma is the share of false calls that a method of the false discovery proportion bounds, without --gamma.
const defaultGamma = 0.1

// guarantee words what a method controls, and what it assumes.
func guarantee(method *catalog.Procedure, alpha float64, tuning Tuning) string {
	if tuning.constantsFile(method) != "" && tuning.K == 0 && tuning.Gamma == 0 {
		return "No error rate is claimed for constants from a file, unless --k is given."
	}
	return fmt.Sprintf("The %s is at most %s. It assumes %s.",
		errorRate(method, tuning), words.Percent(alpha), assumptions(method, tuning))
}

func errorRate(method *catalog.Procedure, tuning Tuning) string {
	alwaysBoundsShare := method.Uses("gamma") && !method.Uses("k")
	switch {
	case tuning.Gamma > 0 || alwaysBoundsShare:
		share := words.Percent(cmp.Or(tuning.Gamma, defaultGamma))
		return fmt.Sprintf("chance that more than %s of the calls are false", share)
	case isSomerville(method) && tuning.K == 0:
		return "FDR"
	case method.Uses("k"):
		return "chance of " + words.FalseCalls(tuning.k())
	default:
		return method.ErrorRate
	}
}

func assumptions(method *catalog.Procedure, tuning Tuning) string {
	switch {
	case ordering.Constant(tuning.Constants) == ordering.Equal:
		return method.Forms[ordering.Any]
	case tuning.FDR == choices.BY:
		return "nothing about the correlation of genes"
	default:
		return cmp.Or(method.Forms[tuning.Dependence], method.Assumes)
	}
}
