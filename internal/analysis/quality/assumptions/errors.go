package assumptions

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/stats"
)

// Errors are the assumptions about the errors that a study breaks. Each is nil unless the genes show the fault beyond doubt, and
// it puts the error rate of some list at risk in this design.
type Errors struct {
	Spread *Spread
	Tails  *Tails
	Depth  *Depth
	Prior  *Prior
	Uneven *Uneven
	Skew   *Skew

	// These follow from the design alone:
	Few      *Few
	Leverage *Leverage
}

// Risks are the procedures whose error rates a fault may raise well above α.
type Risks []*selection.Procedure

// Has reports whether a list is at risk.
func (r Risks) Has(list *selection.Procedure) bool { return slices.Contains(r, list) }

// Endanger reports whether any of the faults puts a list's error rate at risk.
func (b *Errors) Endanger(procedure *selection.Procedure) bool {
	return b.Few != nil || b.Skew != nil ||
		b.Spread != nil && b.Spread.Risks.Has(procedure) ||
		b.Tails != nil && b.Tails.Risks.Has(procedure) ||
		b.Depth != nil && b.Depth.Risks.Has(procedure) ||
		b.Prior != nil && b.Prior.List == procedure ||
		b.Uneven != nil && procedure.Role != selection.Short ||
		b.Leverage != nil && b.Leverage.Risks.Has(procedure)
}

const (
	// tolerated is the multiple of α up to which an error rate is not at risk.
	tolerated = 1.5
	// beyondDoubt is the number of standard errors by which the genes must show a fault. Chance gives it once in 150,000.
	beyondDoubt = 4.5
	// fewestGenes is the number of genes below which their mean says too little.
	fewestGenes = 30
)

// CheckErrors checks the assumptions of a run's lists.
func CheckErrors(results *selection.Results) Errors {
	e, claims := results.Evidence, runClaims(results)
	broken := checkClaims(e, results.Spec, claims)
	broken.Few = CheckReplicates(e.Design)
	if broken.Few == nil {
		broken.Leverage = checkLeverage(e, claims)
	} else {
		broken.Prior = nil // It would only say so again.
	}
	return broken
}

// CheckPermutation checks the assumptions of a Westfall–Young procedure.
func CheckPermutation(e *evidence.Evidence, asked *spec.Spec) Errors {
	c := claim{list: selection.PermutationProcedure(asked), alpha: asked.Alpha, test: stats.Permutation, variance: stats.Pooled}
	c.setThreshold(len(e.Tested), asked.K)
	return checkClaims(e, asked, []claim{c})
}

func checkClaims(e *evidence.Evidence, asked *spec.Spec, claims []claim) Errors {
	sample := newResidualSample(e)
	if len(sample.genes) < fewestGenes {
		return Errors{}
	}
	classes := newClasses(sample)
	return Errors{
		Spread: checkSpread(sample, classes, claims),
		Tails:  checkTails(sample, classes, claims),
		Depth:  checkDepth(sample, claims, asked.MinCount),
		Prior:  checkPrior(sample, claims),
		Uneven: checkUneven(sample),
		Skew:   checkSkew(sample, classes, asked),
	}
}

// atRisk returns the lists whose rate is beyond what is tolerated.
func atRisk(claims []claim, rate func(claim) float64) Risks {
	var risks Risks
	for _, c := range claims {
		if rate(c) > tolerated*c.alpha {
			risks = append(risks, c.list)
		}
	}
	return risks
}

// accepts reports whether a design takes some tests, by trying them on a synthetic gene.
func accepts(design *stats.Design, tests stats.Options) bool {
	gene := make([]float64, design.Model().Samples)
	for sample := range gene {
		gene[sample] = math.Sin(float64(sample * sample))
	}
	_, err := design.Fit(mat.NewDense(1, len(gene), gene), tests)
	return err == nil
}

// canPermute reports whether the design allows permutation tests, which need no normal errors.
func canPermute(design *stats.Design) bool {
	return accepts(design, stats.Options{Test: stats.Permutation, Permutations: 1})
}

// moments accumulate a mean over genes, and the spread around it.
type moments struct{ count, sum, squares float64 }

func (m *moments) add(value float64) {
	m.count++
	m.sum += value
	m.squares += value * value
}

func (m *moments) mean() float64 { return m.sum / m.count }

func (m *moments) variance() float64 { return max(0, m.squares/m.count-m.mean()*m.mean()) }

// z returns the mean in standard errors, for values of which any two have this correlation on average.
// A mean that is only rounding error has z = 0.
func (m *moments) z(correlation float64) float64 {
	if !(math.Abs(m.mean()) > 1e-9) {
		return 0
	}
	return m.mean() / math.Sqrt(m.variance()*max(1/m.count, correlation))
}
