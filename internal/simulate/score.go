package simulate

import (
	"math"

	"github.com/gxpipe/gxpipe/hierarchical"
)

// A tally counts one run's calls.
type tally struct {
	right, wrong float64 // The calls.
	changed      float64 // The hypotheses that are false, called or not.
}

// count scores selections against the true effects, without regard to direction.
func count(selected []bool, effects []float64) (t tally) {
	for i, effect := range effects {
		t.note(selected[i], effect != 0, effect)
	}
	return t
}

// countDirections scores every stride-th call from first on. A wrong direction is a wrong call.
func countDirections(calls []hierarchical.Direction, effects []float64, first, stride int) (t tally) {
	for i := first; i < len(effects); i += stride {
		called := calls[i] != hierarchical.None
		right := calls[i] == hierarchical.DirectionOf(effects[i])
		t.note(called, right, effects[i])
	}
	return t
}

func (t *tally) note(called, right bool, effect float64) {
	t.changed += indicator(effect != 0)
	t.right += indicator(called && right)
	t.wrong += indicator(called && !right)
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// power returns right/changed. It is NaN if nothing changed.
func (t tally) power() float64 { return t.right / t.changed }

// kFWER returns an outcome whose error is 1 if there are k or more wrong calls, and else 0.
func (t tally) kFWER(k int) outcome {
	return outcome{power: t.power(), err: indicator(t.wrong >= float64(k))}
}

// fdr returns an outcome whose error is wrong/max(1, wrong + right).
func (t tally) fdr() outcome {
	return outcome{power: t.power(), err: t.wrong / math.Max(1, t.wrong+t.right)}
}

// mdFDR returns the share of screened genes that did not change, or have a false call or a wrong direction.
func mdFDR(screened []bool, calls []hierarchical.Direction, effects []float64) outcome {
	contrasts := len(effects) / len(screened)
	var selected, wrong float64
	for g := range screened {
		if !screened[g] {
			continue
		}
		first, end := g*contrasts, (g+1)*contrasts
		gene := countDirections(calls[first:end], effects[first:end], 0, 1)
		selected++
		wrong += indicator(gene.wrong > 0 || gene.changed == 0)
	}
	return outcome{power: countDirections(calls, effects, 0, 1).power(), err: wrong / max(1, selected)}
}

// meanKFWER averages the k-FWER outcomes of the contrasts, each of which is a family of its own.
// The calls and the effects are by gene, and within a gene by contrast.
func meanKFWER(calls []hierarchical.Direction, effects []float64, contrasts, k int) outcome {
	var mean outcome
	for contrast := range contrasts {
		one := countDirections(calls, effects, contrast, contrasts).kFWER(k)
		mean.power += one.power / float64(contrasts)
		mean.err += one.err / float64(contrasts)
	}
	return mean
}

// directions gives each selected hypothesis the sign of its statistic.
func directions(selected []bool, statistics []float64) []hierarchical.Direction {
	calls := make([]hierarchical.Direction, len(selected))
	for i := range calls {
		if selected[i] {
			calls[i] = hierarchical.DirectionOf(statistics[i])
		}
	}
	return calls
}
