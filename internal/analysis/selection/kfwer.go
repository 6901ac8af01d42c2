package selection

import (
	"context"
	"fmt"

	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/stats"
)

// KFWER is the ordered procedure as published: it tests each gene at the level α.
var KFWER = &Procedure{
	Description: Description{
		Name:      "kfwer",
		Title:     "ordered k-FWER",
		ErrorRate: "k-FWER",
		Assumes:   independentGenes + ", " + assumesOrdinaryTests,
		Source:    finosFarcomeni,
		BestWhen:  "samples are few, and the genes' variances are alike",
	},
	Role:             Ordered,
	AllowsFalseCalls: true,
	NoEnrichment:     true,
	Select:           selectKFWER,
}

func selectKFWER(_ context.Context, in *Input) (*List, error) {
	list, _, err := in.walk(ordering.Options{})
	if err != nil {
		return nil, err
	}
	rules := in.Rules
	list.Caveats = []string{"Real genes are correlated, and then it errs more often."}
	list.Assumes = in.assumes(stats.Pooled, independentGenes)
	list.Methods = fmt.Sprintf("In each contrast, the chance of %s was also controlled at %s by the ordered procedure "+
		"of Finos and Farcomeni (2011), which tests genes by decreasing %s and stops after %s.",
		words.FalseCalls(rules.K), words.Percent(rules.Alpha), in.Order().Name, words.Count(rules.Jumps(), "failure"))
	if rules.Tests.Test == stats.T && rules.Tests.Variance != stats.Pooled {
		list.Methods += " It used ordinary t tests, as its order requires."
	}
	return list, nil
}
