// Package catalog is the one description of each procedure. Flag checks, help,
// run.json, the report and the simulations all read it.
package catalog

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/screening"
)

// A Procedure describes one way of selecting hypotheses.
type Procedure struct {
	Name      string // As in flags, lists/ and the table of calls.
	Title     string // For prose.
	ErrorRate string // What it controls: FDR, k-FWER and so on.
	Assumes   string // Completes the sentence "It assumes …".
	Source    string // Authors and year.
	BestWhen  string // When it has the most power.

	// For a method of adjust:
	Flags []string // Those it uses, besides --alpha.
	// Forms has what it assumes instead under each other --dependence.
	Forms map[ordering.Dependence]string
	// Exactly one of these runs it.
	Adjust func(p []float64, s Settings) ([]float64, error)
	Walk   func(ordering.Options) (*ordering.Walk, error) // It needs no look ahead, so it serves stream too.
	Select func(p []float64, s Settings) (*Outcome, error)
}

// Settings tune a method. Each reads only those of its Flags.
type Settings struct {
	ordering.Options
	SingleStep bool
	Gamma      float64   // The share of false calls that is tolerated.
	By         []float64 // The order's key, or the base of the weights. Nil means the rows' order, and equal weights.
	Eta        float64   // The weights are By to this power.
	Weights    []float64 // If given, they are used as they are.
	Somerville screening.SomervilleOptions
}

// An Outcome is what a method decided.
type Outcome struct {
	Adjusted []float64 // Nil if the method has none.
	Selected []bool
	Stepwise *screening.Stepwise // Somerville's.
	Unmet    bool                // Too few were selected to claim the bound that Gamma asks for.
}

// Uses reports whether the method uses a flag.
func (p *Procedure) Uses(flag string) bool { return slices.Contains(p.Flags, flag) }

// Method returns the method of adjust that has a name, or nil.
func Method(name string) *Procedure {
	i := slices.IndexFunc(Methods, func(p *Procedure) bool { return p.Name == name })
	if i < 0 {
		return nil
	}
	return Methods[i]
}

// Names returns the names of the methods that pass a test.
func Names(pass func(*Procedure) bool) (names []string) {
	for _, p := range Methods {
		if pass(p) {
			names = append(names, p.Name)
		}
	}
	return names
}

// Apply runs a method on p-values, of which NaN is missing and never selected. s.Alpha must be set.
// With s.Gamma, it extends a k-FWER list to one whose share of false calls is bounded.
func (p *Procedure) Apply(values []float64, s Settings) (*Outcome, error) {
	decided, err := p.decide(values, s)
	if err != nil {
		return nil, err
	}
	if s.Gamma == 0 || !p.Uses("k") {
		return decided, nil
	}
	selected, met, err := screening.Augment(values, decided.Selected, cmp.Or(s.K, 10), s.Gamma)
	if err != nil {
		return nil, err
	}
	// The adjusted p-values are left out: they would no longer say what is selected.
	return &Outcome{Selected: selected, Stepwise: decided.Stepwise, Unmet: !met}, nil
}

func (p *Procedure) decide(values []float64, s Settings) (*Outcome, error) {
	switch {
	case p.Select != nil:
		return p.Select(values, s)
	case p.Walk != nil:
		return p.walk(values, s)
	}
	adjusted, err := p.Adjust(values, s)
	if err != nil {
		return nil, err
	}
	return AtLevel(adjusted, s.Alpha), nil
}

// AtLevel selects the tests whose adjusted p-values are at most alpha.
func AtLevel(adjusted []float64, alpha float64) *Outcome {
	selected := make([]bool, len(adjusted))
	for i, value := range adjusted {
		selected[i] = value <= alpha
	}
	return &Outcome{Adjusted: adjusted, Selected: selected}
}

// order returns the tests from the largest key down, or nil for the rows' order.
func (s Settings) order() []int {
	if s.By == nil {
		return nil
	}
	return ordering.Descending(s.By)
}

func (p *Procedure) walk(values []float64, s Settings) (*Outcome, error) {
	order := s.order()
	s.Tests = max(1, series.Present(values))
	if s.Weights != nil {
		if order == nil {
			order = series.Indices(len(values))
		}
		order = slices.DeleteFunc(order, func(i int) bool { return math.IsNaN(values[i]) })
		var err error
		s.Weight, err = shares(series.Pick(s.Weights, order))
		if err != nil {
			return nil, err
		}
	}
	walk, err := p.Walk(s.Options)
	if err != nil {
		return nil, err
	}
	return &Outcome{Adjusted: walk.Adjusted(values, order), Selected: walk.Select(values, order)}, nil
}

// shares returns the function wᵢ/Σw. It first divides by the largest weight, so that the sum cannot overflow.
func shares(weights []float64) (func(i int) float64, error) {
	largest := slices.Max(append(weights, 0))
	if largest == 0 && len(weights) > 0 {
		return nil, errors.New("all weights are 0")
	}
	total := 0.0
	for _, weight := range weights {
		total += weight / largest
	}
	return func(i int) float64 { return weights[i] / largest / total }, nil
}

// An adjuster is a Procedure's Adjust.
type adjuster = func(p []float64, s Settings) ([]float64, error)

// plain adapts a procedure that has no options.
func plain(adjust func([]float64) []float64) adjuster {
	return func(p []float64, _ Settings) ([]float64, error) { return adjust(p), nil }
}

// withK adapts a k-FWER procedure.
func withK(adjust func([]float64, screening.KFWEROptions) ([]float64, error)) adjuster {
	return func(p []float64, s Settings) ([]float64, error) {
		return adjust(p, screening.KFWEROptions{K: s.K, SingleStep: s.SingleStep})
	}
}

// weighted adapts a procedure whose weights are a key to the power eta.
func weighted(adjust func(p, by []float64, eta float64) ([]float64, error)) adjuster {
	return func(p []float64, s Settings) ([]float64, error) {
		switch {
		case s.Weights != nil:
			return adjust(p, s.Weights, 1)
		case s.By != nil:
			return adjust(p, s.By, s.Eta)
		default: // To the power 0, any key gives equal weights.
			return adjust(p, make([]float64, len(p)), 0)
		}
	}
}

func fdp(p []float64, s Settings) ([]float64, error) {
	options := screening.FDPOptions{Gamma: s.Gamma, AnyDependence: s.Dependence == ordering.Any}
	return screening.LehmannRomanoFDP(p, options)
}

func forwardStop(p []float64, s Settings) ([]float64, error) {
	return ordering.ForwardStop(p, s.order()), nil
}

func somerville(p []float64, s Settings) (*Outcome, error) {
	if s.Gamma > 0 && s.K == 0 {
		return nil, errors.New("--gamma extends a k-FWER list, so it needs --k")
	}
	s.Somerville.Alpha = s.Alpha
	s.Somerville.K = s.K
	stepwise, err := screening.Somerville(series.Present(p), s.Somerville)
	if err != nil {
		return nil, err
	}
	return &Outcome{Selected: stepwise.Select(p), Stepwise: stepwise}, nil
}
