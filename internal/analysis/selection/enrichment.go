package selection

import (
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/analysis/labels"
	"github.com/gxpipe/gxpipe/internal/analysis/selection/enrich"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// An Enrichment counts each gene set among the genes that a list calls in one direction of a contrast.
// It describes the list, and its p-values take the genes for independent.
type Enrichment struct {
	List      *List
	Contrast  int
	Direction hierarchical.Direction
	ListSize  int
	Sets      []enrich.Result // By increasing p.
}

// Enrich counts the sets in every list that has calls.
func Enrich(results *Results, sets *labels.Sets) (all []Enrichment) {
	for _, list := range results.Lists {
		if list.Procedure.NoEnrichment {
			continue
		}
		for contrast := range results.Contrasts {
			for _, direction := range UpAndDown {
				inList := make([]bool, len(sets.Genes))
				for _, gene := range series.Pick(sets.GeneOf, list.Called(contrast, direction)) {
					if gene >= 0 {
						inList[gene] = true
					}
				}
				if size := series.Count(inList, true); size > 0 {
					all = append(all, Enrichment{list, contrast, direction, size, enrich.Test(sets.Members, inList)})
				}
			}
		}
	}
	return all
}
