// Package simulate measures the power and the error rates of procedures on
// synthetic data. It calls the packages that real data go through.
package simulate

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/words"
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
}

// An outcome is what one arm did in one run. NaN is undefined, and is not averaged.
type outcome struct {
	power float64   // The share of the changes that it found.
	err   float64   // Its mean over the runs is the error rate.
	extra []float64 // As ExtraColumns names them.
}

func fitsInMemory(genes, samples int) error {
	if genes*samples > 200_000_000 {
		return fmt.Errorf("%s by %s is too large to simulate many times over",
			words.Count(genes, "gene"), words.Count(samples, "sample"))
	}
	return nil
}
