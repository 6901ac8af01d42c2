package screening

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/screening/internal/somerville"
)

// SomervilleOptions describe the statistics and the procedure. The zero value
// is a step-down for independent two-sided z statistics, at an FDR of 0.05.
type SomervilleOptions struct {
	Alpha float64
	// DF is that of ONE variance estimate which all statistics share; zero means
	// infinite. It is wrong for per-gene t statistics, which have one each.
	DF       float64
	Rho      float64 // The common correlation, in [0, 1).
	OneSided bool
	StepUp   bool

	Unique int     // The number of distinct critical values. Zero means 300, or with MCV as many as lie above it.
	MCV    float64 // The minimum critical value.
	Steps  int     // If set, the values below the Steps-th largest are raised to it.
	K      int     // If set, use the most steps whose chance of K or more false rejections is at most Alpha.

	// In place of Somerville's critical values:
	BH        bool      // those of Benjamini and Hochberg,
	Constants []float64 // or these, in any order. The smallest serves all further hypotheses.
}

// A Stepwise procedure compares the j-th most significant hypothesis with the
// j-th critical value. The last value serves all further ones.
type Stepwise struct {
	Critical []float64 // On the scale of the statistics, the largest first.
	Levels   []float64 // The same as p-values.
	StepUp   bool
}

// Somerville returns the procedure of Somerville and Hemmelmann (2008) for m
// equicorrelated multivariate t statistics. It controls the FDR, and with K the
// k-FWER too. Their k counts the errors allowed, and is K − 1.
//
// The critical values are computed, not simulated. For a step-up they exist
// only for few steps, so it may have fewer than Unique.
func Somerville(m int, opt SomervilleOptions) (*Stepwise, error) {
	alpha := cmp.Or(opt.Alpha, 0.05)
	if err := opt.check(alpha); err != nil {
		return nil, err
	}
	s := &Stepwise{StepUp: opt.StepUp}
	if m < 1 {
		return s, nil
	}
	law := &somerville.Law{M: m, DF: cmp.Or(opt.DF, math.Inf(1)), Rho: opt.Rho, OneSided: opt.OneSided}
	law.Prepare()

	values, steps := sorted.Values(opt.Constants), m
	slices.Reverse(values)
	value := func(j int) float64 { return values[j-1] }
	level := func(j int) float64 { return law.P(value(j)) }
	switch {
	case opt.BH:
		level = func(j int) float64 { return alpha * float64(j) / float64(m) }
		value = func(j int) float64 { return law.Statistic(level(j)) }
	case len(values) == 0:
		unique := cmp.Or(opt.Unique, 300)
		if opt.MCV > 0 {
			unique = cmp.Or(opt.Unique, m)
		}
		values = law.Critical(alpha, unique, opt.MCV, opt.StepUp)
		fallthrough
	default:
		steps = min(m, len(values))
	}
	steps = min(steps, cmp.Or(opt.Steps, steps))
	if opt.K > 0 {
		floored := func(j int) float64 { return max(value(j), opt.MCV) }
		if steps = law.Steps(alpha, opt.K, steps, opt.StepUp, floored); steps == 0 {
			return nil, fmt.Errorf("even the largest critical value, %.4g, lets the chance of %d or more false rejections exceed %v", floored(1), opt.K, alpha)
		}
	}
	for j := 1; j <= steps; j++ {
		if e := value(j); e > opt.MCV {
			s.Critical, s.Levels = append(s.Critical, e), append(s.Levels, level(j))
		} else {
			s.Critical, s.Levels = append(s.Critical, opt.MCV), append(s.Levels, law.P(opt.MCV))
			break
		}
	}
	return s, nil
}

func (o SomervilleOptions) check(alpha float64) error {
	switch {
	case !(alpha > 0 && alpha < 1):
		return fmt.Errorf("alpha is %v, but must lie between 0 and 1", alpha)
	case o.DF != 0 && !(o.DF >= 1):
		return fmt.Errorf("df is %v, but must be at least 1", o.DF)
	case !(o.Rho >= 0 && o.Rho < 1):
		return fmt.Errorf("rho is %v, but must be at least 0 and below 1", o.Rho)
	case !(o.MCV >= 0) || math.IsInf(o.MCV, 1) || min(o.Unique, o.Steps, o.K) < 0:
		return errors.New("the minimum critical value must be finite, and neither it nor unique, steps or k may be negative")
	case o.Steps > 0 && o.K > 0:
		return errors.New("k sets the number of steps, so give either k or steps")
	case (o.BH || o.Constants != nil) && o.Unique > 0, o.BH && o.Constants != nil:
		return errors.New("choose one source of critical values: a number of unique ones, BH's, or given constants")
	case o.Constants != nil && (len(o.Constants) == 0 || slices.ContainsFunc(o.Constants, func(c float64) bool { return !(c >= 0) || math.IsInf(c, 1) })):
		return errors.New("the constants must be finite critical values, none of them negative")
	}
	return nil
}

// Select returns the decisions on p, which must be as many as the procedure was made for, missing ones aside.
func (s *Stepwise) Select(p []float64) []bool {
	order, selected := sorted.Ascending(p), make([]bool, len(p))
	rejected := 0
	for j := 0; j < len(order) && len(s.Levels) > 0; j++ {
		if p[order[j]] <= s.Levels[min(j, len(s.Levels)-1)] {
			rejected = j + 1
		} else if !s.StepUp {
			break
		}
	}
	for _, i := range order[:rejected] {
		selected[i] = true
	}
	return selected
}
