package simulate

import (
	"math"

	"github.com/gxpipe/gxpipe/hierarchical"
)

// A tally counts one run's calls.
type tally struct{ right, wrong, changed float64 }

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
		t.note(calls[i] != hierarchical.None, calls[i] == hierarchical.DirectionOf(effects[i]), effects[i])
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

// power is NaN if nothing changed.
func (t tally) power() float64 { return t.right / t.changed }

func (t tally) kFWER(k int) outcome {
	return outcome{power: t.power(), err: indicator(t.wrong >= float64(k))}
}
func (t tally) fdr() outcome {
	return outcome{power: t.power(), err: t.wrong / math.Max(1, t.wrong+t.right)}
}

// mdFDR returns the share of screened genes that did not change, or have a false call or a wrong direction.
func mdFDR(screened []bool, calls []hierarchical.Direction, effects []float64) outcome {
	q := len(effects) / len(screened)
	var selected, wrong float64
	for g := range screened {
		if screened[g] {
			gene := countDirections(calls[g*q:], effects[g*q:(g+1)*q], 0, 1)
			selected, wrong = selected+1, wrong+indicator(gene.wrong > 0 || gene.changed == 0)
		}
	}
	return outcome{power: countDirections(calls, effects, 0, 1).power(), err: wrong / max(1, selected)}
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
