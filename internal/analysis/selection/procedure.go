// Package selection turns evidence into gene lists, each with its guarantee.
//
// A procedure is one file: a Procedure that describes it, and the function that selects. Once it is named in
// Procedures, the tables, the lists folder, the summary, the report, the enrichment, run.json and gxpipe methods
// pick it up. docs/architecture.md has a whole example, under "How to add".
package selection

import (
	"context"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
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
	Description
	// Role is the list's place in the summary. With none, it gets a column and a paragraph under its own name.
	Role string
	// AllowsFalseCalls says that up to k − 1 calls may be false, so that a shorter list shows nothing.
	AllowsFalseCalls bool
	// NoEnrichment spares the gene sets a test on a list that another one stands for.
	NoEnrichment bool
	// Needs says what expression values Select reads. It is nil for a procedure that reads only the tests.
	Needs func(Rules) Needs
	// Select makes the list, or returns nil if this run leaves it out. Procedures run side by side, so it must only
	// read its input.
	Select func(ctx context.Context, in *Input) (*List, error)
}

// Needs are the expression values that a run must keep for its procedures.
type Needs struct {
	// Quotas are for Evidence.Top, which gives the right genes only for a quota that was asked for.
	Quotas []evidence.Quota
	// SecondPass is for Evidence.Pass. That is still nil if the evidence comes from shards without all values,
	// and then the list must be left out.
	SecondPass bool
}

// Needs returns what all the Procedures need.
func (r Rules) Needs() Needs {
	var all Needs
	for _, procedure := range Procedures {
		if procedure.Needs != nil {
			own := procedure.Needs(r)
			all.Quotas = append(all.Quotas, own.Quotas...)
			all.SecondPass = all.SecondPass || own.SecondPass
		}
	}
	return all
}

// The roles of a list.
const (
	Broad   = "broad"   // The first of the two answers.
	Short   = "short"   // The second.
	Ordered = "ordered" // The ordered lists, which share one line.
)

// A Description says what a procedure controls, for the help, the report and run.json.
type Description struct {
	Name      string // As in lists/ and the table of calls: lower case, with hyphens.
	Title     string // For prose.
	ErrorRate string // What it controls: FDR, k-FWER and so on.
	Assumes   string // Completes the sentence "It assumes …".
	Source    string // Authors and year.
	BestWhen  string // Completes "Best when …".
}
