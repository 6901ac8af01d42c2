package selection

import (
	"fmt"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/stats"
)

// What the three ordered k-FWER lists share. They differ only in the level of each test.

const finosFarcomeni = "Finos and Farcomeni 2011"

// An Order is the sequence in which the ordered procedures test the genes. It is blind to the groups.
type Order struct {
	Name      string  // What it follows, in words.
	Genes     []int   // For each gene's overall test.
	Contrasts [][]int // For each contrast.
}

// Order returns the order of the walks.
func (in *Input) Order() *Order { return in.order() }

func (in *Input) newOrder() *Order {
	order := &Order{Name: in.orderName(), Genes: descending(slices.Clone(in.Tests.Genes.Key))}
	order.Contrasts = make([][]int, len(in.Contrasts))
	if len(in.Contrasts) == 1 && slices.Compare(in.Tests.Contrasts.Key, in.Tests.Genes.Key) == 0 {
		order.Contrasts[0] = order.Genes
		return order
	}
	parallel.For(len(in.Contrasts), 1, func(contrast, _ int) {
		order.Contrasts[contrast] = descending(in.OfContrast(in.Tests.Contrasts.Key, contrast))
	})
	return order
}

func (in *Input) orderName() string {
	model := in.Evidence.Design.Model()
	switch {
	case in.Rules.Order == choices.M2Trend:
		return "log M2, less its trend in the mean"
	case in.Rules.Tests.Test != stats.Wilcoxon:
		return "M2"
	case model.Groups == nil || len(model.Blocks) > 0:
		return "median absolute difference"
	}
	return "interquartile range"
}

// descending orders the genes from the largest key down. Keys that differ only by rounding error are ties,
// and so keep the input's order. It rounds the keys in place.
func descending(keys []float64) []int {
	const noise = 1 << 14 // In units of the last place.
	for gene, key := range keys {
		keys[gene] = math.Float64frombits((math.Float64bits(key) + noise/2) &^ (noise - 1))
	}
	return ordering.Descending(keys)
}

// A Walk is the Detail of an ordered list.
type Walk struct {
	Genes       []bool       // Whether the walk over the genes' overall tests selected each.
	Tested      []int        // For each contrast, the number of genes that were tested before the walk stopped.
	Calibration *Calibration // Of the calibrated list only.
}

// Walk returns how an ordered procedure went.
func (r *Results) Walk(procedure *Procedure) *Walk { return r.List(procedure).Detail.(*Walk) }

// Jumps returns J, the number of failures at which a walk stops.
func (r Rules) Jumps() int { return ordering.Jumps(r.K, r.Alpha) }

// walk calls each gene whose p-value is at most the level, and stops at the J-th that fails.
// It walks once for the genes, and once for each contrast. options says how to set the level.
func (in *Input) walk(options ordering.Options) (*List, *Walk, error) {
	options.Alpha, options.K = in.Rules.Alpha, in.Rules.K
	walker, err := ordering.KFWER(options)
	if err != nil {
		return nil, nil, err
	}
	tests := in.Tests.Contrasts // The ordinary ones, whatever the variance: only they are independent of the order.
	walk := new(Walk)
	list := &List{
		Directions: make([]hierarchical.Direction, len(tests.P)),
		Guarantee:  in.Rules.kFWERGuarantee("at most"),
		OwnLevel:   new(walker.Level()),
		Estimate:   tests.Estimate,
		P:          tests.P,
		Detail:     walk,
	}
	walk.Genes = walker.Select(in.Tests.Genes.P, in.Order().Genes)

	for contrast, genes := range in.Order().Contrasts {
		walker, err = ordering.KFWER(options)
		if err != nil {
			return nil, nil, err
		}
		for _, gene := range genes {
			if walker.Stopped() {
				break
			}
			test := in.Test(gene, contrast)
			if walker.Next(tests.P[test]) {
				list.Directions[test] = hierarchical.DirectionOf(tests.Statistic[test])
			}
		}
		walk.Tested = append(walk.Tested, walker.Tested())
	}
	return list, walk, nil
}

// kFWERGuarantee words the promise. howSure is "at most" or "about".
func (r Rules) kFWERGuarantee(howSure string) string {
	return fmt.Sprintf("In each contrast, the chance of %s is %s %s.",
		words.FalseCalls(r.K), howSure, words.Percent(r.Alpha))
}
