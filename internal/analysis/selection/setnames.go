package selection

import (
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/labels"
	"github.com/gxpipe/gxpipe/internal/base/names"
)

// spelledSets are the gene sets with their members in one spelling.
type spelledSets struct {
	members [][]string // Of each set, each once.
	known   map[string]bool
}

func spellSets(sets []ingest.GeneSet, spell func([]string) []string) spelledSets {
	spelled := spelledSets{known: map[string]bool{}}
	for _, set := range sets {
		members, _ := names.Distinct(spell(set.Genes))
		spelled.members = append(spelled.members, members)
		for _, name := range members {
			spelled.known[name] = true
		}
	}
	return spelled
}

// countKnown counts the distinct names of tested genes that some set has.
func (s spelledSets) countKnown(geneNames []string, tested []int) int {
	found := map[string]bool{}
	for _, gene := range tested {
		name := geneNames[gene]
		if s.known[name] {
			found[name] = true
		}
	}
	return len(found)
}

func geneKeys(geneNames []string) []string {
	keys := make([]string, len(geneNames))
	for i, name := range geneNames {
		keys[i] = names.GeneKey(name)
	}
	return keys
}

// bestNames picks the genes' names that the sets know most of: the ids, the symbols, a column of the matrix,
// or a part of ids such as ID|SYMBOL. Each is tried as it is written, and then with no versions on either side.
func bestNames(ids []string, named *labels.Labels, tested []int, sets []ingest.GeneSet) (ingest.Column, spelledSets) {
	candidates := []ingest.Column{{Name: "id", Values: ids}}
	if named.Symbols != nil {
		candidates = append(candidates, ingest.Column{Name: "symbol", Values: named.Symbols})
	}
	candidates = slices.Concat(candidates, named.Carried, labels.PartsOfIDs(ids))
	asWritten, asKeys := spellSets(sets, slices.Clone), spellSets(sets, geneKeys)

	best, bestSets, mostKnown := candidates[0], asWritten, 0
	try := func(candidate ingest.Column, spelled spelledSets) {
		known := spelled.countKnown(candidate.Values, tested)
		if known > mostKnown {
			best, bestSets, mostKnown = candidate, spelled, known
		}
	}
	hasVersion := func(name string) bool { return names.Unversioned(name) != name }
	for _, candidate := range candidates {
		try(candidate, asWritten)
		if slices.ContainsFunc(candidate.Values, hasVersion) {
			candidate.Name += " without its version"
		}
		candidate.Values = geneKeys(candidate.Values)
		try(candidate, asKeys)
	}
	return best, bestSets
}
