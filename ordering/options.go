package ordering

import (
	"cmp"
	"fmt"
)

// Dependence is what a procedure may assume about the joint distribution of the tests.
type Dependence string

// The kinds of dependence, from the strongest assumption to none.
const (
	Independent Dependence = "independent"
	Positive    Dependence = "positive"
	Any         Dependence = "any"
)

// Options tune a procedure. Each procedure says which of them it reads.
type Options struct {
	Alpha      float64    // The error rate to keep. Zero means 0.05.
	K          int        // The k-FWER is the chance of K or more false rejections. Zero means 10.
	Dependence Dependence // Empty means the procedure's own default.
	Level      float64    // If set, KFWER tests at this level, and the guarantee is the caller's.
}

// complete fills in the defaults and checks the ranges.
func (o Options) complete() (Options, error) {
	o.Alpha, o.K = cmp.Or(o.Alpha, 0.05), cmp.Or(o.K, 10)
	switch {
	case !(o.Alpha > 0 && o.Alpha < 1):
		return o, fmt.Errorf("alpha is %v, but must lie between 0 and 1", o.Alpha)
	case o.K < 1:
		return o, fmt.Errorf("k is %d, but must be at least 1", o.K)
	case !(o.Level >= 0 && o.Level < 1):
		return o, fmt.Errorf("the level is %v, but must lie between 0 and 1", o.Level)
	}
	return o, nil
}
