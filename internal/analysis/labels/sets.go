package labels

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Sets are gene sets that have found their genes. Rows that share a name, as probes share a symbol, are one gene.
type Sets struct {
	Given   []ingest.GeneSet
	Genes   []string // The distinct names of the tested rows.
	GeneOf  []int    // For each row, its place in Genes, or −1.
	Members [][]int  // For each set, places in Genes, each once.

	MatchedBy      string // The kind of name.
	IgnoresCase    bool
	NoDescriptions bool     // What stood in their place was each set's first gene.
	LeftOut        []string // Descriptions that are genes, and were not taken for members.
	IDs, Matched   int      // The number of distinct names in the sets, and how many of those are among Genes.
}

// A spelling brings both sides' names to one form.
type spelling func(name string) string

func asWritten(name string) string  { return name }
func inCapitals(name string) string { return strings.ToUpper(names.GeneKey(name)) }

// MatchSets finds the sets' genes among the tested rows, by the kind of name that fits best. ids are the matrix's own.
func (l *Labels) MatchSets(ids []string, tested []int, given []ingest.GeneSet) *Sets {
	memberIDs, members := numbered(given)
	kinds := l.kindsOfName(ids)
	kind, spell, known := bestKind(kinds, tested, memberIDs, asWritten, names.GeneKey)
	s := &Sets{Given: given}
	if anyCase, _, more := bestKind(kinds, tested, memberIDs, inCapitals); more > 2*known {
		kind, spell, s.IgnoresCase = anyCase, inCapitals, true
	}
	s.MatchedBy = kind.Name

	placeOf := s.nameGenes(kind.Values, tested, spell)
	places, distinct := make([]int, len(memberIDs)), map[string]bool{}
	for i, id := range memberIDs {
		places[i] = placeOf(id)
		if key := spell(id); !distinct[key] {
			distinct[key] = true
			s.Matched += min(1, places[i]+1)
		}
	}
	s.IDs = len(distinct)
	s.findMembers(members, places)
	if !s.describedByMembers(placeOf) {
		return s
	}
	whole := make([]ingest.GeneSet, len(given))
	for i, set := range given {
		whole[i] = ingest.GeneSet{Name: set.Name, Genes: append([]string{set.Description}, set.Genes...)}
	}
	s = l.MatchSets(ids, tested, whole)
	s.NoDescriptions = true
	return s
}

// numbered returns the distinct names in some sets, and each set as places among those.
func numbered(sets []ingest.GeneSet) (ids []string, members [][]int) {
	places := map[string]int{}
	for _, set := range sets {
		own := make([]int, len(set.Genes))
		for i, id := range set.Genes {
			place, seen := places[id]
			if !seen {
				place, places[id] = len(ids), len(ids)
				ids = append(ids, id)
			}
			own[i] = place
		}
		members = append(members, own)
	}
	return ids, members
}

// kindsOfName returns the ids, the symbols, the matrix's and the annotation's columns, and the parts of ids such as
// ID|SYMBOL. Lengths and positions would match Entrez ids by chance, so a column of numbers must say that it has ids.
func (l *Labels) kindsOfName(ids []string) []ingest.Column {
	kinds := []ingest.Column{{Name: "id", Values: ids}}
	if l.Symbols != nil {
		kinds = append(kinds, ingest.Column{Name: "symbol", Values: l.Symbols})
	}
	for _, column := range l.Carried {
		heading := strings.ToLower(column.Name)
		if strings.HasSuffix(heading, "id") || strings.Contains(heading, "entrez") || !holdsNumbers(column) {
			kinds = append(kinds, column)
		}
	}
	kinds = append(kinds, partsOfIDs(ids)...)
	if l.Annotation != nil {
		for _, column := range l.Annotation.Names(ids) {
			kinds = append(kinds, ingest.Column{Name: "the annotation's " + column.Name, Values: column.Values})
		}
	}
	for i, kind := range kinds {
		kinds[i] = firstOfSeveral(kind)
	}
	return kinds
}

