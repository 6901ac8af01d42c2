package selection

import (
	"context"

	"github.com/gxpipe/gxpipe/ordering"
)

// KFWERAnyDependence is the ordered procedure at the level kα/(J+k−1), which holds however genes are correlated.
var KFWERAnyDependence = &Procedure{
	Name:         "kfwer-any-dependence",
	Title:        "ordered k-FWER, any dependence",
	ErrorRate:    KFalseCalls,
	Assumes:      append([]Assumption{AnyDependence}, ordinaryT...),
	Source:       finosFarcomeni,
	BestWhen:     "samples are few, and the guarantee must not rest on an estimate",
	Role:         Ordered,
	NoEnrichment: true,
	Select: func(_ context.Context, in *Input) (*List, error) {
		return in.walk(ordering.Options{Dependence: ordering.Any}, AnyDependence)
	},
}
