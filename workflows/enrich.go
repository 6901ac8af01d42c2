package workflows

import (
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
	"github.com/gxpipe/gxpipe/internal/selection/enrich"
	"github.com/gxpipe/gxpipe/stats"
)

// An enrichment has the gene sets' tests on each list.
type enrichment struct {
	sets       []ingest.GeneSet
	background []string // The distinct names of the tested genes.
	rows       []enriched
}

type enriched struct {
	list      *list
	contrast  int
	direction hierarchical.Direction
	listSize  int
	enrich.Result
}

// enrich tests the three-step and the calibrated lists. Rows that share a name, as probes share a symbol, count once.
func (r *results) enrich(sets []ingest.GeneSet, file string, l *labels) *enrichment {
	tested := series.Where(len(r.fits), func(g int) bool { return r.fits[g].Status == stats.Tested })
	inSets := map[string]bool{}
	for _, set := range sets {
		for _, id := range set.Genes {
			inSets[id] = true
		}
	}
	kind, keys := bestKeys(r.Genes, l, tested, inSets)
	e := &enrichment{sets: sets}
	e.background, _ = names.Distinct(slices.DeleteFunc(series.Pick(keys, tested), names.Missing))
	index, matched := make(map[string]int, len(e.background)), 0
	for i, name := range e.background {
		if index[name] = i; inSets[name] {
			matched++
		}
	}
	if 10*matched < min(len(inSets), len(e.background)) || matched == 0 {
		var theirs []string
		for _, set := range sets[:min(len(sets), 20)] {
			theirs = append(theirs, set.Genes[:min(1, len(set.Genes))]...)
		}
		r.warnf("%s: only %s of its %s match a tested gene. Its ids are like %s, and the matrix's like %s; check the species and the kind of id, or add symbols with --annotation",
			file, words.Int(matched), words.Count(len(inSets), "id"), examples(theirs), examples(e.background))
	} else {
		r.notef("%s: %s of its %s match a tested gene, by %s", file, words.Int(matched), words.Count(len(inSets), "id"), kind)
	}
	members := make([][]int, len(sets))
	for s, set := range sets {
		for _, id := range set.Genes {
			if i, ok := index[id]; ok {
				members[s] = append(members[s], i)
			}
		}
	}
	for _, list := range []*list{r.list(catalog.MDFDR), r.list(catalog.KFWERCalibrated)} {
		for c := range r.contrasts {
			for _, direction := range upAndDown {
				inList := make([]bool, len(e.background))
				for _, g := range list.called(c, direction) {
					if i, ok := index[keys[g]]; ok {
						inList[i] = true
					}
				}
				size := series.Count(inList, true)
				for _, result := range enrich.Test(members, inList) {
					if size > 0 {
						e.rows = append(e.rows, enriched{list, c, direction, size, result})
					}
				}
			}
		}
	}
	return e
}

// bestKeys picks the genes' names that the sets know most of: the ids, the ids without a version, the symbols, or a column of the matrix.
func bestKeys(ids []string, l *labels, tested []int, inSets map[string]bool) (kind string, keys []string) {
	unversioned := make([]string, len(ids))
	for g, id := range ids {
		unversioned[g] = names.Unversioned(id)
	}
	most := -1
	for _, candidate := range slices.Concat([]ingest.Column{{Name: "id", Values: ids}, {Name: "id without its version", Values: unversioned}, {Name: "symbol", Values: l.symbols}}, l.carried) {
		found := map[string]bool{}
		for k := 0; k < len(tested) && candidate.Values != nil; k++ {
			if name := candidate.Values[tested[k]]; inSets[name] {
				found[name] = true
			}
		}
		if len(found) > most {
			kind, keys, most = candidate.Name, candidate.Values, len(found)
		}
	}
	return kind, keys
}

func (e *enrichment) table(contrasts []stats.Contrast) *export.Table {
	count := func(name string, n func(row *enriched) int) export.Column {
		return export.Integer(name, func(i int) (int, bool) { return n(&e.rows[i]), true })
	}
	return &export.Table{Rows: len(e.rows), Columns: []export.Column{
		text("procedure", func(i int) string { return e.rows[i].list.Name }),
		text("contrast", func(i int) string { return contrasts[e.rows[i].contrast].Name }),
		text("direction", func(i int) string { return e.rows[i].direction.String() }),
		text("set", func(i int) string { return e.sets[e.rows[i].Set].Name }),
		count("overlap", func(row *enriched) int { return len(row.Hits) }),
		count("set_size", func(row *enriched) int { return row.Size }),
		count("list_size", func(row *enriched) int { return row.listSize }),
		count("background", func(*enriched) int { return len(e.background) }),
		export.Number("expected", func(i int) float64 { return e.rows[i].Expected }),
		export.Number("p", func(i int) float64 { return e.rows[i].P }),
		export.Number("p_adj", func(i int) float64 { return e.rows[i].Adjusted }),
		optionalText("description", func(i int) string { return e.sets[e.rows[i].Set].Description }),
		optionalText("genes", func(i int) string { return strings.Join(series.Pick(e.background, e.rows[i].Hits), ",") }),
	}}
}
