// Package selection turns evidence into gene lists, each with its guarantee.
//
// A procedure is one file: a Procedure that describes it, and the function that selects. Once it is named in
// Procedures, the tables, the lists folder, the summary, the report, the enrichment, run.json and gxpipe methods
// pick it up. docs/architecture.md has a whole example, under "How to add".
package selection

import "context"

// Procedures are those whose lists a run writes, in that order. A new one goes at the end.
var Procedures = []*Procedure{
	MDFDR,
	KFWER,
	KFWERCalibrated,
	KFWERAnyDependence,
}

// A Procedure is one way of selecting genes.
type Procedure struct {
	Description
	// NoEnrichment spares the gene sets a test on a list that another one stands for.
	NoEnrichment bool
	// Select makes the list. Procedures run side by side, so it must only read its input.
	Select func(ctx context.Context, in *Input) (*List, error)
}

// A Description says what a procedure controls, for the help, the report and run.json.
type Description struct {
	Name      string // As in lists/ and the table of calls: lower case, with hyphens.
	Title     string // For prose.
	ErrorRate string // What it controls: FDR, k-FWER and so on.
	Assumes   string // Completes the sentence "It assumes …".
	Source    string // Authors and year.
	BestWhen  string // Completes "Best when …".
}
