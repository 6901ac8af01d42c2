package ordering

import (
	"fmt"
	"math"
)

// fixedSequence returns a walk that tests the i-th hypothesis, from 1, at the
// level α/divisor(i), and stops at the first failure.
func fixedSequence(opt Options, divisor func(i int) float64) *Walk {
	return &Walk{opt: opt, divisor: divisor, stop: atFailure(1)}
}

// always returns the divisor of a sequence with one level throughout.
func always(divisor float64) func(i int) float64 {
	return func(int) float64 { return divisor }
}

// doubling is the divisor 2^(i−1).
func doubling(i int) float64 { return math.Ldexp(1, i-1) }

// FixedSequence tests at the level α and stops at the first failure. It controls
// the FWER under any dependence. In the order of M2 it is the procedure of Kropf and Läuter (2002).
func FixedSequence(opt Options) (*Walk, error) {
	opt, err := opt.complete(allForms...)
	if err != nil {
		return nil, err
	}
	return fixedSequence(opt, always(1)), nil
}

// A Constant is one level for a whole directional sequence, from Grandhi's Remarks 4.1 to 4.3.
type Constant string

// The constants.
const (
	// Equal is 2α/(m+1). It holds under any dependence.
	Equal Constant = "equal"
	// TwoThirds is 2α/3. It holds if the false hypotheses' statistics are
	// positively dependent, and the true ones' on them.
	TwoThirds Constant = "two-thirds"
	// Half is α/2. It holds if the false hypotheses' statistics are positively dependent.
	Half Constant = "half"
)

// divisor returns α over the constant's level, for so many planned tests. The empty Constant is α itself.
func (c Constant) divisor(tests int) (float64, error) {
	switch c {
	case "":
		return 1, nil
	case Equal:
		if tests == 0 {
			return 0, errUnplanned
		}
		return float64(tests+1) / 2, nil
	case TwoThirds:
		return 1.5, nil
	case Half:
		return 2, nil
	}
	return 0, fmt.Errorf("the constant is %q, but must be %s, %s or %s", c, Equal, TwoThirds, Half)
}

// DirectionalSequence is a fixed sequence that also bounds the chance of a wrong
// direction (Grandhi 2015, chapter 4). It reads Dependence, or else Constant. The
// level is α for Independent and Positive statistics with a monotone likelihood
// ratio, as t and z have; and α/2^(i−1) for Any.
func DirectionalSequence(opt Options) (*Walk, error) {
	opt, err := opt.complete(allForms...)
	if err != nil {
		return nil, err
	}
	divisor, err := opt.Constant.divisor(opt.Tests)
	switch {
	case err != nil:
		return nil, err
	case opt.Dependence == Any && opt.Constant == "":
		return fixedSequence(opt, doubling), nil
	case opt.Dependence == Any && opt.Constant != Equal:
		return nil, fmt.Errorf("the constant %s does not hold under any dependence", opt.Constant)
	}
	return fixedSequence(opt, always(divisor)), nil
}
