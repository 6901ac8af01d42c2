package ingest

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// longColumns are the three columns that a long table needs.
type longColumns struct{ gene, sample, value int }

// A longTable is what has been read of a long table.
type longTable struct {
	genes, samples numbering
	measurements   []measurement
	annotation     []Column // From each gene's first row.
}

// A measurement is a row of a long table.
type measurement struct {
	gene, sample int32 // Their numbers.
	value        float64
}

// openLong reads a grid that has a row for each gene and sample.
func (r *Reader) openLong(sheet *Table) error {
	g := r.grid
	columns, err := g.findLongColumns(sheet)
	if err != nil {
		return err
	}
	r.IDColumn = g.names[columns.gene]
	r.holdsCounts = estimatedCountNames.has(g.names[columns.value])
	g.source.notef("a long table, with genes in %s, samples in %s and values in %s",
		words.Quote(r.IDColumn), words.Quote(g.names[columns.sample]), words.Quote(g.names[columns.value]))

	var table longTable
	p := &plan{text: []int{columns.gene, columns.sample}, numbers: []int{columns.value}}
	for column, name := range g.names {
		used := column == columns.gene || column == columns.sample || column == columns.value
		describesGenes := symbolNames.has(name) || descriptionNames.has(name)
		if describesGenes && !used {
			p.text = append(p.text, column)
			table.annotation = append(table.annotation, Column{Name: name})
		}
	}
	r.SymbolColumn = symbolColumn(series.Pick(g.names, p.text[2:]))
	err = g.eachBatch(p, func(rows *batch) error {
		table.add(rows)
		return r.checkGenes(len(table.genes.names))
	})
	if err != nil {
		return err
	}
	matrix, err := table.pivot(g.source)
	if err != nil {
		return err
	}
	return r.serveWhole(matrix, table.samples.names, sheet)
}

// add takes in a batch whose text is the genes, the samples and then the annotation.
func (t *longTable) add(rows *batch) {
	genes, samples, annotation := rows.text[0], rows.text[1], rows.text[2:]
	for i, value := range rows.numbers {
		genesBefore := len(t.genes.names)
		t.measurements = append(t.measurements, measurement{t.genes.code(genes[i]), t.samples.code(samples[i]), value})
		if len(t.genes.names) == genesBefore {
			continue
		}
		for k, cells := range annotation {
			t.annotation[k].Values = append(t.annotation[k].Values, cells[i])
		}
	}
}

// pivot puts each measurement in its place in a matrix. A pair of gene and sample with no row is missing.
func (t *longTable) pivot(s *source) (*Matrix, error) {
	genes, samples, rows := len(t.genes.names), len(t.samples.names), len(t.measurements)
	size := genes * samples
	nearlyEmpty := size > 1<<20+100*rows
	if limit.TooManyToHold(size) && !nearlyEmpty {
		return nil, s.tooManyCells()
	}
	if nearlyEmpty {
		return nil, s.errorf("its %s hold %s and %s, so nearly every value would be missing; "+
			"check the columns with --id and --value-column",
			words.Count(rows, "row"), words.Count(genes, "gene"), words.Count(samples, "sample"))
	}
	values := series.Missing(size)
	seen := make([]bool, size)
	for i, row := range t.measurements {
		if i%(1<<16) == 0 && s.ctx.Err() != nil {
			return nil, s.ctx.Err()
		}
		place := int(row.gene)*samples + int(row.sample)
		if seen[place] {
			return nil, s.errorf("the gene %s has two values for the sample %s; "+
				"keep one, or name a column of unique ids with --id",
				words.Quote(t.genes.names[row.gene]), words.Quote(t.samples.names[row.sample]))
		}
		values[place] = row.value
		seen[place] = true
	}
	if size > rows {
		s.warnf("it has no row for %s of gene and sample; those values are missing, not 0",
			words.Count(size-rows, "pair"))
	}
	return &Matrix{Genes: t.genes.names, Annotation: t.annotation, Values: mat.NewDense(genes, samples, values)}, nil
}

// findLongColumns finds the samples' column, then the genes' and then the values'.
func (g *grid) findLongColumns(sheet *Table) (longColumns, error) {
	sample, err := g.longSampleColumn(sheet)
	if err != nil {
		return longColumns{}, err
	}
	numeric, err := g.numericColumns()
	if err != nil {
		return longColumns{}, err
	}
	gene, err := g.longGeneColumn(numeric, sample)
	if err != nil {
		return longColumns{}, err
	}
	value, err := g.longValueColumn(numeric, sample, gene)
	if err != nil {
		return longColumns{}, err
	}
	if gene == sample || value == sample || value == gene {
		return longColumns{}, g.source.errorf(
			"the genes, the samples and the values of a long table must be three different columns")
	}
	return longColumns{gene: gene, sample: sample, value: value}, nil
}

// longSampleColumn goes by the sheet's names, or else by the column's name, or else takes the middle one of three.
func (g *grid) longSampleColumn(sheet *Table) (int, error) {
	bySheet, _, err := g.sampleColumn(sheet)
	byName := slices.IndexFunc(g.names, sampleNames.has)
	switch {
	case err != nil:
		return none, err
	case bySheet != none:
		return bySheet, nil
	case byName != none:
		return byName, nil
	case len(g.names) == 3:
		return 1, nil
	}
	return none, g.source.errorf("no column of this long table holds the sheet's sample names; call that column sample")
}

// longGeneColumn takes the first column that is named as ids are, or else the only one of text.
func (g *grid) longGeneColumn(numeric []bool, sample int) (int, error) {
	if g.options.ID != "" {
		return g.findColumn("--id", g.options.ID)
	}
	found := g.columnsExcept(func(column int) bool { return idNames.has(g.names[column]) }, sample)
	if len(found) == 0 {
		found = g.columnsExcept(func(column int) bool { return isIDName(g.names[column]) }, sample)
	}
	if len(found) > 0 {
		return found[0], nil
	}
	found = g.columnsExcept(func(column int) bool { return !numeric[column] }, sample)
	return g.onlyColumn(found, "gene ids", "--id")
}

// longValueColumn takes the only column of numbers that is named as values are, or else the only one that could be.
func (g *grid) longValueColumn(numeric []bool, sample, gene int) (int, error) {
	if g.options.ValueColumn != "" {
		return g.findColumn("--value-column", g.options.ValueColumn)
	}
	isNamedAsValues := func(column int) bool { return numeric[column] && valueNames.has(g.names[column]) }
	couldBeValues := func(column int) bool {
		name := g.names[column]
		return numeric[column] && name != "" && !isAnnotationName(name) && column != g.labelColumn
	}
	found := g.columnsExcept(isNamedAsValues, sample, gene)
	if len(found) == 0 {
		found = g.columnsExcept(couldBeValues, sample, gene)
	}
	return g.onlyColumn(found, "values", "--value-column")
}

// columnsExcept returns the columns that pass a test and are not taken.
func (g *grid) columnsExcept(test func(column int) bool, taken ...int) []int {
	return series.Where(len(g.names), func(column int) bool { return !slices.Contains(taken, column) && test(column) })
}

// onlyColumn returns the one column that was found, or else asks the user to name it with a flag.
func (g *grid) onlyColumn(found []int, what, flag string) (int, error) {
	if len(found) != 1 {
		return none, g.source.errorf("cannot tell which column of this long table holds the %s; name one of %s with %s",
			what, words.List(g.names), flag)
	}
	return found[0], nil
}
