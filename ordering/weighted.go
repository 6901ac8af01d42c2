package ordering

import (
	"fmt"
	"math"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// WeightedHolm returns the adjusted p-values of Holm's procedure with the weights
// by^η (Westfall, Kropf and Finos 2004). It controls the FWER under any dependence.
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
		return fixedSequence(Options{}, func(int) float64 { return 1 }).Adjusted(p, Descending(by)), nil
	}
	keys := make([]float64, len(p))
	for i := range keys {
		if keys[i] = math.Log(p[i]) - logs[i]; math.IsInf(logs[i], -1) {
			keys[i] = math.Inf(1)
		}
	}
	order := sorted.Ascending(keys)
	ps, alphas := series.Pick(p, order), series.Pick(logs, order)
	var rest weightSum
	for k := len(order) - 1; k >= 0; k-- {
		rest.add(alphas[k])
		alphas[k] = rest.adjust(ps[k], alphas[k])
	}
	adjusted, running := series.Missing(len(p)), 0.0
	for k, i := range order {
		running = max(running, alphas[k])
		adjusted[i] = running
	}
	return adjusted, nil
}

// WeightedBonferroni is the single-step form of WeightedHolm: p over its share of the weight.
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
		return nil, fmt.Errorf("there are %d weights for %d p-values, and eta is %v; the numbers must be equal, and eta at least 0", len(by), len(p), eta)
	}
	largest, tests := 0.0, 0
	for i := range along(p, nil) {
		if !(by[i] >= 0) || math.IsInf(by[i], 1) {
			return nil, fmt.Errorf("weight %d is %v, but must be finite and not negative", i+1, by[i])
		}
		largest, tests = max(largest, by[i]), tests+1
	}
	if tests > 0 && largest == 0 && eta > 0 {
		return nil, fmt.Errorf("all %d weights are 0", tests)
	}
	logs, top := series.Missing(len(p)), math.Log(largest)
	for i := range along(p, nil) {
		if logs[i] = 0; eta > 0 && by[i] < largest {
			logs[i] = eta * (math.Log(by[i]) - top)
		}
	}
	return logs, nil
}

// A weightSum is sum·exp(scale). Equal weights add up exactly.
type weightSum struct{ sum, scale float64 }

func (s *weightSum) add(log float64) {
	switch {
	case math.IsInf(log, -1):
	case s.sum == 0 || log > s.scale:
		s.sum, s.scale = times(s.sum, math.Exp(s.scale-log))+1, log
	default:
		s.sum += math.Exp(log - s.scale)
	}
}

// adjust returns p times the sum over its own weight, at most 1.
func (s *weightSum) adjust(p, log float64) float64 {
	if math.IsInf(log, -1) {
		return 1
	}
	return min(1, times(p*s.sum, math.Exp(s.scale-log)))
}
