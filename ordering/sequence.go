package ordering

import (
	"fmt"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

func fixedSequence(opt Options, divisor func(i int) float64) *Walk {
	return &Walk{opt: opt, divisor: divisor, stop: func(*Walk) bool { return true }}
}

// FixedSequence tests at the level α and stops at the first failure. It controls
// the FWER under any dependence. In the order of M2 it is the procedure of Kropf and Läuter (2002).
func FixedSequence(opt Options) (*Walk, error) {
	opt, err := opt.complete(allForms...)
	if err != nil {
		return nil, err
	}
	return fixedSequence(opt, func(int) float64 { return 1 }), nil
}

// A Constant is one level for a whole directional sequence, from Grandhi's Remarks 4.1 to 4.3.
type Constant string

// The constants.
const (
	Equal     Constant = "equal"      // 2α/(m+1), under any dependence.
	TwoThirds Constant = "two-thirds" // 2α/3, if the false hypotheses' statistics are positively dependent, and the true ones' on them.
	Half      Constant = "half"       // α/2, if the false hypotheses' statistics are positively dependent.
)

// DirectionalSequence is a fixed sequence that also bounds the chance of a wrong
// direction (Grandhi 2015, chapter 4). It reads Dependence, or else Constant. The
// level is α for Independent and Positive statistics with a monotone likelihood
// ratio, as t and z have; and α/2^(i−1) for Any.
func DirectionalSequence(opt Options) (*Walk, error) {
	opt, err := opt.complete(allForms...)
	if err != nil {
		return nil, err
	}
	divisor, known := map[Constant]float64{"": 1, Equal: float64(opt.Tests+1) / 2, TwoThirds: 1.5, Half: 2}[opt.Constant]
	switch {
	case !known:
		return nil, fmt.Errorf("the constant is %q, but must be %s, %s or %s", opt.Constant, Equal, TwoThirds, Half)
	case opt.Constant == Equal && opt.Tests == 0:
		return nil, errUnplanned
	case opt.Dependence == Any && opt.Constant == "":
		return fixedSequence(opt, func(i int) float64 { return math.Ldexp(1, i-1) }), nil
	case opt.Dependence == Any && opt.Constant != Equal:
		return nil, fmt.Errorf("the constant %s does not hold under any dependence", opt.Constant)
	}
	return fixedSequence(opt, func(int) float64 { return divisor }), nil
}

// Lynch is the FDR procedure of Lynch et al. (2014), which stops at the A-th
// failure. It reads Tests, Acceptances and Dependence. The level is
// (Rᵢ+1)α/(A+(i−A)α) for Independent, and (α/A)·max(1, (m−A+1)/(m−i+1)) for Any.
func Lynch(opt Options) (*Walk, error) {
	opt, err := opt.planned(Independent, Any)
	if err != nil {
		return nil, err
	}
	a := float64(opt.Acceptances)
	level := func(w *Walk) float64 {
		m, i, r := w.position()
		if opt.Dependence == Any {
			return opt.Alpha / a * max(1, (m-a+1)/(m-i+1))
		}
		return (r + 1) * opt.Alpha / (a + (i-a)*opt.Alpha)
	}
	return &Walk{opt: opt, level: level, stop: func(w *Walk) bool { return w.failures() >= opt.Acceptances }}, nil
}

// FarcomeniFinos is the FDR procedure of Farcomeni and Finos (2013). It tests at
// the level α, and stops once the failures reach i(1−α)/(2−α). It reads Tests and
// Dependence; for Any, α is divided by Σ(2−α)/(j+1) over the m tests.
func FarcomeniFinos(opt Options) (*Walk, error) {
	opt, err := opt.planned(allForms...)
	if err != nil {
		return nil, err
	}
	alpha := opt.Alpha
	if opt.Dependence == Any {
		alpha /= (2 - alpha) * (series.Harmonic(opt.Tests+1) - 1)
	}
	return &Walk{
		opt:   opt,
		level: func(*Walk) float64 { return alpha },
		stop:  func(w *Walk) bool { return float64(w.failures()) >= float64(w.tested)*(1-alpha)/(2-alpha) },
	}, nil
}

// ForwardStop returns the adjusted p-values of G'Sell et al. (2016), who reject
// the longest prefix of the order whose mean of −log(1−p) is at most α. It
// controls the FDR for independent tests. A nil order is that of p.
func ForwardStop(p []float64, order []int) []float64 {
	adjusted, sum := series.Missing(len(p)), 0.0
	tested := slices.Collect(along(p, order))
	for position, i := range tested {
		sum -= math.Log1p(-p[i])
		adjusted[i] = sum / float64(position+1)
	}
	running := 1.0
	for _, i := range slices.Backward(tested) {
		running = min(running, adjusted[i])
		adjusted[i] = running
	}
	return adjusted
}
