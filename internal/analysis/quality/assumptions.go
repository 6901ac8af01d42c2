package quality

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/stats"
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

	// These follow from the design alone:
	Few      *Few
	Leverage *Leverage

	leastChange float64 // That of --lfc, up to which a Bias does not harm the broad list.
}

// Risks are the names of the lists whose error rates a fault may raise well above α.
type Risks []string

// Has reports whether a list is at risk.
func (r Risks) Has(list string) bool { return slices.Contains(r, list) }

// Endangers reports whether any finding puts a list's error rate at risk.
func (f *Findings) Endangers(list string) bool {
	a := f.Assumptions
	sharedBySamples := func(o Omission) bool { return !o.Doubtful && (o.Adjustment == AsRandom || o.Adjustment == AsGroups) }
	endangersAll := f.Unsound || f.Scale != Logged || len(f.Copies) > 0 || a.Few != nil || a.Skew != nil ||
		slices.ContainsFunc(f.Omitted, sharedBySamples) ||
		slices.ContainsFunc(f.Confounders, func(c Confounder) bool { return !c.Doubtful })
	return endangersAll ||
		f.Bias != nil && (list != selection.MDFDR.Name || f.Bias.Largest() > a.leastChange) ||
		a.Spread != nil && a.Spread.Risks.Has(list) ||
		a.Tails != nil && a.Tails.Risks.Has(list) ||
		a.Depth != nil && a.Depth.Risks.Has(list) ||
		a.Prior != nil && a.Prior.List == list ||
		a.Uneven != nil && list != selection.KFWERResampled.Name ||
		a.Leverage != nil && a.Leverage.Risks.Has(list)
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
func CheckAssumptions(results *selection.Results, processing evidence.Processing) Assumptions {
	e, claims := results.Evidence, runClaims(results)
	broken := checkClaims(e, processing, claims)
	broken.leastChange = results.Rules.Tests.LFC
	broken.Few = CheckReplicates(e.Design)
	if broken.Few == nil {
		broken.Leverage = checkLeverage(e, claims)
	} else {
		broken.Prior = nil // It would only say so again.
	}
	return broken
}

// CheckPermutation checks the assumptions of a Westfall–Young procedure, whose list has the given name.
func CheckPermutation(
	e *evidence.Evidence, processing evidence.Processing, list string, alpha float64, k int,
) Assumptions {
	return checkClaims(e, processing, []claim{permutationClaim(e, list, alpha, k)})
}

func checkClaims(e *evidence.Evidence, processing evidence.Processing, claims []claim) Assumptions {
	sample := newResidualSample(e)
	if len(sample.genes) < fewestGenes {
		return Assumptions{}
	}
	classes := newClasses(sample)
	return Assumptions{
		Spread: checkSpread(sample, classes, claims),
		Tails:  checkTails(sample, classes, claims),
		Depth:  checkDepth(sample, claims, processing.MinCount),
		Prior:  checkPrior(sample, claims),
		Uneven: checkUneven(sample),
		Skew:   checkSkew(sample, classes, processing),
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
