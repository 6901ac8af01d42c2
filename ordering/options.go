package ordering

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// Dependence is what a procedure may assume about the joint distribution of the tests.
type Dependence string

// The kinds of dependence, from the strongest assumption to none. The empty Dependence is Independent.
const (
	Independent Dependence = "independent"
	Positive    Dependence = "positive"
	Any         Dependence = "any"
)

// Options tune a procedure. Each procedure says which it reads besides Alpha.
type Options struct {
	Alpha      float64 // The error rate to keep. Zero means 0.05.
	Tests      int     // m, the number of tests that are planned. A walk rejects nothing after them.
	Dependence Dependence

	K     int     // The k-FWER is the chance of K or more false rejections. Zero means 10.
	Level float64 // If set, KFWER tests at this level, and the guarantee is the caller's.

	Acceptances int      // The failures at which Lynch stops. Zero means 1.
	Constant    Constant // For DirectionalSequence.
	// Weight returns the weight of the i-th test, from 0, and is called in that
	// order. The weights must sum to at most 1. Nil means 1/m for each.
	Weight func(i int) float64
}

// complete fills in the defaults and checks the ranges. forms are the kinds of
// dependence that the procedure has a form for.
func (o Options) complete(forms ...Dependence) (Options, error) {
	o.Alpha = cmp.Or(o.Alpha, 0.05)
	o.K = cmp.Or(o.K, 10)
	o.Acceptances = cmp.Or(o.Acceptances, 1)
	o.Dependence = cmp.Or(o.Dependence, Independent)
	switch {
	case !(o.Alpha > 0 && o.Alpha < 1):
		return o, fmt.Errorf("alpha is %v, but must lie between 0 and 1", o.Alpha)
	case o.K < 1 || o.Acceptances < 1 || o.Tests < 0:
		return o, fmt.Errorf("k (%d), the acceptances (%d) and the number of tests (%d) may not be negative",
			o.K, o.Acceptances, o.Tests)
	case !(o.Level >= 0 && o.Level < 1):
		return o, fmt.Errorf("the level is %v, but must lie between 0 and 1", o.Level)
	case !slices.Contains(forms, o.Dependence):
		return o, fmt.Errorf("this procedure has no form for the dependence %q: choose %s",
			o.Dependence, words.Or(forms))
	}
	return o, nil
}

// planned is like complete, for a procedure whose levels depend on the number of tests.
func (o Options) planned(forms ...Dependence) (Options, error) {
	if o.Tests == 0 {
		return o, errUnplanned
	}
	return o.complete(forms...)
}

var (
	errUnplanned = errors.New("this procedure needs the planned number of tests")
	allForms     = []Dependence{Independent, Positive, Any}
)
