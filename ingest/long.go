package ingest

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// longColumns finds a long table's columns of genes, samples and values.
func (g *grid) longColumns(opt Options, sheet *Table) (gene, sample, value int, err error) {
	if sample, _, err = g.sampleColumn(opt, sheet); err != nil {
		return 0, 0, 0, err
	}
	numeric, err := g.numericColumns()
	if err != nil {
		return 0, 0, 0, err
	}
	if sample < 0 {
		sample = slices.IndexFunc(g.names, isSampleName)
	}
	if sample < 0 && len(g.names) == 3 {
		sample = 1
	}
	if sample < 0 {
		return 0, 0, 0, g.errorf("no column of this long table holds the sheet's sample names; call that column sample")
	}
	// one returns the column that the flag names, or the only one that passes the first test which any passes.
	one := func(what, flag, name string, not int, tests ...func(i int) bool) (int, error) {
		if name != "" {
			return g.column(flag, name)
		}
		for _, test := range tests {
			found := series.Where(len(g.names), func(i int) bool { return i != sample && i != not && test(i) })
			if len(found) == 1 || len(found) > 1 && flag == "--id" && isIDName(g.names[found[0]]) {
				return found[0], nil
			} else if len(found) > 1 {
				break
			}
		}
		return 0, g.errorf("cannot tell which column of this long table holds the %s; name one of %s with %s", what, words.List(g.names), flag)
	}
	gene, err = one("gene ids", "--id", opt.ID, -1,
		func(i int) bool { return idNames.has(g.names[i]) },
		func(i int) bool { return isIDName(g.names[i]) },
		func(i int) bool { return !numeric[i] })
	if err != nil {
		return 0, 0, 0, err
	}
	value, err = one("values", "--value-column", opt.ValueColumn, gene,
		func(i int) bool { return numeric[i] && valueNames.has(g.names[i]) },
		func(i int) bool {
			return numeric[i] && !isAnnotationName(g.names[i]) && g.names[i] != "" && i != g.index
		})
	if err == nil && (gene == sample || value == sample || value == gene) {
		err = g.errorf("the genes, the samples and the values of a long table must be three different columns")
	}
	return gene, sample, value, err
}

// An interner numbers names in order of appearance.
type interner struct {
	codes map[string]int32
	names []string
}

func (in *interner) code(name string) int32 {
	code, ok := in.codes[name]
	if !ok {
		if in.codes == nil {
			in.codes = map[string]int32{}
		}
		code = int32(len(in.names))
		in.codes[name], in.names = code, append(in.names, name)
	}
	return code
}

// openLong reads a grid that has a row for each gene and sample.
func (r *Reader) openLong(sheet *Table) error {
	g := r.grid
	gene, sample, value, err := g.longColumns(r.options, sheet)
	if err != nil {
		return err
	}
	r.IDColumn = g.names[gene]
	g.notef("a long table, with genes in %s, samples in %s and values in %s", words.Quote(g.names[gene]), words.Quote(g.names[sample]), words.Quote(g.names[value]))
	type cell struct {
		gene, sample int32
		value        float64
	}
	var (
		cells          []cell
		genes, samples interner
		m              Matrix
	)
	p := &plan{text: []int{gene, sample}, numbers: []int{value}}
	for i, name := range g.names {
		if i != gene && i != sample && i != value && (symbolNames.has(name) || descriptionNames.has(name)) {
			p.text, m.Annotation = append(p.text, i), append(m.Annotation, Column{Name: name})
		}
	}
	r.SymbolColumn = symbolColumn(series.Pick(g.names, p.text[2:]))
	if err := g.each(p, func(b *batch) error {
		for i, v := range b.numbers {
			known := len(genes.names)
			cells = append(cells, cell{genes.code(b.text[0][i]), samples.code(b.text[1][i]), v})
			for k := 0; k < len(m.Annotation) && len(genes.names) > known; k++ {
				m.Annotation[k].Values = append(m.Annotation[k].Values, b.text[2+k][i])
			}
		}
		return nil
	}); err != nil {
		return err
	}
	width := len(samples.names)
	size := len(genes.names) * width
	if size > limit.Cells || size > 1<<20+100*len(cells) {
		return g.errorf("its %s hold %s and %s, so nearly every value would be missing; check the columns with --id and --value-column",
			words.Count(len(cells), "row"), words.Count(len(genes.names), "gene"), words.Count(width, "sample"))
	}
	values, seen := series.Missing(size), make([]bool, size)
	for _, c := range cells {
		at := int(c.gene)*width + int(c.sample)
		if seen[at] {
			return g.errorf("the gene %s has two values for the sample %s; keep one, or name a column of unique ids with --id",
				words.Quote(genes.names[c.gene]), words.Quote(samples.names[c.sample]))
		}
		values[at], seen[at] = c.value, true
	}
	if absent := size - len(cells); absent > 0 {
		g.warnf("it has no row for %s of gene and sample; those values are missing, not 0", words.Count(absent, "pair"))
	}
	m.Genes, m.Values = genes.names, mat.NewDense(len(genes.names), width, values)
	return r.serve(&m, samples.names, sheet)
}
