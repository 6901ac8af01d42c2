package quality

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/evidence"
	"github.com/gxpipe/gxpipe/internal/selection"
)

// Assumptions are the assumptions that a study breaks. Each is nil unless the genes show the fault beyond doubt, and
// it puts the error rate of some list at risk in this design.
type Assumptions struct {
	Spread *Spread
	Tails  *Tails
	Depth  *Depth
	Prior  *Prior
	Uneven *Uneven
	Skew   *Skew
}

// A Risk is a list whose error rate a fault may raise well above α.
type Risk struct {
	List string
}

const (
	// tolerated is the multiple of α up to which an error rate is not at risk.
	tolerated = 1.5
	// beyondDoubt is the number of standard errors by which the genes must show a fault. Chance gives it once in 150,000.
	beyondDoubt = 4.5
	// fewestGenes is the number of genes below which their mean says too little.
	fewestGenes = 30
)

// CheckAssumptions checks the assumptions of a run's lists.
func CheckAssumptions(results *selection.Results) Assumptions {
	return checkClaims(results.Evidence, runClaims(results))
}

// CheckPermutation checks the assumptions of a Westfall–Young procedure, whose list has the given name.
func CheckPermutation(e *evidence.Evidence, list string, alpha float64, k int) Assumptions {
	return checkClaims(e, []claim{permutationClaim(e, list, alpha, k)})
}

func checkClaims(e *evidence.Evidence, claims []claim) Assumptions {
	sample := newResidualSample(e)
	if len(sample.genes) < fewestGenes {
		return Assumptions{}
	}
	classes := newClasses(sample)
	return Assumptions{
		Spread: checkSpread(sample, classes, claims),
		Tails:  checkTails(sample, classes, claims),
		Depth:  checkDepth(sample, claims),
		Prior:  checkPrior(sample, claims),
		Uneven: checkUneven(sample),
		Skew:   checkSkew(sample, classes),
	}
}

// atRisk returns the claims whose rate is beyond what is tolerated.
func atRisk(claims []claim, rate func(claim) float64) []Risk {
	var risks []Risk
	for _, c := range claims {
		if rate(c) > tolerated*c.alpha {
			risks = append(risks, Risk{List: c.list})
		}
	}
	return risks
}

func listed(risks []Risk, list string) bool {
	return slices.ContainsFunc(risks, func(risk Risk) bool { return risk.List == list })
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
