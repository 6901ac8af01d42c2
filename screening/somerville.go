package screening

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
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
	opt.Alpha = cmp.Or(opt.Alpha, 0.05)
	if err := opt.check(); err != nil {
		return nil, err
	}
	procedure := &Stepwise{StepUp: opt.StepUp}
	if m < 1 {
		return procedure, nil
	}
	null := &somerville.Distribution{M: m, DF: cmp.Or(opt.DF, math.Inf(1)), Rho: opt.Rho, OneSided: opt.OneSided}
	null.Prepare()

	offered := opt.criticalValues(null)
	steps, err := opt.stepsToUse(null, offered)
	if err != nil {
		return nil, err
	}
	for j := 1; j <= steps; j++ {
		critical := offered.critical(j)
		if !(critical > opt.MCV) { // The minimum serves this step and all further ones.
			procedure.addStep(opt.MCV, null.P(opt.MCV))
			break
		}
		procedure.addStep(critical, offered.level(j))
	}
	return procedure, nil
}

func (s *Stepwise) addStep(critical, level float64) {
	s.Critical = append(s.Critical, critical)
	s.Levels = append(s.Levels, level)
}

// criticalValues are the falling values on offer for the steps j = 1, 2, …. They are
// functions because BH has a step for each test, and few of them may be needed.
type criticalValues struct {
	steps    int
	critical func(j int) float64
	level    func(j int) float64 // The same as a p-value.
}

// criticalValues returns the critical values of the source that the options choose.
func (o SomervilleOptions) criticalValues(null *somerville.Distribution) criticalValues {
	if o.BH {
		level := func(j int) float64 { return o.Alpha * float64(j) / float64(null.M) }
		critical := func(j int) float64 { return null.Statistic(level(j)) }
		return criticalValues{steps: null.M, critical: critical, level: level}
	}
	var values []float64
	if o.Constants != nil {
		values = sorted.Values(o.Constants)
		slices.Reverse(values)
	} else {
		unique := 300
		if o.MCV > 0 {
			unique = null.M
		}
		values = null.Critical(o.Alpha, cmp.Or(o.Unique, unique), o.MCV, o.StepUp)
	}
	return criticalValues{
		steps:    min(null.M, len(values)),
		critical: func(j int) float64 { return values[j-1] },
		level:    func(j int) float64 { return null.P(values[j-1]) },
	}
}

// stepsToUse returns how many of the offered steps the options Steps and K allow.
func (o SomervilleOptions) stepsToUse(null *somerville.Distribution, offered criticalValues) (int, error) {
	if o.Steps > 0 {
		return min(offered.steps, o.Steps), nil
	}
	if o.K == 0 {
		return offered.steps, nil
	}
	floored := func(j int) float64 { return max(offered.critical(j), o.MCV) }
	steps := null.Steps(o.Alpha, o.K, offered.steps, o.StepUp, floored)
	if steps == 0 {
		return 0, fmt.Errorf("even the largest critical value, %.4g, "+
			"lets the chance of %d or more false rejections exceed %v", floored(1), o.K, o.Alpha)
	}
	return steps, nil
}

// check takes options whose Alpha is set.
func (o SomervilleOptions) check() error {
	impossible := func(critical float64) bool { return !(critical >= 0) || math.IsInf(critical, 1) }
	hasConstants := o.Constants != nil
	sources := series.Count([]bool{o.Unique > 0, o.BH, hasConstants}, true)
	switch {
	case !(o.Alpha > 0 && o.Alpha < 1):
		return fmt.Errorf("alpha is %v, but must lie between 0 and 1", o.Alpha)
	case o.DF != 0 && !(o.DF >= 1):
		return fmt.Errorf("df is %v, but must be at least 1", o.DF)
	case !(o.Rho >= 0 && o.Rho < 1):
		return fmt.Errorf("rho is %v, but must be at least 0 and below 1", o.Rho)
	case impossible(o.MCV) || min(o.Unique, o.Steps, o.K) < 0:
		return errors.New("the minimum critical value must be finite, " +
			"and neither it nor unique, steps or k may be negative")
	case o.Steps > 0 && o.K > 0:
		return errors.New("k sets the number of steps, so give either k or steps")
	case sources > 1:
		return errors.New("choose one source of critical values: a number of unique ones, BH's, or given constants")
	case hasConstants && len(o.Constants) == 0, slices.ContainsFunc(o.Constants, impossible):
		return errors.New("the constants must be finite critical values, none of them negative")
	}
	return nil
}

// Select returns the decisions on p, which must be as many as the procedure was made for, missing ones aside.
// A step-down rejects until a p-value fails, and a step-up as far as the last one that passes.
func (s *Stepwise) Select(p []float64) []bool {
	selected := make([]bool, len(p))
	if len(s.Levels) == 0 {
		return selected
	}
	order := sorted.Ascending(p)
	rejected := 0
	for step, i := range order {
		level := s.Levels[min(step, len(s.Levels)-1)]
		if p[i] <= level {
			rejected = step + 1
		} else if !s.StepUp {
			break
		}
	}
	for _, i := range order[:rejected] {
		selected[i] = true
	}
	return selected
}
