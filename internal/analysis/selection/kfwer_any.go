package selection

import (
	"context"
	"fmt"

	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/stats"
)

// KFWERAnyDependence is the ordered procedure at the level kα/(J+k−1), which holds however genes are correlated.
var KFWERAnyDependence = &Procedure{
	Description: Description{
		Name:      "kfwer-any-dependence",
		Title:     "ordered k-FWER, any dependence",
		ErrorRate: "k-FWER",
		Assumes:   assumesOrdinaryTests + anyDependence,
		Source:    finosFarcomeni,
		BestWhen:  "samples are few, and the guarantee must not rest on an estimate",
	},
	Role:             Ordered,
	AllowsFalseCalls: true,
	NoEnrichment:     true,
	Select:           selectKFWERAnyDependence,
}

func selectKFWERAnyDependence(_ context.Context, in *Input) (*List, error) {
	list, _, err := in.walk(ordering.Options{Dependence: ordering.Any})
	if err != nil {
		return nil, err
	}
	list.Assumes = in.assumes(stats.Pooled) + anyDependence
	list.Methods = fmt.Sprintf("The level that is valid under any dependence was %.3g.", *list.OwnLevel)
	return list, nil
}
