package selection

import (
	"slices"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/labels"
	"github.com/gxpipe/gxpipe/internal/analysis/selection/enrich"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// An Enrichment has the tests of the gene sets on each list. Rows that share a name, as probes share a symbol,
// count once.
type Enrichment struct {
	Sets       []ingest.GeneSet
	MatchedBy  string   // The kind of name by which genes and sets were matched.
	Background []string // The distinct names of the tested genes.
	SetIDs     int      // The number of distinct names in the sets.
	Matched    int      // How many of those are in the background.
	Tests      []SetTest
}

// A SetTest is the test of one set among the genes that a list calls in one direction of a contrast.
type SetTest struct {
	List      *List
	Contrast  int
	Direction hierarchical.Direction
	ListSize  int
	Result    enrich.Result
}

// Enrich tests gene sets for over-representation. It returns nil if there are none.
func Enrich(results *Results, named *labels.Labels, sets []ingest.GeneSet) *Enrichment {
	if sets == nil {
		return nil
	}
	tested := results.Evidence.Tested
	geneNames, spelled := bestNames(results.Evidence.Genes.Genes, named, tested, sets)

	e := &Enrichment{Sets: sets, MatchedBy: geneNames.Name, SetIDs: len(spelled.known)}
	e.Background, _ = names.Distinct(slices.DeleteFunc(series.Pick(geneNames.Values, tested), names.MissingSymbol))
	places := make(map[string]int, len(e.Background))
	for place, name := range e.Background {
		places[name] = place
		if spelled.known[name] {
			e.Matched++
		}
	}
	members := make([][]int, len(sets))
	for i, set := range spelled.members {
		members[i] = placesOf(set, places)
	}

	for _, list := range results.Lists {
		if list.Procedure.NoEnrichment {
			continue
		}
		for contrast := range results.Contrasts {
			for _, direction := range UpAndDown {
				called := series.Pick(geneNames.Values, list.Called(contrast, direction))
				e.test(SetTest{List: list, Contrast: contrast, Direction: direction}, placesOf(called, places), members)
			}
		}
	}
	return e
}

// test tests every set on one list's calls. called and members hold places in the background.
func (e *Enrichment) test(on SetTest, called []int, members [][]int) {
	if len(called) == 0 {
		return
	}
	inList := make([]bool, len(e.Background))
	for _, place := range called {
		inList[place] = true
	}
	on.ListSize = series.Count(inList, true)
	for _, result := range enrich.Test(members, inList) {
		on.Result = result
		e.Tests = append(e.Tests, on)
	}
}

// placesOf looks names up, and leaves out those that have no place.
func placesOf(wanted []string, places map[string]int) []int {
	var found []int
	for _, name := range wanted {
		if place, ok := places[name]; ok {
			found = append(found, place)
		}
	}
	return found
}