func holdsNumbers(column ingest.Column) bool {
	numbers := series.Where(len(column.Values), func(row int) bool {
		cell := column.Values[row]
		return cell != "" && '0' <= cell[0] && cell[0] <= '9' && strings.Trim(cell, "0123456789.;") == ""
	})
	return len(numbers) > 0 && 2*len(numbers) > len(column.Values)-series.Count(column.Values, "")
}

// bestKind returns the kind of name, and the spelling, in which the sets know most of the tested genes; and that number.
func bestKind(kinds []ingest.Column, tested []int, memberIDs []string, spellings ...spelling) (ingest.Column, spelling, int) {
	inSets := make([]map[string]bool, len(spellings))
	for i, spell := range spellings {
		inSets[i] = make(map[string]bool, len(memberIDs))
		for _, id := range memberIDs {
			inSets[i][spell(id)] = true
		}
	}
	best, bestSpelling, mostKnown := kinds[0], spellings[0], 0
	for _, kind := range kinds {
		for i, spell := range spellings {
			known, lostVersion := map[string]bool{}, false
			for _, row := range tested {
				name := kind.Values[row]
				if key := spell(name); inSets[i][key] {
					known[key], lostVersion = true, lostVersion || len(key) < len(name) && names.Unversioned(name) != name
				}
			}
			if len(known) > mostKnown {
				best, bestSpelling, mostKnown = kind, spell, len(known)
				if lostVersion {
					best.Name += " without its version"
				}
			}
		}
	}
	return best, bestSpelling, mostKnown
}

// nameGenes sets Genes and GeneOf from the rows' names. It returns how to find a name's place, which may be −1.
func (s *Sets) nameGenes(rowNames []string, tested []int, spell spelling) (placeOf func(name string) int) {
	places := map[string]int{}
	s.GeneOf = slices.Repeat([]int{-1}, len(rowNames))
	for _, row := range tested {
		name, key := rowNames[row], spell(rowNames[row])
		if names.MissingSymbol(name) {
			continue
		}
		if _, seen := places[key]; !seen {
			places[key] = len(s.Genes)
			if !s.IgnoresCase {
				name = key
			}
			s.Genes = append(s.Genes, name)
		}
		s.GeneOf[row] = places[key]
	}
	return func(name string) int {
		if place, found := places[spell(name)]; found {
			return place
		}
		return -1
	}
}

// findMembers is given each set as places among the sets' names, and each of those names' place in Genes.
func (s *Sets) findMembers(sets [][]int, places []int) {
	lastSet := slices.Repeat([]int{-1}, len(s.Genes))
	for set, ids := range sets {
		genes := ids[:0]
		for _, id := range ids {
			if gene := places[id]; gene >= 0 && lastSet[gene] != set {
				genes, lastSet[gene] = append(genes, gene), set
			}
		}
		s.Members = append(s.Members, genes)
	}
}

// describedByMembers sets LeftOut, and reports whether the descriptions are genes at least half as often as the members
// are. One that is in its set's name, as a factor is for its targets, does not count, and nor does the set's size.
func (s *Sets) describedByMembers(placeOf func(string) int) bool {
	var genes, listed, found float64
	for i, set := range s.Given {
		if text := set.Description; placeOf(text) >= 0 && text != strconv.Itoa(len(set.Genes)) {
			s.LeftOut = append(s.LeftOut, text)
			if !strings.Contains(set.Name, text) {
				genes++
			}
		}
		listed, found = listed+float64(len(set.Genes)), found+float64(len(s.Members[i]))
	}
	return genes > 0 && 2*genes*listed >= found*float64(len(s.Given))
}

// firstOfSeveral keeps the first name where GEO gives a probe several, as in DDR1 /// MIR4640.
func firstOfSeveral(kind ingest.Column) ingest.Column {
	first := make([]string, len(kind.Values))
	for row, name := range kind.Values {
		name, _, _ = strings.Cut(name, "///")
		first[row] = strings.TrimRight(name, " ")
	}
	return ingest.Column{Name: kind.Name, Values: first}
}
