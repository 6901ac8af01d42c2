package ordering

import (
	"fmt"
	"math"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// WeightedHolm returns the adjusted p-values of Holm's procedure with the weights
// w = by^η (Westfall, Kropf and Finos 2004). It controls the FWER under any dependence.
// It steps down in the order of p/w, and tests the i-th hypothesis at the level
//
//	α·wᵢ/(wᵢ + wᵢ₊₁ + … + wₘ).
//
// η = 0 is Holm, η = 1 takes by as it is, and η = +Inf is the fixed sequence from
// the largest by down. Choose η before seeing the results. A hypothesis of weight
// 0 is never rejected. The weights may span any range.
func WeightedHolm(p, by []float64, eta float64) ([]float64, error) {
	logs, err := logWeights(p, by, eta)
	if err != nil {
		return nil, err
	}
	if math.IsInf(eta, 1) {
		return fixedSequence(Options{}, always(1)).Adjusted(p, Descending(by)), nil
	}
	order := byWeightedP(p, logs)
	orderedP := series.Pick(p, order)

	// From the last step back, each log weight gives way to the smallest α at which its step passes.
	steps := series.Pick(logs, order)
	var remaining weightSum
	for step := len(steps) - 1; step >= 0; step-- {
		logWeight := steps[step]
		remaining.add(logWeight)
		steps[step] = remaining.adjust(orderedP[step], logWeight)
	}

	adjusted := series.Missing(len(p))
	largest := 0.0
	for step, i := range order {
		largest = max(largest, steps[step])
		adjusted[i] = largest
	}
	return adjusted, nil
}

// byWeightedP returns the indices from the smallest p/w up. Weights of 0 come last, and missing p-values are left out.
func byWeightedP(p, logWeights []float64) []int {
	logRatios := make([]float64, len(p))
	for i, logWeight := range logWeights {
		if math.IsInf(logWeight, -1) {
			logRatios[i] = math.Inf(1)
		} else {
			logRatios[i] = math.Log(p[i]) - logWeight
		}
	}
	return sorted.Ascending(logRatios)
}

// WeightedBonferroni is the single-step form of WeightedHolm. It returns min(1, pᵢ·Σw/wᵢ).
func WeightedBonferroni(p, by []float64, eta float64) ([]float64, error) {
	logs, err := logWeights(p, by, eta)
	if err != nil {
		return nil, err
	}
	var all weightSum
	for i := range along(p, nil) {
		all.add(logs[i])
	}
	adjusted := series.Missing(len(p))
	for i := range along(p, nil) {
		adjusted[i] = all.adjust(p[i], logs[i])
	}
	return adjusted, nil
}

// logWeights returns η·log(by/max by), and NaN where p is missing.
func logWeights(p, by []float64, eta float64) ([]float64, error) {
	if len(by) != len(p) || !(eta >= 0) {
		return nil, fmt.Errorf("there are %d weights for %d p-values, and eta is %v; "+
			"the numbers must be equal, and eta at least 0", len(by), len(p), eta)
	}
	largest := 0.0
	tests := 0
	for i := range along(p, nil) {
		if !(by[i] >= 0) || math.IsInf(by[i], 1) {
			return nil, fmt.Errorf("weight %d is %v, but must be finite and not negative", i+1, by[i])
		}
		largest = max(largest, by[i])
		tests++
	}
	if tests > 0 && largest == 0 && eta > 0 {
		return nil, fmt.Errorf("all %d weights are 0", tests)
	}
	logs := series.Missing(len(p))
	logLargest := math.Log(largest)
	for i := range along(p, nil) {
		if eta == 0 || by[i] == largest { // The formula could give 0·∞ here.
			logs[i] = 0
		} else {
			logs[i] = eta * (math.Log(by[i]) - logLargest)
		}
	}
	return logs, nil
}

// A weightSum is a sum of weights, in units of the largest, so that it cannot
// overflow or vanish. Equal weights add up exactly.
type weightSum struct {
	units   float64
	logUnit float64 // The logarithm of the largest weight.
}

func (s *weightSum) add(logWeight float64) {
	switch {
	case math.IsInf(logWeight, -1): // A weight of 0 adds nothing.
	case s.units == 0 || logWeight > s.logUnit: // This weight becomes the unit.
		s.units = times(s.units, math.Exp(s.logUnit-logWeight)) + 1
		s.logUnit = logWeight
	default:
		s.units += math.Exp(logWeight - s.logUnit)
	}
}

// adjust returns min(1, p·Σw/w), and 1 if the weight w is 0.
func (s *weightSum) adjust(p, logWeight float64) float64 {
	if math.IsInf(logWeight, -1) {
		return 1
	}
	return min(1, times(p*s.units, math.Exp(s.logUnit-logWeight)))
}
