// Package simulate measures the power and the error rates of procedures on
// synthetic data. It calls the packages that real data go through.
package simulate

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/ordering"
)

// A Scenario is a simulation study.
type Scenario struct {
	Name, About string
	Runs        int // By default.
	Params      []Param
	// prepare checks one setting, and returns its experiment.
	prepare func(s Setting) (*experiment, error)
}

// Scenarios returns the papers' studies and the planning scenario, which gives each of its data sets to analyse.
func Scenarios(analyse Analyser) []*Scenario {
	return []*Scenario{finosFarcomeni, grandhi, westfall, fallback, somerville, directional, plan(analyse)}
}

// Find returns the scenario with a name, or nil.
func Find(scenarios []*Scenario, name string) *Scenario {
	i := slices.IndexFunc(scenarios, func(s *Scenario) bool { return s.Name == name })
	if i < 0 {
		return nil
	}
	return scenarios[i]
}

// An experiment is one setting, ready to run.
type experiment struct {
	arms []arm
	// run simulates one data set, and returns an outcome for each arm.
	run func(ctx context.Context, rng *rand.Rand) ([]outcome, error)
}

// An arm is a method, with its own values of some parameters.
type arm struct {
	method, rate string
	own          map[string]float64 // By parameter. NaN says that it does not apply to this arm.

	// If one of adjust's methods runs it:
	procedure *catalog.Procedure
	settings  catalog.Settings
}

// An outcome is what one arm did in one run. NaN is undefined, and is not averaged.
type outcome struct {
	power float64   // The share of the changes that it found.
	err   float64   // Its mean over the runs is the error rate.
	extra []float64 // As ExtraColumns names them.
}

// methodArm returns the arm of one of adjust's methods.
func methodArm(method, rate string, options ordering.Options) arm {
	return arm{method: method, rate: rate, procedure: catalog.Method(method), settings: catalog.Settings{Options: options}}
}

// weightedHolm returns Holm's procedure with weights to the power eta.
func weightedHolm(alpha, eta float64) arm {
	holm := methodArm("weighted-holm", "FWER", ordering.Options{Alpha: alpha})
	holm.settings.Eta = eta
	holm.own = map[string]float64{"eta": eta}
	return holm
}

// choose returns the method's selection. by is its order or weights, if it takes any.
func (a arm) choose(p, by []float64) ([]bool, error) {
	a.settings.By = by
	decided, err := a.procedure.Apply(p, a.settings)
	if err != nil {
		return nil, err
	}
	return decided.Selected, nil
}

// compete gives the same p-values to each arm, and scores what it selects.
func compete(arms []arm, p, by []float64, score func(arm, []bool) outcome) ([]outcome, error) {
	outcomes := make([]outcome, len(arms))
	for i, a := range arms {
		selected, err := a.choose(p, by)
		if err != nil {
			return nil, err
		}
		outcomes[i] = score(a, selected)
	}
	return outcomes, nil
}
