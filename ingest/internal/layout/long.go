package layout

import (
	"slices"

	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// LongColumns are the three columns that a long table needs.
type LongColumns struct{ Gene, Sample, Value int }

// FindLongColumns finds the samples' column, then the genes' and then the values'.
func (c *Columns) FindLongColumns(sheet Sheet) (LongColumns, error) {
	sample, err := c.longSampleColumn(sheet)
	if err != nil {
		return LongColumns{}, err
	}
	numeric := c.numericColumns()
	gene, err := c.longGeneColumn(numeric, sample)
	if err != nil {
		return LongColumns{}, err
	}
	value, err := c.longValueColumn(numeric, sample, gene)
	if err != nil {
		return LongColumns{}, err
	}
	if gene == sample || value == sample || value == gene {
		return LongColumns{}, c.source.Errorf(
			"the genes, the samples and the values of a long table must be three different columns")
	}
	return LongColumns{Gene: gene, Sample: sample, Value: value}, nil
}

// longSampleColumn goes by the sheet's names, or else by the column's name, or else takes the middle one of three.
func (c *Columns) longSampleColumn(sheet Sheet) (int, error) {
	bySheet, _ := c.sampleColumn(sheet)
	byName := heading.Sample.Find(c.Names)
	switch {
	case bySheet != none:
		return bySheet, nil
	case byName != none:
		return byName, nil
	case len(c.Names) == 3:
		return 1, nil
	}
	return none, c.source.Errorf("no column of this long table holds the sheet's sample names; call that column sample")
}

// longGeneColumn takes the first column that is named as ids are, or else the only one of text.
func (c *Columns) longGeneColumn(numeric []bool, sample int) (int, error) {
	if c.options.ID != "" {
		return c.findColumn("--id", c.options.ID)
	}
	for _, namesIDs := range []func(string) bool{heading.ID.Has, heading.IsID} {
		found := c.columnsExcept(func(column int) bool { return namesIDs(c.Names[column]) }, sample)
		if len(found) > 0 {
			return found[0], nil
		}
	}
	found := c.columnsExcept(func(column int) bool { return !numeric[column] }, sample)
	return c.onlyColumn(found, "gene ids", "--id")
}

// longValueColumn takes the only column of numbers that is named as values are, or else the only one that could be.
func (c *Columns) longValueColumn(numeric []bool, sample, gene int) (int, error) {
	if c.options.ValueColumn != "" {
		return c.findColumn("--value-column", c.options.ValueColumn)
	}
	isNamedAsValues := func(column int) bool { return numeric[column] && heading.Value.Has(c.Names[column]) }
	couldBeValues := func(column int) bool {
		name := c.Names[column]
		return numeric[column] && name != "" && !heading.IsAnnotation(name) && column != c.labelColumn
	}
	found := c.columnsExcept(isNamedAsValues, sample, gene)
	if len(found) == 0 {
		found = c.columnsExcept(couldBeValues, sample, gene)
	}
	return c.onlyColumn(found, "values", "--value-column")
}

// columnsExcept returns the columns that pass a test and are not taken.
func (c *Columns) columnsExcept(test func(column int) bool, taken ...int) []int {
	return series.Where(len(c.Names), func(column int) bool { return !slices.Contains(taken, column) && test(column) })
}

// onlyColumn returns the one column that was found, or else asks the user to name it with a flag.
func (c *Columns) onlyColumn(found []int, what, flag string) (int, error) {
	if len(found) != 1 {
		return none, c.source.Errorf("cannot tell which column of this long table holds the %s; name one of %s with %s",
			what, words.List(c.Names), flag)
	}
	return found[0], nil
}
