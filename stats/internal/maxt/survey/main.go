// Command survey prints the errors of Dunnett's p-values that docs/validation.md reports. A cell has the largest
// relative error among eight synthetic genes and a complete one, in units of 1e-4.
package main

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
	"github.com/gxpipe/gxpipe/stats/internal/maxt"
	"github.com/gxpipe/gxpipe/stats/internal/maxt/synthetic"
)

func main() {
	surveyUsualDesigns()
	fmt.Println()
	surveyPoorFits()
}

const genes = 8

// surveyUsualDesigns has a column for unequal weights, pairs, unbalanced batches and many small blocks.
func surveyUsualDesigns() {
	var layouts []synthetic.Layout
	for _, groups := range []int{5, 8, 14} {
		layouts = append(layouts,
			synthetic.Plain("reference", synthetic.AgainstReference, groups),
			synthetic.Plain("successive", synthetic.Successive, groups))
		if groups < 14 {
			layouts = append(layouts, synthetic.Plain("all", synthetic.AllPairs, groups))
		}
	}
	layouts = append(layouts,
		synthetic.AcrossLevels(synthetic.AgainstReference, 3, 2), synthetic.AcrossLevels(synthetic.AgainstReference, 4, 3),
		synthetic.AcrossLevels(synthetic.AllPairs, 3, 3), synthetic.Interactions(3, 3), synthetic.Interactions(5, 3))
	generators := slices.Repeat([]*rand.Rand{rand.New(rand.NewPCG(1, 2))}, genes)
	for _, layout := range layouts {
		fmt.Printf("%-16s", layout.Name)
		for _, study := range []synthetic.Study{
			{Replicates: 3, Spread: 1},
			{Replicates: 3, Batches: 3, Missing: 0.12},
			{Replicates: 4, Batches: 3, Scattered: true, Spread: 0.6},
			{Replicates: 3, Batches: layout.Cells * 2 / 3, Scattered: true, Missing: 0.08},
		} {
			contrasts, covariances := layout.Draw(study, generators)
			points := 1 << 18
			if len(contrasts) > 20 {
				points = 1 << 17
			} else if linear.Triangle(covariances[0]).Rows() > 8 {
				points = 1 << 19
			}
			fmt.Printf(" %3.0f", 1e4*maxt.LargestError(contrasts, covariances, points))
		}
		fmt.Println()
	}
}

// surveyPoorFits has a column for no covariate, and for two that follow the groups ever more closely.
func surveyPoorFits() {
	for _, layout := range []synthetic.Layout{
		synthetic.Plain("reference", synthetic.AgainstReference, 8), synthetic.Plain("successive", synthetic.Successive, 8),
		synthetic.Plain("all", synthetic.AllPairs, 8), synthetic.Plain("the rest", synthetic.AgainstTheRest, 8),
		synthetic.Plain("the rest", synthetic.AgainstTheRest, 20), synthetic.Plain("Williams", synthetic.Williams, 8),
	} {
		fmt.Printf("%-16s", layout.Name)
		for _, jitter := range []float64{0, 0.3, 0.05} {
			generators := make([]*rand.Rand, genes)
			for gene := range generators {
				generators[gene] = random.Draw(5, gene)
			}
			contrasts, covariances := layout.Draw(synthetic.Study{Replicates: 4, Missing: 0.05, Jitter: jitter}, generators)
			fmt.Printf(" %3.0f", 1e4*maxt.LargestError(contrasts, covariances, 1<<19))
		}
		fmt.Println()
	}
}
