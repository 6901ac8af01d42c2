// Package selection turns evidence into gene lists. What a list promises and assumes is data, which present words.
//
// A procedure is one file: a Procedure that describes it, and the function that selects. Once it is named in
// Procedures, the tables, the lists folder, the summary, the report, the enrichment, run.json and gxpipe methods
// pick it up. docs/architecture.md has a whole example, under "How to add".
package selection

import (
	"context"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/spec"
)

// Procedures are those whose lists a run writes, in that order. A new one goes at the end.
var Procedures = []*Procedure{
	MDFDR,
	KFWER,
	KFWERCalibrated,
	KFWERAnyDependence,
	KFWERResampled,
}

// A Procedure is one way of selecting genes.
type Procedure struct {
	Name      string // As in lists/ and the table of calls: lower case, with hyphens.
	Title     string // For prose.
	ErrorRate ErrorRate
	Assumes   []Assumption // A run's List has those of its own tests in place of the ordinary t test's.
	Source    string       // Authors and year.
	BestWhen  string       // Completes "Best when …".

	// Role is the list's place in the summary. With none, it gets a column and a paragraph under its own name.
	Role Role
	// NoEnrichment spares the gene sets a test on a list that another one stands for.
	NoEnrichment bool
	// Needs says what expression values Select reads. It is nil for a procedure that reads only the tests.
	Needs func(*spec.Spec) evidence.Needs
	// Select makes the list, or returns nil if this run leaves it out. Procedures run side by side, so it must only
	// read its input.
	Select func(ctx context.Context, in *Input) (*List, error)
}

// Needs returns what all the Procedures need.
func Needs(s *spec.Spec) (all evidence.Needs) {
	for _, procedure := range Procedures {
		if procedure.Needs != nil {
			own := procedure.Needs(s)
			all.Quotas = append(all.Quotas, own.Quotas...)
			all.SecondPass = all.SecondPass || own.SecondPass
		}
	}
	return all
}

// A Role is a list's place among a run's answers.
type Role string

// The roles.
const (
	Broad   Role = "broad"   // The first of the two answers.
	Short   Role = "short"   // The second.
	Ordered Role = "ordered" // The ordered lists, which the summary leaves out.
)

// An ErrorRate is what a procedure holds at α.
type ErrorRate string

// The error rates. All but the first hold within each contrast.
const (
	DirectionalFDR       ErrorRate = "mdFDR"
	FDR                  ErrorRate = "FDR"
	FWER                 ErrorRate = "FWER"
	KFalseCalls          ErrorRate = "k-FWER"
	EstimatedKFalseCalls ErrorRate = "k-FWER (estimated)"
	AnyOrKFalseCalls     ErrorRate = "FWER; with --k, k-FWER"
)

// AllowsFalseCalls reports whether up to k − 1 calls may be false, so that a shorter list shows nothing.
func (r ErrorRate) AllowsFalseCalls() bool { return r == KFalseCalls || r == EstimatedKFalseCalls }
