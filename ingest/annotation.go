package ingest

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A Gene is what an annotation says of one gene. Any field may be empty.
type Gene struct {
	Symbol, Biotype, Chromosome string
	Start, End                  int    // From 1, both included; 0 if unknown.
	Strand                      string // "+", "-" or empty.
}

// An Annotation describes genes.
type Annotation struct {
	File File
	Remarks

	genes []Gene
	ids   []string // Of each gene.
	// Indices into genes: by id, by id without a version, and by any other name. A name that several genes share gives −1.
	exact, bare, alias map[string]int
}

// ReadAnnotation reads GTF or GFF3, or a table with a column of ids and any of
// symbol, biotype, chromosome, start, end and strand.
func ReadAnnotation(path string, opt Options) (*Annotation, error) {
	a := &Annotation{exact: map[string]int{}, bare: map[string]int{}, alias: map[string]int{}}
	s, err := openSource(path, &a.Remarks)
	if err != nil {
		return nil, err
	}
	defer s.close()
	g := &grid{source: s, index: -1, parts: []*source{s}}
	if head := bytes.ReplaceAll(s.peek(64<<10), []byte{0}, nil); gffLine.Match(head) || bytes.Contains(head[:min(len(head), 32)], []byte("##gff-version")) {
		err = a.readGFF(s, opt)
	} else if err = g.open(opt, purpose{sheet: true}); err == nil {
		err = a.readTable(g)
	}
	if err == nil && len(a.genes) == 0 {
		err = s.errorf("it describes no genes")
	}
	if err == nil {
		err = s.finish()
	}
	a.File = s.File
	return a, err
}

var gffLine = regexp.MustCompile(`(?m)(^|\r)[^\t\n]+\t[^\t\n]*\t[^\t\n]+\t\d+\t\d+\t[^\t\n]+\t[-+.?]\t[.012]\t`)

// Find looks up an id, with or without its version; failing that, a symbol or another name that only one gene has.
func (a *Annotation) Find(id string) (Gene, bool) {
	i, ok := a.exact[id]
	if !ok {
		i, ok = a.bare[names.Unversioned(id)]
	}
	if !ok {
		i, ok = a.alias[names.Unversioned(id)]
	}
	if !ok || i < 0 {
		return Gene{}, false
	}
	return a.genes[i], true
}

// IDs returns the ids of the genes, which the caller must not change.
func (a *Annotation) IDs() []string { return a.ids }

// gene returns the index of the gene with an id, which it adds if it is new.
func (a *Annotation) gene(id string) (i int, isNew bool) {
	if i, ok := a.exact[id]; ok {
		return i, false
	}
	id, i = strings.Clone(id), len(a.genes)
	a.genes, a.ids, a.exact[id] = append(a.genes, Gene{}), append(a.ids, id), i
	link(a.bare, id, i)
	return i, true
}

func link(index map[string]int, name string, gene int) {
	name = names.Unversioned(name)
	if other, ok := index[name]; ok && other != gene {
		index[name] = -1
	} else if !ok && name != "" {
		index[strings.Clone(name)] = gene
	}
}

var (
	biotypeNames    = vocabularyOf(`biotype genebiotype genetype type typeofgene`)
	chromosomeNames = vocabularyOf(`chr chrom chromosome chromosomename chromosomescaffoldname seqname seqnames contig`)
	startNames      = vocabularyOf(`start startposition genestart genestartbp`)
	endNames        = vocabularyOf(`end stop endposition geneend geneendbp`)
	strandNames     = vocabularyOf(`strand`)
)

// readTable takes the first column for the ids. Other columns of ids serve as aliases.
func (a *Annotation) readTable(g *grid) error {
	t, err := g.table()
	if err != nil {
		return err
	}
	t.File = g.File
	find := func(v vocabulary) int { return slices.IndexFunc(g.names, v.has) }
	text := func(v vocabulary, row int) string {
		if i := find(v); i >= 0 && !names.Missing(t.Columns[i].Values[row]) {
			return t.Columns[i].Values[row]
		}
		return ""
	}
	if find(symbolNames) < 0 && find(biotypeNames) < 0 && find(chromosomeNames) < 0 {
		return g.errorf("this is neither GTF nor GFF3, and has no column called symbol, biotype or chromosome; its columns are %s", words.List(g.names))
	}
	var ends [2][]float64
	for k, v := range []vocabulary{startNames, endNames} {
		if ends[k] = make([]float64, t.Rows()); find(v) >= 0 {
			if ends[k], err = t.Numbers(find(v)); err != nil {
				return err
			}
		}
	}
	aliases := slices.DeleteFunc(slices.Clone(t.Columns), func(c Column) bool { return !isIDName(c.Name) })
	for row := range t.Rows() {
		i, isNew := a.gene(t.Columns[0].Values[row])
		for _, c := range aliases {
			link(a.alias, c.Values[row], i)
		}
		if !isNew {
			continue
		}
		gene := Gene{Symbol: text(symbolNames, row), Biotype: text(biotypeNames, row), Chromosome: text(chromosomeNames, row)}
		gene.Strand = map[string]string{"+": "+", "1": "+", "-": "-", "-1": "-"}[text(strandNames, row)]
		if start, end := ends[0][row], ends[1][row]; start >= 1 && end >= start && end < math.MaxInt32*1e3 {
			gene.Start, gene.End = int(start), int(end)
		}
		a.genes[i] = gene
	}
	return nil
}
