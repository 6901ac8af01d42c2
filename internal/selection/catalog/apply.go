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

// Apply runs a method on p-values. s.Alpha must be set.
func (p *Procedure) Apply(values []float64, s Settings) (out *Outcome, err error) {
	switch out = new(Outcome); {
	case p.Select != nil:
		out, err = p.Select(values, s)
	case p.Walk != nil:
		out, err = p.walk(values, s)
	default:
		out.Adjusted, err = p.Adjust(values, s)
		out.Selected = make([]bool, len(values))
		for i, adjusted := range out.Adjusted {
			out.Selected[i] = adjusted <= s.Alpha
		}
	}
	if err != nil || s.Gamma == 0 || !p.Uses("k") {
		return out, err
	}
	var met bool
	out.Selected, met, err = screening.Augment(values, out.Selected, cmp.Or(s.K, 10), s.Gamma)
	out.Adjusted, out.Unmet = nil, !met // They would no longer say what is selected.
	return out, err
}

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
		weights := series.Pick(s.Weights, order)
		largest, total := slices.Max(append(weights, 0)), 0.0
		if largest == 0 && len(weights) > 0 {
			return nil, errors.New("all weights are 0")
		}
		for _, w := range weights {
			total += w / largest
		}
		s.Weight = func(i int) float64 { return weights[i] / largest / total }
	}
	w, err := p.Walk(s.Options)
	if err != nil {
		return nil, err
	}
	return &Outcome{Adjusted: w.Adjusted(values, order), Selected: w.Select(values, order)}, nil
}

func plain(adjust func([]float64) []float64) func([]float64, Settings) ([]float64, error) {
	return func(p []float64, _ Settings) ([]float64, error) { return adjust(p), nil }
}

func withK(adjust func([]float64, screening.KFWEROptions) ([]float64, error)) func([]float64, Settings) ([]float64, error) {
	return func(p []float64, s Settings) ([]float64, error) {
		return adjust(p, screening.KFWEROptions{K: s.K, SingleStep: s.SingleStep})
	}
}

func weighted(adjust func(p, by []float64, eta float64) ([]float64, error)) func([]float64, Settings) ([]float64, error) {
	return func(p []float64, s Settings) ([]float64, error) {
		switch {
		case s.Weights != nil:
			return adjust(p, s.Weights, 1)
		case s.By != nil:
			return adjust(p, s.By, s.Eta)
		}
		return adjust(p, make([]float64, len(p)), 0)
	}
}

func fdp(p []float64, s Settings) ([]float64, error) {
	return screening.LehmannRomanoFDP(p, screening.FDPOptions{Gamma: s.Gamma, AnyDependence: s.Dependence == ordering.Any})
}

func forwardStop(p []float64, s Settings) ([]float64, error) {
	return ordering.ForwardStop(p, s.order()), nil
}

func somerville(p []float64, s Settings) (*Outcome, error) {
	if s.Gamma > 0 && s.K == 0 {
		return nil, errors.New("--gamma extends a k-FWER list, so it needs --k")
	}
	s.Somerville.Alpha, s.Somerville.K = s.Alpha, s.K
	stepwise, err := screening.Somerville(series.Present(p), s.Somerville)
	if err != nil {
		return nil, err
	}
	return &Outcome{Selected: stepwise.Select(p), Stepwise: stepwise}, nil
}
