package selection

import (
	"context"

	"github.com/gxpipe/gxpipe/ordering"
)

// KFWER is the ordered procedure as published: it tests each gene at the level α.
var KFWER = &Procedure{
	Name:         "kfwer",
	Title:        "ordered k-FWER",
	ErrorRate:    KFalseCalls,
	Assumes:      append([]Assumption{IndependentGenes}, ordinaryT...),
	Source:       finosFarcomeni,
	BestWhen:     "samples are few, and the genes' variances are alike",
	Role:         Ordered,
	NoEnrichment: true,
	Select: func(_ context.Context, in *Input) (*List, error) {
		return in.walk(ordering.Options{}, IndependentGenes)
	},
}
