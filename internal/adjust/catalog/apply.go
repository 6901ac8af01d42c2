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
	selected := make([]bool, len(values))
	for i, value := range adjusted {
		selected[i] = value <= s.Alpha
	}
	return &Outcome{Adjusted: adjusted, Selected: selected}, nil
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
