// Package catalog is the one description of each procedure. Flag checks, help,
// run.json, the report and the simulations all read it.
package catalog

import (
	"slices"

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
