package selection

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/stats"
)

// What the three ordered k-FWER lists share. They differ only in the level of each test.

const finosFarcomeni = "Finos and Farcomeni 2011"

// An Order is the sequence in which the ordered procedures test the genes. It is blind to the groups.
type Order struct {
	Genes     []int   // For each gene's overall test.
	Contrasts [][]int // For each contrast.
}

// Order returns the order of the walks.
func (in *Input) Order() *Order { return in.order() }

func (in *Input) newOrder() *Order {
	order := &Order{Genes: descending(slices.Clone(in.Tests.Genes.Key))}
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

// descending orders the genes from the largest key down. Keys that differ only by rounding error are ties,
// and so keep the input's order. It rounds the keys in place.
func descending(keys []float64) []int {
	const noise = 1 << 14 // In units of the last place.
	for gene, key := range keys {
		keys[gene] = math.Float64frombits((math.Float64bits(key) + noise/2) &^ (noise - 1))
	}
	return ordering.Descending(keys)
}

// A Walk says how an ordered procedure went.
type Walk struct {
	Genes       []bool       // Whether the walk over the genes' overall tests selected each.
	Tested      []int        // For each contrast, the number of genes that were tested before the walk stopped.
	Calibration *Calibration // Of the calibrated list only.
}

// Jumps returns J, the number of failures at which a walk stops.
func Jumps(s *spec.Spec) int { return ordering.Jumps(s.K, s.Alpha) }

// walk calls each gene whose p-value is at most the level, and stops at the J-th that fails.
// It walks once for the genes, and once for each contrast. options says how to set the level, and ofGenes what that
// assumes of their correlation.
func (in *Input) walk(options ordering.Options, ofGenes Assumption) (*List, error) {
	options.Alpha, options.K = in.Spec.Alpha, in.Spec.K
	walker, err := ordering.KFWER(options)
	if err != nil {
		return nil, err
	}
	tests := in.Tests.Contrasts // The ordinary ones, whatever the variance: only they are independent of the order.
	walk := new(Walk)
	list := &List{
		Directions: make([]hierarchical.Direction, len(tests.P)),
		Assumes:    in.assumes(stats.Pooled, ofGenes),
		OwnLevel:   new(walker.Level()),
		Estimate:   tests.Estimate,
		P:          tests.P,
		Walk:       walk,
	}
	walk.Genes = walker.Select(in.Tests.Genes.P, in.Order().Genes)

	for contrast, genes := range in.Order().Contrasts {
		walker, err = ordering.KFWER(options)
		if err != nil {
			return nil, err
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
	return list, nil
}
