package ingest

import (
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// openWide streams a grid that has a row for each gene.
func (r *Reader) openWide(sheet *Table) error {
	g := r.grid
	var named []bool
	if sheet != nil && !sheet.positional {
		m, err := bestMatching(sheet, g.names, r.options.SampleColumn)
		if err != nil {
			return err
		}
		named = make([]bool, len(g.names))
		for _, i := range m.offered {
			if i >= 0 {
				named[i] = true
			}
		}
	}
	roles, err := g.findRoles(r.options, named)
	if err != nil {
		return err
	}
	offered := slices.Clone(g.names)
	for i := range offered {
		if named != nil && named[i] && !roles.sample[i] {
			offered[i] = "" // The ids, or a column that the user has ruled out.
		}
	}
	p := r.plan()
	if p.numbers, err = r.match(g.source, sheet, offered, func(i int) bool { return roles.sample[i] }); err != nil {
		return err
	}
	if last := len(g.names) - 1; g.names[last] == "" && roles.sample[last] {
		return g.errorf("the last column has numbers but no name. If the header is shifted to the left, as happens when a spreadsheet " +
			"saves a table from R, put a name for the gene ids before it; otherwise name or remove that column")
	}
	p.text = roles.annotation(g)
	carried := series.Pick(g.names, p.text)
	r.SymbolColumn = symbolColumn(carried)
	for i, name := range g.names {
		if i != roles.id && !roles.sample[i] && !slices.Contains(p.text, i) && name != "" {
			r.Skipped = append(r.Skipped, name)
		}
	}
	if others := slices.Concat(carried, r.Skipped); len(others) > 0 && named == nil && !g.headerless && g.firstValue == 0 {
		g.notef("these columns were not taken for samples: %s", words.List(others))
	}
	if roles.id >= 0 {
		p.text, r.IDColumn = append(p.text, roles.id), g.names[roles.id]
	} else {
		g.warnf("found no column of gene ids, so the genes are named row1, row2 and so on; if there is one, name it with --id")
	}
	if parquet, ok := g.rows.(*parquetRows); ok {
		r.Genes = parquet.total
	}
	r.next = func() (*Matrix, error) {
		b, err := g.next(p)
		if err != nil || len(b.index) == 0 {
			return &Matrix{}, err
		}
		m := &Matrix{Rows: b.index, Values: mat.NewDense(len(b.index), len(p.numbers), b.numbers)}
		for k, name := range carried {
			m.Annotation = append(m.Annotation, Column{name, b.text[k]})
		}
		if roles.id >= 0 {
			m.Genes = b.text[len(carried)]
			return m, nil
		}
		for _, row := range b.index {
			m.Genes = append(m.Genes, "row"+strconv.Itoa(row+1))
		}
		return m, nil
	}
	return nil
}
